"""``porosity generate``: a database of artificial shrinkage pores."""

from pathlib import Path
from typing import Annotated

import porosity
from porosity._errors import InputError
from porosity.cli.options import common as options
from porosity.cli.options.common import option
from porosity.cli.options.source import MeshUnit, SizeColumn, SizeUnit
from porosity.cli.options.where import Where

_COUNT = option(
    "N", "Pores, for each combination of a sweep. Default: 10, or as many as --like has."
)
_ECD = option(
    "SIZE",
    "The diameter of the circle with the projected area: 6mm (the default), 2..8mm, "
    "lognormal:MEDIAN,SIGMA, weibull:SCALE,SHAPE, gumbel:LOCATION,SCALE or "
    "gev:LOCATION,SCALE,SHAPE, with a unit on each length.",
)
_TYPE = option("TYPE", "globular (the default): long along the load. crack-like: flat across it.")
_LIKE = option(
    "SOURCE", "Twins of a single pore, or a population that matches a scan's or a table's."
)
_PORE = option(
    "PORE",
    "The one pore of --like to make twins of, or of --hull to grow in: an id, largest, or worst "
    "(the lowest fatigue limit).",
)
_HULL = option(
    "FILE", "Grow in a closed mesh, a table of height and radius, or a scanned pore's envelope."
)
_ASPECT = option("RATIO", "The hull's length over its width. Default: 1.8, or 0.18 if crack-like.")
_TILT = option("DEG|random", "The angle between the hull's axis and the load. Default: 0.")
_AZIMUTH = option("DEG", "The direction around the load in which the hull leans. Default: 0.")
_LOAD_AXIS = option("AXIS", "The load's direction: z (the default), or 1,0,1.")
_GRID = option("N", "Cells along the hull's longest side. Default: 50.")
_FILL = option(
    "FRACTION", "The chance that a cell starts as void. Default: 0.58, or 0.54 in --hull."
)
_BIRTH = option("N", "The void neighbours, of 26, that turn metal into void. Default: 14.")
_SURVIVAL = option("N", "The void neighbours that keep a cell void. Default: 13.")
_PASSES = option("N", "How often the rule is applied. Default: 2.")
_LOBES = option(
    "DEPTH", "Random concavities in the hull. Default: 0.8, or 0.35 if crack-like, or 0 in --hull."
)
_SWEEP = option("NAME=VALUES", "Vary an option: fill=0.54,0.58 or ecd=2,4,6mm. May be repeated.")
_SPECIMEN = option(
    "SHAPE", "Place the pores in cylinder:DIAMETER,LENGTH or box:WIDTH,DEPTH,LENGTH (30,100mm)."
)
_LOCATION = option(
    "PLACE", "What pores in no specimen count as: internal, near-surface or surface (the default)."
)


def command(
    count: Annotated[int | None, _COUNT] = None,
    ecd: Annotated[str | None, _ECD] = None,
    type: Annotated[str | None, _TYPE] = None,
    like: Annotated[Path | None, _LIKE] = None,
    pore: Annotated[str | None, _PORE] = None,
    where: Where = None,
    seed: options.Seed = 0,
    hull: Annotated[Path | None, _HULL] = None,
    aspect: Annotated[float | None, _ASPECT] = None,
    tilt: Annotated[str | None, _TILT] = None,
    azimuth: Annotated[float | None, _AZIMUTH] = None,
    load_axis: Annotated[str | None, _LOAD_AXIS] = None,
    grid: Annotated[int | None, _GRID] = None,
    fill: Annotated[float | None, _FILL] = None,
    birth: Annotated[int | None, _BIRTH] = None,
    survival: Annotated[int | None, _SURVIVAL] = None,
    passes: Annotated[int | None, _PASSES] = None,
    lobes: Annotated[float | None, _LOBES] = None,
    sweep: Annotated[list[str] | None, _SWEEP] = None,
    specimen: Annotated[str | None, _SPECIMEN] = None,
    location: Annotated[str | None, _LOCATION] = None,
    size_column: SizeColumn = None,
    size_unit: SizeUnit = None,
    mesh_unit: MeshUnit = None,
    workers: options.WorkerCount = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Grow artificial shrinkage pores with a cellular automaton.

    The same command resumes an interrupted run, and with a larger --count extends its database.

    \b
    Examples:
      porosity generate --count 100 --ecd 6mm --type globular --out generated/globular
      porosity generate --like generated/scan-analyse --pore largest --count 20
    """
    from porosity._result import kept
    from porosity.cli.output import print_findings, print_saved
    from porosity.report.page.blocks import Finding
    from porosity.results.describe import describe

    out = options.out_folder(out, "generate", like)
    reading = options.given("size_column", "size_unit", "mesh_unit")
    if like is None and any(reading.values()):
        raise InputError("--size-column, --size-unit and --mesh-unit describe --like. Give it too.")
    model = None if like is None else porosity.load(like, load_axis=load_axis, **reading)
    asked = options.given_but("like", *reading)
    pores = porosity.generate(like=model, out=out, report=not no_report, **asked)
    if kept(pores)["complete"]:
        held = f"{len(pores):,} pores in {out}"
        print_findings([Finding("Already complete", held, "a larger --count extends it")])
    else:
        print_saved(describe(pores), out, no_report)
