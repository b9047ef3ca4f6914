"""``porosity extremes``: the distribution of the largest defect in a volume."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from porosity._errors import InputError
from porosity._notes import Note
from porosity.cli import pooling
from porosity.cli.options import common as options
from porosity.cli.options.source import READING, MeshUnit, SizeColumn, SizeUnit, SourceLoadAxis
from porosity.cli.options.where import Where

if TYPE_CHECKING:
    from porosity.defects.population import Population
    from porosity.report.page.blocks import Section

_DEFAULT_COLUMN = "sqrt_area_um"


def command(
    sources: Annotated[list[Path], pooling.SOURCES],
    column: Annotated[
        str, typer.Option(metavar="NAME", help="The column to fit. Results are in its unit.")
    ] = _DEFAULT_COLUMN,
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
    given = dict(locals())

    from porosity.defects.selection import select
    from porosity.reliability.extreme_values.extremes import fit_extremes
    from porosity.report.reliability.extremes_summary import extremes_findings, extremes_summary
    from porosity.results.folder import Contribution, write_results

    out = pooling.destination(out, "extremes", sources)
    reading = {name: given[name] for name in READING}
    populations = [_with_column(source, column, reading) for source in sources]
    result = fit_extremes(
        [select(each, where) for each in populations],
        column=column,
        distribution=distribution,
        control_volume=control_volume,
        volume=volume,
        tail_threshold=tail_threshold,
        confidence=confidence,
    )

    def sections() -> "list[Section]":
        from porosity.report.reliability.extremes import extremes_section

        return [extremes_section(result)]

    chosen = (
        [Note.assumption("defects-chosen", f"Only defects with {' and '.join(where)} are fitted.")]
        if where
        else []
    )
    parts = [
        Contribution(
            {"extremes": extremes_summary(result)},
            extremes_findings(result),
            sections,
            result.warnings,
            [*result.assumptions, *chosen],
        )
    ]
    has_record = len(sources) == 1 and bool(populations[0].table[_DEFAULT_COLUMN].notna().all())
    if not has_record:
        parts.append(pooling.listing(sources, populations))
    settings = options.settings("extremes", given)
    title = pooling.title("Largest defects", sources)
    record = populations[0] if has_record else None
    write_results(out, title, settings, record, parts, report=not no_report)


def _with_column(source: Path, column: str, reading: dict[str, str | None]) -> "Population":
    """The source with this column. A table need not say what the column's numbers measure."""

    from porosity.defects.population import SURFACE, Population, defect_table
    from porosity.defects.source import load
    from porosity.tables.sheet import read_sheet

    try:
        population = load(source, **reading)
    except InputError as error:
        if column == _DEFAULT_COLUMN or any(reading.values()):
            raise
        try:
            sheet = read_sheet(source)
        except InputError:
            raise error from None
        sizes = sheet.numbers(sheet.require(column), positive=True, allow_empty=True)
        rows = {"id": sheet.rows, "cluster_id": sheet.rows, "location": SURFACE, column: sizes}
        note = Note.assumption(
            "plain-column",
            f"Only the column {column!r} of {source.name} is read, as plain numbers.",
        )
        return Population(defect_table(rows), "table", warnings=sheet.warnings, assumptions=(note,))
    if column in population.table or population.origin != "table" or not source.is_file():
        return population
    if source.suffix == ".sqlite" or (found := (sheet := read_sheet(source)).find(column)) is None:
        return population
    sizes = sheet.numbers(found, positive=True, allow_empty=True)
    return replace(population, table=population.table.assign(**{column: sizes}))
