"""``porosity assess``: the fatigue limit of every defect, and a verdict at a stress."""

from typing import Annotated

import typer

import porosity
from porosity.cli.options import common as options
from porosity.cli.options import field as field_options
from porosity.cli.options.source import READING, MeshUnit, SizeColumn, SizeUnit, SourceLoadAxis
from porosity.cli.options.where import Where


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
    where: Where = None,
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
    from porosity.cli.output import save_and_print
    from porosity.results.destination import check_destination

    out = options.out_folder(out, "assess", source)
    check_destination(out, source)
    asked = options.given_but("source", "stress_field", *READING, *field_options.READING)
    stresses = field_options.read_field(stress_field)
    pores = porosity.load(source, **options.given(*READING))
    save_and_print(porosity.assess(pores, stress_field=stresses, **asked), out, no_report)
