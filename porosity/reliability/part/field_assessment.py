"""Each pore at its own stress in a part's FE result."""

from dataclasses import dataclass, replace
from typing import Any

from porosity._notes import as_assumptions, as_warnings
from porosity.defects.population import Population
from porosity.fatigue.assessment import Assessment, assess_defects
from porosity.fatigue.material import Material
from porosity.stress_field.load_cycle import Service
from porosity.stress_field.pore_stress import PoreStress, pore_stress
from porosity.stress_field.stressed_volume import mesh_warnings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FieldAssessment(Assessment):
    """An assessment whose table also has each pore's place and stress in the mesh."""

    _service: Service
    _local: PoreStress


def assess_in_field(
    pores: Population, material: Material, service: Service, transform: Any, **options: Any
) -> FieldAssessment:
    """``options`` are those of `assess_defects`, but for the stresses."""
    local = pore_stress(pores, service, transform)
    result = assess_defects(
        pores,
        material,
        stress_range_mpa=local.ranges_mpa,
        peak_range_mpa=service.peak_range_mpa,
        hollow_ranges_mpa=local.hollow_ranges_mpa,
        **options,
    )
    table, field = result.table.assign(**local.columns), service.field
    placed = {
        "table": table,
        "pores": replace(result.pores, table=table),
        "warnings": as_warnings([*result.warnings, *local.warnings, *mesh_warnings(field)]),
        "assumptions": as_assumptions(
            [*result.assumptions, *field.assumptions, *local.assumptions]
        ),
    }
    return FieldAssessment(**vars(result) | placed, _service=service, _local=local)
