"""A few slices and close-ups, kept in the record so that anyone can check the segmentation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from porosity._units import Triple
from porosity.ct.measurement.pore_table import Pores
from porosity.ct.segmentation.voids import Voids
from porosity.ct.voxels.run_length import paint
from porosity.ct.voxels.volume import Volume
from porosity.defects.voxel_shape import FULL, VoxelShape

AIR, PADDING, UNDECIDED = 1, 2, 3
_MOST_PIXELS = 640
_CLOSE_UPS = 6


class _View(NamedTuple):
    """A box (z, y, x) that is one voxel thick along ``axis``, and what it is a close-up of."""

    axis: int
    low: np.ndarray
    high: np.ndarray
    pore: int | None = None
    undecided: int | None = None

    @property
    def stride(self) -> int:
        return int(-(-(self.high - self.low).max() // _MOST_PIXELS))


@dataclass(frozen=True, eq=False)
class Previewer:
    volume: Volume
    voids: Voids
    origin: np.ndarray
    voxel_um: Triple
    pores: Pores
    undecided: Pores

    def previews(self) -> tuple[dict[str, np.ndarray], list[dict[str, Any]]]:
        """Arrays (3, rows, columns) of grey value, pore fraction and air; and what each shows."""
        views = [(view, self._layers(view)) for view in self._views()]
        values = np.concatenate([layers[0][layers[2] != PADDING] for _, layers in views])
        values = values[np.isfinite(values)][:: len(values) // 100_000 + 1]
        dark, bright = np.quantile(values, [0.001, 0.995]) if len(values) else (0, 1)
        arrays, notes = {}, []
        for number, (view, (grey, pores, outside)) in enumerate(views):
            grey = np.nan_to_num((grey - dark) / (bright - dark or 1)).clip(0, 1) * 255
            arrays[f"preview_{number}"] = np.stack([grey, pores, outside]).astype(np.uint8)
            notes.append(
                {
                    "pore": view.pore,
                    "undecided": view.undecided,
                    "axis": "zyx"[view.axis],
                    "index": int((view.low + self.origin)[view.axis]),
                    "pixel_um": (np.delete(self.voxel_um[::-1], view.axis) * view.stride).tolist(),
                }
            )
        return arrays, notes

    def _views(self) -> Iterator[_View]:
        shape = np.array(self.volume.shape)
        focus = self._core(self.pores.shapes[1]) if len(self.pores.table) else shape // 2
        planes = [(0, focus[0]), (0, shape[0] // 4), (0, 3 * shape[0] // 4), (1, focus[1])]
        for axis, index in dict.fromkeys(planes if shape[0] > 1 else planes[:1]):
            low, high = np.zeros(3, int), shape.copy()
            low[axis], high[axis] = index, index + 1
            yield _View(axis, low, high)
        for number in list(self.pores.table["id"][:_CLOSE_UPS]):
            yield _View(0, *self._close_up(self.pores, number, 14), pore=number)
        for number in list(self.undecided.table["id"][: 2 * _CLOSE_UPS]):
            yield _View(0, *self._close_up(self.undecided, number, 24), undecided=number)

    def _close_up(self, pores: Pores, number: int, least: int) -> tuple[np.ndarray, np.ndarray]:
        first, last = self._voxels(pores.bounds[number - 1].reshape(2, 3))
        half = max(0.75 * (last - first)[1:].max(), least)
        low = np.maximum((first + last) / 2 - half, 0).astype(int)
        high = np.minimum((first + last) / 2 + half + 1, self.volume.shape).astype(int)
        low[0] = self._core(pores.shapes[number])[0]
        high[0] = low[0] + 1
        return low, high

    def _voxels(self, place_um: np.ndarray) -> np.ndarray:
        return (place_um / self.voxel_um)[..., ::-1] - self.origin

    def _core(self, shape: VoxelShape) -> np.ndarray:
        return inner_voxel(shape) - self.origin

    def _layers(self, view: _View) -> list[np.ndarray]:
        axis, low, high, stride = view.axis, view.low, view.high, view.stride
        box = (slice(None), slice(low[1], high[1]), slice(low[2], high[2]))
        grey = np.zeros(high - low, np.float32)
        for z in range(low[0], high[0], stride):
            grey[z - low[0]] = self.volume.read(z, z + 1)[box][0]
        outside = np.zeros(high - low, np.uint8)
        paint(outside, low, self.voids.grid, self.voids.air, AIR)
        paint(outside, low, self.voids.grid, self.voids.padding, PADDING)
        outside[self._fractions(self.undecided, view, view.undecided) > FULL / 2] = UNDECIDED
        layers = (grey, self._fractions(self.pores, view, view.pore), outside)
        return [layer.squeeze(axis)[::stride, ::stride] for layer in layers]

    def _fractions(self, pores: Pores, view: _View, only: int | None) -> np.ndarray:
        low, high = view.low, view.high
        fractions = np.zeros(high - low, np.uint8)
        first, last = self._voxels(pores.bounds[:, :3]), self._voxels(pores.bounds[:, 3:])
        crossing = ((first <= high - 1) & (last >= low)).all(axis=1)
        for pore in [only] if only else pores.table["id"][crossing].tolist():
            shape = pores.shapes[pore]
            # Scaled so that every surface lies at half, whatever its own level.
            scale = np.interp(
                np.arange(FULL + 1), [0, shape.level, FULL], [0, FULL / 2, FULL]
            ).round()
            for corner, field in shape.within(low + self.origin, high + self.origin):
                start = corner - low - self.origin
                target = tuple(map(slice, start, start + field.shape))
                fractions[target] = np.maximum(fractions[target], scale[field])
        return fractions


def inner_voxel(shape: VoxelShape) -> np.ndarray:
    """A voxel (z, y, x) of the scan in a pore's widest section. Its centroid may lie in metal."""
    corner, field = max(shape.fields(most=8), key=lambda tile: int(tile[1].sum()))
    z = int(field.sum(axis=(1, 2)).argmax())
    y = int(field[z].sum(axis=1).argmax())
    widest = np.flatnonzero(field[z, y] == field[z, y].max())
    return corner + np.array([z, y, widest[len(widest) // 2]])
