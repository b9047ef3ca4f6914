"""The curved surface that a triangle mesh stands for: smooth between its sharp edges."""

import numpy as np

from porosity.geometry.proximity import Triangles
from porosity.geometry.triangles import area_vectors, following, quartered, sides, twins
from porosity.geometry.vectors import dots, lengths, sum_at, unit

SHARP_ANGLE_DEG = 25.0
"""Facets of a supplied mesh that meet at more than this form a sharp edge."""

# An edge this many times longer than what lies behind its end belongs to a flat face.
_FLAT_RATIO = 5.0


class Surface:
    """Quadratic patches through the vertices of a closed mesh.

    Without them, elements smaller than the facets would find a notch at every facet's edge.
    ``sharp`` (m, 3) marks the sides that stay edges.
    """

    def __init__(self, vertices: np.ndarray, faces: np.ndarray, *, keep_edges: bool) -> None:
        self._triangles = Triangles(vertices, faces)
        self.vertices, self.faces = self._triangles.vertices, self._triangles.faces
        self._twin = twins(self.faces)
        normals = self._triangles.normals
        bend = dots(normals[:, None], normals[self._twin // 3])
        self.sharp = (bend < np.cos(np.radians(SHARP_ANGLE_DEG))) & keep_edges
        self.normals = _interpolating_normals(self.vertices, self.faces)
        self.on_edge = np.zeros(len(self.vertices), bool)
        self.on_edge[self.faces[self.sharp]] = True
        self._bulges = self._side_bulges()
        ends = np.column_stack([self.faces[self.sharp], following(self.faces)[self.sharp]])
        self.sharp_edges = ends[ends[:, 0] < ends[:, 1]]
        if len(self.sharp_edges):
            self._edges = Triangles(self.vertices, self.sharp_edges[:, [0, 1, 1]])

    def project(
        self, points: np.ndarray, facing: np.ndarray, on_edge: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Points moved onto the surface, or where marked onto a sharp edge, and their normals."""
        face, weights, _ = self._triangles.nearest(points, facing)
        moved = np.einsum("nk,nki->ni", weights, self.vertices[self.faces[face]])
        moved += np.einsum("nk,nki->ni", 4 * weights * following(weights), self._bulges[face])
        if on_edge.any():
            edge, weights, _ = self._edges.nearest(points[on_edge])
            ends = self.vertices[self._edges.faces[edge]]
            moved[on_edge] = np.einsum("nk,nki->ni", weights, ends)
        return moved, self._triangles.normals[face]

    def subdivided(self) -> tuple[np.ndarray, np.ndarray]:
        """Vertices and faces of the surface with each triangle split in four."""
        first = np.minimum(self._twin, np.arange(self._twin.size).reshape(-1, 3))
        owners, number = np.unique(first, return_inverse=True)
        middles = self.vertices[self.faces] + sides(self.vertices, self.faces) / 2 + self._bulges
        vertices = np.vstack([self.vertices, middles.reshape(-1, 3)[owners]])
        return vertices, quartered(self.faces, number.reshape(-1, 3) + len(self.vertices))

    def _side_bulges(self) -> np.ndarray:
        """How far (m, 3, 3) the middle of each side lies from its chord."""
        along = sides(self.vertices, self.faces)
        start = self.normals[self.faces]
        end = following(start)
        rise, fall = -dots(along, start), dots(along, end)
        bulges = (rise[..., None] * start + fall[..., None] * end) / 8
        # The ratio of harmonic to arithmetic mean: a side that is straight at one end stays so.
        agreement = 4 * np.maximum(rise * fall, 0) / ((rise + fall) ** 2 + 1e-300)
        straight = self.on_edge[self.faces] | (lengths(along) > _FLAT_RATIO * self._behind(along))
        straight |= straight.ravel()[self._twin]
        return bulges * np.where(straight, 0, np.minimum(2 * agreement, 1))[..., None]

    def _behind(self, along: np.ndarray) -> np.ndarray:
        """How far the edges at each side's start reach in the opposite direction."""
        flat, direction = along.reshape(-1, 3), unit(along).reshape(-1, 3)
        turn = self._twin[:, [2, 0, 1]].ravel()
        reach = np.zeros(len(flat))
        pending, other = np.arange(len(flat)), turn
        for _ in range(64):
            reach[pending] = np.maximum(reach[pending], -dots(direction[pending], flat[other]))
            other = turn[other]
            pending, other = pending[other != pending], other[other != pending]
        reach[pending] = np.inf
        return reach.reshape(-1, 3)


def _interpolating_normals(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """Vertex normals that are exact for points on a sphere (Max, J. Graphics Tools 4, 1999)."""
    along = sides(vertices, faces)
    squared = dots(along, along)
    weights = 1 / (squared * squared[:, [2, 0, 1]] + 1e-300)
    weighted = weights[..., None] * area_vectors(vertices, faces)[:, None]
    return unit(sum_at(faces, weighted, len(vertices)))
