"""When a crack stops: micro-cracks, cracks from defects, and the groove as a long crack.

Stresses are amplitudes in MPa, √area is in µm, hardness in HV and the root radius in mm.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from porosity.fatigue.kitagawa import Y_INTERNAL, Y_SURFACE
from porosity.fatigue.murakami import AMPLITUDE_PER_HV, C1
from porosity.reliability.notched.groove import Groove
from porosity.reliability.notched.particles import MM_PER_UM, SIZES_UM
from porosity.reliability.notched.root_field import stress_below_root

# Where (40) was fitted.
SUPPORT_HARDNESS = (97, 207)
SUPPORT_LEAST_RADIUS_MM = 0.5
# F·√area^(1/6) peaks where a linear F has lost this fraction.
_LINEAR_LOSS = 1 / 7
_HARDNESS_GRID = np.geomspace(1e-3, 1e5, 2001)


@dataclass(frozen=True)
class Site:
    """Murakami's C₁ and Y, and the correction F = ``factor``·(1 − ``slope``·√area/ρ)."""

    c1: float
    y: float
    factor: float
    slope: float

    def gradient_factor(self, sqrt_area_um: ArrayLike, groove: Groove) -> np.ndarray:
        """F_R of (24) or F_P of (32), for any size.

        The straight line would make large defects harmless. Beyond its range F falls as the
        stress below the root does, and no lower than the nominal stress.
        """
        loss = self.slope * np.asarray(sqrt_area_um) * MM_PER_UM / groove.radius_mm
        decay = stress_below_root(loss / 2) / stress_below_root(_LINEAR_LOSS / 2)
        kept = np.where(loss <= _LINEAR_LOSS, 1 - loss, (1 - _LINEAR_LOSS) * decay)
        return self.factor * np.maximum(kept, 1 / groove.kt)


# (24) prints 4/(3π). A penny crack in the root's gradient gives 4/(3√π), which is also safer.
INTERIOR = Site(C1["internal"], Y_INTERNAL, 4 / math.pi**1.25, (2 - 4 / 3) / math.sqrt(math.pi))
SURFACE = Site(C1["surface"], Y_SURFACE, 0.968, 1.021 / 0.968)


def hardness_term(hardness_hv: ArrayLike) -> np.ndarray:
    """2β/ln(2β/H + 1) of (25), which stands where Murakami has H + 120."""
    return 240 / np.log1p(240 / np.asarray(hardness_hv))


def aluminium_threshold(hardness_hb: float) -> float:
    """ΔK_wUL in MPa√m, by (41)."""
    return 0.5 + 0.03 * hardness_hb


@dataclass(frozen=True)
class Resistance:
    """The matrix's resistance at one stress ratio.

    ``threshold`` is ΔK_wUL. ``mean_stress_factor`` scales what follows from hardness.
    ``supported`` says whether (40), which is for aluminium, gives the root's support.
    """

    threshold: float
    supported: bool
    mean_stress_factor: float = 1.0

    def micro_crack_limit(self, hardness_hv: ArrayLike, radius_mm: float) -> np.ndarray:
        """K_t·σ_w1 by (16), (17) and (40). The root multiplies, and is not extrapolated."""
        length_mm = np.maximum(5e-4 * np.minimum(hardness_hv, SUPPORT_HARDNESS[1]) - 0.0164, 0)
        reach = 4.5 * length_mm / max(radius_mm, SUPPORT_LEAST_RADIUS_MM)
        plain = AMPLITUDE_PER_HV * self.mean_stress_factor * np.asarray(hardness_hv)
        return plain * np.sqrt(1 + reach) if self.supported else plain

    def limit_hardness(self, stress_mpa: np.ndarray, radius_mm: float) -> np.ndarray:
        """g_S of (18)."""
        limits = self.micro_crack_limit(_HARDNESS_GRID, radius_mm)
        return np.interp(stress_mpa, limits, _HARDNESS_GRID)

    def long_crack_limit(self, groove: Groove, hardness_hv: float) -> float:
        """σ_w2 of (38). A shallow groove is a small crack of √area = √10·t, with (25)."""
        sqrt_area_um = math.sqrt(10) * groove.depth_mm / MM_PER_UM
        small = 3.3e-3 * float(hardness_term(hardness_hv)) * sqrt_area_um ** (1 / 3)
        threshold = min(self.threshold, self.mean_stress_factor * small)
        limit = threshold / (2 * groove.crack_factor * math.sqrt(math.pi * groove.depth_mm / 1e3))
        return min(limit, float(self.micro_crack_limit(hardness_hv, math.inf)))


class CriticalSize:
    """The smallest √area whose crack grows on: (26) and (33) solved for the size.

    Its threshold is (25), up to ΔK_wUL. Without a groove the stress is uniform.
    """

    def __init__(self, site: Site, resistance: Resistance, groove: Groove | None) -> None:
        factor = site.factor if groove is None else site.gradient_factor(SIZES_UM, groove)
        small = factor * SIZES_UM ** (1 / 6) / (site.c1 * resistance.mean_stress_factor)
        long = 2 * site.y * factor * np.sqrt(np.pi * SIZES_UM / 1e6) / resistance.threshold
        # A defect is never less severe than a smaller one.
        self._small, self._long = np.maximum.accumulate([small, long], axis=1)

    def __call__(self, stress_mpa: ArrayLike, hardness_hv: ArrayLike) -> np.ndarray:
        inverse = 1 / np.asarray(stress_mpa)
        return np.minimum(
            np.interp(hardness_term(hardness_hv) * inverse, self._small, SIZES_UM),
            np.interp(inverse, self._long, SIZES_UM),
        )
