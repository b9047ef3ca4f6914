"""The automatic threshold: the lowest one above which the sizes follow one tail."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtr

from porosity.reliability.extreme_values.gev import reduced_variate
from porosity.reliability.extreme_values.pareto import Excesses, fit_pareto

FEWEST_SIZES = 10
_MOST_EXCEEDANCES = 20_000
_FEWEST_FOR_A_SHAPE = 30
_STEP = 0.75
_TEST_LEVEL = 0.02
# Twice the gain in log-likelihood that an exponential sample passes once in a hundred.
_CLEAR_GAIN = 5.41


@dataclass(frozen=True)
class Candidate:
    """One threshold, the tail that suits its excesses best, and how well it does."""

    threshold: float
    excesses: Excesses
    scale: float
    shape: float
    p_value: float
    far_out: bool

    @property
    def fits(self) -> bool:
        return self.p_value >= _TEST_LEVEL

    @property
    def reaches_largest(self) -> bool:
        """A free shape can bend toward one outlier and still leave it nearly impossible."""
        reduced = reduced_variate(self.excesses.values[-1] / self.scale, self.shape)
        return bool(len(self.excesses.values) * np.exp(-reduced) >= _TEST_LEVEL)


def thresholds(sizes: np.ndarray, is_censored: np.ndarray, lowest: float = 0.0) -> list[float]:
    """Rising thresholds, each with a quarter fewer exceedances than the one before.

    They lie midway between distinct sizes, so that rounded sizes do not bias the excesses.
    ``sizes`` are sorted. None lies below ``lowest``, unless all would.
    """
    measured = sizes[~is_censored]
    distinct = np.unique(measured)
    middles = (distinct[1:] + distinct[:-1]) / 2
    above = len(measured) - np.searchsorted(measured, middles)
    usable = (above >= FEWEST_SIZES - 1) & (above <= _MOST_EXCEEDANCES)
    if (usable & (middles >= lowest)).any():
        usable &= middles >= lowest
    middles, above = middles[usable], above[usable]
    if not len(middles):
        return []
    wanted = above[0] * _STEP ** np.arange(40)
    places = np.minimum(np.searchsorted(-above, -wanted), len(middles) - 1)
    return middles[np.unique(places)].tolist()


def excesses_over(sizes: np.ndarray, is_censored: np.ndarray, threshold: float) -> Excesses:
    first = np.searchsorted(sizes, threshold, side="right")
    return Excesses(sizes[first:] - threshold, is_censored[first:])


def choose_threshold(sizes: np.ndarray, is_censored: np.ndarray, lowest: float) -> Candidate | None:
    """All sizes if they are exponential; else the most of the largest few that follow one tail.

    The middle of a lognormal sample can pass for exponential, and then underrates its tail. So a
    sample that is not exponential throughout is fitted only far out.
    """
    levels = thresholds(sizes, is_censored, lowest)
    if not levels:
        return None
    whole = try_threshold(sizes, is_censored, levels[0], far_out=False)
    if whole.fits and not whole.shape:
        return whole
    most = max(FEWEST_SIZES, min(len(sizes) / 3, 3 * len(sizes) ** 0.6))
    high = [level for level in levels if excesses_over(sizes, is_censored, level).measured <= most]
    tried = (
        try_threshold(sizes, is_censored, level, far_out=True) for level in high or levels[-1:]
    )
    return next(
        (candidate for candidate in tried if candidate.fits and candidate.reaches_largest), None
    )


def try_threshold(
    sizes: np.ndarray, is_censored: np.ndarray, threshold: float, *, far_out: bool
) -> Candidate:
    """The likeliest tail if ``far_out``; else an exponential one, unless it is clearly heavier."""
    excesses = excesses_over(sizes, is_censored, threshold)
    scale, shape = excesses.mean, 0.0
    if excesses.measured >= _FEWEST_FOR_A_SHAPE:
        *heavy, gain = fit_pareto(excesses)
        if gain > (0 if far_out else _CLEAR_GAIN):
            scale, shape = heavy
    residuals = reduced_variate(_untied(excesses.values) / scale, shape)
    p_value = exponential_p_value(residuals, excesses.is_censored)
    return Candidate(threshold, excesses, scale, shape, p_value, far_out)


def exponential_p_value(values: np.ndarray, is_censored: np.ndarray) -> float:
    """Test sorted values against an exponential distribution, with the weight on the largest.

    For an exponential sample the mean excess of the m largest, over that of the others, has an
    F distribution (Gnedenko's test). This tries m = 1, 2, 4, ... and most of the sample, and
    corrects by Bonferroni.
    """
    measured = np.flatnonzero(~is_censored)
    count = len(measured)
    tops = np.union1d(2 ** np.arange(int(np.log2(count))), [count * 3 // 4, count * 9 // 10])
    below = measured[count - 1 - tops]
    sum_from = np.append(np.cumsum(values[::-1])[::-1], 0.0)
    top = sum_from[below + 1] - values[below] * (len(values) - 1 - below)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.maximum(top, 0) / tops / (np.maximum(sum_from[0] - top, 0) / (count - tops))
    lighter = fdtr(2 * tops, 2 * (count - tops), ratio)
    return float(min(1.0, 2 * len(tops) * np.minimum(lighter, 1 - lighter).min()))


def _untied(values: np.ndarray) -> np.ndarray:
    """Spread equal values evenly up to midway to their neighbours: ties come from rounding."""
    distinct, first, inverse, counts = np.unique(values, True, True, True)
    edges = np.concatenate([[0], (distinct[1:] + distinct[:-1]) / 2, distinct[-1:]])
    fraction = (np.arange(len(values)) - first[inverse] + 0.5) / counts[inverse]
    return np.where(
        counts[inverse] > 1, edges[inverse] + fraction * np.diff(edges)[inverse], values
    )
