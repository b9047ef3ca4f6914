"""The stress below a pore's surface, read from a stored finite element result for any material.

The notch study keeps, for each pore, the highest crack-opening stress at each depth below the
pore surface, per MPa of gross stress. With K = √(2π)·σ(r)·r^γ at r = a₀/2 the opening angle cancels
out of Schuscha (9), and the limit is Δσ₀/σ(a₀/2).
"""

import numpy as np

from porosity.defects.population import INTERNAL, Population
from porosity.fatigue.kitagawa import Y_INTERNAL, Y_SURFACE

OK = "ok"

# Below an ECD of 4·a₀ the point method puts a sphere's limit above El Haddad's.
_SMALL_ECD_OVER_A0 = 4.0


def envelope_name(pore_id: int) -> str:
    """The key in ``Population.arrays`` of a pore's rows of depth in µm and stress per MPa."""
    return f"notch/{pore_id}/envelope"


def stress_at_depth(envelope: np.ndarray, depth_um: float) -> float:
    """Interpolate in logarithms. Above the first depth, assume a crack's rise: the steepest."""
    depths, stresses = envelope
    inside = np.exp(np.interp(np.log(depth_um), np.log(depths), np.log(stresses)))
    return float(inside * max(depths[0] / depth_um, 1.0) ** 0.5)


def crack_floor(population: Population, a0_um: float) -> np.ndarray:
    """El Haddad's Δσ₀/Δσ for the pores that one cavity's stress alone would overrate, else 1.

    Those are pores small against a₀, and pores that a surface or a neighbour makes larger.
    """
    table = population.table
    effective = table["sqrt_area_effective_um"].to_numpy(float)
    internal = (table["location"] == INTERNAL).to_numpy(bool)
    applies = (
        (table["ecd_um"].to_numpy(float) < _SMALL_ECD_OVER_A0 * a0_um)
        | (effective > 1.001 * table["sqrt_area_um"].to_numpy(float))
        | ~internal
    )
    geometry_factor = np.where(internal, Y_INTERNAL, Y_SURFACE)
    return np.where(applies, np.sqrt(1 + geometry_factor**2 * effective / a0_um), 1.0)


def stored_stress(population: Population, a0_um: float) -> np.ndarray:
    """σ(a₀/2) per MPa for each row as the solve gave it; NaN without a usable result."""
    table = population.table
    stress = np.full(len(table), np.nan)
    if "notch_status" in table:
        for row in np.flatnonzero((table["notch_status"] == OK).fillna(False).to_numpy(bool)):
            name = envelope_name(int(table["id"].iloc[row]))
            if name in population.arrays:
                stress[row] = stress_at_depth(population.arrays[name], a0_um / 2)
    return stress


def fatigue_notch_factor(population: Population, a0_um: float) -> np.ndarray:
    """Δσ₀ over each pore's limit, at least 1; NaN without a usable finite element result.

    ``a0_um`` is (ΔK_th,lc/Δσ₀)²/π at the stress ratio in question.
    """
    return np.maximum(stored_stress(population, a0_um), crack_floor(population, a0_um))
