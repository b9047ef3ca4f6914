"""The generalized Pareto distribution of excesses over a threshold, with a shape of 0 or more.

A tail is never taken as bounded: a scan cannot show that larger defects do not exist. With
θ = ξ/scale, the likelihood of the inverse scale is a gamma density, so that the fit and its
posterior need a search over θ alone.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaincc, gammainccinv, gammaln

from porosity.reliability.extreme_values.draws import uniform_draws

# From here on sizes would have no variance.
LARGEST_SHAPE = 0.5
# θ times the mean excess.
_CURVATURES = np.geomspace(1e-4, 30, 160)


@dataclass(frozen=True)
class Excesses:
    """Sizes less the threshold. A right-censored one is a lower bound."""

    values: np.ndarray
    is_censored: np.ndarray

    @property
    def measured(self) -> int:
        return int(len(self.is_censored) - self.is_censored.sum())

    @property
    def mean(self) -> float:
        """The exponential distribution's scale, by maximum likelihood."""
        return float(self.values.sum() / self.measured)


def fit_pareto(excesses: Excesses) -> tuple[float, float, float]:
    """The scale, the shape, and twice the gain in log-likelihood over the exponential."""
    count, mean = excesses.measured, excesses.mean

    def profile(curvature: float) -> tuple[float, float]:
        exposure, penalty = _sums(excesses, curvature)
        rate = max(count / exposure, curvature / LARGEST_SHAPE)
        return count * np.log(rate) - rate * exposure - penalty + count, rate

    limits = np.log(_CURVATURES[[0, -1]])
    best = minimize_scalar(lambda x: -profile(np.exp(x))[0], bounds=limits, method="bounded")
    curvature = float(np.exp(best.x))
    gain, rate = profile(curvature)
    return (mean / rate, curvature / rate, 2 * gain) if gain > 0 else (mean, 0.0, 0.0)


def draw_pareto(
    excesses: Excesses, exponential_odds: float, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Posterior draws of scale and shape.

    The prior has these odds of an exponential tail against any shape between 0 and
    `LARGEST_SHAPE`. So the confidence intervals allow for a heavy tail until the data rule it out.
    """
    count = excesses.measured
    exposure, penalty = np.array([_sums(excesses, c) for c in _CURVATURES]).T
    allowed = gammaincc(count - 1, exposure * _CURVATURES / LARGEST_SHAPE)
    with np.errstate(divide="ignore"):
        heavy = gammaln(count - 1) - (count - 1) * np.log(exposure) - penalty + np.log(allowed)
    heavy += np.log(np.gradient(_CURVATURES) / LARGEST_SHAPE)
    evidence = np.append(np.log(exponential_odds) + gammaln(count) - count * np.log(count), heavy)
    weights = np.cumsum(np.exp(evidence - evidence.max()))
    chosen = np.searchsorted(weights, uniform_draws(random) * weights[-1])
    fraction = uniform_draws(random) * np.append(1.0, allowed)[chosen]
    rate = gammainccinv(count - (chosen > 0), fraction) / np.append(count, exposure)[chosen]
    return excesses.mean / rate, np.append(0.0, _CURVATURES)[chosen] / rate


def _sums(excesses: Excesses, curvature: float) -> tuple[float, float]:
    """Σ ln(1 + θy)/θ over all excesses and Σ ln(1 + θy) over the measured, at a mean of 1."""
    logs = np.log1p(curvature / excesses.mean * excesses.values)
    total = logs.sum()
    return total / curvature, total - logs[excesses.is_censored].sum()
