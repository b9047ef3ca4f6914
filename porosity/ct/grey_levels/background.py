"""The grey value of sound material at each place, which cupping and drift move."""

from dataclasses import dataclass, replace

import numba
import numpy as np
from scipy import ndimage

from porosity.ct.grey_levels.layout import eroded
from porosity.ct.grey_levels.overview import Overview
from porosity.ct.grey_levels.phases import thinned
from porosity.ct.grey_levels.spread import spread

_BLOCK_CELLS = 4
# Shading changes the level by less than this share of the contrast from block to block.
_STEP = 0.1
_BAND_SIGMAS = 3
_MOST_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class MaterialLevel:
    """Values at the centres of ``block`` voxels (z, y, x), with straight lines between them."""

    values: np.ndarray
    block: np.ndarray
    first_centre: np.ndarray
    measured: np.ndarray

    def over(self, low: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        """The level in the box of voxels that starts at ``low``."""
        levels = np.empty(shape, np.float32)
        _interpolate(self.values, (low - self.first_centre) / self.block, 1 / self.block, levels)
        return levels

    def rows_at(self, z: int, width: int) -> np.ndarray:
        """For one slice, the level along x through each row of block centres."""
        rows = np.empty((1, self.values.shape[1], width), np.float32)
        start = (np.array([z, self.first_centre[1], 0]) - self.first_centre) / self.block
        _interpolate(self.values, start, np.array([0, 1, 1 / self.block[2]]), rows)
        return rows[0]

    def at_cells(self, overview: Overview) -> np.ndarray:
        levels = np.empty_like(overview.cells)
        _interpolate(
            self.values,
            (0.5 - self.first_centre) / self.block,
            overview.stride / self.block,
            levels,
        )
        return levels

    def without_dips(self) -> "MaterialLevel":
        """Filled where it dips along all three axes, as neither cupping nor drift makes it."""
        closed = [
            ndimage.grey_closing(
                self.values, np.where(np.arange(3) == axis, n // 4 * 2 + 3, 1), mode="nearest"
            )
            for axis, n in enumerate(self.values.shape)
        ]
        return replace(self, values=np.min(closed, axis=0))

    def lowered_from(
        self, source: np.ndarray, overview: Overview, material: np.ndarray, contrast: float
    ) -> "MaterialLevel":
        """Down to the ``material`` cells in darker regions that reach the ``source`` cells."""
        medians, filled = _block_medians(overview, material)
        is_lower = (filled >= _BLOCK_CELLS**3 // 8) & (medians < self.values - _STEP * contrast / 2)
        size = np.minimum(_BLOCK_CELLS, source.shape)
        starts = is_lower & (_block_means(overview.cells, source, size)[1] > 0)
        is_lower = ndimage.binary_propagation(starts, np.ones((3, 3, 3)), is_lower)
        return replace(self, values=np.where(is_lower, medians, self.values).astype(np.float32))

    def quantile(self, share: float) -> float:
        return float(np.quantile(self.values[self.measured], share))


def fit_material_level(
    overview: Overview, material: np.ndarray, contrast: float
) -> tuple[MaterialLevel, np.ndarray]:
    """The level of the overview's ``material`` cells, and those of them that are sound.

    It grows from their commonest grey value over cells that lie close to it. So it follows
    shading, however deep, but never steps down into a pore or up into an insert.
    """
    cells = overview.cells
    if min(overview.stride) <= 4 and (core := eroded(material)).sum() > 0.05 * material.sum():
        material = core
    values = thinned(cells[material])
    level: np.ndarray | float = _mode(values)
    band = max(_STEP * contrast, _BAND_SIGMAS * spread(values[values < level + contrast] - level))
    size, count = np.minimum(_BLOCK_CELLS, cells.shape), 0
    for _ in range(_MOST_ROUNDS):
        residual = cells - level
        close = material & (np.abs(residual) <= band)
        level = _level_of(overview, size, *_block_means(cells, close, size)).at_cells(overview)
        band = max(_STEP * contrast, _BAND_SIGMAS * spread(thinned((cells - level)[close])))
        if close.sum() < 1.002 * count:
            break
        count = int(close.sum())
    residual = cells - level
    sound = material & (residual <= 2 * band) & (residual >= -band)
    return _level_of(overview, size, *_block_medians(overview, sound)), sound


def _mode(values: np.ndarray) -> float:
    """The half-sample mode: the middle of the densest half of the densest half, and so on."""
    values = np.sort(values)
    for _ in range(4):
        half = len(values) // 2
        start = int(np.argmin(values[half:] - values[: len(values) - half]))
        values = values[start : start + half + 1]
    return float(np.median(values))


def _level_of(
    overview: Overview, size: np.ndarray, values: np.ndarray, filled: np.ndarray
) -> MaterialLevel:
    """Blocks with little material copy the nearest."""
    measured = filled >= max(min(size.prod() // 8, filled.max()), 1)
    stride = np.array(overview.stride, float)
    return MaterialLevel(
        np.ascontiguousarray(_from_nearest(values, measured), np.float32),
        size * stride,
        (size - 1) * stride / 2 + 0.5,
        measured,
    )


@numba.njit(cache=True, nogil=True)
def _block_means(
    cells: np.ndarray, chosen: np.ndarray, size: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    depth, height, width = cells.shape
    sums = np.zeros((-(-depth // size[0]), -(-height // size[1]), -(-width // size[2])))
    counts = np.zeros(sums.shape)
    for z in range(depth):
        for y in range(height):
            row, count = sums[z // size[0], y // size[1]], counts[z // size[0], y // size[1]]
            for x in range(width):
                if chosen[z, y, x]:
                    row[x // size[2]] += cells[z, y, x]
                    count[x // size[2]] += 1
    return sums / np.maximum(counts, 1), counts


def _block_medians(overview: Overview, material: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The median of each block's material cells, and their count."""
    size = np.minimum(_BLOCK_CELLS, overview.cells.shape)
    cells = np.where(material, overview.cells, np.nan)
    cells = np.pad(
        cells, [(0, -n % k) for n, k in zip(cells.shape, size, strict=True)], constant_values=np.nan
    )
    counts = np.array(cells.shape) // size
    blocks = cells.reshape(np.column_stack([counts, size]).ravel()).transpose(0, 2, 4, 1, 3, 5)
    blocks = np.sort(blocks.reshape(*counts, -1), axis=-1)
    filled = (~np.isnan(blocks)).sum(axis=-1)
    middle = filled[..., None] // 2 * (filled[..., None] > 1)
    return np.take_along_axis(blocks, middle, -1)[..., 0], filled


def _from_nearest(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    if known.all():
        return values
    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    return values[tuple(nearest)]


@numba.njit(cache=True, nogil=True, inline="always")
def between_nodes(position: float, count: int) -> tuple[int, int, np.float32]:
    """The nodes on either side of a position, and the weight of the second."""
    position = min(max(position, 0.0), count - 1.0)
    first = int(position)
    return first, min(first + 1, count - 1), np.float32(position - first)


@numba.njit(cache=True, nogil=True)
def _interpolate(values: np.ndarray, start: np.ndarray, step: np.ndarray, out: np.ndarray) -> None:
    depth, height, width = out.shape
    left = between_nodes(start[2], values.shape[2])[0]
    right = between_nodes(start[2] + (width - 1) * step[2], values.shape[2])[1]
    line = np.empty(values.shape[2], np.float32)
    for z in range(depth):
        z0, z1, wz = between_nodes(start[0] + z * step[0], values.shape[0])
        for y in range(height):
            y0, y1, wy = between_nodes(start[1] + y * step[1], values.shape[1])
            for i in range(left, right + 1):
                near = values[z0, y0, i] + wy * (values[z0, y1, i] - values[z0, y0, i])
                far = values[z1, y0, i] + wy * (values[z1, y1, i] - values[z1, y0, i])
                line[i] = near + wz * (far - near)
            for x in range(width):
                x0, x1, wx = between_nodes(start[2] + x * step[2], len(line))
                out[z, y, x] = line[x0] + wx * (line[x1] - line[x0])
