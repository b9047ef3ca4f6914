"""Measure each pore on its own small crop, and each huge pore tile by tile."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import psutil

from porosity._parallel import Lazily, Workers, as_processes
from porosity._units import Triple
from porosity.ct.part_surface.ligament import PartSurface
from porosity.ct.segmentation.voids import Voids
from porosity.ct.subvoxel.crop import Crop, Occupants, cut_crop
from porosity.ct.subvoxel.deconvolution import ImagingModel
from porosity.ct.subvoxel.enclosure import CLOSED, SEAM, STREAK, enclosure_of, is_streak
from porosity.ct.subvoxel.iso_level import HALF, MASK_MARGIN, field_of, shape_of
from porosity.ct.subvoxel.mask_surface import count_measures
from porosity.ct.voxels.run_length import joined, keys_of
from porosity.ct.voxels.staging import BoxReader, is_on_disk
from porosity.ct.voxels.volume import Volume
from porosity.defects.measures import Measures, measure
from porosity.defects.voxel_shape import Index, VoxelShape, pack_tile
from porosity.geometry.point_tree import bounds_of

_LARGEST_CROP_VOXELS, _DEEPEST_CROP = 100**3, 128
_TILE = 48
# In voxels. The nearest step of a surface of whole voxels lies a little more than this below it.
_STEP_DEPTH = 0.2
_SLICES_A_JOB, _PORES_A_JOB = 32, 256
_VOXELS_FOR_PROCESSES = 60_000_000
_PROCESSES_BY_DEFAULT, _BYTES_A_PROCESS = 4, 1 << 30


@dataclass(frozen=True, eq=False)
class Measured:
    pore: int
    shape: VoxelShape
    measures: Measures
    bounds: np.ndarray
    ligament_um: float
    toward_surface: np.ndarray
    enclosure: str = CLOSED


@dataclass(frozen=True, eq=False)
class Measurer:
    """``imaging`` is None for a segmented scan. ``origin`` (z, y, x) places a region in it."""

    volume: Volume
    imaging: ImagingModel | None
    voxel_um: Triple
    origin: np.ndarray
    load_axis: Triple
    min_voxels: int
    part_surface: PartSurface

    @property
    def margin(self) -> np.ndarray:
        return MASK_MARGIN if self.imaging is None else self.imaging.margin

    def pores(
        self, job: tuple[Occupants, np.ndarray, np.ndarray, np.ndarray, np.ndarray]
    ) -> list[Measured]:
        occupants, pores, low, high, doubts = job
        results = []
        crops = self.crops(occupants, pores, low, high)
        for pore, (is_doubtful, at_insert), crop in zip(pores.tolist(), doubts, crops, strict=True):
            field = field_of(crop, self.imaging)
            if field.volume < self.min_voxels - 1e-6:
                continue
            shape = shape_of(field, crop.low + self.origin, self.voxel_um)
            if shape is None:
                continue
            enclosure = CLOSED
            if self.imaging is not None and (is_doubtful or at_insert):
                enclosure = enclosure_of(crop, occupants, self.imaging)
                # The air at an insert is hazy, and its mottle looks like seams.
                if at_insert and (enclosure == SEAM or is_streak(crop, self.imaging)):
                    enclosure = STREAK
            results.append(replace(self.finish((pore, shape)), enclosure=enclosure))
        return results

    def tiles(self, job: tuple[Occupants, int, np.ndarray]) -> dict[Index, bytes]:
        occupants, pore, keys = job
        low = keys * _TILE
        core = tuple(slice(m, m + _TILE) for m in self.margin + 2)
        tiles = {}
        crops = self.crops(occupants, np.full(len(keys), pore), low - 2, low + _TILE + 2)
        for (z, y, x), crop in zip(keys.tolist(), crops, strict=True):
            tile = field_of(crop, self.imaging).fractions[core]
            if tile.any():
                tiles[z, y, x] = pack_tile(tile)
        return tiles

    def finish(self, job: tuple[int, VoxelShape]) -> Measured:
        pore, shape = job
        wall = shape.mesh() if shape.is_one_piece else shape
        points = wall.wall_points()
        measures = measure(wall, self.load_axis, points)
        if self.imaging is None:
            measures = count_measures(measures, shape, self.load_axis)
        ligament, outward = self.part_surface.ligament(points, measures)
        if self.imaging is not None:
            ligament += _STEP_DEPTH * min(self.voxel_um)
        return Measured(pore, shape, measures, bounds_of(points), ligament, outward)

    def crops(
        self, occupants: Occupants, pores: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> Iterator[Crop]:
        low, high = low - self.margin, high + self.margin
        reader = None
        if self.imaging is not None:
            reader = BoxReader(self.volume, int(low[:, 0].min()), int(high[:, 0].max()))
        for pore, first, last in zip(pores.tolist(), low, high, strict=True):
            yield cut_crop(occupants, reader, pore, first, last)


def measuring_workers(
    volume: Volume, workers: Workers, *, asked_for: bool
) -> AbstractContextManager[Workers]:
    """Processes for a large scan that they can map. Only ``asked_for`` ones come in numbers."""
    fitting = psutil.virtual_memory().available // _BYTES_A_PROCESS
    most = min(fitting, workers.count if asked_for else _PROCESSES_BY_DEFAULT)
    is_worth_it = is_on_disk(volume) and math.prod(volume.shape) >= _VOXELS_FOR_PROCESSES
    return as_processes(workers, most if is_worth_it else 1, __name__)


def warm_up() -> None:
    """The first kernel takes long to load."""
    bounds_of(np.zeros((1, 3)))


def measure_pores(measurer: Measurer, voids: Voids, workers: Workers) -> Iterator[Measured]:
    extents = voids.pores
    size = extents.high - extents.low
    huge = (size.prod(axis=1) > _LARGEST_CROP_VOXELS) | (size[:, 0] > _DEEPEST_CROP)
    # Noise hides some of a small pore's voxels, so grey scans are judged by the measured volume.
    fewest = measurer.min_voxels if measurer.imaging is None else measurer.min_voxels / 8
    ordinary = np.flatnonzero(~huge & (extents.voxels >= fewest))
    layer = extents.low[ordinary, 0] // _SLICES_A_JOB
    order = np.lexsort((extents.low[ordinary, 1], layer))
    layers = np.split(ordinary[order], np.flatnonzero(np.diff(layer[order])) + 1)
    groups = [
        pores[i : i + _PORES_A_JOB] for pores in layers for i in range(0, len(pores), _PORES_A_JOB)
    ]
    halo = int(measurer.margin[0])
    nearby = _Nearby(voids)
    is_doubtful = np.pad(voids.seeds.is_doubtful, (0, len(voids.hollows.undecided)))
    doubts = np.column_stack([is_doubtful, voids.is_at_insert])

    def job(pores: np.ndarray) -> Any:
        low, high = extents.low[pores], extents.high[pores]
        occupants = nearby.occupants(low.min(axis=0) - halo - 8, high.max(axis=0) + halo + 8)
        return occupants, pores, low, high, doubts[pores]

    for results in workers.map(measurer.pores, Lazily(job, groups), "Measuring pores"):
        yield from results
    for pore in np.flatnonzero(huge & (extents.voxels >= measurer.min_voxels)).tolist():
        shape = _tiled_shape(measurer, voids, pore, workers)
        if next(shape.pieces(), None) is not None:
            yield measurer.finish((pore, shape))


class _Nearby:
    """Occupants for jobs in the order of z. Jobs in one layer share one reading of the spool."""

    def __init__(self, voids: Voids) -> None:
        self._voids = voids
        self._span = (0, 0)

    def occupants(self, low: np.ndarray, high: np.ndarray) -> Occupants:
        if low[0] < self._span[0] or high[0] > self._span[1]:
            self._span = (int(low[0]) - 4, int(high[0]) + 8)
            self._occupants = self._voids.occupants(*self._span)
        return self._occupants


def _tiled_shape(measurer: Measurer, voids: Voids, pore: int, workers: Workers) -> VoxelShape:
    low, high = voids.pores.low[pore], voids.pores.high[pore]
    halo = int(measurer.margin[0]) + 2

    def job(layer: int) -> Any:
        occupants = voids.occupants(layer * _TILE - halo, (layer + 1) * _TILE + halo)
        return occupants, pore, _tile_keys(occupants, pore, layer)

    layers = range(
        max(low[0] - 2, 0) // _TILE, min(high[0] + 1, voids.grid.shape[0] - 1) // _TILE + 1
    )
    tiles: dict[Index, bytes] = {}
    for found in workers.map(measurer.tiles, Lazily(job, layers), "Measuring a large pore"):
        tiles |= found
    z, y, x = measurer.origin.tolist()
    return VoxelShape(measurer.voxel_um, HALF, (z, y, x), (_TILE,) * 3, tiles)


def _tile_keys(occupants: Occupants, pore: int, layer: int) -> np.ndarray:
    """The tiles of one layer that the pore or its blur reaches."""
    grid = occupants.grid
    runs = joined(
        [
            occupants.seeds[occupants.seed_pores == pore],
            occupants.undecided[occupants.undecided_pores == pore],
        ]
    )
    _, y, x = grid.voxels(runs[:, 0]).T
    _, height, width = grid.shape
    across = np.column_stack(
        [np.maximum(x - 2, 0), np.minimum(x + runs[:, 1] - runs[:, 0] + 1, width - 1)]
    )
    across = across // _TILE + [0, 1]
    rows = [np.clip(y + step, 0, height - 1)[:, None] // _TILE * width for step in (-2, 2)]
    keys = np.unique(np.concatenate([keys_of(across + row) for row in rows]))
    return np.column_stack([np.full(len(keys), layer), *np.divmod(keys, width)])
