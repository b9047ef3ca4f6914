"""Write a document as a result folder, whole or not at all."""

import platform
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from porosity import __version__
from porosity._folder import RECORD, REPORT, SUMMARY, TABLE, staged
from porosity._json import strict_json
from porosity._notes import Note, as_assumptions, as_warnings
from porosity.defects.record import write_record
from porosity.defects.table_export import write_csv
from porosity.results.destination import writes_a_copy
from porosity.results.document import Document
from porosity.results.run import current_run

_LIBRARIES = ("numpy", "scipy", "numba", "pandas")


def write_document(
    document: Document, out: Path, settings: Mapping[str, Any], *, report: bool
) -> Document:
    """Replace the result in ``out``. Returns the document with any warnings about that folder."""
    population, warnings = document.population, [*document.warnings, *(document.check(out) or ())]
    if population is None and (out / RECORD).exists():
        text = f"{RECORD} and {TABLE} in {out} stay, but belong to an earlier result."
        warnings.append(Note.warning("stale-record", text))
    document = replace(document, warnings=warnings)
    is_copy = population is not None and writes_a_copy(out)
    summary = document.summary() | {
        "settings": settings,
        "run": current_run().recorded() | {"record_is_copy": is_copy},
        "versions": _versions(),
    }
    with staged(out, obsolete=[REPORT]) as staging:
        document.files(staging)
        if population is not None:
            write_record(population, staging / RECORD)
            write_csv(population.table, staging / TABLE)
        if report:
            from porosity.report.page.page import render_page

            said = as_warnings(warnings), as_assumptions(document.assumptions)
            page = render_page(
                document.title, document.findings(), *said, document.sections(), settings
            )
            (staging / REPORT).write_text(page, encoding="utf-8")
        (staging / SUMMARY).write_text(strict_json(summary, indent=2) + "\n", encoding="utf-8")
    document.tidy(out)
    return document


def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"porosity": __version__, "python": platform.python_version(), **libraries}
