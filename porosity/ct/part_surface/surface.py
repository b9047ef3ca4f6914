"""The part's real surface: the air voxels that share a face with it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from porosity._units import Triple
from porosity.ct.voxels.run_length import (
    Grid,
    beside,
    complement,
    keys_of,
    lengths,
    merged,
    runs_of,
)
from porosity.ct.voxels.staging import slabs_of
from porosity.geometry.point_tree import PointTree, z_order

_SLICES_A_STEP = 64
_AREA_CELL_BITS = 3
_SIDES = [(axis, sign) for axis in range(3) for sign in (-1, 1)]


def _normal_table() -> np.ndarray:
    towards_metal = np.array([sign * np.eye(3)[axis] for axis, sign in _SIDES])
    sums = (np.arange(64)[:, None] >> np.arange(6) & 1) @ -towards_metal
    return (sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1)).astype(np.float32)


NORMAL_OF_SIDES = _normal_table()
"""The rough outward normal (z, y, x) for each set of sides with metal."""


@dataclass(frozen=True, eq=False)
class Surface:
    """Sorted ``keys`` of air voxels, and for each a bit for every side on which the part lies."""

    grid: Grid
    keys: np.ndarray
    sides: np.ndarray

    def __len__(self) -> int:
        return len(self.keys)

    def points(self, rows: np.ndarray | slice) -> np.ndarray:
        """Points (z, y, x) on the surface, in voxels."""
        centres = self.grid.voxels(self.keys[rows]).astype(np.float32)
        return centres - 0.5 * NORMAL_OF_SIDES[self.sides[rows]]

    def normals(self, rows: np.ndarray) -> np.ndarray:
        return NORMAL_OF_SIDES[self.sides[rows]]

    def of_rows(self, rows: np.ndarray) -> "Surface":
        return Surface(self.grid, self.keys[rows], self.sides[rows])

    def rows_in(self, runs: np.ndarray) -> np.ndarray:
        return keys_of(np.searchsorted(self.keys, runs))

    def faces_in(self, runs: np.ndarray) -> np.ndarray:
        """For each run of air, how many faces it shares with the part."""
        spans = np.searchsorted(self.keys, runs)
        faces = np.bitwise_count(self.sides[keys_of(spans)])
        return np.bincount(np.repeat(np.arange(len(runs)), lengths(spans)), faces, len(runs))

    @cached_property
    def tree(self) -> tuple[PointTree, np.ndarray]:
        """All points as a tree, and the row of each."""
        points = np.empty((len(self), 3), np.float32)
        for start in range(0, len(self), 1 << 18):
            rows = slice(start, start + (1 << 18))
            points[rows] = self.points(rows)
        order = z_order(points).astype(np.int32)
        return PointTree.of_ordered(points.take(order, axis=0)), order

    def take_tree(self) -> tuple[PointTree, np.ndarray]:
        """The tree, for the caller to keep and change: a second copy would be large."""
        tree = self.tree
        del vars(self)["tree"]
        return tree

    def closed_over(self, pores: np.ndarray, air: np.ndarray, padding: np.ndarray) -> "Surface":
        """The surface once the runs of ``pores``, which ``air`` no longer holds, count as part."""
        grid = self.grid
        mouths = runs_of(
            np.unique(np.concatenate([keys_of(beside(air, pores, o)[0]) for o in grid.faces]))
        )
        lids = _surface_of(mouths, air, padding, grid)
        kept = np.ones(len(self), bool)
        for runs in (pores, mouths):
            kept[self.rows_in(runs)] = False
        keys = self.keys[kept]
        places = np.searchsorted(keys, lids.keys)
        return Surface(
            grid,
            np.insert(keys, places, lids.keys),
            np.insert(self.sides[kept], places, lids.sides),
        )

    def area_um2(self, voxel_um: Triple) -> float:
        """Faces are summed as vectors over small cells, which takes the steps out of a slope."""
        x, y, z = voxel_um
        face_areas = (x * y, x * z, y * z)
        columns = (self.grid.shape[2] >> _AREA_CELL_BITS) + 1
        rows_of_cells = (self.grid.shape[1] >> _AREA_CELL_BITS) + 1
        area = 0.0
        for start, stop in slabs_of(self.grid.shape[0], _SLICES_A_STEP):
            rows = slice(
                *np.searchsorted(self.keys, [start * self.grid.plane, stop * self.grid.plane])
            )
            k, j, i = (
                self.grid.voxels(self.keys[rows] - start * self.grid.plane) >> _AREA_CELL_BITS
            ).T
            cells, sides = (k * rows_of_cells + j) * columns + i, self.sides[rows]
            squares = np.zeros(1)
            for axis, face_area in enumerate(face_areas):
                faces = (sides >> 2 * axis & 1) + (sides >> 2 * axis + 1 & 1)
                squares = squares + (face_area * np.bincount(cells, faces)) ** 2
            area += float(np.sqrt(squares).sum())
        return area


def find_surface(air: np.ndarray, padding: np.ndarray, grid: Grid) -> Surface:
    """The scan's border and its padding are no surface."""
    return _surface_of(air, air, padding, grid)


def _surface_of(examined: np.ndarray, air: np.ndarray, padding: np.ndarray, grid: Grid) -> Surface:
    keys, sides = [np.empty(0, np.int64)], [np.empty(0, np.uint8)]
    for start, stop in slabs_of(grid.shape[0], _SLICES_A_STEP):
        runs = grid.between(examined, start, stop)
        if not len(runs):
            continue
        part = complement(merged([grid.between(r, start - 1, stop + 1) for r in (air, padding)]))
        first = grid.voxels(runs[:, 0])
        faces = []
        for side, (axis, sign) in enumerate(_SIDES):
            border = 0 if sign < 0 else grid.shape[axis] - 1
            inner = runs if axis == 2 else runs[first[:, axis] != border]
            found = keys_of(beside(inner, part, sign * grid.steps[axis])[0])
            faces.append((found[found % grid.row != border] if axis == 2 else found) << 3 | side)
        coded = np.sort(np.concatenate(faces))
        starts = np.flatnonzero(np.diff(coded >> 3, prepend=-1))
        keys.append(coded[starts] >> 3)
        sides.append(np.bitwise_or.reduceat((1 << (coded & 7)).astype(np.uint8), starts))
    return Surface(grid, np.concatenate(keys), np.concatenate(sides))
