"""Extreme value fits, and the weakest link in a uniform volume or a grooved bar."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from porosity.defects.population import Population
from porosity.reliability.extreme_values.extremes import Extremes
from porosity.reliability.result import Reliability
from porosity.report.page.blocks import Section
from porosity.report.reliability.extremes_summary import extremes_findings, extremes_summary
from porosity.report.reliability.reliability_summary import (
    reliability_findings,
    reliability_summary,
)
from porosity.results.describe.material import material_part
from porosity.results.describe.pores import sources_part, titled
from porosity.results.document import Contribution, Document

if TYPE_CHECKING:
    from porosity.reliability.notched.assessment import NotchedReliability


def describe_extremes(result: Extremes) -> Document:
    def sections() -> list[Section]:
        from porosity.report.reliability.extremes import extremes_section

        return [extremes_section(result)]

    part = Contribution({"extremes": extremes_summary(result)}, extremes_findings(result), sections)
    return with_sources("Largest defects", result, [part], result._sources, result.quantiles)


def describe_reliability(result: Reliability) -> Document:
    parts = [weakest_link_part(result)]
    if result.material is not None:
        parts.append(material_part(result.material, result.stress_ratio))
    return with_sources("Reliability", result, parts, result._sources, result.limits)


def describe_notched(result: "NotchedReliability") -> Document:
    from porosity.report.reliability.notched_summary import notched_findings, notched_summary

    def sections() -> list[Section]:
        from porosity.report.reliability.notched import notched_sections

        return notched_sections(result)

    parts = [
        Contribution({"reliability": notched_summary(result)}, notched_findings(result), sections),
        material_part(result.material, result.stress_ratio),
    ]
    return with_sources("Notched reliability", result, parts, result._sources, result.limits)


def weakest_link_part(result: Reliability) -> Contribution:
    def sections() -> list[Section]:
        from porosity.report.reliability.reliability import reliability_sections

        return reliability_sections(result)

    summary = {"reliability": reliability_summary(result)}
    return Contribution(summary, reliability_findings(result), sections)


def with_sources(
    subject: str,
    result: Any,
    parts: list[Contribution],
    populations: Sequence[Population],
    by_percent: pd.DataFrame,
) -> Document:
    record, sources = sources_part(result, populations)
    said = result.warnings, result.assumptions
    table = by_percent.reset_index()
    return Document(titled(subject, result), [*parts, *sources], *said, record, table)
