"""Whether the mesh is fine enough where the stress is high."""

import numpy as np
from numpy.typing import ArrayLike

from porosity._notes import Note
from porosity._wording import figures
from porosity.stress_field.mesh import Block, Mesh, face_normals

LARGEST_DEVIATION = 0.03
# Faces that meet at a larger angle form an edge of the part, not a coarse curve.
_SHARP = np.radians(65)
_STRAIGHT = 1e-3
# The least fraction of the elements it touches that the stressed volume should fill, by their
# order.
_LEAST_FILLED = {1: 0.2, 2: 0.05}


def deviation_factor(elements_around: ArrayLike) -> np.ndarray:
    """Oberreiter (16): an element's arc height over its chord."""
    return np.tan(np.pi / (2 * np.asarray(elements_around))) / 2


def elements_around(deviation: float) -> float:
    """The inverse of (16)."""
    return float(np.pi / (2 * np.arctan(2 * deviation)))


def surface_deviation(mesh: Mesh, stressed_mm2: np.ndarray) -> float | None:
    """The deviation factor that three quarters of the stressed surface stay within.

    ``stressed_mm2`` is each element's stressed surface. A curved edge gives its own factor, and
    a straight one that of the angle to the next face.
    """
    if not stressed_mm2.any():
        return None
    bulges = np.concatenate([_bulge(mesh.points, faces) for faces in mesh.faces])
    factors = np.where(bulges > _STRAIGHT, bulges, np.tan(_kinks(mesh) / 4) / 2)
    weights = np.concatenate([stressed_mm2[faces.elements] for faces in mesh.faces])
    return float(np.quantile(factors, 0.75, weights=weights, method="inverted_cdf"))


def mesh_warnings(
    mesh: Mesh, deviation: float | None, filled: float, peak_at: tuple[float, ...]
) -> list[str]:
    """``filled`` is the peak's stressed region over the volume of the elements that it touches."""
    warnings: list[str] = []
    if deviation is not None and deviation > LARGEST_DEVIATION:
        warnings.append(
            Note.warning(
                "mesh-coarse",
                "The mesh is too coarse where the stress is high: its deviation factor is "
                f"{deviation:.3f}, or {elements_around(deviation):.0f} elements on a full circle. "
                f"Oberreiter recommends {LARGEST_DEVIATION}, or about 32. Refine the curved "
                "surfaces.",
            )
        )
    if filled < _LEAST_FILLED[min(block.kind.order for block in mesh.solids)]:
        where = ", ".join(f"{value:.4g}" for value in peak_at)
        warnings.append(
            Note.warning(
                "mesh-coarse-at-peak",
                f"The mesh is too coarse for the peak at ({where}) mm: the highly stressed volume "
                f"fills only {figures(100 * filled, 2)} % of the elements it touches. Refine it "
                "there. If the peak is an artefact of a support or a point load, leave it out with "
                "--within.",
            )
        )
    return warnings


def _bulge(points: np.ndarray, faces: Block) -> np.ndarray:
    found = np.zeros(len(faces.nodes))
    for node, ends in enumerate(faces.kind.between, len(faces.kind.corners)):
        if len(ends) == 2:
            start, end, middle = (points[faces.nodes[:, each]] for each in (*ends, node))
            twice_area = np.linalg.norm(np.cross(end - start, middle - start), axis=1)
            found = np.maximum(found, twice_area / (((end - start) ** 2).sum(axis=1) + 1e-300))
    return found


def _kinks(mesh: Mesh) -> np.ndarray:
    """The largest angle between each face and its neighbours on the same smooth surface."""
    normals, keys, owners, count = [], [], [], 0
    for faces in mesh.faces:
        normal = face_normals(mesh.points, faces)
        outward = mesh.points[faces.corners].mean(axis=1) - mesh.centres[faces.elements]
        scale = np.sign((normal * outward).sum(axis=1)) / (np.linalg.norm(normal, axis=1) + 1e-300)
        normals.append(normal * scale[:, None])
        start = mesh.joined[faces.corners]
        end = np.roll(start, 1, axis=1)
        keys.append((np.minimum(start, end) << 32 | np.maximum(start, end))[start != end])
        owners.append(count + np.nonzero(start != end)[0])
        count += len(start)
    key, normal = np.concatenate(keys), np.concatenate(normals)
    order = np.argsort(key)
    owner, shared = np.concatenate(owners)[order], np.flatnonzero(np.diff(key[order]) == 0)
    one, other = owner[shared], owner[shared + 1]
    angles = np.arccos((normal[one] * normal[other]).sum(axis=1).clip(-1, 1))
    kinks = np.zeros(count)
    for side in (one, other):
        np.maximum.at(kinks, side, np.where(angles < _SHARP, angles, 0.0))
    return kinks
