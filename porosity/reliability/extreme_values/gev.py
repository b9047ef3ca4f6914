"""The generalized extreme value distribution, and how it grows with volume.

Equation numbers are those of Oberreiter, Pomberger, Leitner, Stoschka, Metals 10 (2020) 710.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel


def reduced_variate(standard: ArrayLike, shape: ArrayLike) -> np.ndarray:
    """ln(1 + ξz)/ξ, which is z at ξ = 0, −∞ below a lower end and +∞ above an upper end."""
    z, xi = np.asarray(standard, float), np.asarray(shape, float)
    with np.errstate(divide="ignore", invalid="ignore"):
        curved = np.log1p(np.maximum(xi * z, -1.0)) / xi
    return np.where(np.abs(xi) < 1e-12, z, curved)


@dataclass(frozen=True)
class Gev:
    """The distribution of the largest defect in a volume. A shape ξ > 0 is the heavy tail.

    Parameters are numbers, or arrays that broadcast against the arguments of the methods.
    """

    location: Any
    scale: Any
    shape: Any = 0.0

    def reduced(self, size: ArrayLike) -> np.ndarray:
        """−ln of the expected number of defects larger than ``size``."""
        return reduced_variate((np.asarray(size) - self.location) / self.scale, self.shape)

    def size_at(self, reduced: ArrayLike) -> np.ndarray:
        """The inverse of `reduced`."""
        y = np.asarray(reduced, float)
        return self.location + self.scale * y * exprel(self.shape * y)

    def cdf(self, size: ArrayLike) -> np.ndarray:
        """Equation (6), and (13) at ξ = 0."""
        with np.errstate(over="ignore"):
            return np.exp(-np.exp(-self.reduced(size)))

    def quantile(self, probability: ArrayLike) -> np.ndarray:
        """The size that the largest defect stays below with this probability; (21) at ξ = 0."""
        return self.size_at(-np.log(-np.log(probability)))

    def scaled(self, volume_ratio: ArrayLike) -> "Gev":
        """The distribution in α times the volume: (8) to (10), and (27), (28) at ξ = 0."""
        log_ratio = np.log(volume_ratio)
        return Gev(self.size_at(log_ratio), self.scale * np.exp(self.shape * log_ratio), self.shape)

    def return_level(self, volume_ratio: ArrayLike) -> np.ndarray:
        """The size exceeded in one of α > 1 volumes: (14) and (15)."""
        return self.quantile(1 - 1 / np.asarray(volume_ratio, float))
