"""The options of ``porosity reliability --notch``: a grooved bar, by Miyazaki's model."""

from typing import Annotated

import typer

Notch = Annotated[
    str | None,
    typer.Option(
        "--notch",
        metavar="RADIUS|FILE",
        help="Assess a grooved round bar by Miyazaki's model: the root radius, such as 1mm, or a "
        "TOML file with the groove, hardness scatter and particle types.",
    ),
]
NotchDepth = Annotated[
    str | None,
    typer.Option("--notch-depth", metavar="LENGTH", help="The groove's depth. Default: 0.5mm."),
]
NotchDiameter = Annotated[
    str | None,
    typer.Option(
        "--notch-diameter", metavar="LENGTH", help="The bar's diameter at the root. Default: 5mm."
    ),
]
NotchLoad = Annotated[
    str | None,
    typer.Option("--notch-load", metavar="bending|tension", help="Default: rotating bending."),
]
Kt = Annotated[
    float | None,
    typer.Option("--kt", metavar="K_T", help="On the net section. Default: from the groove."),
]

GROOVE = ("notch_depth", "notch_diameter", "notch_load", "kt")
