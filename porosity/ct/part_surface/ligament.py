"""The part's surface in µm, and how far pores and metal lie beneath it."""

import math
from dataclasses import dataclass

import numba
import numpy as np

from porosity._units import Triple
from porosity.ct.part_surface.surface import NORMAL_OF_SIDES, Surface
from porosity.defects.measures import Measures
from porosity.geometry.point_tree import PointTree, closest_pair, nearest_point, points_within

_NO_DIRECTION = np.full(3, np.nan)
_SPARSE_POINTS, _SPARSEST = 20_000, 31
_PORE_STRIDE = 7
_EXACT_WITHIN_VOXELS = 24


@dataclass(frozen=True, eq=False)
class PartSurface:
    """Points (x, y, z) of the whole scan, and each one's sides with metal. None without air."""

    tree: PointTree | None
    sparse: PointTree | None
    sides: np.ndarray
    voxel_um: Triple

    @classmethod
    def of(cls, surface: Surface, voxel_um: Triple, origin: np.ndarray) -> "PartSurface":
        if not len(surface):
            return cls(None, None, surface.sides, voxel_um)
        tree, row_of = surface.take_tree()
        points = tree.points
        for axis, size in enumerate(voxel_um[::-1]):
            points[:, axis] += origin[axis]
            points[:, axis] *= size
        points[:, 0], points[:, 2] = points[:, 2].copy(), points[:, 0].copy()
        sparse = PointTree.of_ordered(points[:: min(len(points) // _SPARSE_POINTS + 1, _SPARSEST)])
        return cls(PointTree.of_ordered(points), sparse, surface.sides[row_of], voxel_um)

    def ligament(self, pore: np.ndarray, measures: Measures) -> tuple[float, np.ndarray]:
        """The least distance from a pore's wall, and the surface's outward normal at that place."""
        if self.tree is None:
            return math.nan, _NO_DIRECTION
        distance, start, place = self._closest(pore)
        if distance > 10 * measures.ecd_um:
            return distance, _NO_DIRECTION
        outward = place - (measures.x_um, measures.y_um, measures.z_um)
        if distance > 6 * max(self.voxel_um):
            outward = place - start
        else:
            # Across a few voxels the shortest line is too coarse; the faces around it are not.
            found = np.empty(8192, np.int64)
            radius = min(max(measures.ecd_um / 2, 4 * max(self.voxel_um)), 20 * min(self.voxel_um))
            rows = found[: points_within(*self.tree, place, radius, found)]
            normals = NORMAL_OF_SIDES[self.sides[rows], ::-1] / self.voxel_um
            facing = normals @ outward > 0
            outward = normals[facing].sum(axis=0) if facing.any() else outward
        return distance, outward / (np.linalg.norm(outward) or math.nan)

    def depths(self, places: np.ndarray) -> np.ndarray:
        """About how far below the surface places (n, 3) lie."""
        assert self.sparse is not None
        return _depths(*self.sparse, np.ascontiguousarray(places, float))

    def _closest(self, pore: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The least distance, and its ends on the pore and on the surface.

        Far from the surface much of it is about equally near, and an exact search is slow. There
        a few points of both walls choose the place, and all the points near it give the distance.
        """
        assert self.tree is not None and self.sparse is not None
        few = PointTree.of(pore[::_PORE_STRIDE])
        place = self.sparse.points[closest_pair(few, self.sparse)[2]]
        distance, own, nearest = _settle(pore, *self.tree, place.astype(float))
        if distance > _EXACT_WITHIN_VOXELS * max(self.voxel_um):
            return distance, pore[own], self.tree.points[nearest].astype(float)
        whole = PointTree.of(pore)
        distance, own, nearest = closest_pair(whole, self.tree, 1.001 * distance + 1e-3)
        return distance, whole.points[own], self.tree.points[nearest].astype(float)


@numba.njit(cache=True, nogil=True)
def _settle(
    pore: np.ndarray, points: np.ndarray, boxes: np.ndarray, place: np.ndarray
) -> tuple[float, int, int]:
    """From a place on the surface, go to the other wall's nearest point and back, twice."""
    distance, own, nearest = np.inf, -1, 0
    for _ in range(2):
        least, before = np.inf, own
        for i in range(len(pore)):
            dx, dy, dz = pore[i, 0] - place[0], pore[i, 1] - place[1], pore[i, 2] - place[2]
            if dx * dx + dy * dy + dz * dz < least:
                least, own = dx * dx + dy * dy + dz * dz, i
        if own == before:
            break
        distance, nearest = nearest_point(points, boxes, pore[own])
        for axis in range(3):
            place[axis] = points[nearest, axis]
    return distance, own, nearest


@numba.njit(cache=True, nogil=True)
def _depths(points: np.ndarray, boxes: np.ndarray, places: np.ndarray) -> np.ndarray:
    depths = np.empty(len(places))
    for i in range(len(places)):
        depths[i] = nearest_point(points, boxes, places[i])[0]
    return depths
