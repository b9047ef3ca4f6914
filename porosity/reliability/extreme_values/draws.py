"""How uncertainty travels: as rows of an array, with the estimate in row 0.

The other rows are draws from the parameters' posterior. Seeds are fixed, so that the same data
always give the same confidence intervals.
"""

import numpy as np
from scipy.special import ndtri

from porosity._errors import InputError

DRAWS = 500


def check_confidence(confidence_percent: float) -> None:
    if not 50 <= confidence_percent <= 99:
        raise InputError(
            f"--confidence {confidence_percent:g} is outside 50 to 99. Give a percentage, "
            "such as 90."
        )


def uniform_draws(random: np.random.Generator) -> np.ndarray:
    """The middle of each of `DRAWS` equal strata of (0, 1), in random order."""
    return (random.permutation(DRAWS) + 0.5) / DRAWS


def count_scores(random: np.random.Generator) -> np.ndarray:
    """A column of standard normal scores for `uncertain_count`, with NaN for the estimate."""
    return rows(np.nan, ndtri(uniform_draws(random)))


def uncertain_count(seen: np.ndarray | float, scores: np.ndarray) -> np.ndarray:
    """The expected number beyond the ``seen``-th largest defect, relative to ``seen``.

    It is gamma distributed for any distribution of sizes. The quantile is Wilson and Hilferty's.
    """
    ninth = 1 / (9 * np.maximum(seen, 1.0))
    factor = np.maximum(1 - ninth + scores * np.sqrt(ninth), 0.05) ** 3
    return np.where(np.isnan(scores), 1.0, factor)


def rows(estimate: float, draws: np.ndarray) -> np.ndarray:
    """A column with the estimate above its draws."""
    return np.concatenate([[estimate], draws])[:, None]


def confidence_interval(
    values: np.ndarray, confidence_percent: float
) -> tuple[np.ndarray, np.ndarray]:
    """A two-sided confidence interval from the draws, widened where needed to hold the estimate."""
    outside = (100 - confidence_percent) / 2
    lower, upper = np.percentile(values[1:], [outside, 100 - outside], axis=0)
    return np.minimum(lower, values[0]), np.maximum(upper, values[0])
