"""The main figures of several result folders, and whether they can be compared."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from porosity._notes import Note, as_warnings, stored_notes
from porosity._result import Result
from porosity.report.page.blocks import Finding

SURVIVAL_PERCENTS = ("50", "90", "99")
# A column, and the places in a summary that may hold it.
_COLUMNS = {
    "origin": ["origin"],
    "pore_count": ["pore_count"],
    "porosity_percent": ["porosity_percent"],
    "specimen_volume_mm3": ["specimen_volume_mm3"],
    "largest_sqrt_area_um": ["largest_sqrt_area_um"],
    "detection_limit_um": ["detection_limit_um"],
    "material": ["material/name"],
    "stress_ratio": ["assessment/stress_ratio", "reliability/stress_ratio"],
    "method": ["reliability/method", "assessment/headline/method"],
    "limit_range_mpa": ["assessment/limit_range_mpa"],
    "reliable": ["reliable"],
    "verdict": ["assessment/verdict"],
    "safety_factor": ["assessment/governing/safety_factor"],
    "stressed_volume_mm3": ["reliability/volume_mm3"],
    **{
        f"limit_range_{percent}_mpa": [f"reliability/limit_range_mpa/{percent}"]
        for percent in SURVIVAL_PERCENTS
    },
}
_MUST_AGREE = {
    "material": "materials",
    "stress_ratio": "stress ratios",
    "method": "methods",
    "stressed_volume_mm3": "stressed volumes (give each the same --volume)",
    "detection_limit_um": "detection limits, and so counts and porosities",
}
_AGREEMENT = 1.25


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Several results side by side.

    Attributes
    ----------
    table
        One row a result: its pores, porosity, limit, verdict and reliability.
    warnings
        Where the results cannot be compared, and each one's own warnings.
    """

    summaries: Mapping[str, Mapping[str, Any]]
    rows: list[dict[str, Any]]

    @classmethod
    def of(
        cls, summaries: Mapping[str, Mapping[str, Any]], failures: Mapping[str, str]
    ) -> "Comparison":
        """``failures`` holds, by name, why some results are missing."""
        rows = [_row(name, summary, "ok") for name, summary in summaries.items()]
        return cls(summaries, rows + [_row(name, {}, cause) for name, cause in failures.items()])

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.rows)} results>"

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows).astype({"pore_count": "Int64", "warnings": "Int64"})

    def findings(self) -> list[Finding]:
        findings = []
        for row in self.rows[:12]:
            if row["status"] != "ok":
                findings.append(Finding(row["name"], "failed", tone="bad"))
                continue
            parts = [
                text.format(row[column])
                for column, text in (
                    ("limit_range_mpa", "{:.4g} MPa limit range"),
                    ("limit_range_50_mpa", "{:.4g} MPa at 50 %"),
                    ("limit_range_99_mpa", "{:.4g} MPa at 99 %"),
                    ("porosity_percent", "{:.3g} % porosity"),
                    ("pore_count", "{:,} pores"),
                )
                if row[column] is not None
            ]
            parts = [row["verdict"], *parts] if row["verdict"] else parts
            doubted = row["reliable"] is False
            parts = ["unreliable", *parts] if doubted else parts
            value, detail = "".join(parts[:1]), ", ".join(parts[1:])
            findings.append(Finding(row["name"], value, detail, "bad" if doubted else "neutral"))
        return findings

    @property
    def warnings(self) -> tuple[str, ...]:
        table = self.table
        failed = table[table["status"] != "ok"]
        warnings: list[str] = [
            Note.warning("scan-failed", f"{row.name} failed: {row.status}")
            for row in failed.itertuples()
        ]
        for column, what in _MUST_AGREE.items():
            values = table[column].dropna()
            is_size = column.endswith(("_mm3", "_um"))
            if values.nunique() > 1 and (not is_size or values.max() > _AGREEMENT * values.min()):
                warnings.append(
                    Note.warning("results-differ", f"The results differ in their {what}.")
                )
        sources: dict[Note, list[str]] = {}
        for name, summary in self.summaries.items():
            for note in as_warnings(stored_notes(summary, "warnings")):
                sources.setdefault(note, []).append(name)
        warnings += [
            note if len(names) == len(self.summaries) else note.prefixed(f"{', '.join(names)}: ")
            for note, names in sources.items()
        ]
        return as_warnings(warnings)


def value_at(summary: Any, place: str) -> Any:
    for key in place.split("/"):
        summary = summary.get(key) if isinstance(summary, Mapping) else None
    return summary


def _row(name: str, summary: Mapping[str, Any], status: str) -> dict[str, Any]:
    row: dict[str, Any] = {"name": name}
    for column, places in _COLUMNS.items():
        found = (value_at(summary, place) for place in places)
        row[column] = next((value for value in found if value is not None), None)
    return row | {"warnings": len(summary["warnings"]) if summary else None, "status": status}
