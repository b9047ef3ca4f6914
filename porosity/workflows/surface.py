"""Height maps or a scanned bar in; the as-cast limit and the machining allowance out."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import as_warnings
from porosity._parallel import open_workers
from porosity._public import public
from porosity._result import label_of
from porosity._units import area_mm2
from porosity.defects.source import Source, as_population
from porosity.fatigue.material import MaterialSource, as_material
from porosity.surface import settings
from porosity.surface.assessment import Conditions, assess_specimens, interaction_from
from porosity.surface.inputs import measure_all
from porosity.surface.result import SurfaceAssessment
from porosity.tables.frame import TableSource, as_table

Map: TypeAlias = str | PathLike[str] | np.ndarray | pd.DataFrame


@public("surface", "maps")
def assess_surface(
    maps: Map | Sequence[Map] | None = None,
    material: MaterialSource | None = None,
    *,
    stress_ratio: float = -1.0,
    stress_range_mpa: str | float | None = None,
    area: str | None = None,
    notch_sensitivity: float = 1.0,
    series: str | None = None,
    depth_gev: str | None = None,
    radius_gev: str | None = None,
    pores: Source | None = None,
    psi: str | None = None,
    psi_tests: TableSource | None = None,
    sub_area: str = "1mm",
    form_degree: int = 2,
    cutoff: str | None = None,
    despike: bool = False,
    load_direction: str | None = None,
    pixel_size: str | None = None,
    height_unit: str | None = None,
    missing_value: float | None = None,
    invert: bool = False,
    voxel_size: str | None = None,
    pore_label: int | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> SurfaceAssessment:
    """Assess a cast surface: its pits, the pores under them, and how deep to machine.

    Parameters
    ----------
    maps
        One height map a specimen, as a file or a matrix (y, x); a folder of them; or the scan of
        a bar, or its result folder.
    material, stress_ratio, stress_range_mpa
        As for :func:`assess`. Without a material there are notch factors, but no limits.
    area
        The part's stressed surface, such as ``"900mm2"``. By default a specimen's.
    notch_sensitivity
        q in K_f = 1 + q·(K_t − 1).
    series, depth_gev, radius_gev
        In place of maps: one of Pomberger's series, such as ``"t6-p1"``, or the distributions of
        depth and root radius, such as ``"99.78um,43.04um,-0.22"``.
    pores
        For the mixed case and for machining. By default the scan's.
    psi, psi_tests
        The mixed case's exponent ψ by a series' name or as a number, or a table of one's own
        mixed failures to train the network on.
    sub_area, form_degree, cutoff, despike
        The side of a sub-area, the degree of the form to remove, the longest wave to keep, and
        whether lone outliers are missing points.
    load_direction
        ``"x"`` or ``"y"``: the axis that root radii are taken along. By default the sharpest.
    pixel_size, height_unit, missing_value, invert
        What a map does not state itself. With ``invert`` it holds depths, or is of a replica.
    voxel_size, pore_label
        For a scan, as for :func:`analyse`.
    seed, workers
        The seed of the network and of the sample size study, and the number of parallel jobs.

    Returns
    -------
    SurfaceAssessment
        With the as-cast ``limit_range_mpa`` and the ``machining_allowance_um``.

    References
    ----------
    docs/surface.md gives Pomberger's model, and where ours departs from it.

    Examples
    --------
    >>> import porosity
    >>> cast = porosity.assess_surface(material="en-ac-46200-t6", series="t6-p1")
    >>> cast.limit_range_mpa < cast.material.fatigue_limit_range_mpa
    True
    """
    listed = [] if maps is None else maps if isinstance(maps, list | tuple) else [maps]
    given_maps = [Path(m) if isinstance(m, str | PathLike) else np.asarray(m) for m in listed]
    reading = settings.map_options(pixel_size, height_unit, missing_value, invert)
    procedure = settings.procedure(sub_area, form_degree, cutoff, despike, load_direction)
    given = settings.given_distributions(series, depth_gev, radius_gev)
    if not (given_maps or given) and pores is None and psi_tests is None:
        raise InputError(
            "There is nothing to assess. Give height maps, the scan of a bar, --series, or "
            "--depth-gev with --radius-gev."
        )
    conditions = Conditions(
        None if material is None else as_material(material),
        stress_ratio,
        None if stress_range_mpa is None else float(stress_range_mpa),
        None if area is None else area_mm2(area, "--area"),
        notch_sensitivity,
    )
    tests = None if psi_tests is None else as_table(psi_tests)
    interaction, table_warnings = interaction_from(psi, tests, conditions, seed)
    population = None if pores is None else as_population(pores)
    with open_workers(workers) as pool:
        found = measure_all(
            given_maps, reading, procedure, population, voxel_size, pore_label, pool
        )
    result = assess_specimens(
        found.specimens, procedure, conditions, interaction, given, found.pores, seed
    )
    if not (result.specimens or result.pits or result.machining or interaction.training):
        raise InputError(
            f"{label_of(pores, 'The population')} gives no depths under a scanned surface, so its "
            "pores need pits to meet. Give height maps, --series, or --depth-gev with --radius-gev."
        )
    warnings = as_warnings([*found.warnings, *table_warnings, *result.warnings])
    return replace(result, warnings=warnings)
