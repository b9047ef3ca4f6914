"""The survival integrals (20), (29) and (34), and the fatigue limit (39).

Stresses are nominal amplitudes in MPa. A risk is −ln of a survival rate, so risks add.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from porosity.reliability.notched.cracks import INTERIOR, SURFACE, CriticalSize, Resistance
from porosity.reliability.notched.groove import Groove
from porosity.reliability.notched.hardness import Hardness
from porosity.reliability.notched.particles import MM_PER_UM, SIZES_UM, Counts, Particles
from porosity.reliability.notched.root_field import Regions, regions_of

MICRO_CRACK = "micro-crack"
SURFACE_DEFECT = "surface defect"
INTERIOR_DEFECT = "interior defect"
LONG_CRACK = "long crack"
NET_SECTION = "net-section defect"

STRESS_BOUNDS_MPA = (1e-2, 2e4)
_BISECTIONS = 21
_NET_RINGS = 12

# A mechanism, and the particle type that it starts from, if any.
Cause = tuple[str, str | None]


@dataclass(frozen=True, eq=False)
class Metal:
    """All that the model knows of the metal. ``interference`` is γ_m."""

    particles: Sequence[Particles]
    hardness: Hardness
    resistance: Resistance
    interference: float
    micro_crack_um: float


@dataclass(frozen=True, eq=False)
class NotchedBar:
    groove: Groove
    metal: Metal
    lowest_stress: float

    @cached_property
    def regions(self) -> Regions:
        return regions_of(self.groove, self.lowest_stress)

    @cached_property
    def surface_size(self) -> CriticalSize:
        return CriticalSize(SURFACE, self.metal.resistance, self.groove)

    @cached_property
    def interior_size(self) -> CriticalSize:
        return CriticalSize(INTERIOR, self.metal.resistance, self.groove)

    @property
    def floor_mpa(self) -> float:
        """σ_w2."""
        return self.metal.resistance.long_crack_limit(self.groove, self.metal.hardness.mean_hv)

    @property
    def median_root_defect_um(self) -> float:
        """The √area of the largest surface defect in the most stressed ring of half the bars."""
        counts = sum(each.surface(SIZES_UM) for each in self.metal.particles)
        return size_exceeded(counts * self.regions.area_mm2[0], 50)

    def root_risks(self, stress_mpa: ArrayLike) -> dict[Cause, np.ndarray]:
        """Of (21), and of (30) and (35) for each particle type."""
        metal, regions = self.metal, self.regions
        local = self._local(stress_mpa, self.groove.kt * regions.stress)
        cell_mm2 = (metal.micro_crack_um * MM_PER_UM) ** 2
        limit_hv = metal.resistance.limit_hardness(local, self.groove.radius_mm)
        per_cell = -metal.hardness.log_fraction_above(limit_hv, cell_mm2)
        risks: dict[Cause, np.ndarray] = {
            (MICRO_CRACK, None): self._risk(per_cell, regions.area_mm2 / cell_mm2)
        }
        surface, interior = (
            size(local[..., None], metal.hardness.arrest_levels_hv)
            for size in (self.surface_size, self.interior_size)
        )
        for each in metal.particles:
            risks[SURFACE_DEFECT, each.name] = self._defects(
                each.surface, surface, regions.area_mm2
            )
            risks[INTERIOR_DEFECT, each.name] = self._defects(
                each.interior, interior, regions.volume_mm3
            )
        return risks

    def net_section_risks(self, stress_mpa: ArrayLike) -> dict[Cause, np.ndarray]:
        """Of the defects that cross the net section, under the nominal stress alone.

        The chapter lets σ_w2 cut off every defect. But a crack from the root stops only because
        the stress falls away, which does not help a defect that fails without the groove.
        """
        metal, diameter = self.metal, self.groove.diameter_mm
        rings = np.sqrt((np.arange(_NET_RINGS) + 0.5) / _NET_RINGS)
        rings = rings if self.groove.load == "bending" else np.ones(1)
        areas = np.full(len(rings), np.pi / 4 * diameter**2 / len(rings))
        rim, plane = (
            CriticalSize(site, metal.resistance, None)(
                self._local(stress_mpa, levels)[..., None], metal.hardness.arrest_levels_hv
            )
            for site, levels in ((SURFACE, np.ones(1)), (INTERIOR, rings))
        )
        return {
            (NET_SECTION, each.name): self._defects(each.across_plane, plane, areas)
            + self._defects(each.across_rim, rim, np.array([np.pi * diameter]))
            for each in metal.particles
        }

    def root_risk(self, stress_mpa: ArrayLike) -> np.ndarray:
        """Of S_σw1 × S_σwd."""
        return np.sum(list(self.root_risks(stress_mpa).values()), axis=0)

    def net_section_risk(self, stress_mpa: ArrayLike) -> np.ndarray:
        none = np.zeros(np.shape(stress_mpa))
        return np.sum([none, *self.net_section_risks(stress_mpa).values()], axis=0)

    def chapter_risk(self, stress_mpa: ArrayLike) -> np.ndarray:
        """Of (39)."""
        return np.where(np.asarray(stress_mpa) > self.floor_mpa, self.root_risk(stress_mpa), 0.0)

    def risk(self, stress_mpa: ArrayLike) -> np.ndarray:
        """The two count the same defects, so the greater risk stands, not their sum."""
        return np.maximum(self.chapter_risk(stress_mpa), self.net_section_risk(stress_mpa))

    def chapter_limits(self, survival_percent: ArrayLike) -> np.ndarray:
        return np.maximum(stress_at(self.root_risk, survival_percent), self.floor_mpa)

    def governing(self, chapter_mpa: float, net_section_mpa: float) -> Cause:
        """The likeliest cause of failure at the lower of two limits of one survival rate."""
        if net_section_mpa < chapter_mpa and self.metal.particles:
            risks = self.net_section_risks(net_section_mpa)
        elif chapter_mpa <= self.floor_mpa:
            return LONG_CRACK, None
        else:
            # Without scatter the micro-crack's risk is a step, just above the limit.
            risks = self.root_risks(chapter_mpa * 1.0001)
        return max(risks, key=lambda cause: float(risks[cause]))

    def _local(self, stress_mpa: ArrayLike, levels: np.ndarray) -> np.ndarray:
        return self.metal.interference * np.asarray(stress_mpa, float)[..., None] * levels

    def _defects(self, counts: Counts, critical_um: np.ndarray, extents: np.ndarray) -> np.ndarray:
        """(29) and (34), integrated over the sizes first, which leaves the count above one."""
        return self._risk(counts(critical_um) @ self.metal.hardness.arrest_fractions, extents)

    def _risk(self, density: np.ndarray, extents: np.ndarray) -> np.ndarray:
        """Integrate each element (last axis but one) over χ² (last axis), and add them."""
        failing = -np.expm1(-density * extents[:, None]) @ self.metal.hardness.chi_weights
        return -np.log1p(-np.minimum(failing, 1 - 1e-15)).sum(axis=-1)


def size_exceeded(counts: ArrayLike, survival_percent: float) -> float:
    """The √area that this fraction of bars stays below, from their mean counts above `SIZES_UM`."""
    likely = np.asarray(counts)[1:] > -np.log(survival_percent / 100)
    return float(SIZES_UM[np.count_nonzero(likely)])


def stress_at(risk: Callable[[np.ndarray], np.ndarray], survival_percent: ArrayLike) -> np.ndarray:
    """The highest stress that survives this often, for a risk that rises with the stress."""
    allowed = -np.log(np.asarray(survival_percent, float) / 100)
    low, high = (np.full(allowed.shape, bound) for bound in STRESS_BOUNDS_MPA)
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low * high)
        holds = risk(middle) <= allowed
        low, high = np.where(holds, middle, low), np.where(holds, high, middle)
    return low
