"""The separate parts of one scan: a line and a row for each."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from porosity._wording import in_mm2, in_mm3
from porosity.defects.population import POSITION_COLUMNS
from porosity.fatigue.verdict import ACCEPT
from porosity.report.page.blocks import Finding, Table

_MOST_LINES = 24


def part_findings(parts: Sequence[Mapping[str, Any]]) -> list[Finding]:
    """With a limit and a verdict where the parts were assessed."""
    findings = [_finding(part) for part in parts[:_MOST_LINES]]
    if rest := parts[_MOST_LINES:]:
        held = sum(part.get("verdict", ACCEPT) != ACCEPT for part in rest)
        detail = f"{held:,} not accepted; " * ("verdict" in rest[0]) + "summary.json lists them"
        findings.append(Finding("Further parts", f"{len(rest):,}", detail))
    return findings


def part_table(parts: pd.DataFrame, caption: str) -> Table:
    """The verdict comes first, and the position last."""
    first = [name for name in ("part_id", "verdict", "limit_range_mpa") if name in parts]
    middle = [name for name in parts if name not in (*first, *POSITION_COLUMNS)]
    return Table(parts[[*first, *middle, *POSITION_COLUMNS]].dropna(axis=1, how="all"), caption)


def _finding(part: Mapping[str, Any]) -> Finding:
    label, count = f"Part {part['part_id']}", part["pore_count"]
    extent = in_mm2(part["area_mm2"]) if part.get("area_mm2") else in_mm3(part["volume_mm3"])
    porosity = f"{part['porosity_percent']:.3g} % porosity"
    content = f"{count:,} pore{'s' * (count != 1)} in {extent}"
    if "limit_range_mpa" not in part:
        return Finding(label, porosity, content)
    limit = f"{part['limit_range_mpa']:.4g} MPa"
    by = "the detection limit" if pd.isna(part["governing_id"]) else f"pore {part['governing_id']}"
    detail = f"set by {by}; {porosity}, {content}"
    if part["undecided_count"]:
        detail += f", {part['undecided_count']:,} undecided"
    if "verdict" not in part:
        return Finding(label, limit, f"limit range, {detail}")
    detail = f"limit range {limit}, {detail}"
    return Finding(label, part["verdict"], detail, "good" if part["verdict"] == ACCEPT else "bad")
