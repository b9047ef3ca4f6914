"""The finite-life line of ASTM E739: log life on log stress, from the levels without run-outs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from porosity._notes import Notes
from porosity._wording import figures, listed
from porosity.fatigue.sn.line import CONFIDENCE, Line
from porosity.fatigue.sn.series import FatigueTests

# From 10 % to 90 % of a normal distribution, in standard deviations.
TEN_TO_NINETY = 2 * float(ndtri(0.9))
FEWEST_FAILURES = 3
_FEWEST_FOR_DESIGN = 12


@dataclass(frozen=True, eq=False)
class FiniteLife:
    """log₁₀N = A + B·log₁₀Δσ. ``used`` marks the tests that it was fitted to."""

    line: Line
    used: np.ndarray
    levels: int
    linearity_p: float

    @property
    def k1(self) -> float:
        return -self.line.slope

    @property
    def k1_bounds(self) -> tuple[float, float]:
        return self.k1 - self.line.slope_margin, self.k1 + self.line.slope_margin

    @property
    def scatter_tn(self) -> float:
        """The life at 10 % survival over that at 90 %."""
        return float(10 ** (TEN_TO_NINETY * self.line.deviation))

    @property
    def scatter_ts(self) -> float:
        """The same scatter, read along the stress axis."""
        return float(self.scatter_tn ** (1 / self.k1))

    def range_mpa(self, cycles: ArrayLike, survival_percent: float = 50) -> np.ndarray:
        median = np.log10(cycles) + ndtri(survival_percent / 100) * self.line.deviation
        return 10 ** ((median - self.line.intercept) / self.line.slope)


def fit_finite_life(tests: FatigueTests, notes: Notes) -> FiniteLife | None:
    """None where the failures give no falling line."""
    level = tests.level_mpa
    clean = ~np.isin(level, level[~tests.failed])
    fit = _fit(tests, clean)
    highest_runout = level[~tests.failed & ~tests.stopped_early].max(initial=0)
    if fit and (early := clean & (level < highest_runout)).any():
        notes.warn(
            "failures-below-run-out",
            "These rows broke at a lower stress than a run-out, on levels with no run-out, so they "
            f"enter k₁ and may tilt it: {listed(tests.row[early])}. Look at their fractures.",
        )
    if fit is None and (fit := _fit(tests, tests.failed)):
        notes.warn(
            "slope-from-all-failures",
            "The levels without run-outs give no falling line, so k₁ is fitted to all failures. "
            "That departs from ASTM E739, and understates the lives at levels with run-outs.",
        )
    if fit is None:
        return None
    low, high = fit.k1_bounds
    if low < fit.k1 / 2:
        notes.warn(
            "slope-uncertain",
            f"k₁ is poorly determined: {figures(low, 3)} to {figures(high, 3)} at {CONFIDENCE:.0%} "
            "confidence. So are the knee and the curves. Test at higher stresses.",
        )
    if fit.linearity_p < 1 - CONFIDENCE:
        notes.warn(
            "finite-life-not-straight",
            f"The finite lives do not lie on one straight line (p = {fit.linearity_p:.2g}). Do not "
            "rely on k₁ at the ends of the tested range.",
        )
    if (count := np.count_nonzero(fit.used)) < _FEWEST_FOR_DESIGN:
        notes.warn("few-failures", f"The finite-life line rests on only {count} failures.")
    return fit


def _fit(tests: FatigueTests, used: np.ndarray) -> FiniteLife | None:
    level = tests.level_mpa[used]
    if len(level) < FEWEST_FAILURES or len(set(level)) < 2:
        return None
    line = Line.fit(np.log10(tests.range_mpa[used]), np.log10(tests.cycles[used]))
    # A life that barely falls with stress is no fatigue curve, and its inverse overflows.
    if line.slope > -0.2:
        return None
    return FiniteLife(line, used, len(set(level)), line.lack_of_fit(level)[1])
