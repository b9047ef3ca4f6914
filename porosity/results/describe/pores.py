"""A population, alone or as the source of another result."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from porosity._result import call_of, kept, label_of
from porosity.defects.population import Population, population_summary
from porosity.report.page.blocks import Finding, Section, Table
from porosity.report.pores.findings import population_findings
from porosity.results.document import Contribution, Document


def describe_population(pores: Population) -> Document:
    context, parts = kept(pores), [pores_part(pores)]
    title = titled("Pores", pores, "in")
    if "model" in context:
        title, parts = "Generated pores", [_generation_part(pores), *parts]
    warnings = (*pores.warnings, *context.get("passing", ()))
    return Document(title, parts, warnings, pores.assumptions, pores, pores.table)


def titled(subject: str, result: object, link: str = "of") -> str:
    """``subject``, with the name of the result's source where it has one."""
    sources = call_of(result).sources
    others = f" and {len(sources) - 1} more" if len(sources) > 1 else ""
    return f"{subject} {link} {sources[0].resolve().name}{others}" if sources else subject


def pores_part(pores: Population, *, with_parts: bool = True) -> Contribution:
    """Without ``with_parts`` the scan's separate parts are left to their assessment."""

    def sections() -> list[Section]:
        from porosity.report.pores.population import population_sections
        from porosity.report.pores.scan import depth_sections, scan_sections

        return [*scan_sections(pores), *population_sections(pores), *depth_sections(pores.arrays)]

    summary = population_summary(pores)
    if not with_parts:
        del summary["parts"]
    return Contribution(summary, population_findings(pores, with_parts=with_parts), sections)


def sources_part(
    result: object, populations: Sequence[Population]
) -> tuple[Population | None, list[Contribution]]:
    """A single source with sizes becomes the record. Any others are listed."""
    if not populations:
        return None, []
    if len(populations) == 1 and populations[0].table["sqrt_area_um"].notna().all():
        return populations[0], [pores_part(populations[0])]
    given: Any = call_of(result).arguments.get("source", populations)
    sources = given if isinstance(given, list | tuple) else [given]
    rows = [
        {
            "source": label_of(source, f"source {number}"),
            "pore_count": len(each),
            "specimen_volume_mm3": each.specimen_volume_mm3,
            "largest_sqrt_area_um": each.table["sqrt_area_um"].max(),
        }
        for number, (source, each) in enumerate(zip(sources, populations, strict=True), 1)
    ]
    numbered = pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="number"))
    finding = Finding("Sources", str(len(rows)), f"{sum(map(len, populations)):,} defects")
    section = Section("Sources", [Table(numbered.reset_index())])
    return None, [Contribution({"sources": rows}, [finding], lambda: [section])]


def _generation_part(pores: Population) -> Contribution:
    from porosity.report.pores.generation_findings import generation_findings

    context = kept(pores)

    def sections() -> list[Section]:
        from porosity.report.pores.synthesis import generation_sections

        return generation_sections(pores, context["model"])

    findings = generation_findings(pores, context.get("earlier", 0), context.get("resumed", 0))
    return Contribution({}, findings, sections)
