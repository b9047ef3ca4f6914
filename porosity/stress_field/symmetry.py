"""The whole part from a model of its half, quarter or eighth."""

from dataclasses import replace
from functools import partial

import numpy as np

from porosity._errors import InputError
from porosity._units import coordinates_mm
from porosity.stress_field import tensors
from porosity.stress_field.mesh import Block, Mesh, merged
from porosity.stress_field.readers.contents import Array
from porosity.stress_field.selection import span
from porosity.stress_field.stress_field import StressField

# Result files round coordinates to about six digits.
_ON_PLANE = 2e-5


def mirrored(field: StressField, planes: str) -> StressField:
    """``planes`` is such as ``"x=0,z=12.5mm"``."""
    for plane in planes.split(","):
        name, _, place = (part.strip() for part in plane.partition("="))
        if name.lower() not in ("x", "y", "z"):
            raise InputError(f"--symmetry {planes!r} names no plane. Write it like x=0,z=12.5mm.")
        at = coordinates_mm([place or "0"], "--symmetry")[0]
        field = _doubled(field, "xyz".index(name.lower()), at)
    return field


def _doubled(field: StressField, axis: int, at: float) -> StressField:
    mesh = field.mesh
    tolerance = _ON_PLANE * np.abs(mesh.box).max()
    if np.abs(mesh.box[:, axis] - at).min() > tolerance:
        raise InputError(
            f"--symmetry {'xyz'[axis]}={at:g}mm is no side of the mesh, which spans "
            f"{span(mesh.box)}. Give the plane at which the model was cut."
        )
    points = mesh.points.copy()
    points[np.abs(points[:, axis] - at) <= tolerance, axis] = at
    image = points.copy()
    image[:, axis] = 2 * at - image[:, axis]
    copies = [Block(b.kind, b.nodes + len(points), b.elements + mesh.count) for b in mesh.solids]

    def twice(label: Array) -> np.ndarray:
        return np.tile(label.read(), (2, 1))

    return replace(
        field,
        mesh=Mesh.of(np.vstack([points, image]), merged([*mesh.solids, *copies]), 2 * mesh.count),
        tensors=np.vstack([field.tensors, tensors.mirrored(field.tensors, axis)]),
        labels={name: replace(a, read=partial(twice, a)) for name, a in field.labels.items()},
    )
