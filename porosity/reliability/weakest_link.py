"""The weakest link: a part survives if it holds no defect over the critical size.

Defects lie at random, so P_survival = exp(−expected number of such defects). Above Δσ₀ the metal
fails with no defect.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import toeplitz
from scipy.special import exprel

from porosity.reliability.hazard import GRID_POINTS, STEP, Hazard

DEFECT_FREE = "defect-free"
_NONE = 1e-300
# A count that falls by more than e² on one grid point is a step, and is not interpolated.
_STEEPEST = 2.0


@dataclass(frozen=True)
class WeakestLink:
    """``expected`` counts the failing defects with the peak stress on each grid point, by draw."""

    plain_mpa: float
    expected: np.ndarray

    @classmethod
    def of(cls, plain_mpa: float, hazards: Sequence[Hazard], one_each: bool) -> "WeakestLink":
        """With ``one_each`` a part holds one defect, so the count is its chance to fail."""
        # Classes of one region share their extent, and so one product.
        shared: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        for each in hazards:
            _, density = shared.get(id(each.extent), (None, 0.0))
            shared[id(each.extent)] = each.extent, density + each.density[:, each.critical]
        expected = sum(_over_extent(density, extent) for extent, density in shared.values())
        if one_each:
            expected = -np.log1p(-np.minimum(expected, 1 - 1e-15))
        return cls(plain_mpa, np.maximum.accumulate(np.fliplr(expected), axis=1)[:, ::-1])

    def limit(self, survival: float, volume_ratio: float = 1.0) -> np.ndarray:
        """The peak stress range with this probability of survival, in the rows of `draws`."""
        allowed = -np.log(survival) / volume_ratio
        safe = np.minimum((self.expected > allowed).sum(axis=1), GRID_POINTS - 1)
        draw = np.arange(len(safe))
        high, low = (
            np.log(self.expected[draw, at] + _NONE) for at in (np.maximum(safe - 1, 0), safe)
        )
        fall = high - low
        smooth = (fall > 0) & (fall < _STEEPEST)
        back = np.where(smooth, (np.log(allowed) - low) / np.where(smooth, fall, 1.0), 0.0)
        return self.plain_mpa * np.exp(-STEP * (safe - back.clip(0, 1)))

    def failure_probability(self, stress_mpa: ArrayLike) -> np.ndarray:
        """A column for each peak stress range, in the rows of `draws`."""
        stress = np.atleast_1d(np.asarray(stress_mpa, float))
        expected = interpolate_on_grid(self.expected, self.plain_mpa, stress)
        return np.where(stress > self.plain_mpa, 1.0, -np.expm1(-expected))


def interpolate_on_grid(counts: np.ndarray, plain_mpa: float, stress_mpa: np.ndarray) -> np.ndarray:
    """Interpolate counts, whose last axis is the grid points, to these stresses."""
    with np.errstate(divide="ignore"):
        place = np.clip(np.log(plain_mpa / np.maximum(stress_mpa, 0)) / STEP, 0, GRID_POINTS - 1)
    grid_point = np.minimum(place.astype(int), GRID_POINTS - 2)
    logs = np.log(counts + _NONE)
    high, fall = logs[..., grid_point], logs[..., grid_point] - logs[..., grid_point + 1]
    found = np.exp(high - np.where(fall < _STEEPEST, fall, 0.0) * (place - grid_point))
    return np.where(found > 2 * _NONE, found, 0.0)


@dataclass(frozen=True)
class Killers:
    """The defects that end a test run up to failure: their rates by location, and their sizes."""

    fractions: dict[str, float]
    sizes: np.ndarray
    cumulative: np.ndarray

    @classmethod
    def of(cls, link: WeakestLink, hazards: Sequence[Hazard], one_each: bool) -> "Killers":
        expected = link.expected[0]
        below = np.append(expected[1:], 0.0)
        # The chance that a defect which fails on a grid point is the part's first, for each grid
        # point.
        first = np.ones(GRID_POINTS) if one_each else np.exp(-below) * exprel(below - expected)
        fractions = {DEFECT_FREE: float(np.exp(-expected[0]))}
        sizes, weights = [], []
        for each in hazards:
            density = each.density[0]
            grid_point = np.searchsorted(each.critical, np.arange(len(density)), side="right") - 1
            chance = np.where(grid_point >= 0, np.convolve(each.extent, first)[grid_point], 0.0)
            weights.append(np.maximum(density - np.append(density[1:], 0.0), 0) * chance)
            sizes.append((each.sizes + np.append(each.sizes[1:], each.sizes[-1])) / 2)
            fractions[each.location] = fractions.get(each.location, 0.0) + float(weights[-1].sum())
        order = np.argsort(np.concatenate(sizes))
        total = sum(fractions.values())
        return cls(
            {name: fraction / total for name, fraction in fractions.items()},
            np.concatenate(sizes)[order],
            np.cumsum(np.concatenate(weights)[order]),
        )

    def size(self, probability: float) -> float | None:
        """A quantile of √area in µm among the parts that fail from a defect, if any do."""
        if not self.cumulative[-1] > 1e-12:
            return None
        return float(
            self.sizes[np.searchsorted(self.cumulative, probability * self.cumulative[-1])]
        )


def _over_extent(density: np.ndarray, extent: np.ndarray) -> np.ndarray:
    """Sum over the part: with the peak on point i, what lies b points lower is on point i + b."""
    if len(extent) == 1:
        return density * extent[0]
    column = np.zeros(GRID_POINTS)
    column[: len(extent)] = extent[:GRID_POINTS]
    # Numbers too small to matter make the product many times slower.
    return np.where(density > 1e-100, density, 0.0) @ toeplitz(column, np.zeros(GRID_POINTS))
