"""Options that say how to read a table of fatigue tests, for ``sn`` and ``calibrate``."""

from typing import Annotated

import typer

Runout = Annotated[
    str | None,
    typer.Option(
        "--runout",
        metavar="CYCLES",
        help="The cycle limit, such as 1e7. Default: where the table's run-outs end, or else 1e7.",
    ),
]
SecondSlope = Annotated[
    float | None,
    typer.Option("--k2", metavar="SLOPE", help="The slope after the knee. Default: 5 times k1."),
]
StressKind = Annotated[
    str | None,
    typer.Option(
        "--stress-kind",
        metavar="KIND",
        help="amplitude, range or max. Default: what the header says, or else range.",
    ),
]
StressColumn = Annotated[
    str | None, typer.Option("--stress-column", metavar="NAME", help="The column of stresses.")
]
CyclesColumn = Annotated[
    str | None, typer.Option("--cycles-column", metavar="NAME", help="The column of lives.")
]
StatusColumn = Annotated[
    str | None,
    typer.Option("--status-column", metavar="NAME", help="The column that marks run-outs."),
]
