"""Options that mean the same in every command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from porosity._units import stress_mpa
from porosity.results.run import current_run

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
    str | None,
    typer.Option(
        "--stress-range",
        metavar="STRESS",
        callback=lambda text: None if text is None else stress_mpa(text, "--stress-range"),
        help="The stress range (twice the amplitude) in service: 150, 150MPa or 22ksi.",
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


def given(*names: str) -> dict[str, Any]:
    """These options of the running command, to pass on under their own names."""
    return {name: current_run().options[name] for name in names}


def given_but(*names: str) -> dict[str, Any]:
    """All its options but these, and but those that say where the result goes."""
    left_out = (*names, "out", "no_report")
    return given(*(name for name in current_run().options if name not in left_out))


def out_folder(out: Path | None, command: str, source: Path | None = None) -> Path:
    """The folder that ``--out`` names, or its default."""
    if out is not None:
        return out
    return Path("generated") / (f"{source.resolve().stem}-{command}" if source else command)
