"""Murakami's √area model, with Aigner's exponent for hot cast aluminium."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from porosity._notes import Note
from porosity.defects.population import CUT, INTERNAL, NEAR_SURFACE, SURFACE
from porosity.fatigue.case import Case
from porosity.fatigue.material import Material
from porosity.fatigue.mean_stress import held_in_compression

# Where a cut pore ends is unknown, so it takes the lowest.
C1 = {SURFACE: 1.43, NEAR_SURFACE: 1.41, INTERNAL: 1.56, CUT: 1.41}
M = 3.0
# Metal without defects endures an amplitude of 1.6·HV.
AMPLITUDE_PER_HV = 1.6
LARGEST_SIZE_UM = 1000.0
AIGNER_TEMPERATURES_C = (20.0, 150.0)
_FITTED_HARDNESS_HV = (70, 720)
_FERROUS = ("cast-steel", "steel", "nodular-iron")
_AIGNER_M = (3.02, 4.05)


def aigner_m(temperature_c: float) -> float:
    """m_T: linear between Aigner's two fits, and level outside them."""
    return float(np.interp(temperature_c, AIGNER_TEMPERATURES_C, _AIGNER_M))


def surface_c1_for(m: float) -> float:
    """C₁ that turns Murakami's line to the exponent m about the end of its range.

    Aigner's C₁,T is not published. With C₁ unchanged, a larger m would make hot metal stronger
    than cold.
    """
    return C1[SURFACE] * LARGEST_SIZE_UM ** (1 / (2 * m) - 1 / (2 * M))


def stress_ratio_factor(stress_ratio: float, hardness_hv: float) -> float:
    """((1 − R)/2)^α. A compressive mean stress earns no credit."""
    return float((1 - held_in_compression(stress_ratio)) / 2) ** (0.226 + 1e-4 * hardness_hv)


def cyclic_plastic_zone_um(k_range: ArrayLike, yield_strength_mpa: float) -> np.ndarray:
    """Irwin's zone under a reversed ΔK in MPa√m, Aigner (8)."""
    return plastic_zone_um(k_range, 2 * yield_strength_mpa)


def plastic_zone_um(k: ArrayLike, yield_strength_mpa: float) -> np.ndarray:
    """Irwin's monotonic zone for K in MPa√m, Aigner (7)."""
    return 1e6 / np.pi * (np.asarray(k) / yield_strength_mpa) ** 2


def murakami_fits(material: Material) -> bool:
    """Whether the constants in use were fitted to this kind of metal."""
    return material.group in _FERROUS or material.murakami_c1 is not None


def murakami_constants(material: Material) -> tuple[float, float, float]:
    """C₁ at the surface, C₂ and m."""
    m = material.murakami_m or M
    # A given C₁ has the unit of its own m, so Aigner's m must not be put beside it.
    own_fit = material.murakami_m or material.murakami_c1
    if material.temperature_c is not None and material.group == "cast-aluminium" and not own_fit:
        m = aigner_m(material.temperature_c)
    return material.murakami_c1 or surface_c1_for(m), material.murakami_c2, m


@dataclass(frozen=True)
class Murakami:
    """The limit range against √area in µm: twice the amplitude of Aigner (5)."""

    plain_mpa: float
    hardness_hv: float
    stress_ratio: float
    c1: float
    c2: float
    m: float

    @classmethod
    def of(cls, case: Case) -> "Murakami":
        c1, c2, m = murakami_constants(case.material)
        c1 *= C1[case.location] / C1[SURFACE]
        return cls(case.plain_mpa, case.material.hardness_hv or 0, case.stress_ratio, c1, c2, m)

    @property
    def _range_at_one_um(self) -> float:
        factor = stress_ratio_factor(self.stress_ratio, self.hardness_hv)
        return 2 * self.c1 * (self.hardness_hv + self.c2) * factor

    def limit(self, size_um: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return np.minimum(self.plain_mpa, self._range_at_one_um / size_um ** (0.5 / self.m))

    def size(self, stress_mpa: np.ndarray) -> np.ndarray:
        return (self._range_at_one_um / stress_mpa) ** (2 * self.m)


def range_warnings(case: Case, sizes: np.ndarray) -> list[str]:
    material = case.material
    notes: list[str] = []
    if (sizes > LARGEST_SIZE_UM).any():
        notes.append(
            Note.warning(
                "murakami-size-range",
                f"Murakami's model holds up to √area = {LARGEST_SIZE_UM:g} µm, and sizes reach "
                f"{np.nanmax(sizes):,.0f} µm.",
            )
        )
    if not murakami_fits(material):
        error = ", and can give aluminium twice its limit" if "aluminium" in material.group else ""
        notes.append(
            Note.warning("murakami-material", f"Murakami's constants were fitted to steels{error}.")
        )
    softest, hardest = _FITTED_HARDNESS_HV
    if material.murakami_c1 is None and not softest <= (material.hardness_hv or 0) <= hardest:
        notes.append(
            Note.warning(
                "murakami-hardness-range",
                f"Murakami's constants were fitted from {softest} to {hardest} HV.",
            )
        )
    hottest = AIGNER_TEMPERATURES_C[1]
    if (material.temperature_c or 0) > hottest and material.murakami_m is None:
        notes.append(
            Note.warning(
                "murakami-temperature-range",
                f"Murakami's exponent is known up to {hottest:g} °C only. Give murakami_m.",
            )
        )
    return notes
