"""`porosity phantom`."""

from pathlib import Path
from typing import Annotated

import typer

from porosity.cli.options.common import LoadAxis, NoReport, Out, Seed, given_but, option, out_folder
from porosity.cli.options.source import MeshUnit


def command(
    part: Annotated[
        str,
        option(
            "KIND",
            "bar, tube, block (with a bore), crop (no air in view) or interior (a round field of "
            "view padded with zeros). Or a whole casting: an STL, PLY, OBJ or STEP file, or one of "
            "bracket, housing, flange, manifold, lever, cover, pulley, elbow, pillow-block, "
            "pump-cover, rocker, piston, hinge, valve-body, heat-sink, gear-case, impeller, "
            "engine-mount, pipe-tee and yoke.",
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
        option("FRACTION", "Branched pores in place of ellipsoids. Default: 0; 0.3 in a casting."),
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
        float | None, option("FRACTION", "Behind a casting, of the open beam. Default: 0.04.")
    ] = None,
    blur_voxels: Annotated[float, option("SIGMA", "The width of a Gaussian blur.")] = 0.8,
    noise: Annotated[
        float | None, option("FRACTION", "Of the contrast. Default: 0.04, or 0 with --photons.")
    ] = None,
    cupping: Annotated[float, option("FRACTION", "How much darker the part's middle is.")] = 0.0,
    rings: Annotated[float, option("FRACTION", "Ring artefacts, of the contrast.")] = 0.0,
    drift: Annotated[float, option("FRACTION", "Brightening from first slice to last.")] = 0.0,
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

    Writes scan.tif, and the true measures of its pores as truth.csv. A FRACTION is a number from
    0 to 1.

    \b
    Example:
      porosity phantom --part tube --noise 0.1 --cupping 0.3 --compare --out generated/tube
      porosity phantom --part housing --compare --out generated/housing
    """
    from porosity import simulate_scan
    from porosity.cli.output import print_saved
    from porosity.results.describe import describe

    out = out_folder(out, "phantom")
    phantom = simulate_scan(out=out, report=not no_report, **given_but())
    print_saved(describe(phantom), out, no_report)
