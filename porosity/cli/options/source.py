"""Options that say how to read a SOURCE that is a table or a mesh."""

from typing import Annotated

import typer

# The parameters that go to `load`.
READING = ("size_column", "size_unit", "mesh_unit", "load_axis")

MeshUnit = Annotated[
    str | None,
    typer.Option("--mesh-unit", metavar="UNIT", help="The length unit of a mesh. Default: mm."),
]
SizeColumn = Annotated[
    str | None,
    typer.Option(
        "--size-column",
        metavar="NAME",
        help="The table's column of defect sizes. Where its name does not say what it holds, add "
        "one of =sqrt-area, =area, =ecd, =sphere-diameter, =max-diameter, =volume.",
    ),
]
SizeUnit = Annotated[
    str | None,
    typer.Option(
        "--size-unit",
        metavar="UNIT",
        help="The unit of the table's sizes, where the header gives none: um, mm, mm2, mm3, ...",
    ),
]
SourceLoadAxis = Annotated[
    str | None,
    typer.Option(
        "--load-axis",
        metavar="AXIS",
        help="The load's direction in a mesh or a table of projected areas: x, or 1,0,1. "
        "Default: z, or a result folder's own.",
    ),
]
