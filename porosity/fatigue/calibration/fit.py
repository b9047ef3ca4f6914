"""What every fit hands back, and the two ways in which nonlinear ones are solved."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from porosity.fatigue.sn.censored import CensoredFit
from porosity.fatigue.sn.finite_life import TEN_TO_NINETY
from porosity.fatigue.sn.line import student_t

_GRID_POINTS = 49


class Estimate(NamedTuple):
    """A parameter with its 95 % confidence interval: infinite if open, NaN if there are none."""

    value: float
    low: float = np.nan
    high: float = np.nan

    @classmethod
    def of_logs(cls, logs: Iterable[float]) -> "Estimate":
        with np.errstate(over="ignore"):
            return cls(*np.exp(list(logs)).tolist())

    @property
    def determined(self) -> bool:
        """Whether a positive parameter is known to within a factor of two."""
        return self.high <= 2 * self.low


@dataclass(frozen=True, eq=False)
class Fit:
    """One model, fitted. It is drawn as ``curve`` through the points ``x`` and ``y``.

    ``runout`` marks the points that are lower bounds, and ``deviation`` is that of ln y.
    """

    model: str
    parameters: dict[str, Estimate]
    x: np.ndarray
    y: np.ndarray
    curve: Callable[[np.ndarray], np.ndarray]
    stress_ratio: float | None = None
    runout: np.ndarray | None = None
    deviation: float | None = None

    def __getitem__(self, key: str) -> Estimate:
        return self.parameters[key]

    @property
    def scatter_ts(self) -> float | None:
        return self.deviation and float(np.exp(TEN_TO_NINETY * self.deviation))


def nearest(fits: Sequence[Fit], stress_ratio: float) -> Fit | None:
    """The fit whose tests ran nearest to this stress ratio."""
    return min(fits, key=lambda fit: abs((fit.stress_ratio or 0) - stress_ratio), default=None)


class Profile(NamedTuple):
    """A fit over a grid of one parameter, and whether the tests allow the ends of its range."""

    grid: np.ndarray
    fit: CensoredFit
    open_below: bool
    open_above: bool

    @property
    def best(self) -> float:
        return float(self.grid[self.fit.candidate[self.fit.best]])

    @property
    def estimate(self) -> Estimate:
        inside = self.fit.candidate[self.fit.plausible]
        low = 0.0 if self.open_below else self.grid[inside.min() - 1]
        high = np.inf if self.open_above else self.grid[inside.max() + 1]
        return Estimate(self.best, float(low), float(high))


def profile(fit_on: Callable[[np.ndarray], CensoredFit], low: float, high: float) -> Profile:
    """Narrow a logarithmic grid down to the confidence region."""
    grid = np.geomspace(low, high, _GRID_POINTS)
    fit = fit_on(grid)
    for _ in range(3):
        inside = fit.candidate[fit.plausible]
        first, last = max(inside.min() - 1, 0), min(inside.max() + 1, _GRID_POINTS - 1)
        if last - first > _GRID_POINTS // 2:
            break
        grid = np.geomspace(grid[first], grid[last], _GRID_POINTS)
        fit = fit_on(grid)
    inside = fit.candidate[fit.plausible]
    return Profile(grid, fit, inside.min() == 0, inside.max() == _GRID_POINTS - 1)


class Solution(NamedTuple):
    """Parameters by least squares, half the width of their intervals, and the sum of squares."""

    values: np.ndarray
    margins: np.ndarray
    squares: float

    def bounds(self, index: int) -> np.ndarray:
        """One parameter and its confidence interval."""
        return self.values[index] + self.margins[index] * np.array([0, -1, 1])


def solve(
    residuals: Callable[[np.ndarray], np.ndarray],
    starts: Iterable[Sequence[float]],
    low: Sequence[float],
    high: Sequence[float],
) -> Solution:
    """The best of several starts. Needs more points than parameters."""
    tried = [least_squares(residuals, np.clip(s, low, high), bounds=(low, high)) for s in starts]
    best = min(tried, key=lambda result: result.cost)
    slopes, freedom = best.jac, len(best.fun) - len(best.x)
    inverse = np.linalg.inv(slopes.T @ slopes + 1e-12 * np.eye(len(best.x)))
    influence = slopes @ inverse
    leverage = np.minimum(np.sum(influence * slopes, 1), 0.9)
    # Scatter often differs along a curve. The jackknife (HC3) variance allows for that, but is
    # erratic with few points, so the plain one is its floor.
    jackknife = np.sum((influence * (best.fun / (1 - leverage))[:, None]) ** 2, 0)
    plain = np.abs(np.diag(inverse)) * max(2 * best.cost / freedom, 1e-12)
    return Solution(
        best.x, student_t(freedom) * np.sqrt(np.maximum(jackknife, plain)), 2 * best.cost
    )
