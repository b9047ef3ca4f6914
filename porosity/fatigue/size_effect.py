"""The statistical size effect as a power law. Equation numbers are Oberreiter's."""

import numpy as np
from numpy.typing import ArrayLike

FKM_KAPPA = 10.0
SONSINO_THRESHOLD_MM3 = 8000.0


def strength_ratio(
    volume_mm3: ArrayLike, reference_mm3: float, kappa: float, threshold_mm3: float = np.inf
) -> np.ndarray:
    """Sonsino's (1): the limit of a volume over that of the reference.

    Beyond the threshold volume the limit falls no further.
    """
    ratio = np.minimum(volume_mm3, threshold_mm3) / min(reference_mm3, threshold_mm3)
    return ratio ** (-1 / kappa)


def kappa_from_scatter(scatter: float) -> float:
    """(2), with T_S ≥ 1 the limit at 10 % survival over that at 90 %."""
    return 1.3151 / float(np.log10(scatter)) if scatter > 1 else np.inf


def local_kappa(volume_ratio: float, strength_ratio: float) -> float:
    """(18): the κ with which α times the volume has this fraction of the strength."""
    fall = -np.log(strength_ratio)
    return float(np.log(volume_ratio) / fall) if fall else np.inf
