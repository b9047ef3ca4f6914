"""Sets of voxels as sorted runs along x: an array (n, 2) of first keys and keys past the end.

A key numbers the voxels of a grid with one spare column and one spare row, so that each
neighbour lies at a fixed offset and never in the next row or slice by accident.
"""

from dataclasses import dataclass

import numba
import numpy as np

NO_RUNS = np.empty((0, 2), np.int64)


@dataclass(frozen=True)
class Grid:
    shape: tuple[int, int, int]

    @property
    def row(self) -> int:
        return self.shape[2] + 1

    @property
    def plane(self) -> int:
        return (self.shape[1] + 1) * self.row

    @property
    def steps(self) -> tuple[int, int, int]:
        """The offset of the next voxel along z, y and x."""
        return self.plane, self.row, 1

    @property
    def faces(self) -> list[int]:
        """The offsets of the six voxels that share a face with one: before and after, z first."""
        return [sign * step for step in self.steps for sign in (-1, 1)]

    def voxels(self, keys: np.ndarray) -> np.ndarray:
        """The (z, y, x) of each key."""
        z, rest = np.divmod(keys, self.plane)
        return np.stack([z, *np.divmod(rest, self.row)], axis=-1)

    def rows_between(self, runs: np.ndarray, start: int, stop: int) -> slice:
        """Which runs lie in the slices ``start`` to ``stop - 1``."""
        return slice(
            first_run_from(runs, start * self.plane), first_run_from(runs, stop * self.plane)
        )

    def between(self, runs: np.ndarray, start: int, stop: int) -> np.ndarray:
        return runs[self.rows_between(runs, start, stop)]


class RunCollector:
    """Turns slices into runs. ``rows`` is ``mask`` (y, x) with the spare row and column."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._flat = np.zeros(grid.plane + 1, bool)
        self._changes = np.empty(grid.plane, bool)
        self._parts: list[np.ndarray] = []
        self.rows = self._flat[1:].reshape(-1, grid.row)
        self.mask = self.rows[:-1, :-1]

    def add(self, z: int, mask: np.ndarray | None = None) -> None:
        """Keep the runs of ``mask``, or of what was written to ``self.mask``, as slice ``z``."""
        if mask is not None:
            self.mask[...] = mask
        np.not_equal(self._flat[1:], self._flat[:-1], out=self._changes)
        self._parts.append((np.flatnonzero(self._changes) + z * self._grid.plane).reshape(-1, 2))

    def runs(self) -> np.ndarray:
        return joined(self._parts)


def lengths(runs: np.ndarray) -> np.ndarray:
    return runs[:, 1] - runs[:, 0]


def keys_of(runs: np.ndarray) -> np.ndarray:
    """Every voxel's key."""
    counts = lengths(runs)
    return np.repeat(runs[:, 1] - np.cumsum(counts), counts) + np.arange(counts.sum())


def runs_of(keys: np.ndarray) -> np.ndarray:
    """The runs of sorted, distinct keys."""
    if not len(keys):
        return NO_RUNS
    breaks = np.flatnonzero(np.diff(keys) != 1)
    return np.column_stack([keys[np.r_[0, breaks + 1]], keys[np.r_[breaks, -1]] + 1])


def joined(parts: list[np.ndarray]) -> np.ndarray:
    """Runs that follow each other, as one array."""
    return np.concatenate([NO_RUNS, *parts])


def merged(parts: list[np.ndarray]) -> np.ndarray:
    """Runs of sets that share no voxel, sorted into one."""
    runs = joined(parts)
    return runs[np.argsort(runs[:, 0], kind="stable")]


def complement(runs: np.ndarray) -> np.ndarray:
    """All other keys, the spare ones included."""
    far = np.iinfo(np.int64).max // 4
    return np.concatenate([[-far], runs.ravel(), [far]]).reshape(-1, 2)


@numba.njit(cache=True, nogil=True)
def first_run_from(runs: np.ndarray, key: int) -> int:
    """The first run that ends after ``key``."""
    low, high = 0, len(runs)
    while low < high:
        middle = (low + high) // 2
        if runs[middle, 1] <= key:
            low = middle + 1
        else:
            high = middle
    return low


@numba.njit(cache=True, nogil=True)
def beside(runs: np.ndarray, others: np.ndarray, offset: int) -> tuple[np.ndarray, np.ndarray]:
    """The parts of ``runs`` whose voxel at ``offset`` is in ``others``, and the run of each."""
    parts = np.empty((len(runs) + len(others), 2), np.int64)
    sources = np.empty(len(parts), np.int64)
    count = i = j = 0
    while i < len(runs) and j < len(others):
        start, stop = max(runs[i, 0], others[j, 0] - offset), min(runs[i, 1], others[j, 1] - offset)
        if start < stop:
            parts[count, 0], parts[count, 1], sources[count] = start, stop, i
            count += 1
        if runs[i, 1] == stop:
            i += 1
        else:
            j += 1
    return parts[:count], sources[:count]


def touching_pairs(runs: np.ndarray, others: np.ndarray, grid: Grid) -> np.ndarray:
    """The rows (m, 2) of ``runs`` and ``others`` that share at least a corner."""
    pairs = [
        _pairs(runs, others, dz * grid.plane + dy * grid.row)
        for dz in (-1, 0, 1)
        for dy in (-1, 0, 1)
    ]
    return np.concatenate(pairs)


def label_runs(runs: np.ndarray, grid: Grid) -> np.ndarray:
    """Each run's 26-connected body, numbered from 0 in the order of their first voxels."""
    parent = np.arange(len(runs))
    for offset in (0, grid.row, grid.plane - grid.row, grid.plane, grid.plane + grid.row):
        unite(parent, _pairs(runs, runs, offset))
    return number_sets(parent)


@numba.njit(cache=True, nogil=True)
def _pairs(runs: np.ndarray, others: np.ndarray, offset: int) -> np.ndarray:
    pairs = np.empty((3 * (len(runs) + len(others)), 2), np.int64)
    count = first = 0
    for i in range(len(runs)):
        while first < len(others) and others[first, 1] < runs[i, 0] + offset:
            first += 1
        j = first
        while j < len(others) and others[j, 0] <= runs[i, 1] + offset:
            pairs[count, 0], pairs[count, 1] = i, j
            count += 1
            j += 1
    return pairs[:count]


@numba.njit(cache=True, nogil=True)
def unite(parent: np.ndarray, pairs: np.ndarray) -> None:
    """Join the sets of each pair. A set's root is its lowest member."""
    for pair in range(len(pairs)):
        a, b = pairs[pair, 0], pairs[pair, 1]
        while parent[a] != a:
            parent[a] = parent[parent[a]]
            a = parent[a]
        while parent[b] != b:
            parent[b] = parent[parent[b]]
            b = parent[b]
        parent[max(a, b)] = min(a, b)


@numba.njit(cache=True, nogil=True)
def number_sets(parent: np.ndarray) -> np.ndarray:
    labels = np.empty(len(parent), np.int32)
    count = 0
    for i in range(len(parent)):
        if parent[i] == i:
            labels[i] = count
            count += 1
        else:
            labels[i] = labels[parent[i]]
    return labels


def paint(
    marks: np.ndarray,
    corner: np.ndarray,
    grid: Grid,
    runs: np.ndarray,
    value: int,
    owners: np.ndarray | None = None,
    owner: int = -1,
    own_value: int = 0,
) -> None:
    """Write ``value`` where runs cross the box at ``corner``, but ``own_value`` for ``owner``."""
    if len(runs):
        owners = _NO_OWNERS if owners is None else owners
        key = int(corner[0]) * grid.plane + int(corner[1]) * grid.row
        _paint(
            marks, key, int(corner[2]), grid.row, grid.plane, runs, value, owners, owner, own_value
        )


_NO_OWNERS = np.empty(0, np.int32)


@numba.njit(cache=True, nogil=True)
def _paint(
    marks: np.ndarray,
    key: int,
    left: int,
    row: int,
    plane: int,
    runs: np.ndarray,
    value: int,
    owners: np.ndarray,
    owner: int,
    own_value: int,
) -> None:
    depth, height, width = marks.shape
    for z in range(depth):
        top = key + z * plane
        i = first_run_from(runs, top)
        while i < len(runs) and runs[i, 0] < top + height * row:
            y = (runs[i, 0] - top) // row
            first = top + y * row + left
            mark = own_value if len(owners) and owners[i] == owner else value
            for x in range(max(runs[i, 0] - first, 0), min(runs[i, 1] - first, width)):
                marks[z, y, x] = mark
            i += 1
