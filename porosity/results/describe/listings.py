"""Results that list other things: a comparison, the papers' figures, exported files."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from porosity._errors import InputError
from porosity.defects.table_export import write_csv
from porosity.report.comparison_table import Comparison
from porosity.report.page.blocks import Finding, Section
from porosity.results.document import Contribution, Document

if TYPE_CHECKING:
    from porosity.results.exported import Export
    from porosity.validation.row import Validation

_COMPARISON = "comparison.csv"


def describe_comparison(result: Comparison) -> Document:
    def sections() -> list[Section]:
        from porosity.report.comparison import comparison_sections

        return comparison_sections(result)

    def check(out: Path) -> None:
        given = result.inputs.get("results", ())
        compared = given.values() if isinstance(given, Mapping) else given
        if out.resolve() in [Path(f).resolve() for f in compared if isinstance(f, str | PathLike)]:
            raise InputError(f"--out {out} is one of the results to compare. Give another folder.")

    return Document(
        f"Comparison of {len(result.rows)} results",
        [Contribution({"comparison": result.rows}, result.findings(), sections)],
        result.warnings,
        table=result.table,
        check=check,
        files=lambda staging: write_csv(result.table, staging / _COMPARISON),
    )


def describe_validation(result: "Validation") -> Document:
    from porosity.report.validation import validation_findings, validation_sections

    rows = result._rows
    part = Contribution(
        {"validation": {"rows": [row.as_data() for row in rows], "left_out": result.left_out}},
        validation_findings(rows, result.left_out),
        lambda: validation_sections(rows),
    )
    return Document("Validation", [part], table=result.table)


def describe_export(result: "Export") -> Document:
    place = result.files[0] if len(result.files) == 1 else result.folder
    findings = [Finding("Defects", f"{result.count:,}"), Finding("Written to", str(place))]
    part = Contribution({"export": {"count": result.count, "files": result.files}}, findings)
    table = pd.DataFrame({"file": [file.name for file in result.files]})
    return Document("Export", [part], result.warnings, table=table)
