"""Rules that sort a scan's voxels into void, air and padding, slab by slab."""

from dataclasses import dataclass

import numba
import numpy as np

from porosity.ct.grey_levels.background import MaterialLevel, between_nodes
from porosity.ct.grey_levels.smoothing import smoothed_slices
from porosity.ct.segmentation.mask import VOID, Mask
from porosity.ct.voxels.run_length import NO_RUNS, Grid, RunCollector, joined
from porosity.ct.voxels.staging import slices_of
from porosity.ct.voxels.volume import Volume

FAINT_SHARE = 0.35
"""A voxel belongs to a pore from this share of the way from material to void."""
NOISE_SIGMAS = 6.5


@dataclass(frozen=True, eq=False)
class Sorted:
    """Runs of one slab. ``faint`` holds ``void`` and its rim; None where both are the same.

    ``air`` is what the image itself marks as air, and ``names`` the label of each run of void.
    """

    void: np.ndarray
    faint: np.ndarray | None
    padding: np.ndarray
    air: np.ndarray
    names: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class GreyRule:
    """Void lies over half-way from the local material level to ``air``.

    Pores reach to ``FAINT_SHARE`` of the way to ``pore_level``, which may be far brighter.
    """

    material: MaterialLevel
    air: float
    pore_level: float
    smoothing: float
    noise: float
    mask: Mask

    def sort(self, volume: Volume, start: int, stop: int) -> Sorted:
        grid = Grid(volume.shape)
        _, height, width = volume.shape
        void, faint, masked = RunCollector(grid), RunCollector(grid), RunCollector(grid)
        level, is_void = self.material, self.mask.role == VOID
        first_row = -level.first_centre[1] / level.block[1]

        def fill(z: int) -> np.ndarray | float:
            return self.air if is_void else level.over(np.array([z, 0, 0]), (1, height, width))[0]

        planes = smoothed_slices(volume, start, stop, self.smoothing, self.mask.padding, fill)
        for z, (plane, padding) in enumerate(planes, start):
            _compare(
                plane,
                level.rows_at(z, width),
                first_row,
                1 / level.block[1],
                np.float32(self.air),
                np.float32(self.pore_level),
                np.float32(NOISE_SIGMAS * self.noise),
                void.rows,
                faint.rows,
            )
            if padding is not None:
                for collector in (void, faint):
                    np.copyto(collector.mask, is_void, where=padding)
                if not is_void:
                    masked.add(z, padding)
            void.add(z)
            faint.add(z)
        return Sorted(void.runs(), faint.runs(), *self.mask.padding_and_air(masked.runs()))


@dataclass(frozen=True)
class ThresholdRule:
    """Void is whatever lies below one grey value."""

    threshold: float
    mask: Mask

    def sort(self, volume: Volume, start: int, stop: int) -> Sorted:
        grid = Grid(volume.shape)
        void, masked = RunCollector(grid), RunCollector(grid)
        is_void = self.mask.role == VOID
        planes = smoothed_slices(volume, start, stop, 0.0, self.mask.padding, lambda _: np.inf)
        for z, (plane, padding) in enumerate(planes, start):
            below = plane < self.threshold
            void.add(z, below | padding if padding is not None and is_void else below)
            if padding is not None and not is_void:
                masked.add(z, padding)
        return Sorted(void.runs(), None, *self.mask.padding_and_air(masked.runs()))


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


@dataclass(frozen=True)
class PoreLabelsRule:
    """Each value other than 0 is one pore."""

    marks_pores_only = True

    def sort(self, volume: Volume, start: int, stop: int) -> Sorted:
        grid = Grid(volume.shape)
        runs, names = [], [np.empty(0, volume.dtype)]
        for z, plane in enumerate(slices_of(volume, start, stop), start):
            values = np.pad(np.nan_to_num(plane), [(0, 0), (0, 1)]).ravel()
            ends = np.flatnonzero(np.diff(values, prepend=values[-1]))
            is_pore = values[ends[:-1]] != 0
            runs.append(np.column_stack([ends[:-1], ends[1:]])[is_pore] + z * grid.plane)
            names.append(values[ends[:-1][is_pore]])
        return Sorted(joined(runs), None, NO_RUNS, NO_RUNS, np.concatenate(names))


Rule = GreyRule | ThresholdRule | LabelRule | PoreLabelsRule


@numba.njit(cache=True, nogil=True, fastmath=True)
def _compare(
    plane: np.ndarray,
    levels: np.ndarray,
    first_row: float,
    row_step: float,
    air: np.float32,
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
            material = near[x] + weight * (far[x] - near[x])
            halfway, deficit = half * (material - air), material - grey[x]
            void_row[x] = deficit > halfway
            faint_row[x] = deficit > min(
                max(faint * (material - pore_level), least_deficit), halfway
            )
