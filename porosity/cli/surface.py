"""``porosity surface``: the fatigue limit of a cast surface, and the machining allowance."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from porosity._errors import InputError
from porosity.cli.options import common as options
from porosity.cli.options.common import option
from porosity.cli.options.source import MeshUnit, SizeColumn, SizeUnit

if TYPE_CHECKING:
    from porosity.surface.result import SurfaceAssessment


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
    settings = options.settings("surface", locals())
    from porosity._parallel import open_workers
    from porosity._units import area_mm2
    from porosity.cli.assess import load_material
    from porosity.defects.source import load
    from porosity.results.destination import check_destination
    from porosity.surface import settings as typed
    from porosity.surface.assessment import Conditions, assess_surface, interaction_from
    from porosity.surface.inputs import check_out, measure_all

    maps = maps or []
    reading = typed.map_options(pixel_size, height_unit, missing_value, invert)
    procedure = typed.procedure(sub_area, form_degree, cutoff, despike, load_direction)
    given = typed.given_distributions(series, depth_gev, radius_gev)
    if not (maps or given or pores or psi_tests):
        raise InputError(
            "There is nothing to assess. Give height maps, the scan of a bar, --series, or "
            "--depth-gev with --radius-gev."
        )
    if pores is None and (size_column or size_unit or mesh_unit):
        raise InputError(
            "--size-column, --size-unit and --mesh-unit describe --pores. Give it too."
        )
    metal = None if material is None else load_material(material)
    stressed = None if area is None else area_mm2(area, "--area")
    conditions = Conditions(metal, stress_ratio, stress_range, stressed, notch_sensitivity)
    out = options.out_folder(out, "surface", maps[0] if len(maps) == 1 else None)
    check_destination(out)
    check_out(out, [*maps, *filter(None, (pores, psi_tests))])

    interaction, table_warnings = interaction_from(psi, psi_tests, conditions, seed)
    population = None
    if pores is not None:
        population = load(pores, mesh_unit=mesh_unit, size_column=size_column, size_unit=size_unit)
    with open_workers(workers) as pool:
        found = measure_all(maps, reading, procedure, population, voxel_size, pore_label, pool)
    result = assess_surface(
        found.specimens, procedure, conditions, interaction, given, found.pores, seed
    )
    if not (result.specimens or result.pits or result.machining or interaction.training):
        raise InputError(
            f"{pores} gives no depths under a scanned surface, so its pores need pits to meet. "
            "Give height maps, --series, or --depth-gev with --radius-gev."
        )
    title = f"Cast surface of {maps[0].resolve().name}" if len(maps) == 1 else "Cast surface"
    warnings = [*found.warnings, *table_warnings]
    _write(result, out, title, settings, warnings, report=not no_report)


def _write(
    result: "SurfaceAssessment",
    out: Path,
    title: str,
    settings: dict,
    warnings: list[str],
    *,
    report: bool,
) -> None:
    import pandas as pd

    from porosity.defects.table_export import write_csv
    from porosity.report.surface.surface import surface_findings, surface_sections
    from porosity.results.folder import Contribution, write_results
    from porosity.surface.inputs import MACHINING, MIXED, SUB_AREAS
    from porosity.surface.summary import surface_summary

    # Empty tables are written too, so that none stays behind from an earlier run.
    tables = {
        SUB_AREAS: result.sub_areas,
        MIXED: result.mixed.table if result.mixed else pd.DataFrame(columns=["id"]),
        MACHINING: result.machining.table
        if result.machining
        else pd.DataFrame(columns=["depth_um"]),
    }

    def files(folder: Path) -> None:
        for name, table in tables.items():
            write_csv(table, folder / name)

    contribution = Contribution(
        surface_summary(result),
        surface_findings(result),
        lambda: surface_sections(result),
        [*warnings, *result.warnings],
        result.assumptions,
    )
    write_results(out, title, settings, None, [contribution], report=report, files=files)
