"""Nearest points on a triangle mesh, and places where it passes through itself."""

import numba
import numpy as np

from porosity.geometry.box_tree import STACK, box_tree, squared_gap
from porosity.geometry.triangles import area_vectors
from porosity.geometry.vectors import Vector, cross, dot, minus, row, unit


class Triangles:
    """Triangles prepared for searching. A segment is a triangle with a repeated corner."""

    def __init__(self, vertices: np.ndarray, faces: np.ndarray) -> None:
        self.vertices = np.ascontiguousarray(vertices, np.float64)
        self.faces = np.ascontiguousarray(faces, np.int64)
        self.normals = unit(area_vectors(self.vertices, self.faces))
        self._tree = box_tree(self.vertices[self.faces])

    def nearest(
        self, points: np.ndarray, facing: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each point's nearest face, the barycentric weights of the place on it, and the distance.

        Faces that look away from a point's ``facing`` vector count as further off, so that a point
        on one side of a thin cavity does not land on the other.
        """
        points = np.ascontiguousarray(points, np.float64)
        facing = np.zeros_like(points) if facing is None else np.ascontiguousarray(facing)
        return _nearest(self.vertices, self.faces, self.normals, *self._tree, points, facing)

    def crossings(self) -> np.ndarray:
        """The points (n, 3) at which an edge pierces a face that it does not belong to."""
        points = _crossings(self.vertices, self.faces, *self._tree)
        return points[~np.isnan(points[:, 0])]


@numba.njit(cache=True, nogil=True)
def _on_triangle(u: Vector, v: Vector, p: Vector) -> tuple[float, float, float]:
    """The squared distance from p to the triangle (0, u, v), and the weights of u and v there."""
    uu, uv, vv, up, vp, pp = dot(u, u), dot(u, v), dot(v, v), dot(u, p), dot(v, p), dot(p, p)
    determinant = uu * vv - uv * uv
    s, t = vv * up - uv * vp, uu * vp - uv * up
    if determinant > 1e-14 * uu * vv and s >= 0 and t >= 0 and s + t <= determinant:
        s, t = s / determinant, t / determinant
        return pp - s * up - t * vp, s, t
    on_u = min(max(up / (uu + 1e-300), 0.0), 1.0)
    on_v = min(max(vp / (vv + 1e-300), 0.0), 1.0)
    between = min(max((vp - up - uv + uu) / (abs(uu - 2 * uv + vv) + 1e-300), 0.0), 1.0)
    best = (np.inf, 0.0, 0.0)
    for s, t in ((on_u, 0.0), (0.0, on_v), (1 - between, between)):
        squared = pp - 2 * (s * up + t * vp) + s * s * uu + 2 * s * t * uv + t * t * vv
        if squared < best[0]:
            best = (squared, s, t)
    return best


@numba.njit(cache=True, nogil=True)
def _nearest(
    vertices: np.ndarray,
    faces: np.ndarray,
    normals: np.ndarray,
    boxes: np.ndarray,
    items: np.ndarray,
    points: np.ndarray,
    facing: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    found = np.zeros(len(points), np.int64)
    weights, distances = np.empty((len(points), 3)), np.empty(len(points))
    stack = np.empty(STACK, np.int64)
    for i in range(len(points)):
        x, y, z = point = row(points, i)
        best, stack[0], size = np.inf, 1, 1
        while size:
            size -= 1
            node = stack[size]
            if squared_gap(boxes, node, x, y, z) >= best:
                continue
            if node < len(items):
                left = squared_gap(boxes, 2 * node, x, y, z)
                nearer = 2 * node + (squared_gap(boxes, 2 * node + 1, x, y, z) < left)
                stack[size], stack[size + 1] = nearer ^ 1, nearer
                size += 2
                continue
            face = items[node - len(items)]
            a = row(vertices, faces[face, 0])
            u, v = minus(row(vertices, faces[face, 1]), a), minus(row(vertices, faces[face, 2]), a)
            squared, s, t = _on_triangle(u, v, minus(point, a))
            cost = squared
            if dot(row(normals, face), row(facing, i)) < 0:
                cost = 25 * squared + 0.05 * min(dot(u, u), dot(v, v))
            if cost < best:
                best, found[i], distances[i] = cost, face, abs(squared) ** 0.5
                weights[i, 0], weights[i, 1], weights[i, 2] = 1 - s - t, s, t
    return found, weights, distances


@numba.njit(cache=True, nogil=True)
def _piercing(start: Vector, along: Vector, u: Vector, v: Vector) -> float:
    """The fraction of ``along`` at which a segment passes through the triangle (0, u, v), or −1."""
    normal = cross(u, v)
    rate = -dot(along, normal)
    if rate * rate <= 1e-14 * dot(along, along) * dot(normal, normal):
        return -1.0
    turn = cross(start, along)
    fraction, s, t = dot(start, normal) / rate, dot(v, turn) / rate, -dot(u, turn) / rate
    inside = min(s, t, 1 - s - t) > -1e-9 and min(fraction, 1 - fraction) > 1e-7
    return fraction if inside else -1.0


@numba.njit(cache=True, nogil=True)
def _crossings(
    vertices: np.ndarray, faces: np.ndarray, boxes: np.ndarray, items: np.ndarray
) -> np.ndarray:
    points = np.full((len(faces), 3), np.nan)
    stack = np.empty(STACK, np.int64)
    for leaf in range(len(items)):
        face, own = items[leaf], len(items) + leaf
        a = row(vertices, faces[face, 0])
        u, v = minus(row(vertices, faces[face, 1]), a), minus(row(vertices, faces[face, 2]), a)
        stack[0], size = 1, int(leaf == 0 or items[leaf - 1] != face)
        while size:
            size -= 1
            node = stack[size]
            apart = False
            for axis in range(3):
                apart |= boxes[node, axis] > boxes[own, axis + 3]
                apart |= boxes[node, axis + 3] < boxes[own, axis]
            if apart:
                continue
            if node < len(items):
                stack[size], stack[size + 1] = 2 * node, 2 * node + 1
                size += 2
                continue
            other = items[node - len(items)]
            for k in range(3):
                p, q = faces[other, k], faces[other, (k + 1) % 3]
                skip = p > q  # The neighbour holds the same edge the other way round.
                for corner in range(3):
                    skip |= faces[face, corner] == p or faces[face, corner] == q
                if skip:
                    continue
                along = minus(row(vertices, q), row(vertices, p))
                fraction = _piercing(minus(row(vertices, p), a), along, u, v)
                if fraction >= 0:
                    for axis in range(3):
                        points[face, axis] = vertices[p, axis] + fraction * along[axis]
    return points
