"""Gumbel and GEV distributions fitted to block maxima by maximum likelihood."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import gamma

from porosity.reliability.extreme_values.draws import DRAWS, rows
from porosity.reliability.extreme_values.gev import Gev

# Below −1 the likelihood has no peak. Above 1 the largest defect would have no mean; the search
# goes further so that a fit can show this.
SHAPE_RANGE = (-1.0, 2.0)
_PROPOSALS = 4000
_PROPOSAL_FREEDOM = 5
# With more maxima than this the posterior is normal, and weighting proposals only costs time.
_NORMAL_FROM = 1000


@dataclass(frozen=True)
class Maxima:
    """The largest defect of each block.

    ``at_least`` marks blocks whose largest size is right-censored, and ``at_most`` empty blocks,
    whose size is the smallest that would have been seen. ``volumes`` are relative to the control
    volume.
    """

    sizes: np.ndarray
    at_least: np.ndarray
    at_most: np.ndarray
    volumes: np.ndarray

    @classmethod
    def exact(cls, sizes: np.ndarray) -> "Maxima":
        none = np.zeros(len(sizes), bool)
        return cls(np.asarray(sizes, float), none, none, np.ones(len(sizes)))

    @property
    def measured(self) -> np.ndarray:
        return ~(self.at_least | self.at_most)


def log_likelihood(maxima: Maxima, gev: Gev) -> np.ndarray:
    """The censored log-likelihood, one value for each row of the parameters."""
    reduced = gev.reduced(maxima.sizes)
    with np.errstate(all="ignore"):
        expected = maxima.volumes * np.exp(-reduced)
        terms = np.log(maxima.volumes / gev.scale) - (1 + gev.shape) * reduced - expected
        if not maxima.measured.all():
            terms = np.where(maxima.at_most, -expected, terms)
            terms = np.where(maxima.at_least, np.log(-np.expm1(-expected)), terms)
        total = terms.sum(axis=-1)
    return np.where(np.isfinite(total), total, -np.inf)


def fit_maxima(maxima: Maxima, *, free_shape: bool) -> Gev:
    """The likelihood's peak: a Gumbel distribution, or with ``free_shape`` a GEV."""
    standard, centre, spread = _standardised(maxima)
    start = _l_moment_start(standard.sizes[standard.measured])
    gumbel = _climb(standard, np.array([start[0], max(start[1], 0.0)]))
    if not free_shape:
        return _gev(gumbel, centre, spread)
    # Small samples can have a second peak, so climb from both sides as well.
    shapes = (0.0, -0.5, 0.6) if len(maxima.sizes) < _NORMAL_FROM else (0.0,)
    starts = [start, *(np.append(gumbel, shape) for shape in shapes)]
    peaks = [_climb(standard, _inside_support(standard, point)) for point in starts]
    return _gev(max(peaks, key=lambda point: float(_height(standard, point))), centre, spread)


def with_draws(maxima: Maxima, fit: Gev, *, free_shape: bool, seed: int = 0) -> Gev:
    """The fit in row 0, above draws from the posterior with a flat prior on μ, ln δ and ξ.

    Importance sampling from a Student distribution, which is moved to the weighted proposals.
    """
    standard, centre, spread = _standardised(maxima)
    peak = np.array([(fit.location - centre) / spread, np.log(fit.scale / spread), fit.shape])
    peak = peak[: 3 if free_shape else 2]
    random = np.random.default_rng(seed)
    normal = _normal_covariance(standard, peak) if len(maxima.sizes) > _NORMAL_FROM else None
    if normal is not None:
        points = peak + random.standard_normal((DRAWS, len(peak))) @ np.linalg.cholesky(normal).T
    else:
        points = _importance_sample(standard, peak, random)
    drawn = _gev(points, centre, spread)
    return Gev(
        rows(fit.location, drawn.location[:, 0]),
        rows(fit.scale, drawn.scale[:, 0]),
        rows(fit.shape, np.broadcast_to(drawn.shape, (DRAWS, 1))[:, 0]),
    )


def _standardised(maxima: Maxima) -> tuple[Maxima, float, float]:
    """Sizes of order one, so that the search is the same in every unit."""
    measured = maxima.sizes[maxima.measured]
    centre = float(np.median(measured))
    spread = float(np.mean(np.abs(measured - centre)))
    return replace(maxima, sizes=(maxima.sizes - centre) / spread), centre, spread


def _gev(points: np.ndarray, centre: float = 0.0, spread: float = 1.0) -> Gev:
    """Points are (μ, ln δ) or (μ, ln δ, ξ); several points give columns of parameters."""
    columns = list(points.T[:, :, None]) if points.ndim == 2 else points.tolist()
    scale = spread * np.exp(np.clip(columns[1], -200, 200))
    return Gev(centre + spread * columns[0], scale, columns[2] if len(columns) == 3 else 0.0)


def _height(maxima: Maxima, points: np.ndarray) -> np.ndarray:
    height = log_likelihood(maxima, _gev(points))
    if points.shape[-1] == 2:
        return height
    allowed = (points[..., 2] > SHAPE_RANGE[0]) & (points[..., 2] < SHAPE_RANGE[1])
    return np.where(allowed, height, -np.inf)


def _l_moment_start(sizes: np.ndarray) -> np.ndarray:
    """Hosking, Wallis and Wood's estimate, Technometrics 27 (1985) 251."""
    x, n = np.sort(sizes), len(sizes)
    rank = np.arange(n)
    b0 = x.mean()
    b1 = np.mean(x * rank / (n - 1))
    b2 = np.mean(x * rank * (rank - 1) / ((n - 1) * (n - 2)))
    c = (2 * b1 - b0) / (3 * b2 - b0) - np.log(2) / np.log(3)
    k = float(np.clip(7.859 * c + 2.9554 * c**2, -0.9, 0.9)) or 1e-6
    scale = (2 * b1 - b0) * k / (gamma(1 + k) * (1 - 2**-k))
    return np.array([b0 + scale * (gamma(1 + k) - 1) / k, np.log(scale), -k])


def _inside_support(maxima: Maxima, point: np.ndarray) -> np.ndarray:
    """Widen the distribution until it holds every size."""
    point = point.copy()
    while not np.isfinite(_height(maxima, point)) and point[1] < 100:
        point[1] += 0.3
    return point


def _climb(maxima: Maxima, start: np.ndarray) -> np.ndarray:
    point = _inside_support(maxima, start)
    # The simplex can collapse against the support's end; a second one starts afresh.
    for step in (0.2, 0.02):
        simplex = np.vstack([point, point + step * np.eye(len(point))])
        options = {"initial_simplex": simplex, "xatol": step * 1e-5, "fatol": 1e-9, "maxfev": 1500}
        point = minimize(
            lambda p: -float(_height(maxima, p)), point, method="Nelder-Mead", options=options
        ).x
    return point


def _normal_covariance(maxima: Maxima, peak: np.ndarray) -> np.ndarray | None:
    """The inverse of the observed information, or None where the peak is not smooth."""
    steps = 1e-4 * np.eye(len(peak))
    signs = ((1, 1), (1, -1), (-1, 1), (-1, -1))
    information = np.array(
        [
            [
                -sum(s * t * float(_height(maxima, peak + s * a + t * b)) for s, t in signs) / 4e-8
                for b in steps
            ]
            for a in steps
        ]
    )
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information).min() <= 0:
        return None
    return np.linalg.inv(information)


def _importance_sample(maxima: Maxima, peak: np.ndarray, random: np.random.Generator) -> np.ndarray:
    size, freedom = len(peak), _PROPOSAL_FREEDOM
    mean = peak
    covariance = np.diag([np.exp(2 * peak[1]), 1.0, 1.0][:size]) * 2 / maxima.measured.sum()
    batches = max(1, _PROPOSALS * len(maxima.sizes) // 1_000_000)
    for _ in range(4):
        student = random.standard_normal((_PROPOSALS, size))
        student /= np.sqrt(random.chisquare(freedom, (_PROPOSALS, 1)) / freedom)
        student[0] = 0
        points = mean + student @ np.linalg.cholesky(covariance).T
        proposal = -(freedom + size) / 2 * np.log1p((student**2).sum(axis=1) / freedom)
        heights = [_height(maxima, batch) for batch in np.array_split(points, batches)]
        log_weights = np.concatenate(heights) - proposal
        weights = np.exp(log_weights - log_weights.max())
        weights /= weights.sum()
        mean = weights @ points
        # A tenth of the old covariance keeps the new one full in rank when few points count.
        covariance = 0.1 * covariance + (points - mean).T * weights @ (points - mean)
    # Even steps through the proposals in the order of a large size keep its interval steady.
    order = np.argsort(_gev(points).size_at(4.0)[:, 0])
    chosen = order[np.searchsorted(np.cumsum(weights[order]), (np.arange(DRAWS) + 0.5) / DRAWS)]
    return points[random.permutation(chosen)]
