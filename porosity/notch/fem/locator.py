"""Find the curved tetrahedra that hold given points, and interpolate nodal values there."""

import numba
import numpy as np

from porosity.geometry.box_tree import STACK, box_tree, squared_gap
from porosity.geometry.vectors import Vector, cross, dot, minus, row
from porosity.notch.fem.element import EDGES, shape_values
from porosity.notch.fem.solid import Solid


class Locator:
    def __init__(self, solid: Solid) -> None:
        self._solid = solid
        # A curved element lies within the hull of its Bézier points.
        hull = solid.nodes[solid.elements]
        hull[:, 4:] = 2 * hull[:, 4:] - hull[:, EDGES].mean(axis=2)
        self._tree = box_tree(hull)

    def interpolate(self, nodal: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Values (nodes, k) at ``points`` (n, 3); NaN outside the metal."""
        nodes, elements = self._solid.nodes, self._solid.elements
        found, weights = _locate(nodes, elements, *self._tree, np.ascontiguousarray(points))
        values = (shape_values(weights)[:, None] @ nodal[elements[found]])[:, 0]
        values[found < 0] = np.nan
        return values


@numba.njit(cache=True, nogil=True)
def _place_in(
    nodes: np.ndarray, element: np.ndarray, point: Vector, at: np.ndarray, slopes: np.ndarray
) -> float:
    """Fill ``at`` with a point's barycentric coordinates, by Newton's method; return the least."""
    at[:] = 0.25
    for step in range(12):
        # slopes[a] is the derivative of the position by coordinate a; slopes[4] is the misfit.
        for i in range(3):
            slopes[4, i] = point[i]
            for a in range(4):
                slopes[a, i] = (4 * at[a] - 1) * nodes[element[a], i]
                slopes[4, i] -= at[a] * (2 * at[a] - 1) * nodes[element[a], i]
            for k in range(6):
                a, b, middle = EDGES[k, 0], EDGES[k, 1], 4 * nodes[element[4 + k], i]
                slopes[a, i] += at[b] * middle
                slopes[b, i] += at[a] * middle
                slopes[4, i] -= at[a] * at[b] * middle
        origin, misfit = row(slopes, 0), row(slopes, 4)
        u, v = minus(row(slopes, 1), origin), minus(row(slopes, 2), origin)
        w = minus(row(slopes, 3), origin)
        volume = dot(u, cross(v, w))
        if volume <= 0:
            break
        change = dot(misfit, cross(v, w)), dot(misfit, cross(w, u)), dot(misfit, cross(u, v))
        for a in range(3):
            at[a + 1] += change[a] / volume
        at[0] = 1 - at[1] - at[2] - at[3]
        least = min(at[0], at[1], at[2], at[3])
        if dot(change, change) < 1e-10 * volume * volume:
            return least
        if least < (-0.3 if step else -0.8):
            break
    return -1.0


@numba.njit(cache=True, nogil=True)
def _locate(
    nodes: np.ndarray,
    elements: np.ndarray,
    boxes: np.ndarray,
    items: np.ndarray,
    points: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The element that holds each point (−1 for none), and the point's coordinates in it."""
    found, weights = np.full(len(points), -1), np.zeros((len(points), 4))
    stack, at, slopes = np.empty(STACK, np.int64), np.empty(4), np.empty((5, 3))
    leaf = 1
    for i in range(len(points)):
        x, y, z = row(points, i)
        best, stack[0], size = -0.02, 1, 1
        if i and found[i - 1] >= 0:
            # Popped first: the last point's element often holds this one too.
            stack[1], size = leaf, 2
        while size and best < 0:
            size -= 1
            node = stack[size]
            if squared_gap(boxes, node, x, y, z) > 0:
                continue
            if node < len(items):
                stack[size], stack[size + 1] = 2 * node, 2 * node + 1
                size += 2
                continue
            element = items[node - len(items)]
            least = _place_in(nodes, elements[element], (x, y, z), at, slopes)
            if least > best:
                best, found[i], leaf = least, element, node
                for k in range(4):
                    weights[i, k] = at[k]
    return found, weights
