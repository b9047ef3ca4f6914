"""Maximum likelihood for a log-normal fatigue strength, with run-outs as lower bounds.

    ln Δσ = offset + design·β − (ln N − ln N_ref)/k + s·ε,    k = k₁ before the knee, k₂ after it

In β/s and 1/s the log-likelihood is concave, so Newton's method finds its one maximum. What enters
otherwise (the knee, El Haddad's a₀) is tried on a grid of candidates, all solved at once.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from porosity.fatigue.sn.line import student_t
from porosity.fatigue.sn.series import FatigueTests

K2_OVER_K1 = 5.0
# Tests without any scatter would send 1/s to infinity.
_RIDGE = 1e-10
_CHI_SQUARED_95 = 3.841
_VALUES_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class CensoredFit:
    """One row for each pair of a candidate and a knee. With lives, 1/k₁ is the last coefficient.

    ``knee_cycles`` is infinite for a straight line.
    """

    candidate: np.ndarray
    knee_cycles: np.ndarray
    log_likelihood: np.ndarray
    coefficients: np.ndarray
    covariance: np.ndarray
    scatter: np.ndarray
    failures: int
    parameters: int

    @property
    def best(self) -> int:
        """The likeliest row. A knee raises the long-life strength, so it must be significant."""
        penalty = np.where(np.isfinite(self.knee_cycles), _CHI_SQUARED_95 / 2, 0)
        return int(np.argmax(self.log_likelihood - penalty))

    @property
    def deviation(self) -> float:
        """s of the best row, less its bias in small samples."""
        return float(self.scatter[self.best] * np.sqrt(self.failures / self._freedom))

    @property
    def plausible(self) -> np.ndarray:
        """The rows inside the confidence region."""
        return self._room >= 0

    def estimate(self, weights: ArrayLike, shift: ArrayLike = 0.0) -> tuple[float, float, float]:
        """weights·β + shift, and its confidence intervals from the profile likelihood.

        ``shift`` has one value for each candidate. Without run-outs and a grid, the interval is
        exactly Student's.
        """
        w = np.zeros(self.coefficients.shape[1])
        w[: np.size(weights)] = weights
        shift = np.asarray(shift)
        values = self.coefficients @ w + (shift[self.candidate] if shift.ndim else shift)
        inside = self.plausible
        variance = np.maximum(w @ self.covariance[inside] @ w, 0)
        half = np.sqrt(variance * self.failures * np.expm1(self._room[inside] / self.failures))
        low, high = np.min(values[inside] - half), np.max(values[inside] + half)
        return float(values[self.best]), float(low), float(high)

    @property
    def _freedom(self) -> int:
        return max(self.failures - self.parameters, 1)

    @property
    def _room(self) -> np.ndarray:
        allowed = self.failures * np.log1p(student_t(self._freedom) ** 2 / self._freedom)
        return max(allowed, _CHI_SQUARED_95) - 2 * (self.log_likelihood.max() - self.log_likelihood)


def fit_censored(
    tests: FatigueTests,
    design: np.ndarray,
    offsets: np.ndarray | None = None,
    *,
    reference_cycles: float,
    k2: float | None = None,
    knees: int = 24,
) -> CensoredFit:
    """``design`` is (tests, coefficients), with ones first; ``offsets`` is (candidates, tests)."""
    offsets = np.zeros((1, len(tests))) if offsets is None else offsets
    tried = _knees(tests, knees) if tests.has_lives else np.array([np.inf])
    candidate, knee = (a.ravel() for a in np.meshgrid(np.arange(len(offsets)), tried))
    pieces = np.array_split(np.arange(len(knee)), len(knee) * len(tests) // _VALUES_AT_ONCE + 1)
    solved = [
        _maximise(*_terms(tests, design, offsets[candidate[n]], knee[n], reference_cycles, k2))
        for n in pieces
        if n.size
    ]
    likelihood, scaled, covariance = (np.concatenate(parts) for parts in zip(*solved, strict=True))
    precision = scaled[:, -1:]
    coefficients = scaled[:, :-1] / precision
    identity = np.broadcast_to(np.eye(coefficients.shape[1]), covariance[:, 1:, 1:].shape)
    gradient = np.concatenate([identity, -coefficients[:, :, None]], 2) / precision[:, None]
    return CensoredFit(
        candidate,
        knee,
        likelihood,
        coefficients,
        gradient @ covariance @ gradient.transpose(0, 2, 1),
        1 / precision[:, 0],
        int(np.count_nonzero(tests.failed)),
        coefficients.shape[1] + (len(offsets) > 1) + (len(tried) > 1),
    )


def log_rise(cycles: ArrayLike, to: float, knee: float, k1: float, k2: float) -> np.ndarray:
    """ln of the strength at ``cycles`` over that at ``to`` cycles."""
    before, after = _log_lives(np.asarray(cycles), to, np.asarray(knee))
    return -before / k1 - after / k2


def _log_lives(cycles: np.ndarray, to: float, knee: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """ln(N/N_ref), split into its parts before and after the knee."""
    before = np.log(np.minimum(cycles, knee) / np.minimum(to, knee))
    return before, np.log(cycles / to) - before


def _knees(tests: FatigueTests, count: int) -> np.ndarray:
    """Where a knee may lie: with a third of the failures or more before it."""
    lives = np.sort(tests.cycles[tests.failed])
    first = lives[min(max(len(lives) // 3, 2), len(lives) - 1)]
    last = max(tests.runout_cycles, lives[-1])
    return np.append(np.geomspace(first, last, count + 1)[:-1] * (1 + 1e-9), np.inf)


def _terms(
    tests: FatigueTests,
    design: np.ndarray,
    offsets: np.ndarray,
    knee: np.ndarray,
    reference_cycles: float,
    k2: float | None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """For ε = terms·(β, 1)/s: the terms, and the powers and the constant of ε's derivative.

    What a test measures is its life, so a failure's density carries dε/d ln N = 1/(k·s).
    """
    columns = [np.broadcast_to(-column, offsets.shape) for column in design.T]
    stress = np.log(tests.range_mpa) - offsets
    powers = np.zeros((len(knee), design.shape[1] + 1 + tests.has_lives))
    failures = np.count_nonzero(tests.failed)
    if not tests.has_lives:
        powers[:, -1] = failures
        return np.stack([*columns, stress], 2), tests.failed, powers, np.zeros(len(knee))
    before, after = _log_lives(tests.cycles, reference_cycles, knee[:, None])
    late = np.count_nonzero(tests.failed & (tests.cycles > knee[:, None]), axis=1)
    if k2 is None:
        columns += [before + after / K2_OVER_K1, stress]
        powers[:, -2] = failures
    else:
        columns += [before, stress + after / k2]
        powers[:, -2], powers[:, -1] = failures - late, late
    return np.stack(columns, 2), tests.failed, powers, -late * np.log(k2 or K2_OVER_K1)


def _maximise(
    terms: np.ndarray, failed: np.ndarray, powers: np.ndarray, constant: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Damped Newton steps on (β, 1)/s. Returns the maxima, their places and their covariances."""
    broken, unbroken = terms[:, failed], terms[:, ~failed]
    identity = np.eye(terms.shape[2])
    squares = broken.transpose(0, 2, 1) @ broken + _RIDGE * identity
    positive = powers > 0

    def value(at: np.ndarray) -> np.ndarray:
        logs = powers * np.log(np.where(positive, np.maximum(at, 1e-300), 1))
        residuals = np.sum((broken @ at[:, :, None]) ** 2, (1, 2)) + _RIDGE * np.sum(at**2, 1)
        total = logs.sum(1) - residuals / 2 + log_ndtr(-unbroken @ at[:, :, None]).sum((1, 2))
        return np.where((positive & (at <= 0)).any(1), -np.inf, total)

    at = np.where(positive, 1.0, 0.0)
    at[:, -1] = 10.0
    at[:, 0] = (broken @ at[:, :, None]).mean((1, 2))
    reached = value(at)
    for _ in range(100):
        z = (unbroken @ at[:, :, None])[:, :, 0]
        hazard = np.exp(-(z**2) / 2 - log_ndtr(-z)) / np.sqrt(2 * np.pi)
        inverse = 1 / np.where(positive, at, 1)
        slope = (
            powers * inverse - (squares @ at[:, :, None] + unbroken.mT @ hazard[..., None])[..., 0]
        )
        weight = np.clip(hazard * (hazard - z), 0, 1)[:, :, None]
        curvature = squares + unbroken.mT @ (weight * unbroken)
        curvature += (powers * inverse**2)[:, :, None] * identity
        step = np.linalg.solve(curvature, slope[:, :, None])[:, :, 0]
        step[np.sum(step * slope, 1) < 1e-9] = 0
        for _ in range(30):
            worse = value(at + step) < reached
            if not worse.any():
                break
            step[worse] /= 2
        step[worse] = 0
        if not step.any():
            break
        at += step
        reached = value(at)
    return reached + constant, at, np.linalg.inv(curvature)
