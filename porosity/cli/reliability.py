"""``porosity reliability``: the fatigue limit by probability of survival."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from porosity._errors import InputError
from porosity.cli import notched_reliability as notched
from porosity.cli import pooling
from porosity.cli.options import common as options
from porosity.cli.options import field as field_options
from porosity.cli.options.source import READING, MeshUnit, SizeColumn, SizeUnit, SourceLoadAxis

if TYPE_CHECKING:
    from porosity.defects.population import Population
    from porosity.fatigue.material import Material
    from porosity.reliability.result import Reliability
    from porosity.report.page.blocks import Section
    from porosity.results.folder import Contribution


def command(
    sources: Annotated[list[Path] | None, pooling.SOURCES] = None,
    material: options.MaterialName = None,
    stress_ratio: options.StressRatio = -1.0,
    stress_range: options.StressRange = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="kitagawa, el-haddad, r-curve, murakami or gkd. Default: the material's headline.",
        ),
    ] = None,
    volume: Annotated[
        str | None,
        typer.Option(
            "--volume",
            metavar="VOLUME",
            help="The part's stressed volume, such as 647mm3. Default: that of one source.",
        ),
    ] = None,
    surface_area: Annotated[
        str | None,
        typer.Option(
            metavar="AREA",
            help="The part's stressed surface, such as 290mm2. Default: it grows with the volume.",
        ),
    ] = None,
    control_volume: Annotated[
        str | None, typer.Option(metavar="VOLUME", help="The volume that a table came from.")
    ] = None,
    control_area: Annotated[
        str | None, typer.Option(metavar="AREA", help="The real surface of that volume.")
    ] = None,
    distribution: Annotated[
        str,
        typer.Option(
            metavar="pot|gumbel|gev",
            help="pot counts every defect and fits their tail. gumbel and gev fit block maxima, "
            "such as the killer defects of tested specimens.",
        ),
    ] = "pot",
    scatter: Annotated[
        float | None,
        typer.Option(metavar="T_S", help="A tested scatter, such as 1.08, for the size effect."),
    ] = None,
    confidence: pooling.Confidence = 90,
    stress_field: field_options.File = None,
    region: field_options.Regions = None,
    field_load: field_options.FieldLoad = None,
    load_factor: field_options.LoadFactor = None,
    field: field_options.Field = None,
    step: field_options.Step = None,
    length_unit: field_options.LengthUnit = None,
    stress_unit: field_options.StressUnit = None,
    tensor_order: field_options.TensorOrder = None,
    symmetry: field_options.Symmetry = None,
    within: field_options.Within = None,
    notch: notched.Notch = None,
    notch_depth: notched.NotchDepth = None,
    notch_diameter: notched.NotchDiameter = None,
    notch_load: notched.NotchLoad = None,
    kt: notched.Kt = None,
    size_column: SizeColumn = None,
    size_unit: SizeUnit = None,
    mesh_unit: MeshUnit = None,
    load_axis: SourceLoadAxis = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Find the fatigue limit at each probability of survival, by the weakest link.

    \b
    Examples:
      porosity reliability pores.csv --material g21mn5 --control-volume 500mm3 --volume 2000mm3
      porosity reliability scan-result --material g21mn5 --stress-field part.frd
      porosity reliability scan-result --material ac4b-t6 --notch 1mm
    """
    given = dict(locals())
    from porosity.cli.assess import load_material
    from porosity.defects.source import load
    from porosity.fatigue.summary import material_summary
    from porosity.reliability.assessment import assess_reliability
    from porosity.results.folder import Contribution, write_results

    sources = sources or []
    reading = {name: given[name] for name in READING}
    asked: dict[str, Any] = {
        "stress_ratio": stress_ratio,
        "stress_range_mpa": stress_range,
        "method": method,
        "volume": volume,
        "surface_area": surface_area,
        "control_volume": control_volume,
        "control_area": control_area,
        "distribution": distribution,
        "scatter": scatter,
        "confidence": confidence,
    }
    groove: dict[str, Any] = {
        "notch": notch,
        "notch_depth": notch_depth,
        "notch_diameter": notch_diameter,
        "notch_load": notch_load,
        "kt": kt,
    }
    field_options.refuse_without_field(given)
    if notch is not None and stress_field is not None:
        raise InputError("--notch and --stress-field both give the part's stresses. Give one.")
    if notch is not None:
        notched.run_notched(sources, material, groove, asked, reading, out, report=not no_report)
        return
    notched.refuse_without_notch(groove)
    if not sources:
        raise InputError("No SOURCE is given. Name a result folder, a defect table or a mesh.")
    metal = load_material(material)
    out = pooling.destination(out, "reliability", sources)
    populations = [load(source, **reading) for source in sources]
    if stress_field is None:
        parts, files = [_contribution(assess_reliability(populations, metal, **asked))], None
    else:
        from porosity.cli.field_reliability import part_reliability

        result, in_part, files = part_reliability(populations, metal, given, asked, reading, out)
        parts = [_contribution(result.reliability), in_part]

    def sections() -> "list[Section]":
        from porosity.report.fatigue.assessment import material_section

        return [material_section(metal, stress_ratio)]

    parts.append(Contribution({"material": material_summary(metal)}, sections=sections))
    if len(sources) > 1:
        parts.append(pooling.listing(sources, populations))
    settings = options.settings("reliability", given)
    record = populations[0] if len(sources) == 1 else None
    title = pooling.title("Reliability", sources)
    write_results(out, title, settings, record, parts, report=not no_report, files=files)


def reliability_step(
    population: "Population",
    material: "Material",
    stress_ratio: float,
    stress_range_mpa: float | None = None,
    volume_mm3: float | None = None,
) -> "Contribution":
    """The weakest link with its defaults. With too few defects it says so, and gives no limit."""
    from porosity.reliability.assessment import assess_reliability
    from porosity.reliability.extreme_values.inventory import TooFewData
    from porosity.report.page.blocks import Finding
    from porosity.results.folder import Contribution

    try:
        result = assess_reliability(
            population,
            material,
            stress_ratio=stress_ratio,
            stress_range_mpa=stress_range_mpa,
            volume=None if volume_mm3 is None else f"{float(volume_mm3)!r}mm3",
        )
    except TooFewData as cause:
        finding = Finding("Reliability", "not estimated", "too few defects")
        return Contribution({"reliability": None}, [finding], warnings=[str(cause)])
    return _contribution(result)


def _contribution(result: "Reliability") -> "Contribution":
    from porosity.report.reliability.reliability_summary import (
        reliability_findings,
        reliability_summary,
    )
    from porosity.results.folder import Contribution

    def sections() -> "list[Section]":
        from porosity.report.reliability.reliability import reliability_sections

        return reliability_sections(result)

    return Contribution(
        {"reliability": reliability_summary(result)},
        reliability_findings(result),
        sections,
        result.warnings,
        result.assumptions,
    )
