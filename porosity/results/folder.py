"""Write a command's result folder, and print its short table."""

import platform
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from porosity import __version__
from porosity._folder import RECORD, REPORT, SUMMARY, TABLE, staged
from porosity._json import strict_json
from porosity._notes import Note, as_warnings, critical_notes, note_rows
from porosity.defects.population import Population, population_summary
from porosity.defects.record import write_record
from porosity.defects.table_export import write_csv
from porosity.report.page.blocks import Finding, Section, verdicts_first
from porosity.results.destination import writes_a_copy
from porosity.results.run import current_run

_LIBRARIES = ("numpy", "scipy", "numba", "pandas")


@dataclass(frozen=True)
class Contribution:
    """What one step of a command adds to the summary, the terminal and the report.

    ``sections`` is called only when a report is written, so that plotly loads only then.
    """

    summary: Mapping[str, Any] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    sections: Callable[[], Iterable[Section]] = tuple
    warnings: Sequence[str] = ()
    assumptions: Sequence[str] = ()


def write_results(
    out: Path,
    title: str,
    settings: Mapping[str, Any],
    population: Population | None,
    contributions: Sequence[Contribution] = (),
    *,
    report: bool,
    files: Callable[[Path], None] | None = None,
    pores_first: bool = False,
    quiet: bool = False,
) -> None:
    """Replace the result in ``out``, whole or not at all, then print the findings.

    ``settings`` holds the command's name and the options that it ran with. ``files`` writes
    further files into the folder that it is given. The contributions are shown before the
    population, unless ``pores_first``.
    """
    described = [] if population is None else [_describe(population)]
    parts = [*described, *contributions]
    shown = parts if pores_first else [*contributions, *described]
    findings = [finding for part in shown for finding in part.findings]
    # An assessed part's line says all that the population's line for it does.
    assessed = {finding.label for part in contributions for finding in part.findings}
    repeated = [f for part in described for f in part.findings if f.label in assessed]
    findings = [f for f in findings if not (f.label.startswith("Part ") and f in repeated)]
    warnings: list[str] = list(as_warnings(text for part in parts for text in part.warnings))
    has_record = population is not None
    if not has_record and (out / RECORD).exists():
        warnings.append(
            Note.warning(
                "stale-record",
                f"{RECORD} and {TABLE} in {out} stay, but belong to an earlier result.",
            )
        )
    assumptions = list(dict.fromkeys(text for part in parts for text in part.assumptions))
    summary = {key: value for part in parts for key, value in part.summary.items()}
    summary |= {
        "reliable": not critical_notes(warnings),
        "warnings": warnings,
        "assumptions": assumptions,
        "notes": note_rows(warnings, assumptions),
        "settings": settings,
        "run": current_run().recorded() | {"record_is_copy": has_record and writes_a_copy(out)},
        "versions": _versions(),
    }
    with staged(out, obsolete=[REPORT]) as staging:
        if files is not None:
            files(staging)
        if population is not None:
            write_record(population, staging / RECORD)
            write_csv(population.table, staging / TABLE)
        if report:
            from porosity.report.page.page import render_page
            from porosity.report.pores.population import defect_table_section

            sections = [section for part in shown for section in part.sections()]
            if population is not None:
                sections.append(defect_table_section(population))
            page = render_page(title, findings, warnings, assumptions, sections, settings)
            (staging / REPORT).write_text(page, encoding="utf-8")
        (staging / SUMMARY).write_text(strict_json(summary, indent=2) + "\n", encoding="utf-8")
    if quiet:
        return
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    for note in critical_notes(warnings):
        print(note)
    print_findings([*findings, Finding("Written to", str(out / REPORT if report else out))])


def print_findings(findings: Sequence[Finding]) -> None:
    width = max(len(finding.label) for finding in findings)
    for finding in verdicts_first(findings):
        detail = f"  ({finding.detail})" if finding.detail else ""
        print(f"{finding.label:<{width}}  {finding.value}{detail}")


def _describe(population: Population) -> Contribution:
    from porosity.report.pores.findings import population_findings

    def sections() -> list[Section]:
        from porosity.report.pores.population import population_sections
        from porosity.report.pores.scan import depth_sections, scan_sections

        return [
            *scan_sections(population),
            *population_sections(population),
            *depth_sections(population.arrays),
        ]

    return Contribution(
        population_summary(population),
        population_findings(population),
        sections,
        population.warnings,
        population.assumptions,
    )


def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"porosity": __version__, "python": platform.python_version(), **libraries}
