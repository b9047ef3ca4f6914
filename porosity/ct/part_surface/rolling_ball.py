"""Which points of a surface a ball of a given radius can touch from the air."""

import numba
import numpy as np

from porosity.ct.part_surface.surface import NORMAL_OF_SIDES
from porosity.geometry.point_tree import LEAF, PointTree, nearest_point, points_within

TOLERANCE = 1.5
"""In voxels. The steps of a smooth surface, and its noise, stay within it."""


def roll(tree: PointTree, sides: np.ndarray, radius: float, reached: np.ndarray) -> None:
    """Mark what the ball touches. ``sides`` and ``reached`` are in the tree's order."""
    _roll(tree.points, tree.boxes, sides, NORMAL_OF_SIDES, float(radius), reached)


@numba.njit(cache=True, nogil=True)
def _roll(
    points: np.ndarray,
    boxes: np.ndarray,
    sides: np.ndarray,
    normals: np.ndarray,
    radius: float,
    reached: np.ndarray,
) -> None:
    centre, heading = np.empty(3), np.empty(3)
    found = np.empty(min(len(points), 1 << 20), np.int64)
    failures = skip = 0
    for i in range(len(points)):
        if reached[i]:
            continue
        if skip:
            skip -= 1
            continue
        for axis in range(3):
            heading[axis], centre[axis] = 0, points[i, axis] + 8 * normals[sides[i], axis]
        leaf = i // LEAF * LEAF
        for j in range(leaf, min(leaf + LEAF, len(points))):
            if _facing(points[j], normals[sides[j]], centre) > 0:
                for axis in range(3):
                    heading[axis] += normals[sides[j], axis]
        failures += 1
        for _ in range(4):
            length = np.sqrt(heading[0] ** 2 + heading[1] ** 2 + heading[2] ** 2) + 1e-9
            for axis in range(3):
                centre[axis] = points[i, axis] + radius * heading[axis] / length
            clearance, contact = nearest_point(points, boxes, centre)
            if _facing(points[contact], normals[sides[contact]], centre) < 0.1 * clearance:
                break
            if clearance > 0.75 * radius:
                for k in range(points_within(points, boxes, centre, clearance + TOLERANCE, found)):
                    j = found[k]
                    if _facing(points[j], normals[sides[j]], centre) > -0.3 * clearance:
                        reached[j] = True
                if reached[i]:
                    failures = 0
                    break
            # Seen from the centre, the contact gives a far better normal than voxel faces do.
            for axis in range(3):
                heading[axis] = centre[axis] - points[contact, axis]
        # In a bore that is too narrow every point fails, so after failures only a few are tried.
        skip = min(failures * failures // 4, int(4 * radius))


@numba.njit(cache=True, nogil=True, inline="always")
def _facing(point: np.ndarray, normal: np.ndarray, target: np.ndarray) -> float:
    return (
        normal[0] * (target[0] - point[0])
        + normal[1] * (target[1] - point[1])
        + normal[2] * (target[2] - point[2])
    )
