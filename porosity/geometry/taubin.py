"""Taubin's filter (SIGGRAPH 1995), which takes the ripple out of a mesh and keeps its volume."""

from collections.abc import Sequence

import numba
import numpy as np

from porosity.geometry.shape import Mesh


def taubin_smooth(mesh: Mesh, steps: Sequence[float]) -> Mesh:
    """``steps`` alternate: toward the neighbours' mean, then slightly further away from it."""
    return Mesh(_moved(mesh.vertices, mesh.faces, np.array(steps, float)), mesh.faces)


@numba.njit(cache=True, nogil=True)
def _moved(vertices: np.ndarray, faces: np.ndarray, steps: np.ndarray) -> np.ndarray:
    moved = vertices.copy()
    for weight in steps:
        # In a closed mesh each neighbour follows a vertex in exactly one face.
        sums = np.zeros((len(moved), 4))
        for face in range(len(faces)):
            for corner in range(3):
                vertex, neighbour = faces[face, corner], faces[face, (corner + 1) % 3]
                for axis in range(3):
                    sums[vertex, axis] += moved[neighbour, axis]
                sums[vertex, 3] += 1
        for vertex in range(len(moved)):
            for axis in range(3 if sums[vertex, 3] else 0):
                mean = sums[vertex, axis] / sums[vertex, 3]
                moved[vertex, axis] += weight * (mean - moved[vertex, axis])
    return moved
