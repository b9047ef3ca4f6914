"""The equivalent circle diameter (ECD): that of the circle with a defect's projected area."""

import math
from typing import TypeVar

import numpy as np
import pandas as pd

Size = TypeVar("Size", float, np.ndarray, pd.Series)


def ecd_of(sqrt_area: Size) -> Size:
    """2·√area/√π."""
    return 2 * sqrt_area / math.sqrt(math.pi)


def sqrt_area_of(ecd: Size) -> Size:
    """The inverse of :func:`ecd_of`."""
    return ecd * math.sqrt(math.pi) / 2
