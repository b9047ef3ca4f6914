"""The order of six unnamed components, checked against the part's equilibrium."""

from collections.abc import Sequence

import numpy as np

from porosity._notes import Note, Notes
from porosity.stress_field import tensors
from porosity.stress_field.mesh import Mesh, face_normals
from porosity.stress_field.readers.contents import Array

# Another order must leave less than this fraction of the squared traction: to be taken, and to be
# warned of. One that the format does not allow is taken only if it does as much for the imbalance.
_TO_TAKE, _TO_WARN = 0.8, 0.3
_SAME_PEAK = 1.02
# A uniform stress is in equilibrium in any order, and its last digits must not choose one.
_ROUNDING = 1e-3
_SAMPLE = 20_000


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
    """Only the right order leaves most of the surface free, and the inside in equilibrium."""
    traction = _traction(mesh, values, array.on_nodes)
    chosen = array.orders[0]
    for name in array.orders[1:]:
        chosen = name if traction[name] < _TO_TAKE * traction[chosen] else chosen
    if freer := [name for name in traction if traction[name] < _TO_TAKE * traction[chosen]]:
        imbalance = _imbalance(mesh, values, array.on_nodes)
        if better := [name for name in freer if imbalance[name] < _TO_TAKE * imbalance[chosen]]:
            usual, chosen = chosen, min(better, key=lambda n: traction[n] * imbalance[n])
            notes.warn(
                "tensor-order-unusual",
                f"The components of {array.name!r} are not in the format's order, {_text(usual)}: "
                f"as {_text(chosen)} they are closer to equilibrium, and leave the surface freer. "
                f"Confirm that with --tensor-order {chosen}.",
            )
    notes.assume(
        "tensor-order",
        f"The components of {array.name!r} have no names, and are read as {_text(chosen)}.",
    )
    best = min(traction, key=lambda name: traction[name])
    if traction[best] < _TO_WARN * traction[chosen]:
        text = (
            f"Read as {_text(chosen)}, the stresses load the part's surface much more than they "
            f"would as {_text(best)}. If that is the solver's order, give --tensor-order {best}, "
            f"and else --tensor-order {chosen}."
        )
        is_unsafe = _peak(values, best) > _SAME_PEAK * _peak(values, chosen)
        notes.warnings.append(
            Note.critical("tensor-order-doubt", text)
            if is_unsafe
            else Note.warning("tensor-order-doubt", text)
        )
    return tensors.ORDERS[chosen]


def _text(order: str) -> str:
    return ", ".join(tensors.ORDERS[order])


def _peak(values: np.ndarray, order: str) -> float:
    known = np.ascontiguousarray(np.nan_to_num(tensors.reordered(values, tensors.ORDERS[order])))
    return float(tensors.opening_stress(known, 1.0).max())


def _traction(mesh: Mesh, values: np.ndarray, on_nodes: bool) -> dict[str, float]:
    """By order, the squared traction summed over the surface."""
    traction = dict.fromkeys(tensors.ORDERS, 0.0)
    for faces in mesh.faces:
        normals = face_normals(mesh.points, faces)
        areas = np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
        stress = values[faces.corners].mean(axis=1) if on_nodes else values[faces.elements]
        for name, order in tensors.ORDERS.items():
            forces = tensors.matrices(tensors.reordered(stress, order)) @ normals[:, :, None]
            traction[name] += float(np.nansum((forces**2).sum(axis=(1, 2)) / areas))
    return traction


def _imbalance(mesh: Mesh, values: np.ndarray, on_nodes: bool) -> dict[str, float]:
    """By order, the stress's divergence times the element's size, summed over some elements."""
    values = np.nan_to_num(values if on_nodes else _averaged(mesh, values))
    imbalance = dict.fromkeys(tensors.ORDERS, 0.0)
    for block in mesh.solids:
        corners = block.corners[:: 1 + len(block.nodes) // _SAMPLE]
        arms = mesh.points[corners] - mesh.points[corners].mean(axis=1, keepdims=True)
        slopes = np.linalg.pinv(arms) * np.linalg.norm(arms, axis=2).mean(axis=1)[:, None, None]
        stress = values[corners]
        rounding = _ROUNDING * np.abs(stress).max(axis=(1, 2)).sum()
        for name, order in tensors.ORDERS.items():
            matrices = tensors.matrices(tensors.reordered(stress.reshape(-1, 6), order))
            forces = np.einsum("eja,eaij->ei", slopes, matrices.reshape(*corners.shape, 3, 3))
            imbalance[name] += float(np.linalg.norm(forces, axis=1).sum() + rounding)
    return imbalance


def _averaged(mesh: Mesh, values: np.ndarray) -> np.ndarray:
    sums, counts = np.zeros((len(mesh.points), 6)), np.zeros((len(mesh.points), 1))
    for block in mesh.solids:
        np.add.at(sums, mesh.joined[block.corners], values[block.elements, None])
        np.add.at(counts, mesh.joined[block.corners], 1)
    return (sums / np.maximum(counts, 1))[mesh.joined]
