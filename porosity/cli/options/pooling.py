"""Options of the commands that can pool several sources."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from porosity.cli.options import common as options

SOURCES = typer.Argument(
    metavar="SOURCE...",
    help="Result folders, defect tables or meshes. Several from one process are pooled.",
    show_default=False,
)
Confidence = Annotated[
    float,
    typer.Option("--confidence", metavar="PERCENT", help="Of the two-sided confidence intervals."),
]


def destination(out: Path | None, command: str, sources: Sequence[Path]) -> Path:
    """The checked ``--out``."""
    from porosity.results.destination import check_sources

    out = options.out_folder(out, command if len(sources) == 1 else f"pooled-{command}", sources[0])
    check_sources(out, sources)
    return out
