"""A pore's result columns, from its stored solution and a material. Nothing here needs a solve."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from porosity.defects.population import NEAR_SURFACE, Population
from porosity.fatigue import point_method
from porosity.fatigue.assessment import RESULT_COLUMNS
from porosity.fatigue.gkd import williams_eigenvalue
from porosity.fatigue.limits import NSIF_LIMIT, nsif_limits
from porosity.fatigue.material import Material
from porosity.notch.jobs.checkpoint import PREFIX, pore_prefix
from porosity.notch.places import has_no_place, location_in_model
from porosity.notch.pore.case import Outcome, Solution
from porosity.notch.pore.hot_spots import RESOLVED, likely_excess
from porosity.notch.pore.section import opening_angle_deg
from porosity.notch.pore.settings import COARSEST, Settings

COLUMNS: dict[str, Any] = {
    "kt": float,
    "opening_angle_deg": float,
    "williams_eigenvalue": float,
    "nsif_mm_gamma": float,
    NSIF_LIMIT: float,
    "notch_status": object,
    "notch_flags": object,
    "notch_mesh_error_percent": float,
    "hot_spot_x_um": float,
    "hot_spot_y_um": float,
    "hot_spot_z_um": float,
    "nsif_depth_um": float,
    "notch_ligament_um": float,
    "notch_closing_percent": float,
    "notch_element_size_um": float,
    "notch_unknowns": float,
}

_THIN_METAL_OVER_ECD = 1 / 8
_OFF_SURFACE_OVER_ECD = 1 / 50
_FEWEST_VOXELS_ACROSS = 10
_LONGEST_SECANT_OVER_ECD = 1 / 2


def with_results(
    pores: Population,
    outcomes: Mapping[int, Outcome],
    settings: Settings,
    material: Material | None,
    stress_ratio: float,
) -> Population:
    """``pores`` with the outcomes, by row, in its table and arrays. Earlier limits are dropped."""
    table = pores.table.drop(columns=[*COLUMNS, *RESULT_COLUMNS], errors="ignore")
    arrays = {name: pores.arrays[name] for name in pores.arrays if not name.startswith(PREFIX)}
    voxel_um = max(pores.provenance.get("scan", {}).get("voxel_size_um", [0]))
    locations, free = table["location"].to_numpy(object, copy=True), has_no_place(pores)
    cells: list[dict[str, Any]] = [{}] * len(table)
    for row, outcome in outcomes.items():
        cells[row] = {"notch_status": outcome.status}
        if (solution := outcome.solution) is not None:
            ecd = float(table["ecd_um"].iloc[row])
            cells[row] |= _cells(solution, ecd, settings, voxel_um)
            arrays |= solution.arrays(pore_prefix(int(table["id"].iloc[row])))
            if free[row]:
                locations[row] = location_in_model(ecd, solution.facts["ligament_um"])
    added = pd.DataFrame(cells, table.index, list(COLUMNS)).astype(COLUMNS)
    table = table.assign(location=pd.Series(locations, table.index, table["location"].dtype))
    result = replace(pores, table=table.join(added), arrays=arrays)
    if material is None or settings.depth_um is None:
        return result
    a0_um = 2 * settings.depth_um
    floored = point_method.crack_floor(result, a0_um) > point_method.stored_stress(result, a0_um)
    flags = added["notch_flags"].copy()
    flags[floored] = [f"{own} el-haddad".strip() for own in flags[floored].fillna("")]
    limits = nsif_limits(result, material, stress_ratio)
    return replace(result, table=result.table.assign(notch_flags=flags, **{NSIF_LIMIT: limits}))


def _cells(solution: Solution, ecd: float, settings: Settings, voxel_um: float) -> dict[str, Any]:
    facts = solution.facts
    angle = opening_angle_deg(solution.section, settings.secant.in_ecds(ecd) * ecd)
    eigenvalue = float(williams_eigenvalue(min(angle, 180.0)))
    depth = settings.depth_um or facts["refined_for_um"]
    stress = point_method.stress_at_depth(solution.envelope, depth)
    coarseness = _coarseness(solution, depth)
    near_surface = location_in_model(ecd, facts["ligament_um"]) == NEAR_SURFACE
    behind = facts["metal_behind_um"]
    # The metal behind the hot spot may be the ligament itself, which no closing removes.
    in_ligament = near_surface and behind > 0.9 * facts["ligament_um"]
    flags = {
        "not-converged": not facts["settled"],
        "other-depth": facts["settled"] and coarseness > 2 * RESOLVED,
        "thin-ligament": near_surface,
        "thin-bridge": behind < _THIN_METAL_OVER_ECD * ecd and not in_ligament,
        "on-closing": facts["hot_spot_off_wall_um"] > _OFF_SURFACE_OVER_ECD * ecd,
        "sharp-edge": facts["sharp"],
        "kt-unresolved": not facts["sharp"] and not facts["kt_resolved"],
        "few-voxels": ecd < _FEWEST_VOXELS_ACROSS * voxel_um,
        "self-intersecting": facts["treatment"] == "united",
        "resampled": facts["treatment"] == "resampled",
        "voxel-steps": facts["treatment"] == "smoothed",
        "element-size": settings.element_size.in_ecds(ecd) > COARSEST,
        "long-secant": settings.secant.in_ecds(ecd) > _LONGEST_SECANT_OVER_ECD,
    }
    error = max(facts["mesh_error"], float(likely_excess(coarseness)))
    cells = {
        "kt": facts["kt"],
        "opening_angle_deg": angle,
        "williams_eigenvalue": eigenvalue,
        "notch_flags": " ".join(name for name, raised in flags.items() if raised) or None,
        "notch_mesh_error_percent": 100 * error,
        **{f"hot_spot_{axis}_um": at for axis, at in zip("xyz", facts["hot_spot_um"], strict=True)},
        "notch_ligament_um": facts["ligament_um"],
        "notch_closing_percent": 100 * facts["added_volume"],
        "notch_element_size_um": facts["element_size_um"],
        "notch_unknowns": facts["unknowns"],
    }
    if settings.depth_um is None:
        return cells
    # K = √(2π)·σ(r)·r^γ at r = a₀/2, the one reading with which Schuscha (9) meets both limits.
    nsif = math.sqrt(2 * math.pi) * stress * (depth / 1000) ** (1 - eigenvalue)
    return cells | {"nsif_mm_gamma": nsif, "nsif_depth_um": depth}


def _coarseness(solution: Solution, depth_um: float) -> float:
    """Above the envelope's first depth, the elements are as much too large as the depth is less."""
    depths = solution.envelope[0]
    within = np.interp(np.log(depth_um), np.log(depths), solution.coarseness)
    return float(within * max(depths[0] / depth_um, 1.0))
