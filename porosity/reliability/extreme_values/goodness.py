"""How well a fit follows its data: plotting positions and the Kolmogorov–Smirnov test."""

from dataclasses import dataclass

import numpy as np
from scipy.special import kolmogorov

from porosity.reliability.extreme_values.gev import Gev
from porosity.reliability.extreme_values.maxima_fit import Maxima
from porosity.reliability.extreme_values.tail import SizeSample, Tail

# √n·D that a fitted exponential sample passes once in twenty (Stephens, JASA 69 (1974) 730).
# Samples of fitted Gumbel and GEV distributions pass it more rarely.
_POOR_FIT = 1.094


@dataclass(frozen=True)
class Goodness:
    """The test, and each measured size with its reduced variate as counted from the data."""

    statistic: float
    p_value: float
    poor: bool
    sizes: np.ndarray
    reduced: np.ndarray


def goodness_of_maxima(maxima: Maxima, gev: Gev) -> Goodness:
    # Blocks differ slightly in volume, so compare probabilities and not sizes.
    probabilities = gev.cdf(maxima.sizes) ** maxima.volumes
    ranked = np.where(maxima.at_most, -1.0, probabilities)
    order = np.lexsort((maxima.at_least, ranked))
    steps = 1 - SizeSample(ranked[order], maxima.at_least[order]).count_from / len(order)
    measured = maxima.measured[order]
    before, after = steps[:-1][measured], steps[1:][measured]
    middle = (before + after) / 2
    statistic, p_value, poor = _test(ranked[order][measured], before, after, len(order))
    return Goodness(
        statistic, p_value, poor, maxima.sizes[order][measured], -np.log(-np.log(middle))
    )


def goodness_of_tail(tail: Tail) -> Goodness:
    """The test covers the sizes over the threshold; the plotting positions cover all."""
    size_sample = tail.size_sample
    counts, measured = size_sample.count_from, ~size_sample.is_censored
    reduced = -np.log((counts[:-1] + counts[1:])[measured] / 2)
    over = size_sample.sizes > tail.threshold
    if not (over & measured).any():
        return Goodness(np.nan, np.nan, False, size_sample.sizes[measured], reduced)
    steps = 1 - counts / counts[np.argmax(over)]
    fitted = -np.expm1(-tail.excess.reduced(size_sample.sizes[over & measured])[0])
    before, after = steps[:-1][over & measured], steps[1:][over & measured]
    return Goodness(
        *_test(fitted, before, after, int(over.sum())), size_sample.sizes[measured], reduced
    )


def _test(
    fitted: np.ndarray, before: np.ndarray, after: np.ndarray, count: int
) -> tuple[float, float, bool]:
    """D, its p-value for a distribution fixed beforehand, and whether a fitted one is poor."""
    statistic = float(max((fitted - before).max(), (after - fitted).max()))
    root = np.sqrt(count)
    p_value = float(kolmogorov(statistic * (root + 0.12 + 0.11 / root)))
    return statistic, p_value, bool(statistic * root > _POOR_FIT)
