"""A few slices and close-ups, kept in the record so that anyone can check the segmentation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from porosity._units import Triple
from porosity.ct.segmentation.voids import Voids
from porosity.ct.voxels.run_length import paint
from porosity.ct.voxels.volume import Volume
from porosity.defects.voxel_shape import FULL, VoxelShape

AIR, PADDING = 1, 2
_MOST_PIXELS = 640
_CLOSE_UPS = 6


@dataclass(frozen=True, eq=False)
class Previewer:
    """``bounds`` (n, 6) holds the corners (x, y, z) in µm of the pores in ``table``."""

    volume: Volume
    voids: Voids
    origin: np.ndarray
    voxel_um: Triple
    table: pd.DataFrame
    shapes: Mapping[int, VoxelShape]
    bounds: np.ndarray

    def previews(self) -> tuple[dict[str, np.ndarray], list[dict[str, Any]]]:
        """Arrays (3, rows, columns) of grey value, pore fraction and air; and what each shows."""
        views = [(view, self._layers(*view)) for view in self._views()]
        values = np.concatenate([layers[0][layers[2] != PADDING] for _, layers in views])
        values = values[np.isfinite(values)][:: len(values) // 100_000 + 1]
        dark, bright = np.quantile(values, [0.001, 0.995]) if len(values) else (0, 1)
        arrays, notes = {}, []
        for number, ((pore, axis, low, high), (grey, pores, outside)) in enumerate(views):
            grey = np.nan_to_num((grey - dark) / (bright - dark or 1)).clip(0, 1) * 255
            arrays[f"preview_{number}"] = np.stack([grey, pores, outside]).astype(np.uint8)
            pixel = np.delete(self.voxel_um[::-1], axis) * self._stride(low, high)
            position = int(low[axis] + self.origin[axis])
            notes.append(
                {"pore": pore, "axis": "zyx"[axis], "index": position, "pixel_um": pixel.tolist()}
            )
        return arrays, notes

    def _views(self) -> Iterator[tuple[int | None, int, np.ndarray, np.ndarray]]:
        shape = np.array(self.volume.shape)
        cores = [self._core(int(pore)) for pore in self.table["id"][:_CLOSE_UPS]]
        focus = cores[0] if cores else shape // 2
        planes = [(0, focus[0]), (0, shape[0] // 4), (0, 3 * shape[0] // 4), (1, focus[1])]
        for axis, index in dict.fromkeys(planes if shape[0] > 1 else planes[:1]):
            low, high = np.zeros(3, int), shape.copy()
            low[axis], high[axis] = index, index + 1
            yield None, axis, low, high
        for row, core in enumerate(cores):
            first, last = self._voxels(self.bounds[row, :3]), self._voxels(self.bounds[row, 3:])
            half = max(0.75 * (last - first)[1:].max(), 14)
            low = np.maximum((first + last) / 2 - half, 0).astype(int)
            high = np.minimum((first + last) / 2 + half + 1, shape).astype(int)
            low[0], high[0] = core[0], core[0] + 1
            yield int(self.table["id"].iloc[row]), 0, low, high

    def _voxels(self, place_um: np.ndarray) -> np.ndarray:
        return (place_um / self.voxel_um)[..., ::-1] - self.origin

    def _core(self, pore: int) -> np.ndarray:
        """A voxel in the pore's widest section, since its centroid may lie in metal."""
        tiles = list(self.shapes[pore].fields(most=8))
        corner, field = max(tiles, key=lambda tile: int(tile[1].sum()))
        z = int(field.sum(axis=(1, 2)).argmax())
        return corner + (z, int(field[z].sum(axis=1).argmax()), 0) - self.origin  # noqa: RUF005

    @staticmethod
    def _stride(low: np.ndarray, high: np.ndarray) -> int:
        return int(-(-(high - low).max() // _MOST_PIXELS))

    def _layers(
        self, only: int | None, axis: int, low: np.ndarray, high: np.ndarray
    ) -> list[np.ndarray]:
        stride = self._stride(low, high)
        box = (slice(None), slice(low[1], high[1]), slice(low[2], high[2]))
        grey = np.zeros(high - low, np.float32)
        for z in range(low[0], high[0], stride):
            grey[z - low[0]] = self.volume.read(z, z + 1)[box][0]
        outside, pores = np.zeros(high - low, np.uint8), np.zeros(high - low, np.uint8)
        paint(outside, low, self.voids.grid, self.voids.air, AIR)
        paint(outside, low, self.voids.grid, self.voids.padding, PADDING)
        first, last = self._voxels(self.bounds[:, :3]), self._voxels(self.bounds[:, 3:])
        crossing = ((first <= high - 1) & (last >= low)).all(axis=1)
        for pore in [only] if only else self.table["id"][crossing].tolist():
            shape = self.shapes[pore]
            # Scaled so that every wall lies at half, whatever its own level.
            scale = np.interp(
                np.arange(FULL + 1), [0, shape.level, FULL], [0, FULL / 2, FULL]
            ).round()
            for corner, field in shape.within(low + self.origin, high + self.origin):
                start = corner - low - self.origin
                target = tuple(map(slice, start, start + field.shape))
                pores[target] = np.maximum(pores[target], scale[field])
        return [layer.squeeze(axis)[::stride, ::stride] for layer in (grey, pores, outside)]
