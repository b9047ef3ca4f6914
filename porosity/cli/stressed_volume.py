"""``porosity stressed-volume``: the highly stressed volume and surface of an FE result."""

from pathlib import Path
from typing import Annotated

import typer

import porosity
from porosity.cli.options import common as options
from porosity.cli.options import field as field_options


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="An FE result with solids: VTU, VTK, XDMF or CalculiX .frd.",
            show_default=False,
        ),
    ],
    fraction: Annotated[
        float, typer.Option("--fraction", metavar="F", help="Of the largest principal stress.")
    ] = 0.9,
    reversed_load: Annotated[
        bool, typer.Option("--reversed", help="The load reverses, so compression counts too.")
    ] = False,
    reference_volume: Annotated[
        str | None,
        typer.Option(metavar="VOLUME", help="A specimen's stressed volume, such as 647mm3, for α."),
    ] = None,
    field: field_options.Field = None,
    step: field_options.Step = None,
    length_unit: field_options.LengthUnit = None,
    stress_unit: field_options.StressUnit = None,
    tensor_order: field_options.TensorOrder = None,
    symmetry: field_options.Symmetry = None,
    within: field_options.Within = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Find the highly stressed volume and surface of an FE result, and its separate regions.

    \b
    Example:
      porosity stressed-volume bracket.frd --fraction 0.9
    """
    from porosity.cli.output import save_and_print
    from porosity.results.destination import check_destination
    from porosity.stress_field.stressed_volume import check_fraction

    check_fraction(fraction)
    out = options.out_folder(out, "stressed-volume", file)
    check_destination(out, file)
    stresses = porosity.load_stress_field(file, **options.given(*field_options.READING))
    result = porosity.stressed_volume(stresses, **options.given_but("file", *field_options.READING))
    save_and_print(result, out, no_report)
