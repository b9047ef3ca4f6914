"""The order of six unnamed components, checked against the part's free surface."""

from collections.abc import Sequence

import numpy as np

from porosity._notes import Notes
from porosity.stress_field import tensors
from porosity.stress_field.mesh import Mesh, face_normals
from porosity.stress_field.readers.contents import Array

# Another order must leave less than this fraction of the squared traction: to be taken where the
# format allows both, and to be warned of where it does not.
_TO_TAKE, _TO_WARN = 0.8, 0.3


def as_tensors(
    mesh: Mesh, array: Array, values: np.ndarray, given: str | None, notes: Notes
) -> np.ndarray:
    """Rows of xx, yy, zz, xy, yz, xz. A scalar becomes a uniaxial stress."""
    if array.width == 1:
        return np.pad(values, ((0, 0), (0, 5)))
    if array.width == 9:
        return (values[:, [0, 4, 8, 1, 5, 2]] + values[:, [0, 4, 8, 3, 7, 6]]) / 2
    order = tensors.given_order(given) if given else tensors.named_order(array.components)
    return tensors.reordered(values, order or _likely_order(mesh, array, values, notes))


def _likely_order(mesh: Mesh, array: Array, values: np.ndarray, notes: Notes) -> Sequence[str]:
    """Most of a part's surface is free, and only the right order leaves it without traction."""
    traction = dict.fromkeys(tensors.ORDERS, 0.0)
    for faces in mesh.faces:
        normals = face_normals(mesh.points, faces)
        areas = np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
        stress = values[faces.corners].mean(axis=1) if array.on_nodes else values[faces.elements]
        for name, order in tensors.ORDERS.items():
            forces = tensors.matrices(tensors.reordered(stress, order)) @ normals[:, :, None]
            traction[name] += float(np.nansum((forces**2).sum(axis=(1, 2)) / areas))
    chosen = array.orders[0]
    for name in array.orders[1:]:
        chosen = name if traction[name] < _TO_TAKE * traction[chosen] else chosen
    taken = ", ".join(tensors.ORDERS[chosen])
    notes.assume(
        "tensor-order", f"The components of {array.name!r} have no names, and are read as {taken}."
    )
    best = min(traction, key=lambda name: traction[name])
    if traction[best] < _TO_WARN * traction[chosen]:
        notes.warn(
            "tensor-order-doubt",
            f"Read as {taken}, the stresses load the part's surface much more than they would as "
            f"{', '.join(tensors.ORDERS[best])}. If that is the solver's order, give "
            f"--tensor-order {best}.",
        )
    return tensors.ORDERS[chosen]
