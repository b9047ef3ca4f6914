"""A notch study."""

from pathlib import Path

from porosity.defects.population import with_notes
from porosity.defects.table_export import write_csv
from porosity.notch.jobs.checkpoint import remove_journal
from porosity.notch.study import NotchStudy
from porosity.report.notch.notch_findings import notch_findings
from porosity.report.page.blocks import Section
from porosity.results.describe.fatigue import verdict_part
from porosity.results.describe.pores import describe_population, pores_part, titled
from porosity.results.document import Contribution, Document

_SWEEP_TABLE = "sweep.csv"


def describe_study(study: NotchStudy) -> Document:
    if (plan := study._plan) is None:  # A program put this study together.
        return describe_population(with_notes(study.pores, study.warnings, study.assumptions))

    def sections() -> list[Section]:
        from porosity.report.notch.notch import notch_sections

        return notch_sections(study, plan)

    def write(staging: Path) -> None:
        if study.sweep is not None:
            write_csv(study.sweep, staging / _SWEEP_TABLE)

    def tidy(out: Path) -> None:
        remove_journal(out)
        # An earlier sweep would pass for this one's. A file of the user's own has another header.
        table = out / _SWEEP_TABLE
        if study.sweep is None and table.is_file() and b"id,sweep_" in table.read_bytes()[:16]:
            table.unlink()

    findings, judged = notch_findings(study, plan.stress_ratio), study.assessment
    parts = [
        Contribution({"notch": study.summary}, findings, sections),
        *([] if judged is None else [verdict_part(judged)]),
        pores_part(study.pores, with_parts=judged is None or judged.parts.empty),
    ]
    said = study.warnings, study.assumptions
    title = titled("Notch study", study)
    return Document(title, parts, *said, study.pores, study.table, files=write, tidy=tidy)
