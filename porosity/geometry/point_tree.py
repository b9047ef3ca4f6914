"""Boxes within boxes around a pore surface's points, for the gap between two pore surfaces.

A k-d tree answers for one point at a time, and slowly from the middle of a round bar, where
the whole surface is about equally far. Descending both trees at once does not.
"""

from typing import NamedTuple

import numba
import numpy as np

from porosity.geometry.shape import kernel_array

LEAF = 16


class PointTree(NamedTuple):
    """Points (n, 3) in Z-order, and boxes (low, high) in a heap: node i holds 2i and 2i + 1."""

    points: np.ndarray
    boxes: np.ndarray

    @classmethod
    def of(cls, points: np.ndarray) -> "PointTree":
        points = kernel_array(points, np.float32)
        return cls.of_ordered(points.take(z_order(points), axis=0))

    @classmethod
    def of_ordered(cls, points: np.ndarray) -> "PointTree":
        points = kernel_array(points, np.float32)
        return cls(points, _boxes(points))


def z_order(points: np.ndarray) -> np.ndarray:
    """The order in which neighbours in space mostly follow each other."""
    if len(points) <= LEAF:
        return np.arange(len(points))
    keys = _morton_keys(kernel_array(points, np.float32))
    keys.sort()
    keys &= 0x7FFFFFFF
    return keys


def closest_pair(
    first: PointTree, second: PointTree, limit: float = np.inf
) -> tuple[float, int, int]:
    """The least distance between two point sets and its two points; -1 if not below ``limit``."""
    return _closest_pair(first.points, first.boxes, second.points, second.boxes, float(limit))


@numba.njit(cache=True)
def bounds_of(points: np.ndarray) -> np.ndarray:
    """The low and the high corner of the points' box, as six numbers."""
    bounds = np.empty(6)
    for axis in range(3):
        least = most = points[0, axis]
        for i in range(len(points)):
            least, most = min(least, points[i, axis]), max(most, points[i, axis])
        bounds[axis], bounds[axis + 3] = least, most
    return bounds


@numba.njit(cache=True)
def _morton_keys(points: np.ndarray) -> np.ndarray:
    """Ten bits of each coordinate, interleaved, above the point's own index."""
    bounds = bounds_of(points)
    extent = max(bounds[3] - bounds[0], bounds[4] - bounds[1], bounds[5] - bounds[2], 1e-30)
    keys = np.empty(len(points), np.int64)
    for i in range(len(points)):
        key = 0
        for axis in range(3):
            bits = int((points[i, axis] - bounds[axis]) / extent * 1023)
            bits = (bits | bits << 16) & 0x030000FF
            bits = (bits | bits << 8) & 0x0300F00F
            bits = (bits | bits << 4) & 0x030C30C3
            key |= ((bits | bits << 2) & 0x09249249) << axis
        keys[i] = key << 31 | i
    return keys


@numba.njit(cache=True)
def _boxes(points: np.ndarray) -> np.ndarray:
    leaves = 1
    while leaves * LEAF < len(points):
        leaves *= 2
    boxes = np.empty((2 * leaves, 6), np.float32)
    for node in range(2 * leaves - 1, 0, -1):
        for axis in range(3):
            if node < leaves:
                low = min(boxes[2 * node, axis], boxes[2 * node + 1, axis])
                high = max(boxes[2 * node, axis + 3], boxes[2 * node + 1, axis + 3])
            else:
                low, high = np.float32(np.inf), np.float32(-np.inf)
                start = (node - leaves) * LEAF
                for i in range(start, min(start + LEAF, len(points))):
                    low, high = min(low, points[i, axis]), max(high, points[i, axis])
            boxes[node, axis], boxes[node, axis + 3] = low, high
    return boxes


@numba.njit(cache=True, nogil=True, inline="always")
def _box_gap(first: np.ndarray, a: int, second: np.ndarray, b: int) -> float:
    squared = 0.0
    for axis in range(3):
        gap = max(first[a, axis] - second[b, axis + 3], second[b, axis] - first[a, axis + 3], 0.0)
        squared += gap * gap
    return squared


@numba.njit(cache=True, nogil=True, inline="always")
def _girth(boxes: np.ndarray, i: int) -> float:
    return boxes[i, 3] - boxes[i, 0] + boxes[i, 4] - boxes[i, 1] + boxes[i, 5] - boxes[i, 2]


@numba.njit(cache=True, nogil=True)
def _closest_pair(
    first: np.ndarray,
    first_boxes: np.ndarray,
    second: np.ndarray,
    second_boxes: np.ndarray,
    limit: float,
) -> tuple[float, int, int]:
    first_leaves, second_leaves = len(first_boxes) // 2, len(second_boxes) // 2
    best, best_i, best_j = limit * limit, -1, -1
    stack = np.empty((128, 2), np.int64)
    stack[0, 0] = stack[0, 1] = size = 1
    while size:
        size -= 1
        a, b = stack[size, 0], stack[size, 1]
        if not _box_gap(first_boxes, a, second_boxes, b) < best:
            continue
        if a >= first_leaves and b >= second_leaves:
            i0, j0 = (a - first_leaves) * LEAF, (b - second_leaves) * LEAF
            for i in range(i0, min(i0 + LEAF, len(first))):
                for j in range(j0, min(j0 + LEAF, len(second))):
                    dx, dy = first[i, 0] - second[j, 0], first[i, 1] - second[j, 1]
                    dz = first[i, 2] - second[j, 2]
                    if dx * dx + dy * dy + dz * dz < best:
                        best, best_i, best_j = dx * dx + dy * dy + dz * dz, i, j
            continue
        split_first = b >= second_leaves or (
            a < first_leaves and _girth(first_boxes, a) > _girth(second_boxes, b)
        )
        a0, a1, b0, b1 = (2 * a, 2 * a + 1, b, b) if split_first else (a, a, 2 * b, 2 * b + 1)
        if _box_gap(first_boxes, a0, second_boxes, b0) < _box_gap(
            first_boxes, a1, second_boxes, b1
        ):
            a0, a1, b0, b1 = a1, a0, b1, b0
        stack[size, 0], stack[size, 1], stack[size + 1, 0], stack[size + 1, 1] = a0, b0, a1, b1
        size += 2
    return np.sqrt(best), best_i, best_j


@numba.njit(cache=True, nogil=True, inline="always")
def _gap_to(boxes: np.ndarray, node: int, target: np.ndarray) -> float:
    squared = 0.0
    for axis in range(3):
        gap = max(boxes[node, axis] - target[axis], target[axis] - boxes[node, axis + 3], 0.0)
        squared += gap * gap
    return squared


@numba.njit(cache=True, nogil=True, inline="always")
def _distance_to(points: np.ndarray, i: int, target: np.ndarray) -> float:
    dx, dy, dz = points[i, 0] - target[0], points[i, 1] - target[1], points[i, 2] - target[2]
    return dx * dx + dy * dy + dz * dz


@numba.njit(cache=True, nogil=True)
def nearest_point(points: np.ndarray, boxes: np.ndarray, target: np.ndarray) -> tuple[float, int]:
    """The distance from ``target`` to the nearest of a tree's points, and that point."""
    leaves = len(boxes) // 2
    best, nearest = np.inf, 0
    stack = np.empty(64, np.int64)
    stack[0] = size = 1
    while size:
        size -= 1
        node = stack[size]
        if not _gap_to(boxes, node, target) < best:
            continue
        if node >= leaves:
            for i in range((node - leaves) * LEAF, min((node - leaves + 1) * LEAF, len(points))):
                if _distance_to(points, i, target) < best:
                    best, nearest = _distance_to(points, i, target), i
        else:
            first_is_nearer = _gap_to(boxes, 2 * node, target) < _gap_to(
                boxes, 2 * node + 1, target
            )
            stack[size], stack[size + 1] = (
                2 * node + first_is_nearer,
                2 * node + 1 - first_is_nearer,
            )
            size += 2
    return np.sqrt(best), nearest


@numba.njit(cache=True, nogil=True)
def points_within(
    points: np.ndarray, boxes: np.ndarray, target: np.ndarray, radius: float, found: np.ndarray
) -> int:
    """List a tree's points near ``target`` in ``found``, as many as fit, and count them."""
    leaves = len(boxes) // 2
    count = 0
    stack = np.empty(64, np.int64)
    stack[0] = size = 1
    while size:
        size -= 1
        node = stack[size]
        if not _gap_to(boxes, node, target) <= radius * radius:
            continue
        if node >= leaves:
            for i in range((node - leaves) * LEAF, min((node - leaves + 1) * LEAF, len(points))):
                if count < len(found) and _distance_to(points, i, target) <= radius * radius:
                    found[count] = i
                    count += 1
        else:
            stack[size], stack[size + 1] = 2 * node, 2 * node + 1
            size += 2
    return count
