"""A result as it is told: the same parts make its summary, screen, report and notebook cell."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from porosity._notes import as_assumptions, as_warnings, critical_notes, note_rows
from porosity.defects.population import Population
from porosity.report.page.blocks import Finding, Section, verdicts_first


@dataclass(frozen=True)
class Contribution:
    """What one step adds. ``sections`` is called only when needed, so that plotly loads late."""

    summary: Mapping[str, Any] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    sections: Callable[[], Iterable[Section]] = tuple


@dataclass(frozen=True, eq=False)
class Document:
    """``contributions`` stand in the order in which they are shown.

    ``population`` becomes the record. ``table`` is what a notebook shows and a workbook holds.
    For a folder, ``check`` refuses it or returns warnings, ``files`` writes further files into
    its stand-in, and ``tidy`` removes what the result has made obsolete there.
    """

    title: str
    contributions: Sequence[Contribution]
    warnings: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    population: Population | None = None
    table: pd.DataFrame | None = None
    check: Callable[[Path], Sequence[str] | None] = lambda out: ()
    files: Callable[[Path], None] = lambda staging: None
    tidy: Callable[[Path], None] = lambda out: None

    def findings(self) -> list[Finding]:
        return verdicts_first([each for part in self.contributions for each in part.findings])

    def sections(self) -> list[Section]:
        sections = [section for part in self.contributions for section in part.sections()]
        if self.population is not None:
            from porosity.report.pores.population import defect_table_section

            sections.append(defect_table_section(self.population))
        return sections

    def summary(self) -> dict[str, Any]:
        summary = {key: value for part in self.contributions for key, value in part.summary.items()}
        return summary | {
            "reliable": not critical_notes(self.warnings),
            "warnings": as_warnings(self.warnings),
            "assumptions": as_assumptions(self.assumptions),
            "notes": note_rows(self.warnings, self.assumptions),
        }
