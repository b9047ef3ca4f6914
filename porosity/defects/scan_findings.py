"""What a scan says beside its pores: its doubts, its undecided hollows and its separate parts.

All of it lies in a population's ``provenance``. Older records have none.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from porosity._notes import Note, as_warnings, critical_notes, note_rows, without
from porosity._wording import in_um

UNRELIABLE, UNDECIDED = "unreliable-segmentation", "undecided-hollows"
MARK = "porosity"
_HOLLOW_COLUMNS: dict[str, Any] = {
    "id": np.int64,
    "part_id": "Int64",
    **dict.fromkeys(("x_um", "y_um", "z_um"), float),
    **dict.fromkeys(("sqrt_area_um", "sqrt_area_effective_um", "volume_um3"), float),
    "reason": object,
}


def hollow_table(provenance: Mapping[str, Any]) -> pd.DataFrame:
    """The open hollows that may be pores, one a row."""
    rows = pd.DataFrame(list(provenance.get("undecided") or ()), columns=list(_HOLLOW_COLUMNS))
    table = rows.astype(_HOLLOW_COLUMNS)
    sizes = np.fmax(table["sqrt_area_effective_um"], table["sqrt_area_um"])
    return table.assign(sqrt_area_effective_um=sizes)


def several_parts(provenance: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The parts of a scan that shows more than one; else none."""
    parts = list(provenance.get("parts") or ())
    return parts if len(parts) > 1 else []


def with_scan_warnings(warnings: tuple[str, ...], provenance: Mapping[str, Any]) -> tuple[str, ...]:
    """``warnings``, led by the segmentation's doubts and with a count of undecided hollows."""
    segmentation, leading = provenance.get("segmentation") or {}, []
    if not segmentation.get("reliable", True):
        doubts = segmentation.get("doubts") or ["Look at the slices in the report."]
        text = f"The segmentation cannot be trusted, nor any number from it. {' '.join(doubts)}"
        leading.append(Note.critical(UNRELIABLE, text))
        warnings = tuple(text for text in without(warnings, UNRELIABLE) if text not in doubts)
    if "undecided" in provenance:
        warnings = tuple(without(warnings, UNDECIDED))
        if hollows := provenance["undecided"]:
            leading.append(_undecided_warning(hollows))
    return as_warnings([*leading, *warnings])


def marked_table(
    table: pd.DataFrame, warnings: tuple[str, ...], provenance: Mapping[str, Any]
) -> pd.DataFrame:
    """``table`` with what bars an acceptance in its ``attrs``, in case it travels on alone."""
    doubts, hollows = critical_notes(warnings), provenance.get("undecided")
    if not (doubts or hollows or MARK in table.attrs):
        return table
    marked = table.copy(deep=False)
    mark = {"warnings": [*map(str, doubts)], "notes": note_rows(doubts, ()), "undecided": hollows}
    marked.attrs = {**table.attrs, MARK: mark}
    return marked


def _undecided_warning(hollows: list[Mapping[str, Any]]) -> Note:
    size = in_um(max(hollow["sqrt_area_um"] for hollow in hollows))
    subject = (
        f"A hollow of √area {size} may be a pore"
        if len(hollows) == 1
        else f"{len(hollows):,} hollows of √area up to {size} may be pores"
    )
    return Note.warning(
        UNDECIDED,
        f"{subject} or the part's shape. Undecided hollows are not in the pore table, the porosity "
        "or any fit. Look at them in the report, and mark the part's shape with --air x,y,z.",
    )
