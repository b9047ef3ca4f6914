"""The generalized Kitagawa diagram (GKD): a defect as a V-notch, after Schuscha."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from porosity._notes import Note
from porosity.defects.ecd import ecd_of
from porosity.defects.pore_types import CRACK_LIKE, GLOBULAR, UNKNOWN
from porosity.fatigue.case import Case
from porosity.fatigue.kitagawa import crack_size_um

# Types A and B: the opening angle in degrees, and a_eff over the ECD.
NOTCH_OF_TYPE = {CRACK_LIKE: (45.0, 0.25), GLOBULAR: (135.0, 0.5)}

_BISECTIONS = 52


def williams_eigenvalue(opening_angle_deg: ArrayLike) -> np.ndarray:
    """Mode I's λ, the lowest root of Schuscha (1): 0.5 for a crack at 0°, and 1 at 180°."""
    metal_angle = 2 * np.pi - np.radians(np.asarray(opening_angle_deg, float))
    low = np.full_like(metal_angle, 0.5)
    for halving in range(2, _BISECTIONS + 2):
        middle = low + 0.5**halving
        before_root = np.sin(middle * metal_angle) + middle * np.sin(metal_angle) > 0
        low = np.where(before_root, middle, low)
    return low + 0 * metal_angle  # NaN stays NaN


def intrinsic_length_um(plain_mpa: float, threshold: float) -> float:
    """a₀ = (ΔK_th,lc/Δσ₀)²/π."""
    return float(crack_size_um(threshold, 1.0, plain_mpa))


def notch_threshold(plain_mpa: float, threshold: float, gamma: ArrayLike) -> np.ndarray:
    """ΔK_th,lc^V in MPa·mm^γ. Schuscha (3) with √2/2^γ, which is √(2π)·Δσ₀·(a₀/2)^γ."""
    half_a0_mm = intrinsic_length_um(plain_mpa, threshold) / 2000
    return math.sqrt(2 * math.pi) * plain_mpa * half_a0_mm ** np.asarray(gamma)


def notch_limit(
    plain_mpa: float, threshold: float, gamma: ArrayLike, depth_um: ArrayLike
) -> np.ndarray:
    """Δσ₀·(a₀ⱽ/a_eff)^γ, Schuscha (2) and (4), in a form that stays finite as γ nears 0."""
    with np.errstate(divide="ignore"):
        nsif = math.sqrt(math.pi) * (np.asarray(depth_um) / 1000) ** np.asarray(gamma)
        return nsif_limit(plain_mpa, threshold, gamma, nsif)


def nsif_limit(
    plain_mpa: float, threshold: float, gamma: ArrayLike, nsif_mm_gamma: ArrayLike
) -> np.ndarray:
    """The limit range of a notch with this NSIF per MPa of gross stress, Schuscha (9)."""
    return np.minimum(plain_mpa, notch_threshold(plain_mpa, threshold, gamma) / nsif_mm_gamma)


def notches(defect_type: str, opening_angle_deg: float | None) -> tuple[tuple[float, float], ...]:
    """The notches that stand for a defect of this type. The lowest limit counts."""
    if opening_angle_deg is not None:
        _, depth_per_ecd = NOTCH_OF_TYPE.get(defect_type, NOTCH_OF_TYPE[GLOBULAR])
        return ((opening_angle_deg, depth_per_ecd),)
    if defect_type == UNKNOWN:
        return tuple(NOTCH_OF_TYPE.values())
    return (NOTCH_OF_TYPE[defect_type],)


@dataclass(frozen=True)
class Gkd:
    """The limit range against √area in µm. ``notches`` comes from :func:`notches`."""

    plain_mpa: float
    threshold: float
    notches: tuple[tuple[float, float], ...]

    @classmethod
    def of(cls, case: Case) -> "Gkd":
        return cls(
            case.plain_mpa, case.threshold, notches(case.defect_type, case.opening_angle_deg)
        )

    @cached_property
    def _gamma_and_depth(self) -> list[tuple[float, float]]:
        return [(_gamma(angle), ecd_of(depth)) for angle, depth in self.notches]

    def limit(self, size_um: np.ndarray) -> np.ndarray:
        limits = [
            notch_limit(self.plain_mpa, self.threshold, gamma, depth * size_um)
            for gamma, depth in self._gamma_and_depth
        ]
        return np.min(limits, axis=0)

    def size(self, stress_mpa: np.ndarray) -> np.ndarray:
        half_a0 = intrinsic_length_um(self.plain_mpa, self.threshold) / 2
        sizes = [
            half_a0 * (math.sqrt(2) * self.plain_mpa / stress_mpa) ** (1 / gamma) / depth
            for gamma, depth in self._gamma_and_depth
        ]
        return np.min(sizes, axis=0)


def range_warnings(case: Case, sizes: np.ndarray) -> list[str]:
    if case.material.group == "cast-steel":
        return []
    return [Note.warning("gkd-material", "The GKD was tested on cast steel only.")]


@lru_cache(maxsize=64)
def _gamma(opening_angle_deg: float) -> float:
    return 1 - float(williams_eigenvalue(opening_angle_deg))
