"""Which defect governs, and whether the part endures a stress."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from porosity._notes import Note
from porosity._wording import figures
from porosity.defects.population import CUT
from porosity.fatigue.limits import SIZE

ACCEPT = "accept"
REJECT = "reject"
INCONCLUSIVE = "inconclusive"
# The selected method overrates the papers' tests by up to 36 % (docs/validation.md).
_THIN_MARGIN = 1.4


@dataclass(frozen=True)
class Governing:
    """The defect with the least margin.

    ``kind`` is ``"pore"`` for one that was found, ``"undetected"`` for a surface pore just at the
    detection limit, and ``"none"`` where there is neither. ``sqrt_area_um`` is the effective size.
    """

    kind: Literal["pore", "undetected", "none"]
    limit_range_mpa: float
    method: str
    sqrt_area_um: float
    location: str | None = None
    id: int | None = None
    safety_factor: float | None = None


@dataclass(frozen=True)
class Demand:
    """What passes. ``plain_safety_factor`` is that of defect-free metal at the peak stress."""

    required: float
    plain_safety_factor: float
    trusted: bool = True


def pore_verdicts(safety_factors: np.ndarray, demand: Demand) -> np.ndarray:
    """A pore is inconclusive where its stress is not known, or its size cannot be trusted."""
    choice = np.where(np.isnan(safety_factors), 2, safety_factors >= demand.required)
    passed = ACCEPT if demand.trusted else INCONCLUSIVE
    return np.array([REJECT, passed, INCONCLUSIVE], object)[choice]


def judge(
    table: pd.DataFrame, hollows: pd.DataFrame, unseen: Governing, demand: Demand | None
) -> tuple[Governing, str | None]:
    """The governing defect and the verdict of assessed pores and undecided hollows.

    Reject on what was found; accept only if nothing unseen or undecided could change the answer.
    """
    governing = governing_defect(table, unseen)
    if demand is None:
        return governing, None
    if demand.plain_safety_factor < demand.required or (table["verdict"] == REJECT).any():
        return governing, REJECT
    unproven = (
        not demand.trusted
        or governing.kind == "none"
        or governing.location == CUT
        or (governing.safety_factor or math.inf) < demand.required
        or any((rows["verdict"] == INCONCLUSIVE).any() for rows in (table, hollows))
    )
    return governing, INCONCLUSIVE if unproven else ACCEPT


def governing_defect(table: pd.DataFrame, unseen: Governing) -> Governing:
    """The worst row of an assessed table, or ``unseen`` where that is worse still."""
    loaded = unseen.safety_factor is not None
    margins = table["safety_factor" if loaded else "limit_range_mpa"].to_numpy(float)
    if np.isnan(margins).all():
        return unseen
    # Small pores may all stand at the defect-free limit: name the largest of equals.
    equals = np.flatnonzero(margins == np.nanmin(margins))
    worst = equals[table[SIZE].to_numpy()[equals].argmax()]
    unseen_margin = unseen.safety_factor if loaded else unseen.limit_range_mpa
    if unseen.kind == "undetected" and (unseen_margin or 0) < margins[worst]:
        return unseen
    row = table.iloc[worst]
    return Governing(
        "pore",
        float(row["limit_range_mpa"]),
        row["limit_method"],
        float(row[SIZE]),
        row["location"],
        int(row["id"]),
        float(row["safety_factor"]) if loaded else None,
    )


def least_safety_factor(governing: Governing, hollows: pd.DataFrame) -> float:
    """Undecided hollows count, since each may be a pore."""
    return min([governing.safety_factor or math.inf, *hollows.get("safety_factor", ())])


def margin_warnings(verdict: str | None, safety_factor: float, required: float) -> list[str]:
    """Where a part passes narrowly, and the user has asked for no margin."""
    if verdict != ACCEPT or required > 1 or safety_factor >= _THIN_MARGIN:
        return []
    return [
        Note.warning(
            "thin-margin",
            "The part is accepted with a thin margin on a limit that only half of such parts "
            "reach. Set the margin that you need with `porosity assess --safety-factor`.",
        )
    ]


def governing_warnings(governing: Governing, pore_count: int) -> list[str]:
    if governing.kind == "none":
        return [
            Note.warning(
                "no-defect-no-detection-limit",
                "There is no defect and no detection limit, so the limit is that of defect-free "
                "metal. Give --smallest-detectable for the size that may have been missed.",
            )
        ]
    if governing.kind == "undetected":
        found = "No pore that was found is as harmful as" if pore_count else "No pore was found, so"
        size = figures(governing.sqrt_area_um, 4)
        pore = f"a surface pore just at the detection limit (√area {size} µm)"
        return [
            Note.warning(
                "detection-limit-governs",
                f"{found} {pore}{', which' if pore_count else ''} sets the limit range of "
                f"{governing.limit_range_mpa:.4g} MPa. A finer scan could prove more.",
            )
        ]
    if governing.location == CUT:
        return [
            Note.warning(
                "governing-pore-cut",
                f"The governing pore, id {governing.id}, is cut by the scan's border. Its true "
                "size is larger, and the true limit lower. Scan the rest of it.",
            )
        ]
    return []
