"""Which of the GKD's two notches stands for a pore."""

import numpy as np
import pandas as pd

from porosity.defects.population import CUT
from porosity.defects.pore_types import (
    CRACK_LIKE,
    GLOBULAR,
    LEAST_GLOBULAR_FULLNESS,
    UNKNOWN,
    fullness,
)

_STATED = {"a": CRACK_LIKE, "b": GLOBULAR} | {
    name: name for name in (CRACK_LIKE, GLOBULAR, UNKNOWN)
}


def defect_types(table: pd.DataFrame) -> np.ndarray:
    """``crack-like``, ``globular`` or ``unknown`` for each row.

    The pore's :func:`fullness` and a ``defect_type`` column both count. Where they disagree the
    type is unknown, which gives the lower limit.
    """
    full = fullness(table["volume_um3"], table["sqrt_area_effective_um"]).to_numpy(float)
    # Without a measured pore surface the size may have been estimated from the volume, as a
    # sphere's.
    measured = table["length_along_load_um"].notna() & (table["location"] != CUT)
    by_shape = np.where(full >= LEAST_GLOBULAR_FULLNESS, GLOBULAR, CRACK_LIKE)
    types = np.where(measured.to_numpy() & np.isfinite(full), by_shape, UNKNOWN)
    if "defect_type" in table:
        column = table["defect_type"]
        for word in column.dropna().unique():
            if stated := _STATED.get(str(word).strip().lower()):
                rows = (column == word).to_numpy(bool, na_value=False)
                types[rows] = np.where(np.isin(types[rows], (stated, UNKNOWN)), stated, UNKNOWN)
    return types
