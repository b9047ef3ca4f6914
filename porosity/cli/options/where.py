"""The option that chooses defects, the same in every command that has it."""

from typing import Annotated

import typer

Where = Annotated[
    list[str] | None,
    typer.Option(
        "--where",
        metavar="CONDITION",
        help='Use only the defects that meet it, such as "ecd_um>500" or '
        '"defect_type=crack-like". May be repeated.',
    ),
]
