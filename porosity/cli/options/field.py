"""Options that say how to read an FE result, and what load it stands for."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import porosity
from porosity._errors import refuse_without
from porosity.cli.options.common import given
from porosity.results.run import current_run

if TYPE_CHECKING:
    from porosity.stress_field.stress_field import StressField

READING = ("field", "step", "length_unit", "stress_unit", "tensor_order", "symmetry", "within")
LOAD = ("field_load", "load_factor")


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


File = Annotated[
    Path | None,
    _option("--stress-field", "FILE", "The part's FE result: VTU, VTK, XDMF or CalculiX .frd."),
]
Field = Annotated[
    str | None, _option("--field", "NAME", "The FE result's stress, where it has several.")
]
Step = Annotated[
    int | None, _option("--step", "N", "Which of that field's results, from 1. Default: the last.")
]
LengthUnit = Annotated[
    str | None, _option("--length-unit", "UNIT", "Of the FE result, such as m. Default: mm.")
]
StressUnit = Annotated[
    str | None, _option("--stress-unit", "UNIT", "Of the FE result, such as Pa. Default: MPa.")
]
TensorOrder = Annotated[
    str | None,
    _option(
        "--tensor-order",
        "ORDER",
        "Of six unnamed components: vtk, abaqus, voigt, rows, or a list such as xx,yy,zz,xy,yz,xz.",
    ),
]
Symmetry = Annotated[
    str | None,
    _option("--symmetry", "PLANES", "Where a half or quarter model was cut: x=0,z=12.5mm."),
]
Within = Annotated[
    str | None,
    _option("--within", "WHERE", "Assess only these elements: z=10:40mm, or material=2."),
]
FieldLoad = Annotated[
    str | None,
    _option(
        "--field-load",
        "maximum|amplitude|range",
        "What the FE result is of the load cycle. Default: its maximum. With --stress-range the "
        "field is scaled to that range at its peak instead.",
    ),
]
LoadFactor = Annotated[
    float | None, _option("--load-factor", "FACTOR", "Multiplies the FE result's load.")
]
Regions = Annotated[
    list[str] | None,
    _option(
        "--region",
        "SOURCE@WHERE",
        "Other defects for some of the FE mesh: rim.csv@z=0:20mm, or rim.csv@material=2@300mm3 "
        "with the table's own control volume. May be repeated.",
    ),
]
Transform = Annotated[
    str | None,
    _option(
        "--transform",
        "STEPS|FILE",
        'From the scan to the FE mesh: a shift 10,0,-5mm, steps "rx=90 10,0,-5mm", or a 4×4 '
        "matrix in mm.",
    ),
]


def read_field(path: Path | None) -> "StressField | None":
    """The FE result, as the running command's options say to read it."""
    if path is None:
        options = current_run().options
        of_field = {name: options.get(name) for name in (*READING, *LOAD, "region", "transform")}
        refuse_without("--stress-field", "Add the part's FE result.", of_field)
        return None
    return porosity.load_stress_field(path, **given(*READING))
