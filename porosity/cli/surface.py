"""``porosity surface``: the fatigue limit of a cast surface, and the machining allowance."""

from pathlib import Path
from typing import Annotated

import typer

import porosity
from porosity._errors import InputError
from porosity.cli.options import common as options
from porosity.cli.options.common import option
from porosity.cli.options.source import MeshUnit, SizeColumn, SizeUnit


def command(
    maps: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[MAP]...",
            help="One height map a specimen, a folder of them, the scan of a bar, or its result "
            "from `porosity analyse`.",
            show_default=False,
        ),
    ] = None,
    material: options.MaterialName = None,
    stress_ratio: options.StressRatio = -1.0,
    stress_range: options.StressRange = None,
    area: Annotated[
        str | None, option("AREA", "The part's stressed surface: 900mm2. Default: a specimen's.")
    ] = None,
    notch_sensitivity: Annotated[float, option("Q", "q in Kf = 1 + q(Kt - 1).")] = 1.0,
    series: Annotated[
        str | None,
        option("NAME", "Pomberger's pits in place of maps: t6-p1, hip-p1, hip-p1-2 or hip-p2."),
    ] = None,
    depth_gev: Annotated[
        str | None,
        option("LOCATION,SCALE,SHAPE", "Pit depths in place of maps: 99.78um,43.04um,-0.22."),
    ] = None,
    radius_gev: Annotated[
        str | None, option("LOCATION,SCALE,SHAPE", "Their root radii: 79.26um,23.41um,0.27.")
    ] = None,
    pores: Annotated[
        Path | None,
        option("SOURCE", "Pores for the mixed case and for machining. Default: the scan's."),
    ] = None,
    psi: Annotated[
        str | None,
        option("NAME|NUMBER", "The mixed case's exponent: t6-p1 (the default), hip-p2 or 0.6."),
    ] = None,
    psi_tests: Annotated[
        Path | None, option("TABLE", "Your own mixed failures, to train the network for psi.")
    ] = None,
    sub_area: Annotated[str, option("LENGTH", "The side of a sub-area.")] = "1mm",
    form_degree: Annotated[int, option("N", "The degree of the form to remove.")] = 2,
    cutoff: Annotated[
        str | None, option("LENGTH", "Remove waves longer than this too, such as 2.5mm.")
    ] = None,
    despike: Annotated[
        bool, typer.Option("--despike", help="Take lone outliers as missing points.")
    ] = False,
    load_direction: Annotated[
        str | None,
        option("x|y", "Take root radii along this axis of the map. Default: the sharpest."),
    ] = None,
    pixel_size: Annotated[
        str | None, option("SIZE", "5um, or 5,7um for x,y. Default: from the file.")
    ] = None,
    height_unit: Annotated[
        str | None, option("UNIT", "um, nm, or one step such as 0.1um. Default: from the file.")
    ] = None,
    missing_value: Annotated[
        float | None, option("VALUE", "The number that marks a missing point.")
    ] = None,
    invert: Annotated[
        bool, typer.Option("--invert", help="The maps hold depths, or are of a replica.")
    ] = False,
    voxel_size: Annotated[
        str | None, option("SIZE", "A scan's: 7um, or 7,7,14um for x,y,z. Default: from the file.")
    ] = None,
    pore_label: Annotated[int | None, option("N", "The pores' value in a segmented scan.")] = None,
    size_column: SizeColumn = None,
    size_unit: SizeUnit = None,
    mesh_unit: MeshUnit = None,
    seed: options.Seed = 0,
    workers: options.WorkerCount = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Assess a cast surface: its pits, the pores under them, and how deep to machine.

    \b
    Examples:
      porosity surface maps/ --material en-ac-46200-t6 --stress-ratio 0
      porosity surface bar.tif --voxel-size 7um --material en-ac-46200-t6
      porosity surface --series t6-p1 --pores pores.csv --material en-ac-46200-t6
    """
    from porosity.cli.output import save_and_print
    from porosity.results.destination import check_destination
    from porosity.surface.inputs import check_out

    maps, reading = maps or [], options.given("size_column", "size_unit", "mesh_unit")
    if pores is None and any(reading.values()):
        raise InputError(
            "--size-column, --size-unit and --mesh-unit describe --pores. Give it too."
        )
    out = options.out_folder(out, "surface", maps[0] if len(maps) == 1 else None)
    check_destination(out)
    check_out(out, [*maps, *filter(None, (pores, psi_tests))])
    population = None if pores is None else porosity.load(pores, **reading)
    asked = options.given_but("maps", "pores", *reading)
    save_and_print(porosity.assess_surface(maps, pores=population, **asked), out, no_report)
