"""Set operations and morphology on runs of voxels, and their conversion to dense blocks."""

import numba
import numpy as np

from porosity.ct.voxels.run_length import (
    NO_RUNS,
    Grid,
    beside,
    complement,
    first_run_from,
    lengths,
    merged,
)


def union(*sets: np.ndarray) -> np.ndarray:
    """The voxels of any of the sets, whose runs may overlap and lie in any order."""
    return _coalesced(merged(list(sets)))


def intersection(runs: np.ndarray, others: np.ndarray) -> np.ndarray:
    return beside(runs, others, 0)[0].copy()


def difference(runs: np.ndarray, others: np.ndarray) -> np.ndarray:
    return intersection(runs, complement(others)) if len(others) else runs


def voxel_count(runs: np.ndarray) -> int:
    return int(lengths(runs).sum())


def overlap(runs: np.ndarray, others: np.ndarray) -> int:
    """How many voxels a small set shares with another, however large."""
    if not len(runs) or not len(others):
        return 0
    near = others[first_run_from(others, runs[0, 0]) : first_run_from(others, runs[-1, 1]) + 1]
    return voxel_count(beside(runs, near, 0)[0])


def holds(runs: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Which of ``keys`` lie in the runs."""
    return np.searchsorted(runs.ravel(), keys, "right") % 2 == 1


def all_rows(grid: Grid, start: int, stop: int) -> np.ndarray:
    """Every voxel of some slices."""
    _, height, width = grid.shape
    first = np.add.outer(np.arange(start, stop) * grid.plane, np.arange(height) * grid.row).ravel()
    return np.column_stack([first, first + width])


def dilated(runs: np.ndarray, grid: Grid, steps: int) -> np.ndarray:
    """Grown by ``steps`` voxels along each axis, and so along the diagonals too."""
    depth, height, width = grid.shape
    row = runs[:, :1] // grid.row * grid.row
    runs = _coalesced(np.clip(runs + np.array([-steps, steps]), row, row + width))
    for _ in range(steps):
        runs = union(runs - grid.row, runs, runs + grid.row)
        runs = runs[runs[:, 0] % grid.plane < height * grid.row]
    for _ in range(min(steps, depth - 1)):
        runs = union(runs - grid.plane, runs, runs + grid.plane)
    return grid.between(runs, 0, depth)


def cell_shares(
    runs: np.ndarray, grid: Grid, low: np.ndarray, high: np.ndarray, cell: np.ndarray
) -> np.ndarray:
    """The share that the runs fill of each block of ``cell`` voxels, from block ``low`` on.

    Beyond the scan they run on, and fill each block that they had any share of.
    """
    shape = np.array(grid.shape)
    first, last = np.maximum(low, 0), np.minimum(high, -(-shape // cell))
    shares = np.zeros(last - first, np.float32)
    _count(shares, runs, first * cell, cell, np.minimum(last * cell, shape), grid.row, grid.plane)
    if cell.max() > 1:
        for axis in range(3):
            starts = np.arange(first[axis], last[axis]) * cell[axis]
            sides = np.minimum(shape[axis] - starts, cell[axis]).astype(np.float32)
            shares /= sides.reshape(np.where(np.arange(3) == axis, -1, 1))
    if (first == low).all() and (last == high).all():
        return shares
    padded = np.pad(np.ceil(shares), list(zip(first - low, high - last, strict=True)), "edge")
    padded[tuple(map(slice, first - low, last - low))] = shares
    return padded


def runs_in(mask: np.ndarray, grid: Grid, low: np.ndarray, cell: np.ndarray) -> np.ndarray:
    """The voxels of the blocks in ``mask``, which lies inside the scan from block ``low`` on."""
    if not mask.any():
        return NO_RUNS
    z, y, x = np.nonzero(np.diff(mask, axis=2, prepend=False, append=False))
    z, y = (z[::2] + low[0]) * cell[0], (y[::2] + low[1]) * cell[1]
    x = np.minimum((x.reshape(-1, 2) + low[2]) * cell[2], grid.shape[2])
    z, y = np.broadcast_arrays(
        z[:, None, None] + np.arange(cell[0])[:, None], y[:, None, None] + np.arange(cell[1])
    )
    runs = (z * grid.plane + y * grid.row)[..., None] + x[:, None, None]
    return merged([runs[(z < grid.shape[0]) & (y < grid.shape[1])]])


@numba.njit(cache=True, nogil=True)
def _coalesced(runs: np.ndarray) -> np.ndarray:
    result, count = np.empty_like(runs), 0
    for i in range(len(runs)):
        if count and runs[i, 0] <= result[count - 1, 1]:
            result[count - 1, 1] = max(result[count - 1, 1], runs[i, 1])
        else:
            result[count, 0], result[count, 1] = runs[i, 0], runs[i, 1]
            count += 1
    return result[:count].copy()


@numba.njit(cache=True, nogil=True)
def _count(
    counts: np.ndarray,
    runs: np.ndarray,
    low: np.ndarray,
    cell: np.ndarray,
    high: np.ndarray,
    row: int,
    plane: int,
) -> None:
    side = cell[2]
    for z in range(low[0], high[0]):
        top, layer = z * plane + low[1] * row, (z - low[0]) // cell[0]
        i = first_run_from(runs, top)
        while i < len(runs) and runs[i, 0] < z * plane + high[1] * row:
            y = (runs[i, 0] - top) // row
            left = top + y * row + low[2]
            start, stop = max(runs[i, 0] - left, 0), min(runs[i, 1] - left, high[2] - low[2])
            if start < stop:
                first, last = start // side, (stop - 1) // side
                line = counts[layer, y // cell[1], first : last + 1]
                for x in range(len(line)):
                    line[x] += np.float32(side)
                line[0] -= start - first * side
                line[-1] -= (last + 1) * side - stop
            i += 1
