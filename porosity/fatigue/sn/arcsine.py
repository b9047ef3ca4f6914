"""The arcsin√P method: the fraction of failures on each level, made linear in stress."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from porosity.fatigue.sn.series import FatigueTests

# A level of only run-outs or only failures belongs to the transition if it is this near: in
# steps between levels, and as a fraction of the stress. A far one would tilt the line.
_NEAR_STEPS = 1.6
_NEAR_FRACTIONS = (0.03, 0.15)


@dataclass(frozen=True, eq=False)
class Levels:
    """Stress levels, ascending, with how many tests ended on each and how many of them broke."""

    range_mpa: np.ndarray
    tests: np.ndarray
    failures: np.ndarray

    @classmethod
    def of(cls, tests: FatigueTests) -> "Levels":
        ended = ~tests.stopped_early
        stresses, index = np.unique(tests.level_mpa[ended], return_inverse=True)
        return cls(
            stresses, np.bincount(index), np.bincount(index, tests.failed[ended]).astype(int)
        )

    @property
    def lowest_failure_mpa(self) -> float:
        return float(self.range_mpa[self.failures > 0].min())

    @property
    def highest_runout_mpa(self) -> float:
        """Zero without run-outs."""
        return float(self.range_mpa[self.failures < self.tests].max(initial=0))

    @property
    def reach_mpa(self) -> float:
        """How far from the transition a level may lie, and still border it."""
        steps = np.diff(self.range_mpa[self.range_mpa >= self.lowest_failure_mpa])
        step = float(np.median(steps)) if steps.size else 0.0
        least, most = (fraction * self.lowest_failure_mpa for fraction in _NEAR_FRACTIONS)
        return float(np.clip(_NEAR_STEPS * step, least, most))

    @property
    def angle(self) -> np.ndarray:
        """arcsin√P, with Anscombe's P = (r + 3/8)/(n + 3/4). Its variance is 1/(4n + 2)."""
        return np.arcsin(np.sqrt((self.failures + 3 / 8) / (self.tests + 3 / 4)))

    def transition(self) -> np.ndarray:
        """From the lowest failure to the highest run-out, and a near level on either side."""
        stress, low, high = self.range_mpa, self.lowest_failure_mpa, self.highest_runout_mpa
        inside = (stress >= low) & (stress <= high)
        below = stress[(stress < low) & (stress >= low - self.reach_mpa)][-1:]
        above = stress[(stress > high) & (stress <= high + self.reach_mpa)][:1]
        return inside | np.isin(stress, [*below, *above])


@dataclass(frozen=True, eq=False)
class Arcsine:
    """arcsin√P = π/4 + slope·(Δσ − median), fitted to the levels that ``used`` marks."""

    median_mpa: float
    slope: float
    used: np.ndarray

    def range_mpa(self, survival_percent: ArrayLike) -> np.ndarray:
        angle = np.arcsin(np.sqrt(1 - np.asarray(survival_percent) / 100))
        return self.median_mpa + (angle - np.pi / 4) / self.slope


def fit_arcsine(levels: Levels) -> Arcsine | None:
    """None where failures and run-outs do not overlap, or their rates hardly follow the stress."""
    used = levels.transition()
    if levels.highest_runout_mpa < levels.lowest_failure_mpa or np.count_nonzero(used) < 2:
        return None
    stress = levels.range_mpa[used]
    slope, intercept = np.polyfit(
        stress, levels.angle[used], 1, w=np.sqrt(levels.tests[used] + 0.5)
    )
    if slope * stress.mean() < 1:
        return None
    fit = Arcsine(float((np.pi / 4 - intercept) / slope), float(slope), used)
    # The median may be extrapolated a little, but only to the safe side.
    in_reach = stress[0] - levels.reach_mpa <= fit.median_mpa <= stress[-1] * (1 + 1e-9)
    return fit if in_reach and fit.range_mpa(90) > 0 else None
