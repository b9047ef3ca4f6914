"""The matrix's hardness over a small area, and how well its scatter is known: (13) to (15)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtri, log_ndtr, ndtr

NEWTONS_PER_KGF = 9.80665
# P_R and P_P of section 5.6.2: the load whose indentation is as large as a crack's arrest zone.
ARREST_LOAD_KGF = 0.3
_CHI_SCORES = np.linspace(-6, 6, 97)
# In sample standard deviations: fine about the mean, and far out for a poorly known scatter.
_SCORE_EDGES = 4 * np.sinh(np.linspace(-3.5, 2.5, 601))


@dataclass(frozen=True)
class Hardness:
    """The mean and standard deviation of ``count`` indentations under ``load_n``."""

    mean_hv: float
    sd_hv: float
    load_n: float
    count: int

    @cached_property
    def chi_weights(self) -> np.ndarray:
        """f_χ²·dχ² at the nodes of the χ² integrals."""
        density = np.exp(-(_CHI_SCORES**2) / 2)
        return density / density.sum()

    @cached_property
    def _sd_factors(self) -> np.ndarray:
        """The population's standard deviation over the sample's at each node, by (15)."""
        return np.sqrt(self.count / chdtri(self.count - 1, ndtr(_CHI_SCORES)))

    def sd_over(self, area_mm2: float) -> float:
        """Of the mean hardness of an area, by (28)."""
        indentation_mm2 = self.load_n / NEWTONS_PER_KGF / self.mean_hv
        return max(self.sd_hv, 1e-9) * float(np.sqrt(indentation_mm2 / area_mm2))

    def log_fraction_above(self, limit_hv: np.ndarray, area_mm2: float) -> np.ndarray:
        """ln of (19), with a last axis for χ²."""
        margin = (self.mean_hv - limit_hv) / self.sd_over(area_mm2)
        return log_ndtr(margin[..., None] / self._sd_factors)

    @cached_property
    def arrest_levels_hv(self) -> np.ndarray:
        """Limit hardnesses g, so that the matrix is softer than g as often as a level is.

        The arrest zone P_R/g depends on g, so g − μ = score·sd(g) is a quadratic in √g.
        """
        slope = (_SCORE_EDGES[1:] + _SCORE_EDGES[:-1]) / 2 * self.sd_over(ARREST_LOAD_KGF)
        return ((slope + np.sqrt(slope**2 + 4 * self.mean_hv)) / 2) ** 2

    @cached_property
    def arrest_fractions(self) -> np.ndarray:
        """The probability of each level (rows) at each χ² (columns)."""
        below = ndtr(_SCORE_EDGES[:, None] / self._sd_factors)
        below[0], below[-1] = 0, 1
        return np.diff(below, axis=0)
