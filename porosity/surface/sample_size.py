"""How many specimens fix the distribution of depths: Pomberger's section 5.3."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from porosity.reliability.extreme_values.gev import Gev
from porosity.reliability.extreme_values.maxima_fit import SHAPE_RANGE
from porosity.surface.model import DEEPEST

CRITERION = 0.99
SPECIMENS = (1, 2, 3, 5, 7, 10, 14, 19, 26, 36, 50, 70, 100, 140, 200)
_ALWAYS_UP_TO = 36
_PROBABILITIES = np.arange(1, 200) / 200
_MOST_ROUNDS = 60
_STEP = 1e-5


@dataclass(frozen=True, eq=False)
class SampleSizes:
    """``needed`` is the number of specimens at which nine in ten refits meet the criterion."""

    table: pd.DataFrame
    needed: int | None


def sample_size_study(depth: Gev, repeats: int = 400, seed: int = 0) -> SampleSizes:
    """Draw five depths a specimen, fit them again, and compare the quantiles by R², (8)."""
    random = np.random.default_rng(seed)
    true = depth.quantile(_PROBABILITIES)
    rows = []
    for specimens in SPECIMENS:
        reduced = random.gumbel(size=(repeats, DEEPEST * specimens))
        fits = refit(Gev(0.0, 1.0, depth.shape).size_at(reduced), depth.shape)
        quantiles = depth.location + depth.scale * fits.quantile(_PROBABILITIES)
        r_squared = _r_squared(quantiles, true)
        low, high = np.quantile(quantiles[:, len(true) // 2], (0.1, 0.9))
        rows.append((specimens, r_squared.mean(), np.quantile(r_squared, 0.1), low, high))
        if specimens >= _ALWAYS_UP_TO and rows[-1][2] >= CRITERION:
            break
    names = ["specimens", "r_squared_mean", "r_squared_low", "sv_rev_low_um", "sv_rev_high_um"]
    table = pd.DataFrame(rows, columns=names)
    return SampleSizes(table, _needed(table))


def refit(samples: np.ndarray, shape: float) -> Gev:
    """Maximum likelihood for each row of samples that were drawn from Gev(0, 1, shape).

    All rows climb together from the true parameters, by the method of Berndt, Hall, Hall and
    Hausman. One general search a row would take minutes.
    """
    points = np.tile([0.0, 0.0, shape], (len(samples), 1))
    lengths = np.ones(len(samples))
    active = np.arange(len(samples))
    terms = _log_densities(samples, points)
    for _ in range(_MOST_ROUNDS):
        here, data = points[active], samples[active]
        nudged = np.stack([_log_densities(data, here + step) for step in _STEP * np.eye(3)], 1)
        scores = np.nan_to_num((nudged - terms[active, None]) / _STEP, posinf=0, neginf=0)
        information = scores @ scores.transpose(0, 2, 1) + 1e-6 * np.eye(3)
        gradient = scores.sum(axis=2)
        direction = np.linalg.solve(information, gradient[..., None])[..., 0]
        trial = here + lengths[active, None] * direction
        trial_terms = _log_densities(data, trial)
        expected = lengths[active] * (gradient * direction).sum(axis=1)
        gain = trial_terms.sum(axis=1) - terms[active].sum(axis=1)
        better = (gain > 0.1 * expected) & (trial[:, 2] > SHAPE_RANGE[0])
        better &= trial[:, 2] < SHAPE_RANGE[1]
        points[active[better]], terms[active[better]] = trial[better], trial_terms[better]
        lengths[active] = np.where(
            better, np.minimum(1.5 * lengths[active], 1), lengths[active] / 2
        )
        active = active[expected > 1e-4]
        if not len(active):
            break
    return _gev(points)


def _gev(points: np.ndarray) -> Gev:
    return Gev(points[:, :1], np.exp(np.clip(points[:, 1:2], -50, 50)), points[:, 2:])


def _log_densities(samples: np.ndarray, points: np.ndarray) -> np.ndarray:
    gev = _gev(points)
    reduced = gev.reduced(samples)
    with np.errstate(all="ignore"):
        terms = -np.log(gev.scale) - (1 + gev.shape) * reduced - np.exp(-reduced)
    return np.where(np.isfinite(terms), terms, -np.inf)


def _r_squared(rows: np.ndarray, reference: np.ndarray) -> np.ndarray:
    rows, reference = rows - rows.mean(axis=1, keepdims=True), reference - reference.mean()
    return (rows @ reference) ** 2 / np.maximum(
        (rows**2).sum(axis=1) * (reference**2).sum(), 1e-300
    )


def _needed(table: pd.DataFrame) -> int | None:
    """Where 1 − R² falls through the criterion for good, between the sizes that were tried."""
    sizes, misfit = (
        np.log(table["specimens"].to_numpy()),
        np.log(1 - table["r_squared_low"].to_numpy()),
    )
    failing = np.flatnonzero(misfit > np.log(1 - CRITERION))
    if not len(failing):
        return 1
    if (last := failing[-1]) == len(table) - 1:
        return None
    crossing = np.interp(np.log(1 - CRITERION), misfit[[last + 1, last]], sizes[[last + 1, last]])
    return int(np.ceil(np.exp(crossing)))
