"""``porosity notch``: finite elements for each pore, and its opening angle, NSIF and limit."""

import contextlib
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from porosity._errors import InputError
from porosity._folder import RECORD
from porosity.cli.options import common as options
from porosity.cli.options.source import MeshUnit

if TYPE_CHECKING:
    from porosity.notch.study import NotchStudy, Plan

_SWEEP_TABLE = "sweep.csv"

_DIAMETER = options.option("LENGTH", "A round bar: 30mm. Default: a body that counts as infinite.")
_OFFSET = options.option("LENGTH", "From the bar's axis to the pore's centroid, along x.")
_ELEMENT_SIZE = options.option(
    "LENGTH", "On the wall, away from hot spots: 250um or ECD/24. Default: ECD/12."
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
    settings = options.settings("notch", locals())
    from porosity._parallel import open_workers
    from porosity.cli.assess import load_material
    from porosity.defects.source import load
    from porosity.notch.jobs.checkpoint import Store, remove_journal
    from porosity.notch.pore.settings import read_settings
    from porosity.notch.study import Plan, run_study
    from porosity.notch.sweeps import combinations
    from porosity.results.destination import check_destination

    plan = Plan(
        read_settings(specimen_diameter, offset, element_size, secant, closing, time_limit),
        None if material is None else load_material(material),
        stress_ratio,
        largest,
        combinations(sweep),
    )
    folder = options.out_folder(out, "notch", source)
    check_destination(folder, source)
    pores = load(source, mesh_unit=mesh_unit, load_axis=load_axis)
    store = Store([_earlier_arrays(folder), pores.arrays], folder)
    with contextlib.closing(store), open_workers(workers, scheduler) as pool:
        study = run_study(pores, plan, pool, store, str(source))
    _write(folder, f"Notch study of {source.resolve().name}", settings, study, plan, not no_report)
    remove_journal(folder)


def _earlier_arrays(folder: Path) -> Any:
    """The solutions of the result that this run replaces."""
    from porosity.defects.source import load

    try:
        return load(folder).arrays if (folder / RECORD).is_file() else {}
    except InputError:
        return {}


def _write(
    folder: Path,
    title: str,
    settings: dict[str, Any],
    study: "NotchStudy",
    plan: "Plan",
    report: bool,
) -> None:
    from porosity.cli.assess import assessed
    from porosity.defects.table_export import write_csv
    from porosity.report.notch.notch_findings import notch_findings
    from porosity.results.folder import Contribution, write_results

    def sections() -> Any:
        from porosity.report.notch.notch import notch_sections

        return notch_sections(study, plan)

    def files(staging: Path) -> None:
        if study.sweep is not None:
            write_csv(study.sweep, staging / _SWEEP_TABLE)

    pores = study.pores
    findings = notch_findings(study, plan.stress_ratio)
    parts = [
        Contribution(
            {"notch": study.summary}, findings, sections, study.warnings, study.assumptions
        )
    ]
    if plan.material is not None and plan.model({}).depth_um is not None:
        # Pores without a result may govern, so the part's limit comes from all of them.
        pores, assessment = assessed(pores, plan.material, plan.stress_ratio)
        parts.append(replace(assessment, sections=tuple))
    write_results(folder, title, settings, pores, parts, report=report, files=files)
    if study.sweep is None:
        _remove_earlier_sweep(folder / _SWEEP_TABLE)


def _remove_earlier_sweep(path: Path) -> None:
    """It would pass for part of this result. A file of the user's own has another header."""
    if path.is_file() and b"id,sweep_" in path.read_bytes()[:16]:
        path.unlink()
