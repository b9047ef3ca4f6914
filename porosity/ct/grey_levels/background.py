"""The grey value of sound metal at each place, which cupping and drift move."""

from dataclasses import dataclass

import numba
import numpy as np
from scipy import ndimage

from porosity.ct.grey_levels.overview import Overview

_BLOCK_CELLS = 4
_OUTLIER = 0.12
_DARK_REGION = 0.2


@dataclass(frozen=True, eq=False)
class MetalLevel:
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

    def quantile(self, share: float) -> float:
        return float(np.quantile(self.values[self.measured], share))


def fit_metal_level(overview: Overview, metal: np.ndarray, contrast: float | None) -> MetalLevel:
    """Block medians of the overview's ``metal`` cells. Blocks without metal copy the nearest."""
    size, medians, filled = _block_medians(overview, metal)
    measured = filled >= max(min(size.prod() // 8, filled.max()), 1)
    values = _from_nearest(medians, measured)
    if contrast is not None:
        # An inclusion would turn the metal around it into a pore, and a faint pore hide itself.
        around = ndimage.median_filter(values, 3, mode="nearest")
        values = np.where(np.abs(values - around) > _OUTLIER * contrast, around, values)
    stride = np.array(overview.stride, float)
    return MetalLevel(
        np.ascontiguousarray(values, np.float32),
        size * stride,
        (size - 1) * stride / 2 + 0.5,
        measured,
    )


def dark_region(
    overview: Overview, metal: np.ndarray, contrast: float
) -> tuple[np.ndarray, float] | None:
    """The voxel (z, y, x) of a wide dark spot in the metal, and its depth as a share of contrast.

    The level map would follow it. Unlike cupping and drift, it is a dip along all three axes.
    """
    size, medians, filled = _block_medians(overview, metal)
    full = filled >= 0.75 * size.prod()
    if not full.any():
        return None
    values = _from_nearest(medians, full)
    closed = [
        ndimage.grey_closing(
            values, np.where(np.arange(3) == axis, n // 4 * 2 + 3, 1), mode="nearest"
        )
        for axis, n in enumerate(values.shape)
    ]
    dips = np.where(full, np.min(closed, axis=0) - values, 0) / contrast
    if dips.max() < _DARK_REGION:
        return None
    block = np.array(np.unravel_index(dips.argmax(), dips.shape))
    return (block + 0.5) * size * overview.stride, float(dips.max())


def _block_medians(overview: Overview, metal: np.ndarray) -> tuple[np.ndarray, ...]:
    """The blocks' size in cells, the median of each one's metal cells, and their count."""
    size = np.minimum(_BLOCK_CELLS, overview.cells.shape)
    cells = np.where(metal, overview.cells, np.nan)
    cells = np.pad(
        cells, [(0, -n % k) for n, k in zip(cells.shape, size, strict=True)], constant_values=np.nan
    )
    counts = np.array(cells.shape) // size
    blocks = cells.reshape(np.column_stack([counts, size]).ravel()).transpose(0, 2, 4, 1, 3, 5)
    blocks = np.sort(blocks.reshape(*counts, -1), axis=-1)
    filled = (~np.isnan(blocks)).sum(axis=-1)
    middle = filled[..., None] // 2 * (filled[..., None] > 1)
    return size, np.take_along_axis(blocks, middle, -1)[..., 0], filled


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
