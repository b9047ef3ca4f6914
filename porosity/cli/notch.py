"""``porosity notch``: finite elements for each pore, and its opening angle, NSIF and limit."""

from typing import Annotated

import porosity
from porosity.cli.options import common as options
from porosity.cli.options.source import MeshUnit

_DIAMETER = options.option("LENGTH", "A round bar: 30mm. Default: a body that counts as infinite.")
_OFFSET = options.option("LENGTH", "From the bar's axis to the pore's centroid, along x.")
_ELEMENT_SIZE = options.option(
    "LENGTH", "On the pore surface, away from hot spots: 250um or ECD/24. Default: ECD/12."
)
_SECANT = options.option("LENGTH", "The secants that give the opening angle. Default: ECD/12.")
_CLOSING = options.option(
    "LENGTH",
    "The radius that closes thin metal bridges; 0 for none. Default: ECD/10, but none for a mesh "
    "that is convex or has drawn edges.",
)
_LARGEST = options.option("N", "Solve only the N most critical pores.")
_SWEEP = options.option(
    "NAME=VALUES",
    "Also study other values of ecd, tilt, stress-ratio, element-size or secant, such as "
    "element-size=500,250um. May be repeated.",
)
_TIME_LIMIT = options.option(
    "SECONDS", "For each of a pore's three attempts. Default: 300 at ECD/12."
)
_LOAD_AXIS = options.option("AXIS", "The load's direction for a mesh: z (the default), or 1,0,1.")


def command(
    source: options.Source,
    material: options.MaterialName = None,
    stress_ratio: options.StressRatio = -1.0,
    specimen_diameter: Annotated[str | None, _DIAMETER] = None,
    offset: Annotated[str | None, _OFFSET] = None,
    element_size: Annotated[str | None, _ELEMENT_SIZE] = None,
    secant: Annotated[str | None, _SECANT] = None,
    closing: Annotated[str | None, _CLOSING] = None,
    largest: Annotated[int | None, _LARGEST] = None,
    sweep: Annotated[list[str] | None, _SWEEP] = None,
    time_limit: Annotated[float | None, _TIME_LIMIT] = None,
    load_axis: Annotated[str | None, _LOAD_AXIS] = None,
    mesh_unit: MeshUnit = None,
    workers: options.WorkerCount = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Find each pore's Kt, opening angle, NSIF and fatigue limit by finite elements.

    The same command resumes an interrupted run. Given its own result with another material or
    stress ratio, it solves nothing again.

    \b
    Examples:
      porosity notch generated/globular --material g21mn5 --specimen-diameter 30mm
      porosity notch generated/demo --material en-ac-46200-t6 --largest 3
    """
    from porosity.cli.output import save_and_print
    from porosity.results.destination import check_destination

    out, reading = options.out_folder(out, "notch", source), options.given("mesh_unit", "load_axis")
    check_destination(out, source)
    pores = porosity.load(source, **reading)
    study = porosity.study_notches(pores, checkpoint=out, **options.given_but("source", *reading))
    save_and_print(study, out, no_report)
