"""Schuscha's two types of pore, and the line between them that generator and assessors share."""

import math
from typing import Any

CRACK_LIKE = "crack-like"
GLOBULAR = "globular"
UNKNOWN = "unknown"

LEAST_GLOBULAR_FULLNESS = 0.5


def fullness(volume_um3: Any, sqrt_area_um: Any) -> Any:
    """A pore's volume over that of the sphere with the same projected area.

    For a spheroid it is the axis along the load over the axis across it. Unlike the length along
    the load, it stays small for a flat pore that is tilted or bent.
    """
    return volume_um3 / (4 / 3 * sqrt_area_um**3 / math.sqrt(math.pi))
