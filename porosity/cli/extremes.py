"""``porosity extremes``: the distribution of the largest defect in a volume."""

from pathlib import Path
from typing import Annotated

import typer

import porosity
from porosity.cli.options import common as options
from porosity.cli.options import pooling
from porosity.cli.options.source import READING, MeshUnit, SizeColumn, SizeUnit, SourceLoadAxis
from porosity.cli.options.where import Where


def command(
    sources: Annotated[list[Path], pooling.SOURCES],
    column: Annotated[
        str, typer.Option(metavar="NAME", help="The column to fit. Results are in its unit.")
    ] = "sqrt_area_um",
    distribution: Annotated[
        str | None,
        typer.Option(
            metavar="gev|gumbel|pot",
            help="A fit to block maxima, or peaks over threshold. Default: the GEV where it fits "
            "significantly better than Gumbel's.",
        ),
    ] = None,
    control_volume: Annotated[
        str | None,
        typer.Option(
            metavar="VOLUME",
            help="The volume that one maximum stands for, such as 647mm3. With pot, the volume "
            "that a table came from.",
        ),
    ] = None,
    volume: Annotated[
        str | None,
        typer.Option(
            "--volume",
            metavar="VOLUME",
            help="The volume to scale to. Default: the control volume, or else the whole scan.",
        ),
    ] = None,
    tail_threshold: Annotated[
        str | None,
        typer.Option(metavar="SIZE", help="Where the tail begins: 80um. Default: automatic."),
    ] = None,
    confidence: pooling.Confidence = 90,
    where: Where = None,
    size_column: SizeColumn = None,
    size_unit: SizeUnit = None,
    mesh_unit: MeshUnit = None,
    load_axis: SourceLoadAxis = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Fit the distribution of the largest defect, and scale it to any volume.

    A scan is cut into blocks of equal metal volume. Each row of a table without positions is
    taken as one block's maximum, unless pot is asked for.

    \b
    Example:
      porosity extremes killers.csv --distribution gev --control-volume 647mm3 --volume 2000mm3
    """
    from porosity.cli.output import save_and_print

    out, reading = pooling.destination(out, "extremes", sources), options.given(*READING)
    # Left unread, a table may also give a column whose meaning is not known.
    read = [porosity.load(each, **reading) if any(reading.values()) else each for each in sources]
    result = porosity.fit_extremes(read, **options.given_but("sources", *READING))
    save_and_print(result, out, no_report)
