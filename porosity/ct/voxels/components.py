"""Connected bodies of voxels: labelled slab by slab, then joined across the slabs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numba
import numpy as np

from porosity.ct.voxels.run_length import (
    Grid,
    beside,
    joined,
    label_runs,
    number_sets,
    touching_pairs,
    unite,
)
from porosity.ct.voxels.run_store import RunStore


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

    def is_cut(self, grid: Grid, fewest_slices: int = 2) -> np.ndarray:
        """Whether a body touches the padding, or the border along an axis with enough slices."""
        at_border = (self.low == 0) | (self.high == grid.shape)
        return (
            at_border[:, np.array(grid.shape) >= fewest_slices].any(axis=1) | self.touches_padding
        )


@dataclass(frozen=True, eq=False)
class Labelled:
    runs: np.ndarray
    labels: np.ndarray
    extents: Extents

    def each(self, chosen: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """The number and the runs of each body in a mask."""
        order = np.argsort(self.labels, kind="stable")
        starts = np.searchsorted(self.labels[order], np.arange(len(self.extents) + 1))
        for body in np.flatnonzero(chosen).tolist():
            yield body, self.runs[order[starts[body] : starts[body + 1]]]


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


class Components:
    """Takes slabs in order. Their runs wait in a spool, so that only the extents fill memory."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._store = RunStore(grid)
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
        self._store.add(runs, start, stop, pieces)
        rows = self.grid.rows_between(runs, stop - 1, stop)
        self._last_slice = runs[rows].copy(), pieces[rows].copy()
        self._parts.append(slab.extents)
        self.piece_count += len(slab.extents)

    def finish(self, names: np.ndarray | None = None) -> None:
        """Number the bodies in the order of their first voxels, whatever the slabs were.

        With ``names``, the pieces of one name are one body, whether they touch or not.
        """
        parent = np.arange(self.piece_count)
        if names is not None:
            _, first, same = np.unique(names, return_index=True, return_inverse=True)
            parent = first[same]
        for links in self._links if names is None else ():
            unite(parent, links.astype(np.int64))
        self.body_of_piece = number_sets(parent)
        self.extents = Extents.chained(self._parts).grouped(self.body_of_piece)
        self._parts, self._links = [], []

    def total(self, pieces: list[np.ndarray]) -> np.ndarray:
        """Each body's sum of a number that the slabs gave for their pieces."""
        return np.bincount(self.body_of_piece, np.concatenate(pieces), len(self.extents))

    def between(self, start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        """The runs in some slices, and the body of each."""
        runs, pieces = self._store.between(start, stop)
        return runs, self.body_of_piece[pieces]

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
