"""Results from a part's FE result."""

from dataclasses import replace
from pathlib import Path

from porosity.reliability.part.field_assessment import FieldAssessment
from porosity.reliability.part.part_reliability import PartReliability
from porosity.report.page.blocks import Finding, Section
from porosity.report.reliability import field_summary as told
from porosity.results.describe.fatigue import describe_assessment
from porosity.results.describe.material import material_part
from porosity.results.describe.pores import titled
from porosity.results.describe.reliability import weakest_link_part, with_sources
from porosity.results.destination import check_keeps_whole, check_not_overwritten
from porosity.results.document import Contribution, Document
from porosity.stress_field.stress_field import StressField
from porosity.stress_field.stressed_volume import StressedVolume
from porosity.stress_field.vtu_export import write_vtu

_RISK_FILE = "risk.vtu"


def describe_field(field: StressField) -> Document:
    findings = [told.peak_finding(field), Finding("Elements", f"{field.element_count:,}")]
    part = Contribution({"stress_field": told.field_summary(field)}, findings)
    return Document(titled("Stress field", field), [part], field.warnings, field.assumptions)


def describe_stressed_volume(result: StressedVolume) -> Document:
    def sections() -> list[Section]:
        from porosity.report.reliability.field import volume_section

        return [volume_section(result)]

    findings = told.volume_findings(result, result.inputs.get("reference_volume"))
    part = Contribution(told.volume_summary(result), findings, sections)
    title = titled("Highly stressed volume", result)
    return Document(title, [part], result.warnings, result.assumptions, table=result.regions)


def describe_field_assessment(result: FieldAssessment) -> Document:
    service, local = result._service, result._local

    def sections() -> list[Section]:
        from porosity.report.reliability.field import pores_section

        return [pores_section(service, result.table)]

    summary = told.field_summary(service.field) | {
        "peak_range_mpa": service.peak_range_mpa,
        "transform": local.matrix.tolist(),
        "outside_ids": local.outside,
    }
    part = Contribution({"stress_field": summary}, told.pore_findings(service, local), sections)
    return describe_assessment(result, [part])


def describe_part_reliability(result: PartReliability) -> Document:
    risks, link = result._map, result.reliability
    field = risks.service.field

    def sections() -> list[Section]:
        from porosity.report.reliability.field import risk_section, volume_section

        return [risk_section(result), volume_section(result.stressed_volume, with_view=False)]

    def check(out: Path) -> None:
        check_not_overwritten(out, [field.path, *result._region_paths], _RISK_FILE)
        check_keeps_whole(out, result._region_paths, "the source of a --region")

    def write(staging: Path) -> None:
        write_vtu(staging / _RISK_FILE, field.mesh, risks.node_fields(), risks.element_fields())

    summary = told.volume_summary(result.stressed_volume)
    summary["stress_field"] = told.field_summary(field) | {
        "peak_range_mpa": risks.service.peak_range_mpa,
        "load_factor": {f"{percent:g}": value for percent, value in result.load_factor.items()},
        "regions": result.regions.to_dict("records"),
    }
    findings = [told.load_finding(result), Finding("Risk map", _RISK_FILE, "opens in ParaView")]
    parts = [weakest_link_part(link), Contribution(summary, findings, sections)]
    if link.material is not None:
        parts.append(material_part(link.material, link.stress_ratio))
    document = with_sources("Reliability", result, parts, link._sources, link.limits)
    return replace(document, check=check, files=write)
