"""`porosity export`."""

from enum import StrEnum
from typing import Annotated

import typer

import porosity
from porosity.cli.options.common import (
    Out,
    Scheduler,
    Source,
    WorkerCount,
    given,
    given_but,
    out_folder,
)
from porosity.cli.options.source import MeshUnit, SizeColumn, SizeUnit
from porosity.cli.options.where import Where


class _Format(StrEnum):
    stl = "stl"
    vtu = "vtu"
    inp = "inp"
    labels = "labels"
    xlsx = "xlsx"


def command(
    source: Source,
    file_format: Annotated[
        _Format,
        typer.Option(
            "--format",
            case_sensitive=False,
            help="stl: each pore's surface, in mm. vtu, inp: each pore's FE model. "
            "labels: a TIFF like the scan, with each pore's id. xlsx: the table.",
        ),
    ] = _Format.stl,
    ids: Annotated[
        str | None, typer.Option("--ids", metavar="LIST", help="Only these, such as 3,7,10-20.")
    ] = None,
    where: Where = None,
    largest: Annotated[
        int | None,
        typer.Option("--largest", metavar="N", min=1, help="Only the N of largest √area."),
    ] = None,
    mesh_unit: MeshUnit = None,
    size_column: SizeColumn = None,
    size_unit: SizeUnit = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    out: Out = None,
) -> None:
    """Write defects for other programs: pore surfaces, FE models, a label image or a workbook.

    --ids, --where and --largest narrow the choice in that order. Without them, vtu and inp take
    the pores that a notch study chose.

    \b
    Example:
      porosity export generated/demo --format stl --largest 5 --out generated/demo-stl
    """
    from porosity.cli.output import print_findings
    from porosity.results.describe import describe

    reading = ("mesh_unit", "size_column", "size_unit")
    result = porosity.export(
        porosity.load(source, **given(*reading)),
        out_folder(out, file_format.value, source),
        format=file_format.value,
        **given_but("source", "file_format", *reading),
    )
    print_findings(describe(result).findings(), result.warnings)
