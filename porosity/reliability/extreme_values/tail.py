"""Peaks over threshold: the number of defects larger than any size.

Below the threshold the defects are simply counted. Above it a fitted tail takes over.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from porosity.reliability.extreme_values.draws import (
    DRAWS,
    count_scores,
    rows,
    uncertain_count,
    uniform_draws,
)
from porosity.reliability.extreme_values.gev import Gev
from porosity.reliability.extreme_values.pareto import Excesses, draw_pareto
from porosity.reliability.extreme_values.threshold import (
    FEWEST_SIZES,
    Candidate,
    choose_threshold,
    excesses_over,
    try_threshold,
)


@dataclass(frozen=True)
class SizeSample:
    """The sizes seen, in rising order. A right-censored one is a lower bound."""

    sizes: np.ndarray
    is_censored: np.ndarray

    @classmethod
    def of(cls, sizes: np.ndarray, is_censored: np.ndarray) -> "SizeSample":
        order = np.lexsort((is_censored, sizes))
        return cls(sizes[order], is_censored[order])

    @property
    def measured(self) -> int:
        return int((~self.is_censored).sum())

    @cached_property
    def count_from(self) -> np.ndarray:
        """How many defects reach each size, and last how many exceed the largest.

        Kaplan and Meier's estimate: a right-censored size is spread among the larger sizes.
        """
        at_risk = np.arange(len(self.sizes), 0, -1)
        return len(at_risk) * np.append(1.0, np.cumprod(1 - ~self.is_censored / at_risk))

    def log_count_above(self, sizes: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """ln of the count, a row for each score. The largest seen stands for all beyond it."""
        first = np.minimum(np.searchsorted(self.sizes, sizes, side="right"), len(self.sizes) - 1)
        places, spread = np.unique(first, return_inverse=True)
        counts = self.count_from[places] * uncertain_count(len(self.sizes) - places, scores)
        return np.log(counts)[:, spread]


@dataclass(frozen=True)
class Tail:
    """A size sample and its continuation to larger sizes. Arrays have the rows of `draws`.

    ``excess`` has the threshold as its location. ``chosen`` is None where no tail fits: the
    counts are then used up to the largest size seen, and the tail starts there.
    """

    size_sample: SizeSample
    excess: Gev
    scores: np.ndarray
    chosen: Candidate | None

    @property
    def threshold(self) -> float:
        return float(self.excess.location)

    def log_count_above(self, sizes: np.ndarray) -> np.ndarray:
        counted = self.size_sample.log_count_above(np.minimum(sizes, self.threshold), self.scores)
        beyond = sizes > self.threshold
        counted[:, beyond] -= self.excess.reduced(sizes[beyond])
        return counted

    def largest(self) -> Gev:
        """The distribution of the largest defect in the volume of the size sample."""
        return self.excess.scaled(np.exp(self.log_count_above(np.array([self.threshold]))))

    def size_exceeded(self, counts: np.ndarray) -> np.ndarray:
        """The inverse of the count: 0 where there are not that many defects."""
        size_sample = self.size_sample
        factors = uncertain_count(counts, self.scores)
        first = np.searchsorted(-size_sample.count_from, -counts / factors, side="left")
        counted = np.minimum(
            np.append(0.0, size_sample.sizes)[first.clip(max=len(size_sample.sizes))],
            self.threshold,
        )
        fitted = self.largest().size_at(-np.log(counts))
        return np.where(fitted > self.threshold, fitted, counted)


def fit_tail(
    size_sample: SizeSample, *, threshold: float | None = None, lowest: float = 0.0, seed: int = 0
) -> Tail:
    """Fit a sample of at least `FEWEST_SIZES` measured sizes, over a given or found threshold."""
    sizes, is_censored = size_sample.sizes, size_sample.is_censored
    random = np.random.default_rng(seed)
    chosen: Candidate | None
    if threshold is not None:
        chosen = try_threshold(sizes, is_censored, threshold, far_out=False)
    else:
        chosen = choose_threshold(sizes, is_censored, lowest)
    if chosen is not None:
        start, excesses, scale, shape = (
            chosen.threshold,
            chosen.excesses,
            chosen.scale,
            chosen.shape,
        )
    else:
        start, excesses, shape = float(sizes[-1]), _largest_excesses(size_sample), 0.0
        scale = excesses.mean
    if excesses.measured >= 2:
        # A sample that is not exponential throughout is unlikely to be exactly so far out.
        odds = 0.1 if chosen is not None and chosen.far_out else 1.0
        scales, shapes = draw_pareto(excesses, odds, random)
    else:
        # The posterior of an exponential scale from one excess.
        scales, shapes = scale / -np.log(uniform_draws(random)), np.zeros(DRAWS)
    excess = Gev(start, rows(scale, scales), rows(shape, shapes))
    return Tail(size_sample, excess, count_scores(random), chosen)


def _largest_excesses(size_sample: SizeSample) -> Excesses:
    """The excesses of the largest few; where these are all of one size, next to nothing.

    Of the thresholds among them, the one with the highest mean excess counts: defects that stand
    apart are another population, and the small ones below say nothing of its spread.
    """
    levels = size_sample.sizes[~size_sample.is_censored][-FEWEST_SIZES:]
    tried = [excesses_over(size_sample.sizes, size_sample.is_censored, level) for level in levels]
    if usable := [each for each in tried if each.measured]:
        return max(usable, key=lambda each: each.mean)
    return Excesses(np.array([max(tried[0].values.sum(), 1e-9 * levels[0])]), np.array([False]))
