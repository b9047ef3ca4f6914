"""The methods applied to a population, with each pore's shape and FE result."""

import numpy as np
import pandas as pd

from porosity.defects.population import INTERNAL, Population
from porosity.fatigue.defect_types import defect_types
from porosity.fatigue.gkd import intrinsic_length_um
from porosity.fatigue.material import Material
from porosity.fatigue.methods import (
    LARGE_UM,
    METHODS,
    SELECTED,
    limit_range,
    missing_inputs,
    select_method,
)
from porosity.fatigue.point_method import fatigue_notch_factor
from porosity.fatigue.strength import long_crack_threshold, plain_limit_range

SIZE = "sqrt_area_effective_um"
NSIF_LIMIT = "limit_range_nsif_mpa"


def limit_column(method: str) -> str:
    return f"limit_range_{method.replace('-', '_')}_mpa"


def available_methods(material: Material) -> list[str]:
    return [method for method in METHODS if not missing_inputs(method, material)]


def pore_limits(
    method: str,
    pores: Population,
    material: Material,
    stress_ratio: float,
    opening_angle_deg: float | None = None,
    types: np.ndarray | None = None,
) -> np.ndarray:
    """Each pore's limit range in MPa. ``types`` saves classifying the pores again."""
    table = pores.table
    types = defect_types(table) if types is None else types
    sizes, locations = table[SIZE].to_numpy(float), table["location"].to_numpy(object)
    limits = limit_range(method, material, stress_ratio, sizes, locations, types, opening_angle_deg)
    if method not in ("gkd", SELECTED):
        return limits
    by_fe = nsif_limits(pores, material, stress_ratio)
    if method == SELECTED:
        # FE replaces the GKD's stand-in notch. It can only lower the other methods.
        ceiling = limit_range(SELECTED, material, stress_ratio, LARGE_UM, INTERNAL)
        by_fe = np.minimum(by_fe, np.where(_in_gkd_range(table, material), ceiling, limits))
    return np.where(np.isnan(by_fe), limits, by_fe)


def nsif_limits(pores: Population, material: Material, stress_ratio: float) -> np.ndarray:
    """Schuscha (9) from each stored FE result, for this material and R. NaN without one."""
    if "notch_status" not in pores.table or missing_inputs("gkd", material):
        return np.full(len(pores), np.nan)
    plain = plain_limit_range(material, stress_ratio)
    a0_um = intrinsic_length_um(plain, long_crack_threshold(material, stress_ratio))
    return plain / fatigue_notch_factor(pores, a0_um)


def selected_methods(
    table: pd.DataFrame, material: Material, limits: np.ndarray, by_fe: np.ndarray
) -> np.ndarray:
    """The method behind each of the selected ``limits``."""
    names = np.array([select_method(material).method, "gkd", "nsif"], object)
    return names[np.where(by_fe <= limits, 2, _in_gkd_range(table, material))]


def _in_gkd_range(table: pd.DataFrame, material: Material) -> np.ndarray:
    large_internal = (table[SIZE] > LARGE_UM) & (table["location"] == INTERNAL)
    return large_internal.to_numpy(bool) & (select_method(material).large_internal_method == "gkd")
