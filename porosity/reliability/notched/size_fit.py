"""Weibull radii of one or more branches, by maximum likelihood, from a volume or from sections."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import gammainc

from porosity.reliability.notched.particles import Branch, Particles

FEWEST_RADII = 10
_SHAPES = (0.2, 50.0)
# Bounds (R/λ)^ν where a branch starts, and so how far the fit extrapolates to smaller radii.
_MOST_REDUCED = 30.0
_MOST_BRANCHES = 8
_DOUBTFUL, _HARMLESS_EXCESS = 0.05, 1.3
_SECTION_BINS = 40
_UNLIKELY = 1e30

Fit = tuple[tuple[Branch, ...], float]


def fit_volume(
    radii_um: np.ndarray, is_censored: np.ndarray, lowest_um: float, volume_mm3: float
) -> tuple[Branch, ...]:
    """Fit all the radii above ``lowest_um`` in a volume. Some may be right-censored."""

    @cache
    def between(start: float, end: float) -> tuple[Branch, float]:
        reach = radii_um > start
        radii = radii_um[reach]
        return _fit_branch(np.minimum(radii, end), is_censored[reach] | (radii > end), start)

    def with_knees(knees: list[float]) -> Fit:
        parts = [between(*ends) for ends in pairwise([lowest_um, *knees, np.inf])]
        branches: tuple[Branch, ...] = (parts[0][0],)
        for knee, (branch, _) in zip(knees, parts[1:], strict=True):
            branches = (*branches[:-1], *_join(branches[-1], branch, knee))
        return branches, sum(likelihood for _, likelihood in parts)

    # With two branches the many small pores would place the knee, and the tail come out too thin.
    measured, ranks, ranked = np.sort(radii_um[~is_censored]), *ranked_radii(radii_um)

    def tail_chance(branches: tuple[Branch, ...]) -> float:
        above = Particles("", branches).count_above([lowest_um, *ranked])
        return float(chances_of(ranks, len(radii_um) * above[1:] / above[0]).min())

    fitted, likelihood = with_knees([])
    while len(fitted) < _MOST_BRANCHES:
        knees = [branch.from_um for branch in fitted[1:]]
        trials = [with_knees(sorted([*knees, knee])) for knee in _free_knees(measured, knees, 24)]
        better = _best((fitted, likelihood), trials, len(measured), tail_chance)
        if better[0] is fitted:
            break
        fitted, likelihood = better
    expected = Particles("", fitted).count_above(lowest_um) * volume_mm3
    return _scaled(fitted, len(radii_um) / float(expected))


def fit_sections(radii_um: np.ndarray, lowest_um: float, area_mm2: float) -> tuple[Branch, ...]:
    """Fit the section radii (42) above ``lowest_um`` on a polished area, through (43)."""
    edges = np.geomspace(lowest_um, 1.05 * radii_um.max(), _SECTION_BINS + 1)
    seen = np.histogram(radii_um, edges)[0]

    def search(build: Callable[[np.ndarray], tuple[Branch, ...]], start: np.ndarray) -> Fit:
        def cost(values: np.ndarray) -> float:
            above = Particles("", build(values)).section_count_above(edges)
            if not above[0] > 0:
                return _UNLIKELY
            return -float(seen @ np.log(np.maximum(-np.diff(above) / above[0], 1e-300)))

        bounds = [np.log(_SHAPES), (-60, np.log(_MOST_REDUCED))] * (len(start) // 2)
        options = {"xatol": 1e-3, "fatol": 1e-3}
        found = minimize(cost, start, method="Nelder-Mead", bounds=bounds, options=options)
        return build(found.x), -found.fun

    def branch(values: np.ndarray, at_um: float) -> Branch:
        shape, reduced = np.exp(values)
        return Branch(1.0, float(shape), float(at_um / reduced ** (1 / shape)))

    def logs(of: Branch, at_um: float) -> np.ndarray:
        return np.log([of.shape, np.clip(of.reduced(at_um), 1e-20, _MOST_REDUCED)])

    # Sections are nearly as large as their particles, so a fit to them is a good start.
    rough, _ = _fit_branch(radii_um, np.zeros(len(radii_um), bool), lowest_um)
    single = search(lambda values: (branch(values, lowest_um),), logs(rough, lowest_um))

    def two_branches(knee: float) -> Fit:
        large = radii_um[radii_um > knee]
        tail, _ = _fit_branch(large, np.zeros(len(large), bool), knee)
        return search(
            lambda values: _join(branch(values[:2], lowest_um), branch(values[2:], knee), knee),
            np.append(logs(single[0][0], lowest_um), logs(tail, knee)),
        )

    ranks, ranked = ranked_radii(radii_um)

    def tail_chance(branches: tuple[Branch, ...]) -> float:
        above = Particles("", branches).section_count_above([lowest_um, *ranked])
        return float(chances_of(ranks, len(radii_um) * above[1:] / above[0]).min())

    trials = [two_branches(knee) for knee in _free_knees(np.sort(radii_um), [], 5)]
    fitted, _ = _best(single, trials, len(radii_um), tail_chance)
    expected = Particles("", fitted).section_count_above(lowest_um) * area_mm2
    return _scaled(fitted, len(radii_um) / float(expected))


def ranked_radii(radii_um: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Ranks from the largest radius to the smallest, and the radius at each."""
    ranks = np.unique(np.geomspace(1, len(radii_um), 30).round().astype(int))
    return ranks, np.sort(radii_um)[-ranks]


def chances_of(seen: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Of counting so many or more. It is 1 where the excess is too small to matter."""
    return np.where(seen > _HARMLESS_EXCESS * expected, gammainc(seen, expected), 1.0)


def _free_knees(radii_um: np.ndarray, taken: list[float], most: int) -> list[float]:
    """Places for a further knee among sorted radii, which leave each branch enough of them."""
    count = len(radii_um)
    if count < 4 * FEWEST_RADII:
        return []
    ranks = np.unique(np.geomspace(FEWEST_RADII, 0.75 * count, most).astype(int))
    above, below = radii_um[-ranks], radii_um[-ranks - 1]
    # Size classes and voxel counts give many equal radii, which need a steep branch of their own.
    knees = np.unique(np.where(above > below, (above + below) / 2, 1.025 * below))[:, None]
    ends = np.array([0.999 * radii_um[0], *taken, radii_um[-1]])
    apart = np.abs(
        np.searchsorted(radii_um, knees, "right") - np.searchsorted(radii_um, ends, "right")
    )
    free = (apart >= FEWEST_RADII) & (np.abs(np.log(knees / ends)) > 0.02)
    return knees[free.all(axis=1), 0].tolist()


def _best(
    simpler: Fit, trials: list[Fit], count: int, tail_chance: Callable[[tuple[Branch, ...]], float]
) -> Fit:
    """A further branch stands where its three parameters pay, by Schwarz's criterion.

    The few largest radii weigh little in that, but they govern. So it also stands where it makes
    them likelier, if they are doubtful without it.
    """
    chance = tail_chance(simpler[0])
    if chance < _DOUBTFUL and (better := [f for f in trials if tail_chance(f[0]) > 2 * chance]):
        return max(better, key=lambda fit: fit[1])
    best = max(trials, key=lambda fit: fit[1], default=simpler)
    return best if 2 * (best[1] - simpler[1]) > 3 * np.log(count) else simpler


def _fit_branch(
    radii_um: np.ndarray, is_censored: np.ndarray, start_um: float
) -> tuple[Branch, float]:
    """A Weibull distribution truncated at ``start_um``, and its log-likelihood."""
    largest = radii_um.max()
    logs, start, measured = (
        np.log(radii_um / largest),
        start_um / largest,
        int((~is_censored).sum()),
    )
    measured_logs = logs[~is_censored].sum()

    def profile(shape: float) -> tuple[float, float]:
        """(largest/λ)^ν at its best for this ν, and the log-likelihood there."""
        exposure = max((np.exp(shape * logs) - start**shape).sum(), 1e-12)
        rate = min(measured / exposure, _MOST_REDUCED / max(start**shape, 1e-200))
        density = measured * np.log(shape * rate / largest) + (shape - 1) * measured_logs
        return rate, density - rate * exposure

    found = minimize_scalar(
        lambda log: -profile(np.exp(log))[1], bounds=np.log(_SHAPES), method="bounded"
    )
    shape = float(np.exp(found.x))
    rate, likelihood = profile(shape)
    return Branch(1.0, shape, float(largest / rate ** (1 / shape))), likelihood


def _join(small: Branch, large: Branch, knee_um: float) -> tuple[Branch, ...]:
    """Two branches that give the same count at the knee."""
    density = small.density_per_mm3 * np.exp(large.reduced(knee_um) - small.reduced(knee_um))
    return small, replace(large, density_per_mm3=float(density), from_um=float(knee_um))


def _scaled(branches: tuple[Branch, ...], factor: float) -> tuple[Branch, ...]:
    return tuple(replace(b, density_per_mm3=b.density_per_mm3 * factor) for b in branches)
