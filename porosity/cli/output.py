"""The end of every command: save the result, and print its short table."""

import sys
from collections.abc import Sequence
from pathlib import Path

from porosity._folder import REPORT
from porosity._notes import as_warnings, critical_notes
from porosity.report.page.blocks import Finding
from porosity.results.document import Document
from porosity.results.saving import write_result


def save_and_print(result: object, out: Path, no_report: bool, **settings: object) -> None:
    """``settings`` are recorded beside the command's options."""
    print_saved(write_result(result, out, report=not no_report, **settings), out, no_report)


def print_saved(document: Document, out: Path, no_report: bool) -> None:
    place = Finding("Written to", str(out if no_report else out / REPORT))
    print_findings([*document.findings(), place], document.warnings)


def print_findings(findings: Sequence[Finding], warnings: Sequence[str] = ()) -> None:
    """A critical warning also leads standard output, which is often read alone."""
    for warning in as_warnings(warnings):
        print(f"Warning: {warning}", file=sys.stderr)
    for warning in critical_notes(warnings):
        print(warning)
    width = max(len(finding.label) for finding in findings)
    for finding in findings:
        detail = f"  ({finding.detail})" if finding.detail else ""
        print(f"{finding.label:<{width}}  {finding.value}{detail}")
