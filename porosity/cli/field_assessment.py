"""``porosity assess --stress-field``: each pore at its own stress in a part's FE result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from porosity.cli.assess import assessed
from porosity.cli.options import field as field_options
from porosity.defects.population import Population
from porosity.fatigue.material import Material
from porosity.report.page.blocks import Section
from porosity.report.reliability.field_summary import field_summary, pore_findings
from porosity.results.folder import Contribution
from porosity.stress_field.load_cycle import in_service
from porosity.stress_field.pore_stress import pore_stress
from porosity.stress_field.stressed_volume import mesh_warnings
from porosity.stress_field.transform import rigid_motion


def assessed_in_field(
    pores: Population, material: Material, given: Mapping[str, Any], asked: Mapping[str, Any]
) -> tuple[Population, list[Contribution]]:
    """``given`` holds the command's parameters, and ``asked`` the keywords of `assessed`."""
    matrix = None if given["transform"] is None else rigid_motion(given["transform"])
    ratio, load = given["stress_ratio"], [given[name] for name in field_options.LOAD]
    field = field_options.read_field(given["stress_field"], given)
    service = in_service(field, ratio, given["stress_range"], *load)
    local = pore_stress(pores, service, matrix)
    pores, assessment = assessed(
        pores,
        material,
        ratio,
        local.ranges_mpa,
        peak_range_mpa=service.peak_range_mpa,
        hollow_ranges_mpa=local.hollow_ranges_mpa,
        **asked,
    )
    pores = replace(pores, table=pores.table.assign(**local.columns))

    def sections() -> list[Section]:
        from porosity.report.reliability.field import pores_section

        return [pores_section(service, pores.table)]

    summary = field_summary(service.field) | {
        "peak_range_mpa": service.peak_range_mpa,
        "transform": local.matrix.tolist(),
        "outside_ids": local.outside,
    }
    part = Contribution(
        {"stress_field": summary},
        pore_findings(service, local),
        sections,
        [*local.warnings, *mesh_warnings(service.field)],
        [*service.field.assumptions, *local.assumptions],
    )
    # The verdict leads the findings, and the view of the part leads the sections.
    verdict = replace(assessment, sections=tuple)
    return pores, [verdict, part, Contribution(sections=assessment.sections)]
