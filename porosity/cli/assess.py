"""``porosity assess``: the fatigue limit of every defect, and a verdict at a stress."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from porosity._errors import InputError
from porosity.cli.options import common as options
from porosity.cli.options import field as field_options
from porosity.cli.options.source import READING, MeshUnit, SizeColumn, SizeUnit, SourceLoadAxis

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from porosity.defects.population import Population
    from porosity.fatigue.material import Material
    from porosity.report.page.blocks import Section
    from porosity.results.folder import Contribution

# They hold for one stress field, so no later assessment may pass them on.
_FIELD_COLUMNS = ["mesh_x_mm", "mesh_y_mm", "mesh_z_mm", "in_mesh", "field_stress_mpa"]


def command(
    source: options.Source,
    material: options.MaterialName = None,
    stress_ratio: options.StressRatio = -1.0,
    stress_range: options.StressRange = None,
    safety_factor: options.SafetyFactor = 1.0,
    opening_angle: Annotated[
        float | None,
        typer.Option(
            metavar="DEG",
            help="The GKD's notch angle. Default: 45 for crack-like pores, 135 for globular ones.",
        ),
    ] = None,
    mean_stress: Annotated[
        str | None,
        typer.Option(
            metavar="MODEL",
            help="fkm, goodman, gerber, soderberg, or a measured sensitivity M such as 0.27. "
            "Default: the material's.",
        ),
    ] = None,
    smallest_detectable: Annotated[
        str | None,
        typer.Option(metavar="LENGTH", help="The diameter below which defects may be missed: 1mm."),
    ] = None,
    stress_field: field_options.File = None,
    transform: field_options.Transform = None,
    field_load: field_options.FieldLoad = None,
    load_factor: field_options.LoadFactor = None,
    field: field_options.Field = None,
    step: field_options.Step = None,
    length_unit: field_options.LengthUnit = None,
    stress_unit: field_options.StressUnit = None,
    tensor_order: field_options.TensorOrder = None,
    symmetry: field_options.Symmetry = None,
    within: field_options.Within = None,
    size_column: SizeColumn = None,
    size_unit: SizeUnit = None,
    mesh_unit: MeshUnit = None,
    load_axis: SourceLoadAxis = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Find the fatigue limit that each defect allows, and accept or reject it at a stress.

    \b
    Examples:
      porosity assess pores.csv --material g21mn5 --stress-ratio 0 --stress-range 150
      porosity assess scan-result --material g21mn5 --stress-field part.frd --transform 0,0,12mm
    """
    given = dict(locals())
    from porosity.defects.source import load
    from porosity.fatigue.assessment import check_settings
    from porosity.results.destination import check_destination
    from porosity.results.folder import write_results

    field_options.refuse_without_field(given)
    metal = load_material(material, mean_stress)
    check_settings(metal, stress_ratio, stress_range, safety_factor, opening_angle)
    out = options.out_folder(out, "assess", source)
    check_destination(out, source)
    reading = {name: given[name] for name in READING}
    pores = load(source, **reading)
    asked: dict[str, Any] = {
        "safety_factor": safety_factor,
        "opening_angle_deg": opening_angle,
        "smallest_detectable": smallest_detectable,
    }
    if stress_field is None:
        pores, contribution = assessed(pores, metal, stress_ratio, stress_range, **asked)
        parts = [contribution]
    else:
        from porosity.cli.field_assessment import assessed_in_field

        pores, parts = assessed_in_field(pores, metal, given, asked)
    title = f"Fatigue assessment of {source.resolve().name}"
    settings = options.settings("assess", given)
    write_results(out, title, settings, pores, parts, report=not no_report)


def load_material(name: str | None, mean_stress: str | None = None) -> "Material":
    """The material that ``--material`` names, with the model that ``--mean-stress`` names."""
    from porosity.fatigue.material import Material
    from porosity.fatigue.material_file import with_values
    from porosity.fatigue.material_source import preset_names

    if name is None:
        raise InputError(
            f"Give --material: a TOML file or one of the presets {', '.join(preset_names())}."
        )
    material = Material.load(name)
    if mean_stress is None:
        return material
    if mean_stress.isalpha():
        return with_values(material, "--mean-stress", mean_stress_model=mean_stress)
    return with_values(
        material, "--mean-stress", mean_stress_model="fkm", mean_stress_sensitivity=mean_stress
    )


def assessed(
    population: "Population",
    material: "Material",
    stress_ratio: float,
    stress_range_mpa: "ArrayLike | None" = None,
    *,
    peak_range_mpa: float | None = None,
    hollow_ranges_mpa: Any = None,
    safety_factor: float = 1.0,
    opening_angle_deg: float | None = None,
    smallest_detectable: str | None = None,
) -> "tuple[Population, Contribution]":
    """The population with its limit columns, and what the assessment adds to a result."""
    from porosity.fatigue.assessment import assess_defects, peak_stress
    from porosity.fatigue.summary import assessment_summary, material_summary, part_summaries
    from porosity.report.fatigue.assessment import assessment_findings
    from porosity.results.folder import Contribution

    result = assess_defects(
        population,
        material,
        stress_ratio=stress_ratio,
        stress_range_mpa=stress_range_mpa,
        peak_range_mpa=peak_range_mpa,
        hollow_ranges_mpa=hollow_ranges_mpa,
        safety_factor=safety_factor,
        opening_angle_deg=opening_angle_deg,
        smallest_detectable=smallest_detectable,
    )

    peak = peak_stress(stress_range_mpa, peak_range_mpa)

    def sections() -> "list[Section]":
        from porosity.report.fatigue.assessment import limits_section, material_section
        from porosity.report.fatigue.haigh import mean_stress_section
        from porosity.report.fatigue.kitagawa import diagram_section

        return [
            limits_section(result, peak, safety_factor, opening_angle_deg),
            diagram_section(result, peak, opening_angle_deg),
            mean_stress_section(result, peak),
            material_section(material, stress_ratio),
        ]

    # The columns travel on with the record, so it says what they hold for.
    basis = {"limit_columns_for": {"material": material.name, "stress_ratio": stress_ratio}}
    contribution = Contribution(
        {"material": material_summary(material), "assessment": assessment_summary(result)}
        | ({"parts": part_summaries(result)} if len(result.parts) else {}),
        assessment_findings(result, safety_factor),
        sections,
        result.warnings,
        result.assumptions,
    )
    provenance = {**population.provenance, **basis}
    table = result.table.drop(columns=_FIELD_COLUMNS, errors="ignore")
    return replace(population, table=table, provenance=provenance), contribution
