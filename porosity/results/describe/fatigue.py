"""Assessments of defects."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from porosity._result import call_of
from porosity.fatigue.assessment import Assessment
from porosity.fatigue.summary import assessment_summary, material_summary, part_summaries
from porosity.report.fatigue.assessment import (
    assessment_findings,
    limits_section,
    material_section,
)
from porosity.report.page.blocks import Finding, Section
from porosity.results.describe.pores import pores_part, titled
from porosity.results.destination import check_keeps_whole
from porosity.results.document import Contribution, Document

if TYPE_CHECKING:
    from porosity.reliability.scan_assessment import ScanAssessment


def describe_assessment(result: Assessment, between: Sequence[Contribution] = ()) -> Document:
    """The verdict leads the findings, and what stands ``between`` leads the sections."""
    parts = [verdict_part(result), *between, diagrams_part(result), _pores_part(result)]
    return _document(titled("Fatigue assessment", result), result, parts)


def describe_scan_assessment(result: "ScanAssessment") -> Document:
    from porosity.results.describe.reliability import weakest_link_part

    if result.reliability is None:
        finding = Finding("Reliability", "not estimated", "too few defects")
        survival = Contribution({"reliability": None}, [finding])
    else:
        survival = weakest_link_part(result.reliability)
    parts = [_pores_part(result), verdict_part(result), diagrams_part(result), survival]
    return _document(titled("Pores", result, "in"), result, parts)


def verdict_part(result: Assessment) -> Contribution:
    summary: dict[str, Any] = {
        "material": material_summary(result.material),
        "assessment": assessment_summary(result),
    }
    if len(result.parts):
        summary["parts"] = part_summaries(result)
    return Contribution(summary, assessment_findings(result, result.required_safety_factor))


def diagrams_part(result: Assessment) -> Contribution:
    def sections() -> list[Section]:
        from porosity.report.fatigue.haigh import mean_stress_section
        from porosity.report.fatigue.kitagawa import diagram_section

        peak, angle = result.stress_range_mpa, result._opening_angle_deg
        return [
            limits_section(result, peak, result.required_safety_factor, angle),
            diagram_section(result, peak, angle),
            mean_stress_section(result, peak),
            material_section(result.material, result.stress_ratio),
        ]

    return Contribution(sections=sections)


def _pores_part(result: Assessment) -> Contribution:
    return pores_part(result.pores, with_parts=result.parts.empty)


def _document(title: str, result: Assessment, parts: list[Contribution]) -> Document:
    call = call_of(result)
    where = call.arguments.get("where")
    chosen_from = call.sources if where is not None and len(where) else ()
    return Document(
        title,
        parts,
        result.warnings,
        result.assumptions,
        result.pores,
        result.table,
        lambda out: check_keeps_whole(out, chosen_from),
    )
