"""`porosity analyse`: from a CT scan to measured pores, a fatigue limit and a report."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from porosity._errors import InputError
from porosity.cli.options import common as options
from porosity.results.run import Run, current_run, running

if TYPE_CHECKING:
    from porosity.results.folder import Contribution

_RISK_TOLD = 0.001


def _option(name: str, metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


def command(
    scan: Annotated[
        Path, typer.Argument(metavar="SCAN", help="A volume file, or a folder of slices.")
    ],
    voxel_size: Annotated[
        str | None,
        _option("--voxel-size", "SIZE", "7um, or 7,7,14um for x,y,z. Default: from the file."),
    ] = None,
    material: options.MaterialName = None,
    stress_ratio: options.StressRatio = -1.0,
    stress_range: options.StressRange = None,
    safety_factor: options.SafetyFactor = 1.0,
    volume: Annotated[
        str | None,
        _option(
            "--volume", "VOLUME", "The part's stressed volume, such as 647mm3. Default: the scan's."
        ),
    ] = None,
    load_axis: options.LoadAxis = "z",
    pore_label: Annotated[
        int | None,
        _option(
            "--pore-label", "N", "The pores' value in a segmented scan; 0 is air, the rest metal."
        ),
    ] = None,
    min_voxels: Annotated[
        int | None,
        _option("--min-voxels", "N", "The smallest pore to keep. Default: 8, or 1 if segmented."),
    ] = None,
    threshold: Annotated[
        float | None,
        _option("--threshold", "GREY", "Void is below this value. Default: automatic."),
    ] = None,
    roi: Annotated[
        str | None,
        _option("--roi", "x0:x1,y0:y1,z0:z1", "Analyse only these voxels, ends excluded."),
    ] = None,
    near_surface_ratio: Annotated[
        float,
        typer.Option(
            "--near-surface-ratio",
            metavar="RATIO",
            help="Near-surface above this radius over depth.",
        ),
    ] = 0.8,
    padding: Annotated[
        str, _option("--padding", "auto|air|outside", "What a constant border around the scan is.")
    ] = "auto",
    air: Annotated[
        list[str] | None,
        _option("--air", "x,y,z", "A voxel that marks its hollow as the part's shape. Repeatable."),
    ] = None,
    open_pores: Annotated[
        str, _option("--open-pores", "auto|none", "none finds closed pores only. Default: auto.")
    ] = "auto",
    invert: Annotated[
        bool | None,
        typer.Option(
            "--invert/--no-invert",
            help="The metal is dark, or bright. Default: recognised.",
            show_default=False,
        ),
    ] = None,
    labels: Annotated[
        bool, typer.Option("--labels", help="Each value other than 0 is one pore.")
    ] = False,
    shape: Annotated[
        str | None, _option("--shape", "x,y,z", "A raw file's size in voxels.")
    ] = None,
    dtype: Annotated[
        str | None, _option("--dtype", "TYPE", "A raw file's type, such as uint16.")
    ] = None,
    byte_order: Annotated[
        str | None, _option("--byte-order", "little|big", "A raw file's byte order.")
    ] = None,
    dataset: Annotated[
        str | None,
        _option(
            "--dataset", "NAME", "Which array, series or file pattern, where SCAN holds several."
        ),
    ] = None,
    batch: Annotated[
        bool,
        typer.Option("--batch", help="SCAN is a folder of scans: analyse each, and compare them."),
    ] = False,
    slab: Annotated[
        int | None, _option("--slab", "N", "Slices a job. It never changes the result.")
    ] = None,
    workers: options.WorkerCount = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Find and measure the pores in a CT scan; with a material, assess them too.

    \b
    Example:
      porosity analyse scan.tif --voxel-size 7um --material en-ac-46200-t6 --out result
    """
    from porosity._units import volume_mm3
    from porosity.ct.analysis import analyse
    from porosity.results.destination import check_destination
    from porosity.results.folder import write_results

    out = options.out_folder(out, "analyse", scan)
    check_destination(out, scan)
    stressed_mm3 = None if volume is None else volume_mm3(volume, "--volume")
    if material is not None:
        from porosity.cli.assess import assessed, load_material
        from porosity.cli.reliability import reliability_step
        from porosity.fatigue.assessment import check_settings

        metal = load_material(material)
        check_settings(metal, stress_ratio, stress_range, safety_factor)
    elif stress_range is not None or volume is not None or safety_factor != 1:
        raise InputError(
            "--stress-range, --safety-factor and --volume need a material. Give --material too."
        )
    measuring: dict[str, Any] = {
        "voxel_size": voxel_size,
        "load_axis": load_axis,
        "pore_label": pore_label,
        "min_voxels": min_voxels,
        "threshold": threshold,
        "roi": roi,
        "near_surface_ratio": near_surface_ratio,
        "padding": padding,
        "air": air or [],
        "open_pores": open_pores,
        "invert": invert,
        "labels": labels,
        "shape": shape,
        "dtype": dtype,
        "byte_order": byte_order,
        "dataset": dataset,
    }
    loading = {
        "material": material,
        "stress_ratio": stress_ratio,
        "stress_range": stress_range,
        "safety_factor": safety_factor,
        "volume": volume,
    }

    def analyse_into(folder: Path, path: Path) -> None:
        population = analyse(path, slab=slab, workers=workers, scheduler=scheduler, **measuring)
        steps = []
        if material is not None:
            population, assessment = assessed(
                population, metal, stress_ratio, stress_range, safety_factor=safety_factor
            )
            survival = reliability_step(population, metal, stress_ratio, stress_range, stressed_mm3)
            steps = [_beside_risk(assessment, survival.summary["reliability"]), survival]
        settings = {"command": "analyse", "scan": str(path), **measuring, **loading}
        title = f"Pores in {path.resolve().name}"
        write_results(
            folder,
            title,
            settings,
            population,
            steps,
            report=not no_report,
            pores_first=True,
            quiet=batch,
        )

    if batch:
        _analyse_each(scan, out, analyse_into, report=not no_report)
    else:
        analyse_into(out, scan)


def _beside_risk(assessment: "Contribution", reliability: dict[str, Any] | None) -> "Contribution":
    """Keep an accepted scan from being read as the acceptance of every part like it."""
    if assessment.summary["assessment"].get("verdict") != "accept":
        return assessment
    warning = "The verdict holds for the scanned metal alone. "
    if reliability is None:
        warning += "It has too few pores to tell of a larger volume, or of other parts."
    elif (risk := reliability["failure_probability"]) >= _RISK_TOLD:
        warning += (
            f"Of unscanned parts that are cast like it, {100 * risk:.3g} % are expected to fail at "
            "this stress."
        )
    else:
        return assessment
    return replace(assessment, warnings=[warning, *assessment.warnings])


def _analyse_each(
    folder: Path, out: Path, analyse_into: Callable[[Path, Path], None], *, report: bool
) -> None:
    from porosity.cli.compare import write_comparison
    from porosity.ct.batch import scans_in
    from porosity.results.destination import check_destination

    scans, run = scans_in(folder, out), current_run()
    results, failures = {}, {}
    for number, (name, scan) in enumerate(scans.items(), 1):
        print(f"Scan {number} of {len(scans)}: {scan.name}", file=sys.stderr, flush=True)
        try:
            with running(Run(run.command, {**run.options, "scan": scan, "batch": False})):
                check_destination(out / name, scan)
                analyse_into(out / name, scan)
            results[name] = out / name
        except (InputError, OSError) as error:
            failures[name] = str(error)
    if not results:
        raise InputError(f"No scan in {folder} could be analysed. {next(iter(failures.values()))}")
    write_comparison(out, results, failures, report=report)
    if failures:
        raise InputError(f"{', '.join(failures)} could not be analysed; the warnings say why.")
