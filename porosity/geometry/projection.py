"""Plane geometry of a pore's projection: its area, convex hull and longest chord."""

from collections.abc import Iterable
from functools import lru_cache

import numba
import numpy as np

from porosity._units import Triple
from porosity.geometry.shape import Mesh

_FEWEST_PIXELS, _MOST_PIXELS = 112, 4096
_COMPASS = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))


@lru_cache
def projection_plane(load_axis: Triple) -> np.ndarray:
    """A right-handed orthonormal pair (3, 2) that spans the plane normal to the load."""
    normal = np.array(load_axis) / np.linalg.norm(load_axis)
    helper = np.eye(3)[np.argmin(np.abs(normal))]
    first = helper - normal * (helper @ normal)
    first /= np.linalg.norm(first)
    return np.column_stack([first, np.cross(normal, first)])


def convex_outline(points: np.ndarray) -> np.ndarray:
    """The convex hull of plane points (n, 2), anticlockwise. Collinear points are no error."""
    outer = _outside_octagon(points)
    return _monotone_chain(outer, np.lexsort((outer[:, 1], outer[:, 0])))


@numba.njit(cache=True)
def outline_area(outline: np.ndarray) -> float:
    """The area inside an anticlockwise polygon (n, 2)."""
    twice_area = 0.0
    for i in range(1, len(outline) - 1):
        twice_area += _turn(outline, 0, i, i + 1)
    return twice_area / 2


@numba.njit(cache=True)
def longest_chord(outline: np.ndarray) -> tuple[float, float]:
    """The vector between the two points of ``outline`` that lie farthest apart."""
    best_u = best_v = 0.0
    for i in range(len(outline)):
        for j in range(i):
            u, v = outline[i, 0] - outline[j, 0], outline[i, 1] - outline[j, 1]
            if u * u + v * v > best_u * best_u + best_v * best_v:
                best_u, best_v = u, v
    return best_u, best_v


def projected_area(
    pieces: Iterable[Mesh], plane: np.ndarray, outline: np.ndarray, vertex_count: int
) -> float:
    """The area that a closed surface covers on ``plane``, given its convex ``outline`` there.

    The raster follows the longest chord and fits the outline, so a needle or a plate seen
    edge-on gets as many pixels as a disc.
    """
    pixels = min(max(int(3 * vertex_count**0.5), _FEWEST_PIXELS), _MOST_PIXELS)
    to_raster, pixel_area = _raster(outline, *longest_chord(outline), plane, pixels)
    if not pixel_area:
        return 0.0
    covered = np.zeros((pixels, pixels), np.uint8)
    for piece in pieces:
        _fill_triangles(covered, projected(piece.vertices, to_raster), piece.faces)
    return np.count_nonzero(covered) * pixel_area


@numba.njit(cache=True)
def projected(points: np.ndarray, plane: np.ndarray) -> np.ndarray:
    """Points (n, 3) on a plane (3, 2). A fourth row of ``plane`` shifts them."""
    result = np.empty((len(points), 2))
    for j in range(2):
        shift = plane[3, j] if len(plane) > 3 else 0.0
        a, b, c = plane[0, j], plane[1, j], plane[2, j]
        for i in range(len(points)):
            result[i, j] = points[i, 0] * a + points[i, 1] * b + points[i, 2] * c + shift
    return result


@numba.njit(cache=True)
def _raster(
    outline: np.ndarray, u: float, v: float, plane: np.ndarray, pixels: int
) -> tuple[np.ndarray, float]:
    """The projection onto pixels along the chord (u, v), and a pixel's area; 0 for a line."""
    to_raster, chord, pixel_area = np.zeros((4, 2)), np.hypot(u, v), 1.0
    if chord == 0:
        return to_raster, 0.0
    for j, (a, b) in enumerate(((u / chord, v / chord), (-v / chord, u / chord))):
        low, high = np.inf, -np.inf
        for i in range(len(outline)):
            along = outline[i, 0] * a + outline[i, 1] * b
            low, high = min(low, along), max(high, along)
        if high - low <= 1e-12 * chord:
            return to_raster, 0.0
        side = (high - low) / pixels
        for axis in range(3):
            to_raster[axis, j] = (plane[axis, 0] * a + plane[axis, 1] * b) / side
        to_raster[3, j] = -low / side - 0.5
        pixel_area *= side
    return to_raster, pixel_area


@numba.njit(cache=True, nogil=True, inline="always")
def _turn(points: np.ndarray, a: int, b: int, c: int) -> float:
    return (points[b, 0] - points[a, 0]) * (points[c, 1] - points[a, 1]) - (
        points[b, 1] - points[a, 1]
    ) * (points[c, 0] - points[a, 0])


@numba.njit(cache=True, nogil=True)
def _outside_octagon(points: np.ndarray) -> np.ndarray:
    """Without the points inside the polygon of the farthest ones in eight directions."""
    corners = np.zeros(9, np.int64)
    for side, (u, v) in enumerate(_COMPASS):
        farthest = -np.inf
        for i in range(len(points)):
            if u * points[i, 0] + v * points[i, 1] > farthest:
                farthest, corners[side] = u * points[i, 0] + v * points[i, 1], i
    corners[8] = corners[0]
    is_outer = np.zeros(len(points), np.bool_)
    is_outer[corners[0]] = True
    for side in range(8):
        if corners[side] != corners[side + 1]:
            is_outer[corners[side + 1]] = True
            for i in range(len(points)):
                is_outer[i] |= _turn(points, corners[side], corners[side + 1], i) < 0
    outer = np.empty((len(points), 2))
    count = 0
    for i in range(len(points)):
        outer[count, 0], outer[count, 1] = points[i, 0], points[i, 1]
        count += is_outer[i]
    return outer[:count]


@numba.njit(cache=True)
def _monotone_chain(points: np.ndarray, order: np.ndarray) -> np.ndarray:
    count = len(order)
    chain = np.empty(2 * count, np.int64)
    size, floor = 0, 1
    for step in range(2 * count - 1):
        if step == count:
            floor = size
        point = order[step if step < count else 2 * count - 2 - step]
        while size > floor and _turn(points, chain[size - 2], chain[size - 1], point) <= 0:
            size -= 1
        chain[size] = point
        size += 1
    outline = np.empty((max(size - 1, 1), 2))
    for i in range(len(outline)):
        outline[i, 0], outline[i, 1] = points[chain[i], 0], points[chain[i], 1]
    return outline


@numba.njit(cache=True, nogil=True)
def _fill_triangles(covered: np.ndarray, points: np.ndarray, faces: np.ndarray) -> None:
    """Mark the pixels whose centres, at whole coordinates, lie in a front-facing triangle."""
    last = len(covered) - 1
    for face in range(len(faces)):
        a, b, c = faces[face, 0], faces[face, 1], faces[face, 2]
        if _turn(points, a, b, c) <= 0:
            continue
        # From the top down: a, b, c.
        a, b = (a, b) if points[a, 1] <= points[b, 1] else (b, a)
        b, c = (b, c) if points[b, 1] <= points[c, 1] else (c, b)
        a, b = (a, b) if points[a, 1] <= points[b, 1] else (b, a)
        ax, ay, bx, by = points[a, 0], points[a, 1], points[b, 0], points[b, 1]
        cx, cy = points[c, 0], points[c, 1]
        long = (cx - ax) / (cy - ay)
        upper, lower = (bx - ax) / max(by - ay, 1e-300), (cx - bx) / max(cy - by, 1e-300)
        for row in range(max(int(np.ceil(ay)), 0), min(int(np.floor(cy)), last) + 1):
            one, other = ax + (row - ay) * long, bx + (row - by) * (upper if row < by else lower)
            first = max(int(np.ceil(min(one, other) - 1e-9)), 0)
            for column in range(first, min(int(np.floor(max(one, other) + 1e-9)), last) + 1):
                covered[row, column] = 1
