"""The scatter of grey values, unmoved by pores and inclusions."""

import numpy as np


def spread(values: np.ndarray) -> float:
    """A normal σ from the bright side, where pores do not reach and inclusions reach last."""
    if len(values) < 8:
        return 0.0
    median, one_sigma, two_sigma = np.quantile(values, [0.5, 0.8413, 0.9772])
    # The lower estimate, unless whole grey values make it collapse.
    low, high = sorted([one_sigma - median, two_sigma - one_sigma])
    return float(low if low > 0 else high)
