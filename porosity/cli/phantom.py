"""`porosity phantom`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from porosity._errors import InputError
from porosity._folder import RECORD, REPORT, SUMMARY, staged
from porosity._notes import Note
from porosity.cli.options.common import LoadAxis, NoReport, Out, Seed, option, out_folder
from porosity.cli.options.source import MeshUnit

_SCAN, _TRUTH = "scan.tif", "truth.csv"
_SIMULATED = "This scan is simulated. Its artefacts are models, not those of any real scanner."
_NOT_SIMULATION = ("out", "no_report", "compare")


def command(
    part: Annotated[
        str,
        option(
            "KIND",
            "bar, tube, block (with a bore), crop (no air in view) or interior (a round field of "
            "view padded with zeros). Or a whole casting: an STL, PLY, OBJ or STEP file, or one of "
            "bracket, housing, flange, manifold, lever, cover, pulley, elbow, valve-body, "
            "heat-sink, pillow-block and yoke.",
        ),
    ] = "bar",
    voxels: Annotated[
        str | None, option("X,Y,Z", "The scan's size. Default: 160; about 200 for a casting.")
    ] = None,
    voxel_size: Annotated[
        str | None, option("SIZE", "7um or 7,7,14um. Default: 10um, or to fit a casting.")
    ] = None,
    pores: Annotated[
        int | None, option("N", "Internal pores. Default: up to 40; 1 % of a casting.")
    ] = None,
    porosity: Annotated[float | None, option("PERCENT", "In place of --pores.")] = None,
    radius_voxels: Annotated[
        str | None,
        option("MIN,MAX", "Of the pores' smallest semi-axis. Default: 2,7; 1.5,6 in a casting."),
    ] = None,
    size_distribution: Annotated[
        str | None, option("NAME", "uniform (default) or exponential (in a casting).")
    ] = None,
    branched: Annotated[
        float | None,
        option("SHARE", "Branched pores in place of ellipsoids. Default: 0; 0.3 in a casting."),
    ] = None,
    surface_pores: Annotated[
        int | None, option("N", "Further pores, open to the air. Default: 0; up to 6 in a casting.")
    ] = None,
    cracks: Annotated[int | None, option("N", "A casting's open cracks. Default: up to 2.")] = None,
    shallow_pores: Annotated[int, option("N", "Further pores, 1 to 4 voxels deep.")] = 0,
    cut_pores: Annotated[int, option("N", "Further pores, cut by the scan's ends.")] = 0,
    pairs: Annotated[int, option("N", "Further pairs of pores, 2 to 4 voxels apart.")] = 0,
    large_pore: Annotated[
        str | None, option("LENGTH", "One further shrinkage pore of this length, such as 1mm.")
    ] = None,
    pores_from: Annotated[
        Path | None,
        option("SOURCE", "Embed its pores. The scan's size and voxel size default to suit them."),
    ] = None,
    mesh_unit: MeshUnit = None,
    inclusions: Annotated[int, option("N", "Particles brighter than the metal.")] = 0,
    tilt: Annotated[
        str | None, option("X,Y,Z", "A casting's pose, in degrees. Default: random.")
    ] = None,
    copies: Annotated[int | None, option("N", "Castings side by side on a tray.")] = None,
    roughness_voxels: Annotated[
        float | None, option("RMS", "A casting's skin. Default: the design's; 0 for a file.")
    ] = None,
    scatter: Annotated[
        float | None, option("SHARE", "Behind a casting, of the open beam. Default: 0.04.")
    ] = None,
    blur_voxels: Annotated[float, option("SIGMA", "The width of a Gaussian blur.")] = 0.8,
    noise: Annotated[
        float | None, option("SHARE", "Of the contrast. Default: 0.04, or 0 with --photons.")
    ] = None,
    cupping: Annotated[float, option("SHARE", "How much darker the part's middle is.")] = 0.0,
    rings: Annotated[float, option("SHARE", "Ring artefacts, of the contrast.")] = 0.0,
    drift: Annotated[float, option("SHARE", "Brightening from first slice to last.")] = 0.0,
    photons: Annotated[
        float | None,
        option("N", "Project with N polychromatic photons a pixel, and reconstruct. Slow."),
    ] = None,
    dtype: Annotated[str, option("TYPE", "uint8, uint16 or float32.")] = "uint16",
    load_axis: LoadAxis = "z",
    seed: Seed = 0,
    compare: Annotated[
        bool, typer.Option("--compare", help="Analyse the scan too, and report the errors.")
    ] = False,
    out: Out = None,
    no_report: NoReport = False,
) -> None:
    """Simulate a CT scan whose pores are known exactly.

    Writes scan.tif, and the true measures of its pores as truth.csv. A SHARE is a number from
    0 to 1.

    \b
    Example:
      porosity phantom --part tube --noise 0.1 --cupping 0.3 --compare --out generated/tube
      porosity phantom --part housing --compare --out generated/housing
    """
    settings = {name: value for name, value in locals().items() if name not in _NOT_SIMULATION}

    from porosity.ct.phantom.simulation import simulate_scan
    from porosity.defects.source import load
    from porosity.defects.table_export import write_csv
    from porosity.report.pores import phantom as report
    from porosity.results.destination import check_destination
    from porosity.results.folder import Contribution, write_results

    folder = out_folder(out, "phantom")
    check_destination(folder)
    _check_nothing_is_lost(folder)
    source = None if pores_from is None else load(pores_from, mesh_unit=mesh_unit)
    arguments: dict[str, Any] = {**settings, "pores_from": source}
    phantom = simulate_scan(**arguments)
    comparison = None
    with staged(folder, obsolete=[SUMMARY, REPORT]) as staging:
        phantom.write_tiff(staging / _SCAN)
        write_csv(phantom.truth, staging / _TRUTH)
        if compare:
            from porosity.ct.analysis import analyse

            comparison = phantom.compare(analyse(staging / _SCAN, load_axis=load_axis))

    contribution = Contribution(
        report.summary(phantom, comparison),
        report.findings(phantom, comparison, folder / _SCAN),
        lambda: report.sections(phantom, comparison),
        report.warnings(phantom),
        [Note.assumption("simulated-scan", _SIMULATED)],
    )
    settings = {"command": "phantom", **settings, "compare": compare}
    write_results(folder, "Simulated scan", settings, None, [contribution], report=not no_report)


def _check_nothing_is_lost(folder: Path) -> None:
    if (folder / RECORD).exists():
        raise InputError(f"--out {folder} holds the result of another command. Give a new folder.")
    if (folder / _SCAN).exists() != (folder / _TRUTH).exists():
        name = _SCAN if (folder / _SCAN).exists() else _TRUTH
        raise InputError(
            f"{folder / name} would be overwritten, and may not be simulated. Give another --out."
        )
