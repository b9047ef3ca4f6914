"""Rules that sort a scan's voxels into void, air and padding, slab by slab."""

from dataclasses import dataclass

import numba
import numpy as np

from porosity.ct.grey_levels.background import MetalLevel, between_nodes
from porosity.ct.grey_levels.smoothing import smoothed_slices
from porosity.ct.voxels.run_length import Grid, RunCollector, joined
from porosity.ct.voxels.staging import slices_of
from porosity.ct.voxels.volume import Volume

FAINT_SHARE = 0.35
"""A voxel belongs to a pore from this share of the way from metal to void."""
NOISE_SIGMAS = 6.5


@dataclass(frozen=True, eq=False)
class Sorted:
    """Runs of one slab. ``faint`` holds ``void`` and its rim; None where both are the same."""

    void: np.ndarray
    faint: np.ndarray | None
    padding: np.ndarray
    air: np.ndarray


@dataclass(frozen=True, eq=False)
class GreyRule:
    """Void lies over half-way from the local metal level to ``void``.

    Pores reach to ``FAINT_SHARE`` of the way to ``pore_level``, which scatter lifts above air.
    """

    metal: MetalLevel
    void: float
    pore_level: float
    smoothing: float
    noise: float
    padding_value: float | None
    padding_is_air: bool

    def sort(self, volume: Volume, start: int, stop: int) -> Sorted:
        grid = Grid(volume.shape)
        _, height, width = volume.shape
        void, faint, outside = RunCollector(grid), RunCollector(grid), RunCollector(grid)
        first_row = -self.metal.first_centre[1] / self.metal.block[1]

        def fill(z: int) -> np.ndarray | float:
            if self.padding_is_air:
                return self.void
            return self.metal.over(np.array([z, 0, 0]), (1, height, width))[0]

        planes = smoothed_slices(volume, start, stop, self.smoothing, self.padding_value, fill)
        for z, (plane, padding) in enumerate(planes, start):
            _compare(
                plane,
                self.metal.rows_at(z, width),
                first_row,
                1 / self.metal.block[1],
                np.float32(self.void),
                np.float32(self.pore_level),
                np.float32(NOISE_SIGMAS * self.noise),
                void.rows,
                faint.rows,
            )
            if padding is not None:
                for collector in (void, faint):
                    np.copyto(collector.mask, self.padding_is_air, where=padding)
                if not self.padding_is_air:
                    outside.add(z, padding)
            void.add(z)
            faint.add(z)
        return Sorted(void.runs(), faint.runs(), outside.runs(), joined([]))


@dataclass(frozen=True)
class ThresholdRule:
    """Void is whatever lies below one grey value."""

    threshold: float
    padding_value: float | None
    padding_is_air: bool

    def sort(self, volume: Volume, start: int, stop: int) -> Sorted:
        grid = Grid(volume.shape)
        void, outside = RunCollector(grid), RunCollector(grid)
        fill = -np.inf if self.padding_is_air else np.inf
        planes = smoothed_slices(volume, start, stop, 0.0, self.padding_value, lambda _: fill)
        for z, (plane, padding) in enumerate(planes, start):
            void.add(z, plane < self.threshold)
            if padding is not None and not self.padding_is_air:
                outside.add(z, padding)
        return Sorted(void.runs(), None, outside.runs(), joined([]))


@dataclass(frozen=True)
class LabelRule:
    """Void has one value. With ``zero_is_air`` the image itself tells pores from air."""

    void: float
    zero_is_air: bool = False
    marks_pores_only: bool = False

    def sort(self, volume: Volume, start: int, stop: int) -> Sorted:
        grid = Grid(volume.shape)
        void, air, outside = RunCollector(grid), RunCollector(grid), RunCollector(grid)
        for z, plane in enumerate(slices_of(volume, start, stop), start):
            void.add(z, plane == self.void)
            if self.zero_is_air:
                air.add(z, plane == 0)
            if plane.dtype.kind == "f":
                outside.add(z, np.isnan(plane))
        return Sorted(void.runs(), None, outside.runs(), air.runs())


Rule = GreyRule | ThresholdRule | LabelRule


@numba.njit(cache=True, nogil=True, fastmath=True)
def _compare(
    plane: np.ndarray,
    levels: np.ndarray,
    first_row: float,
    row_step: float,
    void: np.float32,
    pore_level: np.float32,
    least_deficit: np.float32,
    is_void: np.ndarray,
    is_faint: np.ndarray,
) -> None:
    half, faint = np.float32(0.5), np.float32(FAINT_SHARE)
    for y in range(len(plane)):
        y0, y1, weight = between_nodes(first_row + y * row_step, len(levels))
        near, far, grey = levels[y0], levels[y1], plane[y]
        void_row, faint_row = is_void[y], is_faint[y]
        for x in range(len(grey)):
            metal = near[x] + weight * (far[x] - near[x])
            halfway, deficit = half * (metal - void), metal - grey[x]
            void_row[x] = deficit > halfway
            faint_row[x] = deficit > min(max(faint * (metal - pore_level), least_deficit), halfway)
