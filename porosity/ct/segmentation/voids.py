"""One pass over the scan, and then the sparse facts: air, surface and each pore's seed voxels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from porosity._errors import InputError
from porosity._parallel import Workers
from porosity.ct.part_surface.open_pores import Hollow, find_pits
from porosity.ct.part_surface.surface import Surface, find_surface
from porosity.ct.segmentation.air import find_air
from porosity.ct.segmentation.thresholds import LabelRule, Rule
from porosity.ct.subvoxel.crop import Occupants
from porosity.ct.voxels.components import Bodies, Extents, Labelled, extents_of, labelled
from porosity.ct.voxels.run_length import NO_RUNS, Grid, beside, complement, joined, merged, runs_of
from porosity.ct.voxels.staging import slabs_of
from porosity.ct.voxels.volume import Volume


class _Slab(NamedTuple):
    void: Labelled
    faint: Labelled | None
    faint_of_void: np.ndarray
    padding: np.ndarray
    air: np.ndarray


@dataclass(frozen=True, eq=False)
class Voids:
    """Pores are numbered from 0, pits last. ``air`` no longer holds the pits."""

    grid: Grid
    pores: Extents
    is_pit: np.ndarray
    is_open: np.ndarray
    air: np.ndarray
    padding: np.ndarray
    surface: Surface
    hollows: list[Hollow]
    bores: Extents
    pits: np.ndarray
    pit_pores: np.ndarray
    seed_sources: list[tuple[Bodies, np.ndarray]]

    def seeds_between(self, start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        parts = []
        for bodies, pore_of_body in self.seed_sources:
            runs, labels = bodies.between(start, stop)
            pores = pore_of_body[labels]
            parts.append((runs[pores >= 0], pores[pores >= 0]))
        return _in_key_order(parts)

    def occupants(self, start: int, stop: int) -> Occupants:
        pits = self.grid.rows_between(self.pits, start, stop)
        return Occupants(
            self.grid,
            *self.seeds_between(start, stop),
            self.pits[pits],
            self.pit_pores[pits],
            self.grid.between(self.air, start, stop),
            self.grid.between(self.padding, start, stop),
        )


def find_voids(
    volume: Volume, rule: Rule, slab: int, air_voxels: Sequence[np.ndarray], workers: Workers
) -> Voids:
    """``air_voxels`` (z, y, x) are places that the user knows to be air."""
    grid = Grid(volume.shape)
    void, faint, faint_of_void, padding, air = _label(volume, rule, slab, workers)
    air_given = isinstance(rule, LabelRule) and (rule.zero_is_air or rule.marks_pores_only)
    spared = runs_of(np.unique([v @ grid.steps for v in air_voxels]).astype(np.int64))
    is_air = np.zeros(len(void.extents), bool) if air_given else find_air(void, padding)
    for voxel in air_voxels:
        is_air[_body_at(void, voxel)] = True
    air = merged([air, *(runs for runs, _ in void.runs_of(is_air))])

    if faint is None:
        chosen = [(void, ~is_air)]
    else:
        # A pore close under the surface shares its faint rim with the air.
        with_air = np.zeros(len(faint.extents), bool)
        with_air[faint_of_void[is_air]] = True
        chosen = [(faint, ~with_air), (void, with_air[faint_of_void] & ~is_air)]
    sources, count = [], 0
    for bodies, is_pore in chosen:
        if is_pore.any():
            sources.append(
                (bodies, np.where(is_pore, count + np.cumsum(is_pore) - 1, -1).astype(np.int32))
            )
            count += int(is_pore.sum())

    surface = find_surface(air, padding, grid)
    found, hollows = find_pits(surface, air, padding, spared)
    pits, pit_numbers = _disjoint(found, grid)
    pit_extents = extents_of(pits, pit_numbers, grid, padding)
    if len(pits):
        air = beside(air, complement(pits), 0)[0].copy()
        surface = surface.closed_over(pits, air, padding)
    pores = Extents.chained([*(bodies.extents[is_pore] for bodies, is_pore in chosen), pit_extents])
    is_pit = np.arange(len(pores)) >= count
    is_open = is_pit.copy()
    if air_given and len(air):
        for runs, numbers in void.runs_of(~is_air):
            near = grid.between(
                air, runs[:1, 0].sum() // grid.plane - 1, runs[-1:, 0].sum() // grid.plane + 2
            )
            for offset in (*grid.steps, *(-step for step in grid.steps)):
                is_open[sources[0][1][numbers[beside(runs, near, offset)[1]]]] = True
    at_a_side = ((void.extents.low == 0) | (void.extents.high == grid.shape))[:, 1:].any(axis=1)
    bores = void.extents[is_air & ~at_a_side & ~void.extents.touches_padding]
    return Voids(
        grid,
        pores,
        is_pit,
        is_open,
        air,
        padding,
        surface,
        hollows,
        bores,
        pits,
        pit_numbers + np.int32(count),
        sources,
    )


def _label(
    volume: Volume, rule: Rule, thickness: int, workers: Workers
) -> tuple[Bodies, Bodies | None, np.ndarray, np.ndarray, np.ndarray]:
    grid = Grid(volume.shape)
    void, faint = Bodies(grid), Bodies(grid)
    holders, padding, air = [], [], []
    slabs = slabs_of(grid.shape[0], thickness)
    results = workers.map(partial(_label_slab, volume, rule), slabs, "Segmenting")
    for bounds, slab in zip(slabs, results, strict=True):
        void.add(slab.void, *bounds)
        if slab.faint is not None:
            holders.append(slab.faint_of_void + faint.piece_count)
            faint.add(slab.faint, *bounds)
        padding.append(slab.padding)
        air.append(slab.air)
    void.finish()
    faint_of_void = np.zeros(len(void.extents), np.int64)
    if holders:
        faint.finish()
        faint_of_void[void.body_of_piece] = faint.body_of_piece[np.concatenate(holders)]
    return void, faint if holders else None, faint_of_void, joined(padding), joined(air)


def _label_slab(volume: Volume, rule: Rule, slab: tuple[int, int]) -> _Slab:
    grid = Grid(volume.shape)
    runs = rule.sort(volume, *slab)
    void = labelled(runs.void, grid, runs.padding)
    if runs.faint is None:
        return _Slab(void, None, np.empty(0, np.int32), runs.padding, runs.air)
    faint = labelled(runs.faint, grid, runs.padding)
    holder = np.searchsorted(runs.faint[:, 0], void.extents.first_key, "right") - 1
    return _Slab(void, faint, faint.labels[holder], runs.padding, runs.air)


def _body_at(void: Bodies, voxel: np.ndarray) -> np.ndarray:
    runs, bodies = void.between(voxel[0], voxel[0] + 1)
    key = voxel @ void.grid.steps
    found = bodies[(runs[:, 0] <= key) & (key < runs[:, 1])]
    if not len(found):
        raise InputError(
            "A place given with --air lies in metal. Give x,y,z, in voxels, of a dark voxel."
        )
    return found


def _disjoint(pits: list[np.ndarray], grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """All pits' runs and their numbers. Pits that overlap or touch are one."""
    if not pits:
        return NO_RUNS, np.empty(0, np.int32)
    runs = merged(pits)
    reach = np.maximum.accumulate(runs[:, 1])
    starts = np.flatnonzero(np.r_[True, runs[1:, 0] > reach[:-1]])
    runs = np.column_stack([runs[starts, 0], reach[np.r_[starts[1:] - 1, -1]]])
    return runs, labelled(runs, grid, NO_RUNS).labels


def _in_key_order(parts: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    runs = joined([runs for runs, _ in parts])
    numbers = np.concatenate([np.empty(0, np.int32), *(numbers for _, numbers in parts)])
    order = np.argsort(runs[:, 0], kind="stable") if len(parts) > 1 else slice(None)
    return runs[order], numbers[order]
