"""A solid in the scan: its signed distance at the voxels' corners, trilinear in between.

That interpolation is the geometry that is scanned and measured. Values are kept only in blocks
near the surface, so memory grows with the area and not with the volume.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numba
import numpy as np

from porosity.ct.phantom.parts import Part
from porosity.ct.phantom.rays import Rays, Spans

_BLOCK = 4
_OUTSIDE, _INSIDE = -1, -2
_FAR_VOXELS = 2.0
# A fillet between faces that run together makes a distance grow up to this much too fast.
_STEEPEST = math.sqrt(2)
_BLOCKS_AT_ONCE = 8192
_SAMPLES_A_SIDE = 4
_CLIP_STEP_VOXELS = 0.4
_SLAB = 16


@dataclass(frozen=True, eq=False)
class Lattice:
    """``rows`` (z, y, x) gives each block's row in ``blocks``, or the side that it lies on."""

    view: Part
    rows: np.ndarray
    blocks: np.ndarray

    @classmethod
    def of(
        cls,
        view: Part,
        exact: Callable[[np.ndarray], np.ndarray],
        smooth: Callable[[np.ndarray], np.ndarray] | None = None,
        roughness_um: float = 0.0,
    ) -> "Lattice":
        """From distances in µm at points (n, 3). ``smooth`` is at most ``roughness_um`` off."""
        voxel = float(view.voxel_um[0])
        rows = np.empty(view.voxels[::-1] // _BLOCK + 1, np.int32)
        firsts = np.indices(rows.shape, np.int32).reshape(3, -1).T[:, ::-1] * _BLOCK
        middle = (smooth or exact)((firsts + (_BLOCK - 1) / 2 - 0.5) * voxel)
        reach = _STEEPEST * math.sqrt(3) * (_BLOCK + 1) / 2 * voxel + roughness_um
        near = np.flatnonzero(abs(middle) < reach)
        rows.flat[:] = np.where(middle < 0, _INSIDE, _OUTSIDE)
        rows.flat[near] = np.arange(len(near))
        within = np.indices((_BLOCK,) * 3).reshape(3, -1).T[:, ::-1] - 0.5
        blocks = np.empty((len(near), _BLOCK, _BLOCK, _BLOCK), np.float32)
        for first in range(0, len(near), _BLOCKS_AT_ONCE):
            some = slice(first, first + _BLOCKS_AT_ONCE)
            points = (firsts[near[some], None] + within).reshape(-1, 3) * voxel
            blocks[some] = exact(points).reshape(-1, _BLOCK, _BLOCK, _BLOCK) / voxel
        return cls(view, rows, blocks)

    def holds(self, points_um: np.ndarray) -> np.ndarray:
        """Whether each of the points (n, 3) lies in the solid."""
        return _values(self.rows, self.blocks, self._on_lattice(points_um)) < 0

    def shares(self, start: int, stop: int) -> np.ndarray:
        """The solid's share of each voxel (z, y, x) of the slices ``start`` to ``stop - 1``."""
        columns, rows, _ = self.view.voxels.tolist()
        return _shares(self.rows, self.blocks, start, stop, rows, columns)

    def clipped(self, spans: Spans, rays: Rays) -> Spans:
        """What lies in the solid."""
        origins = self._on_lattice(rays.across(spans.ray) @ rays.frame[:, :2].T)
        direction = rays.frame[:, 2] / self.view.voxel_um
        step = _CLIP_STEP_VOXELS * float(self.view.voxel_um[0])
        ends = (spans.start, spans.stop)
        span, start, stop = _clip(self.rows, self.blocks, origins, direction, *ends, step)
        return Spans(spans.ray[span], start, stop)

    @cached_property
    def surface_um(self) -> np.ndarray:
        """Points (n, 3) of the surface, about a voxel apart."""
        return (_crossings(self.rows, self.blocks) - 0.5) * self.view.voxel_um

    @cached_property
    def volume_and_centroid(self) -> tuple[float, np.ndarray]:
        """In µm³ and µm."""
        voxels = self.view.voxels.tolist()
        along_x, along_y, along_z = map(np.zeros, voxels)
        for start in range(0, voxels[2], _SLAB):
            shares = self.shares(start, min(start + _SLAB, voxels[2]))
            lines = shares.sum(axis=2, dtype=float)
            along_x += shares.sum(axis=0).sum(axis=0, dtype=float)
            along_y += lines.sum(axis=0)
            along_z[start : start + _SLAB] = lines.sum(axis=1)
        total = along_z.sum()
        moments = np.array([each @ np.arange(len(each)) for each in (along_x, along_y, along_z)])
        voxel = self.view.voxel_um
        return float(total * voxel.prod()), moments / max(total, 1e-9) * voxel

    def _on_lattice(self, points_um: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(points_um / self.view.voxel_um + 0.5)


@numba.njit(cache=True, nogil=True, inline="always")
def _corner(rows: np.ndarray, blocks: np.ndarray, x: int, y: int, z: int) -> float:
    k, j, i = z // _BLOCK, y // _BLOCK, x // _BLOCK
    if min(i, j, k) < 0 or k >= rows.shape[0] or j >= rows.shape[1] or i >= rows.shape[2]:
        return _FAR_VOXELS
    row = rows[k, j, i]
    if row < 0:
        return _FAR_VOXELS if row == _OUTSIDE else -_FAR_VOXELS
    return float(blocks[row, z % _BLOCK, y % _BLOCK, x % _BLOCK])


@numba.njit(cache=True, nogil=True)
def _value(rows: np.ndarray, blocks: np.ndarray, x: float, y: float, z: float) -> float:
    i, j, k = math.floor(x), math.floor(y), math.floor(z)
    value = 0.0
    for c in range(8):
        u, v, w = c & 1, c >> 1 & 1, c >> 2
        weight = (1 - abs(i + u - x)) * (1 - abs(j + v - y)) * (1 - abs(k + w - z))
        value += weight * _corner(rows, blocks, i + u, j + v, k + w)
    return value


@numba.njit(cache=True, nogil=True)
def _values(rows: np.ndarray, blocks: np.ndarray, points: np.ndarray) -> np.ndarray:
    values = np.empty(len(points))
    for n in range(len(points)):
        values[n] = _value(rows, blocks, points[n, 0], points[n, 1], points[n, 2])
    return values


@numba.njit(cache=True, nogil=True)
def _share_of_cell(c: np.ndarray) -> float:
    """From its eight corners. Each sample stands for a small cube that a plane may cut."""
    along_x = c[1] - c[0] + c[3] - c[2] + c[5] - c[4] + c[7] - c[6]
    along_y = c[2] - c[0] + c[3] - c[1] + c[6] - c[4] + c[7] - c[5]
    along_z = c[4] - c[0] + c[5] - c[1] + c[6] - c[2] + c[7] - c[3]
    slope = max(math.sqrt(along_x**2 + along_y**2 + along_z**2) / 4, 1e-3)
    total = 0.0
    for k in range(_SAMPLES_A_SIDE):
        w = (k + 0.5) / _SAMPLES_A_SIDE
        for j in range(_SAMPLES_A_SIDE):
            v = (j + 0.5) / _SAMPLES_A_SIDE
            left = (c[0] * (1 - v) + c[2] * v) * (1 - w) + (c[4] * (1 - v) + c[6] * v) * w
            right = (c[1] * (1 - v) + c[3] * v) * (1 - w) + (c[5] * (1 - v) + c[7] * v) * w
            for i in range(_SAMPLES_A_SIDE):
                value = left + (right - left) * (i + 0.5) / _SAMPLES_A_SIDE
                total += min(max(0.5 - value * _SAMPLES_A_SIDE / slope, 0.0), 1.0)
    return total / _SAMPLES_A_SIDE**3


@numba.njit(cache=True, nogil=True)
def _shares(
    rows: np.ndarray, blocks: np.ndarray, start: int, stop: int, height: int, width: int
) -> np.ndarray:
    shares, corners = np.zeros((stop - start, height, width), np.float32), np.empty(8)
    for z in range(start, stop):
        for y in range(height):
            for x in range(width):
                row = rows[z // _BLOCK, y // _BLOCK, x // _BLOCK]
                if row < 0:
                    shares[z - start, y, x] = row == _INSIDE
                    continue
                inside = 0
                for c in range(8):
                    corners[c] = _corner(rows, blocks, x + (c & 1), y + (c >> 1 & 1), z + (c >> 2))
                    inside += corners[c] < 0
                shares[z - start, y, x] = _share_of_cell(corners) if inside % 8 else inside // 8
    return shares


@numba.njit(cache=True, nogil=True)
def _crossings(rows: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """Where the surface crosses the lattice's edges."""
    found = []
    for k, j, i in np.argwhere(rows >= 0) * _BLOCK:
        for cell in range(_BLOCK**3):
            x, y, z = i + cell % _BLOCK, j + cell // _BLOCK % _BLOCK, k + cell // _BLOCK**2
            here = _corner(rows, blocks, x, y, z)
            for u, v, w in ((1, 0, 0), (0, 1, 0), (0, 0, 1)):
                there = _corner(rows, blocks, x + u, y + v, z + w)
                if (here < 0) != (there < 0):
                    t = here / (here - there)
                    found.append((x + u * t, y + v * t, z + w * t))
    return np.array(found).reshape(-1, 3)


@numba.njit(cache=True, nogil=True)
def _clip(
    rows: np.ndarray,
    blocks: np.ndarray,
    origins: np.ndarray,
    direction: np.ndarray,
    starts: np.ndarray,
    stops: np.ndarray,
    step: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """March along each span. An end that lies in the solid keeps its exact value."""
    spans, entries, exits = [], [], []
    u, v, w = direction
    for n in range(len(starts)):
        x, y, z = origins[n, 0], origins[n, 1], origins[n, 2]
        steps = int((stops[n] - starts[n]) / step) + 1
        pace, entry, last = (stops[n] - starts[n]) / steps, starts[n], 0.0
        for i in range(steps + 1):
            t = starts[n] + i * pace
            value = _value(rows, blocks, x + t * u, y + t * v, z + t * w)
            if i and (value < 0) != (last < 0):
                crossing = t - pace * value / (value - last)
                if value < 0:
                    entry = crossing
                else:
                    spans.append(n)
                    entries.append(entry)
                    exits.append(crossing)
            last = value
        if last < 0:
            spans.append(n)
            entries.append(entry)
            exits.append(stops[n])
    return np.array(spans), np.array(entries), np.array(exits)
