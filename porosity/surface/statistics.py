"""The distributions of the deepest pits, and the distribution of the notch factor they give."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc

from porosity.reliability.extreme_values.gev import Gev
from porosity.reliability.extreme_values.goodness import goodness_of_maxima
from porosity.reliability.extreme_values.maxima_fit import Maxima, fit_maxima
from porosity.surface.model import modified_kt, root_radius_at

SURVIVAL_PERCENT = (10.0, 50.0, 90.0, 97.5, 99.0)
# Fewer values do not fix a shape: its likelihood then often peaks at the end of its range.
LEAST_FOR_SHAPE = 20
_USABLE_SHAPES = (-0.9, 1.0)
_ALIKE = 1e-3
_MOST_BELOW_ZERO = 1e-3
# Depths from a probability of 1e-12 to 1 − 1e-12, by their reduced variate.
_REDUCED_EDGES = np.linspace(-3.3, 27.6, 6001)


@dataclass(frozen=True)
class Fit:
    """A distribution in µm. ``kind``: ``gev``, ``gumbel``, ``frechet``, ``constant``, ``given``."""

    gev: Gev
    kind: str
    count: int = 0
    poor: bool = False

    @property
    def median(self) -> float:
        return float(self.gev.quantile(0.5))


@dataclass(frozen=True)
class Independence:
    """Pearson's correlation of depth and radius, and how often chance alone gives as much."""

    correlation: float
    p_value: float

    @property
    def r_squared(self) -> float:
        """Equation (8)."""
        return self.correlation**2

    @property
    def rejected(self) -> bool:
        return self.p_value < 0.05


def fit_pits(values: np.ndarray) -> Fit:
    """A GEV by maximum likelihood, or a Gumbel distribution where the shape cannot be told."""
    centre = float(np.median(values))
    if np.mean(np.abs(values - centre) <= _ALIKE * centre) > 0.7:
        spread = max(float(values.std()), 1e-6 * centre)
        return Fit(Gev(centre + spread * np.log(np.log(2)), spread), "constant", len(values))
    maxima = Maxima.exact(values)
    gev = fit_maxima(maxima, free_shape=True) if len(values) >= LEAST_FOR_SHAPE else None
    kind = "gev"
    if gev is None or not _USABLE_SHAPES[0] < gev.shape < _USABLE_SHAPES[1]:
        gev, kind = fit_maxima(maxima, free_shape=False), "gumbel"
    return Fit(gev, kind, len(values), goodness_of_maxima(maxima, gev).poor)


def fit_radii(radii: np.ndarray) -> Fit:
    """Like `fit_pits`, but ending at zero where that fit would pass it: there K_t has no bound.

    A Gumbel distribution of the logarithms is the GEV, of Fréchet's type, whose lower end is zero.
    Where that follows the radii poorly, the free fit stays.
    """
    fit = fit_pits(radii)
    if fit.kind == "constant" or fit.gev.cdf(0.0) <= _MOST_BELOW_ZERO:
        return fit
    logs = fit_maxima(Maxima.exact(np.log(radii)), free_shape=False)
    location = float(np.exp(logs.location))
    gev = Gev(location, logs.scale * location, logs.scale)
    poor = goodness_of_maxima(Maxima.exact(radii), gev).poor
    return fit if poor else Fit(gev, "frechet", len(radii))


def independence(depths: np.ndarray, radii: np.ndarray) -> Independence | None:
    """None where either quantity does not vary."""
    if min(values.std() / values.mean() for values in (depths, radii)) < _ALIKE:
        return None
    correlation = float(np.corrcoef(depths, radii)[0, 1])
    return Independence(correlation, float(betainc(len(depths) / 2 - 1, 0.5, 1 - correlation**2)))


def kt_exceedance(depth: Gev, radius: Gev, kt: float) -> float:
    """The probability that one pit's K_t,mod is greater than ``kt``.

    Equation (9) gives the chance of one corner of the plane of depth and radius. This sums all
    pairs that are as harmful, of which that corner is a part. Lengths below zero are left out.
    """
    weights = np.diff(np.exp(-np.exp(-_REDUCED_EDGES)))
    depths = depth.size_at((_REDUCED_EDGES[1:] + _REDUCED_EDGES[:-1]) / 2)
    weights, depths = weights[depths > 0], depths[depths > 0]
    below_zero = radius.cdf(0.0)
    sharper = radius.cdf(root_radius_at(kt, depths, depth.quantile(0.5))) - below_zero
    return float(weights @ sharper / weights.sum() / (1 - below_zero))


def kt_at_survival(depth: Gev, radius: Gev, survival: float, pits: float = 1.0) -> float:
    """The K_t,mod that none of ``pits`` independent pits exceeds with this probability."""
    allowed = -np.expm1(np.log(survival) / pits)
    sv_rev = depth.quantile(0.5)
    middle = np.log(modified_kt(sv_rev, radius.quantile(0.5), sv_rev) - 1)

    def excess(log_rise: float) -> float:
        return kt_exceedance(depth, radius, 1 + np.exp(log_rise)) - allowed

    low, high = middle - 15, middle + 25
    if excess(high) > 0:
        return np.inf
    return 1.0 if excess(low) < 0 else float(1 + np.exp(brentq(excess, low, high, xtol=1e-8)))
