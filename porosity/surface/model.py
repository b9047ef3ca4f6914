"""Pomberger's notch factors of a cast surface, and the constants that he published.

Equation and table numbers are those of Pomberger, Oberreiter, Leitner, Stoschka, Thuswaldner,
Metals 10 (2020) 616.
"""

import numpy as np
from numpy.typing import ArrayLike

from porosity.fatigue.murakami import AMPLITUDE_PER_HV, M
from porosity.reliability.extreme_values.gev import Gev

# Section 4.1.
A1 = 0.4
A2 = 1.8
# Section 7: the range that was tested, and the least that should be measured.
TESTED_SV_UM = (30.0, 260.0)
LEAST_SUB_AREAS = 100
LEAST_SPECIMENS = 20
DEEPEST = 5
# Section 5.1: about 240 sub-areas of 1 mm² on each specimen.
SPECIMEN_AREA_MM2 = 240.0

# Table 6.
MEAN_PSI = {"t6-p1": 0.598, "hip-p2": 0.420}
# Table 8: the depths and the root radii of the five deepest pits, in µm.
SERIES = {
    "t6-p1": (Gev(99.78, 43.04, -0.22), Gev(79.26, 23.41, 0.27)),
    "hip-p1": (Gev(128.10, 51.11, -0.45), Gev(119.43, 40.91, 0.07)),
    "hip-p1-2": (Gev(126.15, 60.95, -0.26), Gev(84.23, 29.90, 0.03)),
    "hip-p2": (Gev(45.07, 8.94, 0.24), Gev(228.20, 82.94, -0.28)),
}


def equivalent_depth(sv: ArrayLike, sv_rev: ArrayLike) -> np.ndarray:
    """The numerator of (1) in µm, which draws a pit's depth toward Sv_rev.

    In a surface smoother than any that was tested, a deep pit stands alone and keeps its depth.
    """
    depth = np.asarray(sv, float)
    drawn = (depth / sv_rev) ** A1 * sv_rev
    return np.where(np.less(sv_rev, TESTED_SV_UM[0]), np.maximum(drawn, depth), drawn)


def modified_kt(sv: ArrayLike, root_radius: ArrayLike, sv_rev: ArrayLike) -> np.ndarray:
    """K_t,mod by (1), from three lengths in µm."""
    return 1 + 2 * (equivalent_depth(sv, sv_rev) / root_radius) ** (1 / A2)


def root_radius_at(kt: ArrayLike, sv: ArrayLike, sv_rev: ArrayLike) -> np.ndarray:
    """The root radius that gives a pit this K_t,mod: the inverse of (1)."""
    return equivalent_depth(sv, sv_rev) / ((np.asarray(kt, float) - 1) / 2) ** A2


def surface_factor(kt: ArrayLike, notch_sensitivity: float) -> np.ndarray:
    """K_f,s = 1 + q·(K_t,mod − 1). The paper does not give its q."""
    return 1 + notch_sensitivity * (np.asarray(kt, float) - 1)


def pore_factor(
    sqrt_area_um: ArrayLike, hardness_hv: float, c1: ArrayLike, c2: float, m: float = M
) -> np.ndarray:
    """K_f,p by (3), and never below 1: a small pore does not strengthen the metal."""
    amplitude = np.asarray(c1) * (hardness_hv + c2) / np.asarray(sqrt_area_um, float) ** (0.5 / m)
    return np.maximum(AMPLITUDE_PER_HV * hardness_hv / amplitude, 1.0)


def mixed_factor(surface: ArrayLike, pore: ArrayLike, psi: ArrayLike) -> np.ndarray:
    """K_f,m by (4)."""
    return (np.asarray(surface, float) * pore) ** psi


def interaction(surface: ArrayLike, pore: ArrayLike, mixed: ArrayLike) -> np.ndarray:
    """The ψ at which (4) gives a tested K_f,m."""
    return np.log(mixed) / np.log(np.asarray(surface, float) * pore)


def joint_probability(depth: Gev, radius: Gev, sv: ArrayLike, root_radius: ArrayLike) -> np.ndarray:
    """(9): the probability that a pit is at least so deep and at least so sharp."""
    return (1 - depth.cdf(sv)) * radius.cdf(root_radius)
