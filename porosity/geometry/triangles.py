"""Topology and normals of a closed triangle mesh. Side k of a face runs from corner k to k + 1."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from porosity.geometry.mesh_repair import edge_keys
from porosity.geometry.vectors import dots, lengths, sum_at, unit


def following(per_corner: np.ndarray) -> np.ndarray:
    """Each corner's value replaced by that of the face's next corner."""
    return per_corner[:, [1, 2, 0]]


def twins(faces: np.ndarray) -> np.ndarray:
    """For each side (m, 3), the flat index 3·face + k of the neighbour's side along it."""
    order = np.argsort(edge_keys(faces, following(faces)).ravel())
    twin = np.empty_like(order)
    twin[order[::2]], twin[order[1::2]] = order[1::2], order[::2]
    return twin.reshape(-1, 3)


def sides(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """The vector (m, 3, 3) along each side."""
    corners = vertices[faces]
    return following(corners) - corners


def area_vectors(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    first = vertices[faces[:, 0]]
    return np.cross(vertices[faces[:, 1]] - first, vertices[faces[:, 2]] - first) / 2


def vertex_normals(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """Face normals weighted by their corner's angle: the bisector, at a sharp edge."""
    leaving = unit(sides(vertices, faces))
    angles = np.arccos(np.clip(-dots(leaving, leaving[:, [2, 0, 1]]), -1, 1))
    normals = unit(area_vectors(vertices, faces))
    return unit(sum_at(faces, angles[..., None] * normals[:, None], len(vertices)))


def mean_edge_lengths(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """The mean length of the edges at each vertex."""
    total = np.bincount(faces.ravel(), lengths(sides(vertices, faces)).ravel(), len(vertices))
    return total / np.maximum(np.bincount(faces.ravel(), minlength=len(vertices)), 1)


def shells(faces: np.ndarray) -> list[np.ndarray]:
    """The faces of each connected part."""
    count = faces.max() + 1
    links = np.ones(faces.size, bool), (faces.ravel(), following(faces).ravel())
    labels = connected_components(sparse.csr_array(links, (count, count)), directed=False)[1]
    return [faces[labels[faces[:, 0]] == label] for label in np.unique(labels[faces[:, 0]])]


def compacted(faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The vertices in use, and the faces numbered by those."""
    used = np.bincount(faces.ravel()) > 0
    return np.flatnonzero(used), (np.cumsum(used) - 1)[faces]


def quartered(faces: np.ndarray, middles: np.ndarray) -> np.ndarray:
    """Four triangles for each face, given the vertex in the middle of each side."""
    both = np.hstack([faces, middles])
    return both[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]].reshape(-1, 3)
