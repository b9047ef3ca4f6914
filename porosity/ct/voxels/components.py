"""Connected bodies of voxels: labelled slab by slab, then joined across the slabs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numba
import numpy as np

from porosity._spool import Spool, Ticket
from porosity.ct.voxels.run_length import (
    Grid,
    beside,
    joined,
    label_runs,
    number_sets,
    touching_pairs,
    unite,
)


@dataclass(frozen=True, eq=False)
class Extents:
    """For each body its box (z, y, x; ``high`` is past the end), size and first voxel's key."""

    low: np.ndarray
    high: np.ndarray
    voxels: np.ndarray
    first_key: np.ndarray
    touches_padding: np.ndarray

    def __len__(self) -> int:
        return len(self.voxels)

    def __getitem__(self, rows: np.ndarray) -> "Extents":
        return Extents(*(column[rows] for column in vars(self).values()))

    @classmethod
    def chained(cls, parts: list["Extents"]) -> "Extents":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def grouped(self, groups: np.ndarray) -> "Extents":
        """The extents of unions of bodies, given each body's union."""
        order = np.argsort(groups, kind="stable")
        starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
        joins = (np.minimum, np.maximum, np.add, np.minimum, np.logical_or)
        columns = zip(joins, vars(self).values(), strict=True)
        return Extents(*(join.reduceat(column[order], starts) for join, column in columns))

    def is_cut(self, grid: Grid) -> np.ndarray:
        """Whether a body touches the scan's border or padding. One slice has no border in z."""
        at_border = (self.low == 0) | (self.high == grid.shape)
        return at_border[:, int(grid.shape[0] == 1) :].any(axis=1) | self.touches_padding


@dataclass(frozen=True, eq=False)
class Labelled:
    runs: np.ndarray
    labels: np.ndarray
    extents: Extents


def labelled(runs: np.ndarray, grid: Grid, padding: np.ndarray) -> Labelled:
    labels = label_runs(runs, grid)
    return Labelled(runs, labels, extents_of(runs, labels, grid, padding))


def extents_of(runs: np.ndarray, labels: np.ndarray, grid: Grid, padding: np.ndarray) -> Extents:
    table = _extents(runs, labels, int(labels.max(initial=-1)) + 1, grid.row, grid.plane)
    touches = np.zeros(len(table), bool)
    if len(padding):
        for offset in (-grid.row, -1, 1, grid.row):
            touches[labels[beside(runs, padding, offset)[1]]] = True
    return Extents(table[:, :3], table[:, 3:6], table[:, 6], table[:, 7], touches)


class Bodies:
    """Takes slabs in order. Their runs wait in a spool, so that only the extents fill memory."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._spool = Spool()
        self._slices: list[tuple[Ticket, Ticket]] = []
        self._parts: list[Extents] = []
        self._links: list[np.ndarray] = []
        self._last_slice = (joined([]), np.empty(0, np.int32))
        self.piece_count = 0

    def add(self, slab: Labelled, start: int, stop: int) -> None:
        runs, pieces = slab.runs, slab.labels + np.int32(self.piece_count)
        first = self.grid.rows_between(runs, start, start + 1)
        pairs = touching_pairs(self._last_slice[0], runs[first], self.grid)
        self._links.append(
            np.column_stack([self._last_slice[1][pairs[:, 0]], pieces[first][pairs[:, 1]]])
        )
        for z in range(start, stop):
            rows = self.grid.rows_between(runs, z, z + 1)
            # Keys within one slice fit 32 bits.
            in_slice = (runs[rows] - z * self.grid.plane).astype(np.uint32)
            self._slices.append(
                (self._spool.put(in_slice.tobytes()), self._spool.put(pieces[rows].tobytes()))
            )
        self._last_slice = runs[rows].copy(), pieces[rows].copy()
        self._parts.append(slab.extents)
        self.piece_count += len(slab.extents)

    def finish(self) -> None:
        """Number the bodies in the order of their first voxels, whatever the slabs were."""
        parent = np.arange(self.piece_count)
        for links in self._links:
            unite(parent, links.astype(np.int64))
        self.body_of_piece = number_sets(parent)
        self.extents = Extents.chained(self._parts).grouped(self.body_of_piece)
        self._parts, self._links = [], []

    def between(self, start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        """The runs in some slices, and the body of each."""
        runs, pieces = [], [np.empty(0, np.int32)]
        for z in range(max(start, 0), min(stop, len(self._slices))):
            keys, labels = map(self._spool.get, self._slices[z])
            in_slice = np.frombuffer(keys, np.uint32).reshape(-1, 2)
            runs.append(in_slice.astype(np.int64) + z * self.grid.plane)
            pieces.append(np.frombuffer(labels, np.int32))
        return joined(runs), self.body_of_piece[np.concatenate(pieces)]

    def runs_of(self, chosen: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The runs and bodies of the ``chosen`` (a mask of bodies), a few slices at a time."""
        if chosen.any():
            first, last = self.extents.low[chosen, 0].min(), self.extents.high[chosen, 0].max()
            for z in range(first, last, 32):
                runs, bodies = self.between(z, z + 32)
                yield runs[chosen[bodies]], bodies[chosen[bodies]]


@numba.njit(cache=True, nogil=True)
def _extents(runs: np.ndarray, labels: np.ndarray, count: int, row: int, plane: int) -> np.ndarray:
    table = np.zeros((count, 8), np.int64)
    for i in range(len(runs)):
        body, length = table[labels[i]], runs[i, 1] - runs[i, 0]
        z, rest = divmod(runs[i, 0], plane)
        y, x = divmod(rest, row)
        if body[6] == 0:
            body[0], body[1], body[2], body[7] = z, y, x, runs[i, 0]
        body[1], body[2] = min(body[1], y), min(body[2], x)
        body[3], body[4], body[5] = z + 1, max(body[4], y + 1), max(body[5], x + length)
        body[6] += length
    return table
