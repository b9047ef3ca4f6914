"""Read a user's FE result as a stress field."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from porosity._errors import InputError, WrongKind
from porosity._notes import Note, Notes
from porosity._public import public
from porosity._reading import reading
from porosity._units import MPA_PER_UNIT, megapascals_per, micrometres_per
from porosity._wording import figures
from porosity.stress_field import recovery
from porosity.stress_field.choice import choose_stress
from porosity.stress_field.component_order import as_tensors
from porosity.stress_field.mesh import Mesh
from porosity.stress_field.readers import read_contents
from porosity.stress_field.readers.contents import Array, Contents
from porosity.stress_field.selection import select_elements
from porosity.stress_field.solids import solid_mesh
from porosity.stress_field.stress_field import StressField
from porosity.stress_field.symmetry import mirrored
from porosity.stress_field.tensors import given_order, opening_stress

_STRONGEST_MPA = 5000.0
# Fractions of the highest element stress: what counts as near it, and as a steep change.
_NEAR_PEAK, _STEEP = 0.9, 0.2
_SMALLEST_PART_MM, _LARGEST_PART_MM = 2.0, 20_000.0


@public("stressed-volume", "path")
def load_stress_field(
    path: str | PathLike[str],
    *,
    field: str | None = None,
    step: int | None = None,
    length_unit: str | None = None,
    stress_unit: str | None = None,
    tensor_order: str | None = None,
    symmetry: str | None = None,
    within: str | None = None,
) -> StressField:
    """Read the solids and their stress from a VTU, VTK, XDMF or CalculiX ``.frd`` file.

    Parameters
    ----------
    path
        The FE result.
    field, step
        The stress's name, and which of its results, counted from 1, where there are several.
    length_unit, stress_unit
        The file's units, such as ``"m"`` and ``"Pa"``. By default mm and MPa.
    tensor_order
        Of six unnamed components: ``"vtk"``, ``"abaqus"``, ``"voigt"``, ``"rows"`` or a list.
    symmetry
        The planes at which the model was cut, such as ``"x=0,z=12.5mm"``. It is mirrored there.
    within
        Assess only these elements, such as ``"z=10:40mm"`` or ``"material=2"``.

    Returns
    -------
    StressField
        For :func:`assess`, :func:`stressed_volume` and :func:`assess_part_reliability`.

    References
    ----------
    docs/stress-fields.md lists the formats and elements.

    Examples
    --------
    >>> import meshio, numpy as np, porosity
    >>> corners = [[0, 0, 0], [6, 0, 0], [0, 6, 0], [0, 0, 6.0]]
    >>> stress = {"stress": np.array([[0, 0, s, 0, 0, 0.0] for s in (0, 0, 0, 100)])}
    >>> meshio.Mesh(corners, [("tetra", [[0, 1, 2, 3]])], stress).write("part.vtu")
    >>> round(porosity.load_stress_field("part.vtu", stress_unit="ksi").peak_mpa)
    689
    """
    mm, mpa = _scales(length_unit or "mm", stress_unit or "MPa")
    if tensor_order is not None:
        given_order(tensor_order)
    notes, contents = Notes(), read_contents(Path(path))
    mesh = solid_mesh(contents, mm, notes)
    array = choose_stress(contents, field, step, notes)
    values = as_tensors(mesh, array, mpa * _values(contents, array), tensor_order, notes)
    if array.on_nodes:
        _fill_mid_sides(mesh, values, notes)
    known = _is_known(mesh, values, array.on_nodes)
    if not known.any():
        raise contents.refusal(f"has no numbers in {array} on its solids", "Export it again.")
    if missing := int((mesh.present & ~known).sum()):
        notes.warn(
            "solids-without-stress",
            f"{missing:,} of {mesh.present.sum():,} solids have no stress in the file, and are "
            "left out. The results hold for the others alone.",
        )
    values[~np.isfinite(values)] = 0.0
    if not array.on_nodes:
        values = _recovered(mesh.only(known), values, notes)
    labels = {a.name: a for a in contents.arrays if not a.on_nodes and a.width == 1}
    name = f"{array.name}, {array.step}" if array.step else array.name
    result = StressField(
        contents.path, name, mesh, np.ascontiguousarray(values), array.width > 1, labels
    )
    if symmetry is not None:
        result = mirrored(result, symmetry)
        known = np.tile(known, result.mesh.count // mesh.count)
        notes.assume("symmetry", f"The model is mirrored at {symmetry} to give the whole part.")
    else:
        notes.assume(
            "symmetry",
            "The mesh is taken as the whole part; a half or quarter model needs --symmetry.",
        )
    if within is not None:
        known = known & select_elements(result, within, "--within")
        notes.assume("elements-chosen", f"Only the elements with {within} are assessed.")
        if not known.any():
            raise InputError(f"--within {within!r} holds no element with a stress. Widen it.")
    if not known[result.mesh.present].all():
        result = replace(result, mesh=result.mesh.only(known))
    _note_units(result, length_unit, stress_unit, notes)
    return replace(result, warnings=tuple(notes.warnings), assumptions=tuple(notes.assumptions))


def as_stress_field(given: StressField | str | PathLike[str]) -> StressField:
    """What the public functions take: a stress field, or its file in mm and MPa."""
    if not isinstance(given, StressField | str | PathLike):
        raise WrongKind(
            f"A {type(given).__name__} is no stress field. Give an FE result's file, or what "
            "porosity.load_stress_field returns."
        )
    return given if isinstance(given, StressField) else load_stress_field(given)


def _scales(length_unit: str, stress_unit: str) -> tuple[float, float]:
    micrometres = micrometres_per(length_unit)
    if micrometres is None:
        raise InputError(f"--length-unit {length_unit!r} is unknown. Give um, mm, cm, m or in.")
    if (mpa := megapascals_per(stress_unit)) is None:
        units = ", ".join(MPA_PER_UNIT)
        raise InputError(f"--stress-unit {stress_unit!r} is unknown. Give one of {units}.")
    return micrometres / 1e3, mpa


def _values(contents: Contents, array: Array) -> np.ndarray:
    with reading(contents.path, "an FE result"):
        values = np.array(array.read(), float)
    expected = len(contents.points) if array.on_nodes else contents.element_count
    if len(values) != expected:
        raise contents.refusal(
            f"has {len(values):,} values in {array} where {expected:,} belong", "Export it again."
        )
    return values


def _fill_mid_sides(mesh: Mesh, values: np.ndarray, notes: Notes) -> None:
    """Some solvers give stresses at corners only, and leave the other nodes empty or zero."""
    for block in mesh.solids:
        further = np.zeros(len(values), bool)
        further[block.nodes] = True
        further[block.corners] = False
        if further.any() and not np.nan_to_num(values[further]).any():
            for node, ends in enumerate(block.kind.between, len(block.kind.corners)):
                values[block.nodes[:, node]] = values[block.nodes[:, list(ends)]].mean(axis=1)
            notes.assume(
                "mid-side-stress", "Mid-side nodes have no stress, and take their corners' mean."
            )


def _is_known(mesh: Mesh, values: np.ndarray, on_nodes: bool) -> np.ndarray:
    finite = np.isfinite(values).all(axis=1)
    return mesh.present & (mesh.highest(~finite) == 0 if on_nodes else finite)


def _recovered(mesh: Mesh, values: np.ndarray, notes: Notes) -> np.ndarray:
    nodal = recovery.at_nodes(mesh, values)
    notes.assume(
        "element-stress",
        "The file has one stress an element. It is taken to hold at the element's centre, and is "
        "extended to the nodes with the slope of the neighbours.",
    )
    for sign in (-1, 1):
        own = opening_stress(sign * values, 0.0) * mesh.present
        peak = opening_stress(sign * nodal, 0.0).max()
        # Smoothing may not hide a stress that the solver found.
        lost = own > 1.001 * peak + 1e-3 * np.abs(values).max()
        for block in mesh.solids:
            raised = block.only(lost[block.elements])
            raised = raised.only(np.argsort(own[raised.elements]))
            nodal[raised.nodes] = values[raised.elements, None]
    _note_steep_change(mesh, values, nodal, notes)
    return nodal


def _note_steep_change(mesh: Mesh, values: np.ndarray, nodal: np.ndarray, notes: Notes) -> None:
    own, extended = opening_stress(values, 0.0) * mesh.present, opening_stress(nodal, 0.0)
    change = np.maximum(mesh.highest(extended) - own, own + mesh.highest(-extended))
    highest = own.max()
    # In a compressed part, the little tension that there is does not matter.
    if highest < _STEEP * np.abs(values).max():
        return
    if change[own >= _NEAR_PEAK * highest].max() > _STEEP * highest:
        notes.warn(
            "steep-element-stress",
            f"The stress changes steeply between the elements at the peak. The highest has "
            f"{figures(highest, 3)} MPa, and the nodes get up to {figures(extended.max(), 3)} MPa, "
            "so the peak and its volume are rough. Refine the mesh, or export nodal stresses.",
        )


def _note_units(field: StressField, length: str | None, stress: str | None, notes: Notes) -> None:
    notes.assumptions.insert(
        0,
        Note.assumption(
            "field-units", f"{field.path.name} is read in {length or 'mm'} and {stress or 'MPa'}."
        ),
    )
    size = np.ptp(field.mesh.box, axis=0).max()
    if length is None and not _SMALLEST_PART_MM <= size <= _LARGEST_PART_MM:
        notes.warn(
            "field-length-unit-doubt",
            f"The part is {figures(size, 3)} mm long. If the file is not in mm, give "
            "--length-unit, such as m.",
        )
    if (highest := max(field.peak_mpa, field.compression_mpa)) > _STRONGEST_MPA:
        notes.warn(
            "field-stress-unit-doubt",
            f"The stress reaches {figures(highest, 3)} MPa, which no metal bears. If the file is "
            f"not in {stress or 'MPa'}, give --stress-unit, such as Pa.",
        )
