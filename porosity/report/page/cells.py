"""A DataFrame as the headings and cells of a page's table."""

import math
import re
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

_UNITS = {
    "_mpa_sqrt_m": "MPa√m",
    "_mm_gamma": "mm^γ",
    "_percent": "%",
    "_um3": "µm³",
    "_um2": "µm²",
    "_um": "µm",
    "_mm3": "mm³",
    "_mm2": "mm²",
    "_mm": "mm",
    "_mpa": "MPa",
    "_deg": "°",
}
_SPELLINGS = {
    "sqrt area": "√area",
    "ecd": "ECD",
    "el haddad": "El Haddad",
    "kitagawa": "Kitagawa",
    "murakami": "Murakami",
    "williams": "Williams",
    "r curve": "R-curve",
    "gkd": "GKD",
    "nsif": "NSIF",
    "kt": "Kt",
}
_KNOWN_WORD = re.compile(rf"\b({'|'.join(_SPELLINGS)})\b")


class Cell(NamedTuple):
    """``number`` is what the column sorts by, where the cell holds one."""

    text: str
    number: str = ""


def heading(column: object) -> str:
    """``sqrt_area_um`` as ``√area (µm)``. A name in any other style stays as it is."""
    name = str(column)
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        return name
    suffix = next((suffix for suffix in _UNITS if name.endswith(suffix)), "")
    words = name.removesuffix(suffix).replace("_", " ")
    words = _KNOWN_WORD.sub(lambda match: _SPELLINGS[match.group()], words)
    return f"{words} ({_UNITS[suffix]})" if suffix else words


def cell(value: Any) -> Cell:
    if isinstance(value, bool | np.bool_):
        return Cell("yes" if value else "no")
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return Cell("")
    if isinstance(value, Integral):
        return Cell(str(value), str(value))
    if not isinstance(value, Real):
        return Cell(str(value))
    number = float(value)
    if math.isinf(number):
        return Cell("∞", "Infinity") if number > 0 else Cell("−∞", "-Infinity")
    return Cell(f"{number:,.0f}" if 1e3 <= abs(number) < 1e7 else f"{number:.4g}", f"{number:.9g}")
