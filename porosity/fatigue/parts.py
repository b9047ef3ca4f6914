"""A limit and a verdict for each of the separate parts in one scan."""

import pandas as pd

from porosity._notes import as_warnings
from porosity.defects.population import Population
from porosity.defects.scan_findings import several_parts
from porosity.fatigue.verdict import (
    Demand,
    Governing,
    governing_warnings,
    judge,
    least_safety_factor,
    margin_warnings,
)


def judge_parts(
    pores: Population,
    table: pd.DataFrame,
    hollows: pd.DataFrame,
    unseen: Governing,
    demand: Demand | None,
) -> tuple[pd.DataFrame, tuple[Governing, ...]]:
    """One row a part, and each one's governing defect. Empty unless there are several."""
    parts = several_parts(pores.provenance)
    ids = [part["part_id"] for part in parts]

    def of_part(rows: pd.DataFrame, number: int) -> pd.DataFrame:
        # What belongs to no known part may lie in any.
        return rows[rows["part_id"].isin([number]) | ~rows["part_id"].isin(ids)]

    rows, worst = [], []
    for part in parts:
        own_pores, own_hollows = (of_part(each, part["part_id"]) for each in (table, hollows))
        governing, verdict = judge(own_pores, own_hollows, unseen, demand)
        row: dict[str, object] = {
            "undecided_count": len(own_hollows),
            "limit_range_mpa": governing.limit_range_mpa,
            "governing_id": governing.id,
        }
        if verdict is not None:
            row |= {"safety_factor": governing.safety_factor, "verdict": verdict}
        rows.append(part | row)
        worst.append(governing)
    frame = pd.DataFrame(rows)
    return frame.astype({"governing_id": "Int64"}) if rows else frame, tuple(worst)


def part_warnings(
    parts: pd.DataFrame,
    part_governing: tuple[Governing, ...],
    hollows: pd.DataFrame,
    governing: Governing,
    required: float | None,
) -> list[str]:
    """What holds for one part alone. Without ``required``, a thin margin has been told already."""
    warnings: list[str] = []
    for part, own in zip(parts.to_dict("records"), part_governing, strict=True):
        least = least_safety_factor(own, hollows[hollows["part_id"].isin([part["part_id"]])])
        texts = [] if required is None else margin_warnings(part.get("verdict"), least, required)
        if own.kind == "pore" and own != governing:
            texts += governing_warnings(own, part["pore_count"])
        warnings += [note.prefixed(f"Part {part['part_id']}: ") for note in as_warnings(texts)]
    return warnings
