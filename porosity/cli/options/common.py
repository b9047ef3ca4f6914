"""Options that mean the same in every command."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from porosity.results.run import NOT_SETTINGS

Source = Annotated[
    Path,
    typer.Argument(
        metavar="SOURCE",
        help="A result folder, a defect table or a pore's surface mesh.",
        show_default=False,
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="DIR", help="The folder to write. Default: generated/NAME-COMMAND."
    ),
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Do not write report.html.")]
WorkerCount = Annotated[
    int | None, typer.Option("--workers", metavar="N", help="Parallel jobs. Default: one a core.")
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler", metavar="ADDRESS", help="Run the jobs on this Dask scheduler's workers."
    ),
]
LoadAxis = Annotated[
    str, typer.Option("--load-axis", metavar="AXIS", help="The load's direction: z, or 1,0,1.")
]
MaterialName = Annotated[
    str | None,
    typer.Option("--material", metavar="NAME|FILE", help="A preset or a TOML material file."),
]
StressRatio = Annotated[
    float, typer.Option("--stress-ratio", metavar="R", help="Minimum over maximum stress.")
]
StressRange = Annotated[
    float | None,
    typer.Option(
        "--stress-range", metavar="MPA", help="The stress range (twice the amplitude) in service."
    ),
]
SafetyFactor = Annotated[
    float,
    typer.Option(
        "--safety-factor", metavar="FACTOR", help="The least limit over stress that passes."
    ),
]
Seed = Annotated[int, typer.Option("--seed", min=0, help="The same seed gives the same result.")]


def option(metavar: str, text: str) -> Any:
    """An option that takes its name from its parameter."""
    return typer.Option(metavar=metavar, help=text)


def settings(command: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """What shapes the result, from a command's parameters."""
    return {"command": command} | {k: v for k, v in given.items() if k not in NOT_SETTINGS}


def out_folder(out: Path | None, command: str, source: Path | None = None) -> Path:
    """The folder that ``--out`` names, or its default."""
    if out is not None:
        return out
    return Path("generated") / (f"{source.resolve().stem}-{command}" if source else command)
