"""The Kitagawa–Takahashi diagram: the limit range in MPa against the size a = √area in µm.

Each curve has ``limit`` and its inverse ``size``, which holds for stresses up to Δσ₀.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from porosity._notes import Note
from porosity.defects.population import INTERNAL, SURFACE
from porosity.fatigue.case import Case

Y_INTERNAL = 0.5
Y_SURFACE = 0.65
CRACK_KEYS = ("fatigue_limit_range_mpa", "threshold_long_mpa_sqrt_m")
CLOSURE_KEYS = ("threshold_effective_mpa_sqrt_m", "closure_weights", "closure_lengths_um")

_GRID_POINTS = 4096
_BISECTIONS = 26


def geometry_factor(location: str) -> float:
    return Y_INTERNAL if location == INTERNAL else Y_SURFACE


def crack_limit(threshold: ArrayLike, y: float, size_um: ArrayLike) -> np.ndarray:
    """Δσ = ΔK/(Y√(πa)), Oberreiter (3)."""
    with np.errstate(divide="ignore"):
        return np.divide(threshold, y * np.sqrt(np.pi * 1e-6 * np.asarray(size_um)))


def crack_size_um(threshold: float, y: float, stress_mpa: ArrayLike) -> np.ndarray:
    """The inverse of :func:`crack_limit`. At Δσ₀ it is a₀, Oberreiter (23) with its square."""
    return 1e6 / np.pi * (threshold / (y * np.asarray(stress_mpa))) ** 2


@dataclass(frozen=True)
class Kitagawa:
    plain_mpa: float
    threshold: float
    y: float

    @classmethod
    def of(cls, case: Case) -> "Kitagawa":
        return cls(case.plain_mpa, case.threshold, geometry_factor(case.location))

    def limit(self, size_um: np.ndarray) -> np.ndarray:
        return np.minimum(self.plain_mpa, crack_limit(self.threshold, self.y, size_um))

    def size(self, stress_mpa: np.ndarray) -> np.ndarray:
        return crack_size_um(self.threshold, self.y, stress_mpa)


@dataclass(frozen=True)
class ElHaddad:
    plain_mpa: float
    threshold: float
    y: float

    @classmethod
    def of(cls, case: Case) -> "ElHaddad":
        return cls(case.plain_mpa, case.threshold, geometry_factor(case.location))

    @property
    def a0_um(self) -> float:
        return float(crack_size_um(self.threshold, self.y, self.plain_mpa))

    def limit(self, size_um: np.ndarray) -> np.ndarray:
        return self.plain_mpa * np.sqrt(self.a0_um / (size_um + self.a0_um))

    def size(self, stress_mpa: np.ndarray) -> np.ndarray:
        return self.a0_um * ((self.plain_mpa / stress_mpa) ** 2 - 1)


@dataclass(frozen=True)
class RCurve:
    """Chapetti's diagram with Maierhofer's build-up of crack closure."""

    plain_mpa: float
    threshold: float
    y: float
    effective_threshold: float
    weights: tuple[float, ...]
    lengths_um: tuple[float, ...]

    @classmethod
    def of(cls, case: Case) -> "RCurve":
        closure = (getattr(case.material, key) for key in CLOSURE_KEYS)
        return cls(case.plain_mpa, case.threshold, geometry_factor(case.location), *closure)

    @property
    def a0_effective_um(self) -> float:
        return float(crack_size_um(self.effective_threshold, self.y, self.plain_mpa))

    def resistance(self, extension_um: np.ndarray) -> np.ndarray:
        """ΔK_th,Δa, Oberreiter (20)."""
        terms = zip(self.weights, self.lengths_um, strict=True)
        unbuilt = sum(w * np.exp(-extension_um / length) for w, length in terms) / sum(self.weights)
        return np.asarray(self.threshold - (self.threshold - self.effective_threshold) * unbuilt)

    def limit(self, size_um: np.ndarray) -> np.ndarray:
        """Oberreiter (19) and (22). Where closure builds up steeply, this rises with size."""
        resistance = self.resistance(np.maximum(size_um - self.a0_effective_um, 0))
        return np.minimum(self.plain_mpa, crack_limit(resistance, self.y, size_um))

    def lowest_limit(self, size_um: np.ndarray) -> np.ndarray:
        """The lowest limit of any defect up to this size."""
        sizes, lowest = self._lowest_on_grid
        below = np.maximum(np.searchsorted(sizes, size_um, side="right") - 1, 0)
        return np.minimum(self.limit(size_um), lowest[below])

    def size(self, stress_mpa: np.ndarray) -> np.ndarray:
        """The size at which the limit first falls below the stress."""
        sizes, lowest = self._lowest_on_grid
        failing = np.searchsorted(-lowest, -stress_mpa, side="right")
        cell = np.clip(failing, 1, len(sizes) - 1)
        low, high = sizes[cell - 1], sizes[cell]
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            fails = self.limit(middle) < stress_mpa
            low, high = np.where(fails, low, middle), np.where(fails, middle, high)
        long_crack = crack_size_um(self.threshold, self.y, stress_mpa)
        return np.where(failing < len(sizes), low, long_crack)

    @cached_property
    def _lowest_on_grid(self) -> tuple[np.ndarray, np.ndarray]:
        # Past 40 closure lengths the resistance is the long crack's, to the last digit.
        start = self.a0_effective_um
        sizes = np.geomspace(start / 2, start + 40 * max(self.lengths_um), _GRID_POINTS)
        return sizes, np.minimum.accumulate(self.limit(sizes))


def r_curve_warnings(case: Case, sizes: np.ndarray) -> list[str]:
    if not sizes.size or not (largest := np.nanmax(sizes)) > 0:
        return []
    sample = np.geomspace(largest / 1000, largest, 200)
    curves = (RCurve.of(replace(case, location=location)) for location in (SURFACE, INTERNAL))
    if not any((np.diff(curve.limit(sample)) > 0).any() for curve in curves):
        return []
    text = (
        "With these closure values the R-curve rises again over part of the sizes. The selected "
        "method keeps the lowest limit of any smaller defect."
    )
    return [Note.warning("r-curve-rises", text)]
