"""The 10-node tetrahedron, with its nodes in the order of VTK, Abaqus and CalculiX."""

import numpy as np

EDGES = np.array([[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]])
NODES = np.vstack([np.eye(4), np.eye(4)[EDGES].mean(axis=1)])
"""The barycentric coordinates of the ten nodes."""

GAUSS_POINTS = (5 - 5**0.5) / 20 + np.eye(4) / 5**0.5
TO_NODES = NODES @ np.linalg.inv(GAUSS_POINTS)
"""Extrapolates values at the four Gauss points linearly to the ten nodes."""

_BARYCENTRIC_GRADIENTS = np.vstack([-np.ones(3), np.eye(3)])


def shape_values(barycentric: np.ndarray) -> np.ndarray:
    """The ten shape functions (n, 10) at points (n, 4)."""
    corners = barycentric * (2 * barycentric - 1)
    return np.hstack([corners, 4 * barycentric[:, EDGES].prod(axis=2)])


def shape_gradients(barycentric: np.ndarray) -> np.ndarray:
    """Their derivatives (n, 10, 3) in the reference element."""
    weights, gradients = barycentric[..., None], _BARYCENTRIC_GRADIENTS
    a, b = EDGES.T
    middles = 4 * (weights[:, a] * gradients[b] + weights[:, b] * gradients[a])
    return np.ascontiguousarray(np.concatenate([(4 * weights - 1) * gradients, middles], axis=1))


def jacobians(coordinates: np.ndarray, barycentric: np.ndarray) -> np.ndarray:
    """The determinants (m, n) of elements (m, 10, 3) at points (n, 4)."""
    columns = np.tensordot(coordinates, shape_gradients(barycentric), (1, 1)).transpose(3, 0, 2, 1)
    return (np.cross(columns[0], columns[1]) * columns[2]).sum(axis=-1)
