"""Morphological closing of the part: the air that a ball cannot reach. Lengths are in voxels.

Large balls roll on coarser blocks, so that each costs about as little as the smallest.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numba
import numpy as np

from porosity._parallel import Lazily, Workers
from porosity.ct.part_surface.surface import Surface
from porosity.ct.voxels.run_length import NO_RUNS, Grid
from porosity.ct.voxels.run_sets import cell_shares, intersection, runs_in, union

# The steps of a smooth surface, and its noise, stay within this many blocks.
STEP_HEIGHT = 1.25
# A ball leaves 0.41 of its radius in a square corner. What lies deeper is parted from the edges.
_CORNER_DEPTH = 0.45
# In blocks. Squared distances up to 255 fit a byte, which makes the transform fast.
_RADII, _FINEST_RADII, _REACH = (6.0, 4.25), (6.0, 4.25, 3.0), 10
_TILE = 80


@dataclass(frozen=True, eq=False)
class Unreached:
    """The air that lies more than ``depth`` beyond the reach of a ball of ``radius``."""

    radius: float
    depth: float
    runs: np.ndarray


def unreached_air(
    surface: Surface,
    air: np.ndarray,
    free: np.ndarray,
    largest_radius: float,
    texture: float,
    workers: Workers,
) -> Iterator[Unreached]:
    """From the largest ball down. It rolls through ``free``, and over dents of ``texture``."""
    grid = surface.grid
    for level in range(max(math.ceil(math.log2(largest_radius / _RADII[0])), 0), -1, -1):
        side = 2**level
        least = min(max(STEP_HEIGHT, (STEP_HEIGHT + texture) / side), _REACH - _RADII[0] - 1)
        balls = [
            (radius, depth)
            for radius in (_RADII if level else _FINEST_RADII)
            for depth in sorted({least, max(least, _CORNER_DEPTH * radius + 0.25)})
        ]
        cell = np.minimum(side, grid.shape)

        def job(corner: np.ndarray, cell: np.ndarray = cell) -> tuple[np.ndarray, np.ndarray]:
            start, stop = (corner[0] + np.array([-2 * _REACH, _TILE + 2 * _REACH])) * cell[0]
            return corner, grid.between(free, int(start), int(stop))

        tiles = Lazily(job, list(_tile_corners(surface, cell)))
        found = list(workers.map(partial(_close_tile, grid, cell, balls), tiles))
        for number, (radius, depth) in enumerate(balls):
            runs = intersection(union(*(tile[number] for tile in found)), air)
            yield Unreached(radius * side, depth * side, runs)


def _tile_corners(surface: Surface, cell: np.ndarray) -> np.ndarray:
    """The first block of each tile that the surface comes near."""
    blocks = surface.grid.voxels(surface.keys[:: len(surface) // 200_000 * 2 + 1]) // cell
    last = (np.array(surface.grid.shape) - 1) // cell
    near = np.zeros(last // _TILE + 1, bool)
    for corner in np.ndindex(2, 2, 2):
        shifted = np.clip(blocks + (2 * np.array(corner) - 1) * int(_RADII[0]), 0, last)
        near[tuple((shifted // _TILE).T)] = True
    return np.argwhere(near) * _TILE


def _close_tile(
    grid: Grid,
    cell: np.ndarray,
    balls: list[tuple[float, float]],
    job: tuple[np.ndarray, np.ndarray],
) -> list[np.ndarray]:
    low, free = job
    blocks = -(-np.array(grid.shape) // cell)
    high = np.minimum(low + _TILE, blocks)
    halo = np.where(blocks > 1, int(_RADII[0]) + _REACH, 0)
    share = cell_shares(free, grid, low - halo, high + halo, cell)
    core = tuple(map(slice, halo, halo + high - low))
    clearance = _squared_distance(share < 0.5, int(_RADII[0]))
    # A crack stays a hollow in blocks that are mostly material. Those lie one block deeper.
    has_air, is_material = share[core] > 0, clearance[core] == 0
    found: list[np.ndarray] = []
    for number, (radius, depth) in enumerate(balls):
        if number and not len(found[0]):
            found.append(NO_RUNS)  # A smaller ball reaches wherever the largest does.
            continue
        if not number or radius != balls[number - 1][0]:
            distance = _squared_distance(clearance > int(radius**2), _REACH)[core]
        deep = distance > int((radius + depth) ** 2)
        deep &= has_air & (~is_material | (distance > int((radius + depth + 1) ** 2)))
        found.append(runs_in(deep, grid, low, cell))
    return found


def _squared_distance(mask: np.ndarray, reach: int) -> np.ndarray:
    """To the nearest of ``mask``: exact up to ``reach``, and as far from the block's faces."""
    source = (~mask).view(np.uint8).ravel() * np.uint8(255)
    result = np.empty_like(source)
    for count, step in zip(mask.shape, (mask[0].size, mask.shape[2], 1), strict=True):
        if count > 1:
            _spread(source, result, step, reach)
            source, result = result, source
    return source.reshape(mask.shape)


@numba.njit(cache=True, nogil=True)
def _spread(source: np.ndarray, result: np.ndarray, step: int, reach: int) -> None:
    margin = reach * step
    result[:margin], result[len(source) - margin :] = 255, 255
    for start in range(margin, len(source) - margin, 8192):
        target = result[start : min(start + 8192, len(source) - margin)]
        middle = source[start:]
        for i in range(len(target)):
            target[i] = middle[i]
        for distance in range(1, reach + 1):
            before, after = source[start - distance * step :], source[start + distance * step :]
            square, most = np.uint8(distance**2), np.uint8(255 - distance**2)
            for i in range(len(target)):
                target[i] = min(target[i], np.uint8(min(min(before[i], after[i]), most) + square))
