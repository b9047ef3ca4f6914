"""The whole part from the thin wedge that CalculiX writes for an axisymmetric model."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from porosity._notes import Notes
from porosity.stress_field import tensors
from porosity.stress_field.mesh import Block, Mesh, merged
from porosity.stress_field.readers.contents import Array
from porosity.stress_field.stress_field import StressField

# The wedge is one element thick, and reaches this far to either side of the x-y plane.
_HALF_ANGLE = math.radians(1)
# By the elements' order: the volume is within 0.2 % of the round part's, and the mesh not coarse.
_SECTORS = {1: 72, 2: 36}
_ROUNDING = 2e-5


def revolved(field: StressField, notes: Notes) -> StressField:
    """Any other mesh comes back as it is. Element ``n`` of sector ``k`` is ``k * count + n``."""
    mesh = field.mesh
    if (sides := _sides(mesh)) is None:
        return field
    sectors = _SECTORS[min(block.kind.order for block in mesh.solids)]
    x, y, z = mesh.points.T
    radius, size = np.hypot(x, z), len(x)
    # In whole half sectors, so that neighbours' nodes meet exactly, also across the last seam.
    halves = (2 * np.arange(sectors)[:, None] + sides) % (2 * sectors)
    angles = halves * math.pi / sectors
    points = np.stack(np.broadcast_arrays(radius * np.cos(angles), y, radius * np.sin(angles)), -1)
    stresses = [
        _turned(field.tensors, each - sides * _HALF_ANGLE)
        if field.has_directions
        else field.tensors
        for each in angles
    ]
    copies = [
        Block(block.kind, block.nodes + k * size, block.elements + k * mesh.count)
        for k in range(sectors)
        for block in mesh.solids
    ]

    def around(label: Array) -> np.ndarray:
        return np.tile(label.read(), (sectors, 1))

    notes.assume(
        "axisymmetric",
        "The mesh is the 2° wedge of an axisymmetric model, and is revolved about the y axis.",
    )
    return replace(
        field,
        mesh=Mesh.of(points.reshape(-1, 3), merged(copies), sectors * mesh.count),
        tensors=np.vstack(stresses),
        labels={name: replace(a, read=partial(around, a)) for name, a in field.labels.items()},
    )


def _sides(mesh: Mesh) -> np.ndarray | None:
    """−1 and 1 for the nodes on the wedge's two sides, and 0 for those midway or on the axis."""
    x, _, z = mesh.points.T
    tolerance, reach = _ROUNDING * x.max(), x * math.tan(_HALF_ANGLE)
    sides = np.where(np.abs(z) > reach / 2, np.sign(z), 0).astype(int)
    is_wedge = x.min() >= -tolerance and np.abs(z - sides * reach).max() <= tolerance
    spans = (np.ptp(sides[block.corners], axis=1).min() == 2 for block in mesh.solids)
    return sides if is_wedge and all(spans) else None


def _turned(stresses: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Each row turned about y, from x towards z."""
    turns = np.zeros((len(angles), 3, 3))
    turns[:, 0, 0] = turns[:, 2, 2] = np.cos(angles)
    turns[:, 1, 1], turns[:, 2, 0], turns[:, 0, 2] = 1, np.sin(angles), -np.sin(angles)
    turned = turns @ tensors.matrices(stresses) @ turns.transpose(0, 2, 1)
    return turned[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
