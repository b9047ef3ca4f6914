"""One pass over the scan, and then the sparse facts: air, parts, surface and each pore's seeds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from porosity._errors import InputError
from porosity._parallel import Workers
from porosity.ct.grey_levels.inserts import Inserts
from porosity.ct.part_surface.open_pores import OpenHollows, find_open_pores
from porosity.ct.part_surface.parts import Parts, find_parts, specks_in
from porosity.ct.part_surface.surface import Surface, find_surface
from porosity.ct.segmentation.air import find_air, find_cut_holes
from porosity.ct.segmentation.seeds import Seeds, find_seeds
from porosity.ct.segmentation.thresholds import GreyRule, Rule
from porosity.ct.subvoxel.crop import Occupants
from porosity.ct.voxels.components import Components, Extents, Labelled, extents_of, labelled
from porosity.ct.voxels.run_length import NO_RUNS, Grid, beside, joined
from porosity.ct.voxels.run_sets import difference, overlap, union, voxel_count
from porosity.ct.voxels.run_store import RunStore
from porosity.ct.voxels.staging import slabs_of
from porosity.ct.voxels.volume import Volume


@dataclass(frozen=True, eq=False)
class Voids:
    """``pores`` are numbered from 0: the seeds' bodies, and then the undecided hollows.

    ``air`` holds those hollows, and not the open pores. ``unseen`` has no grey values: the padding,
    and any mask of the air. ``bores`` are the air that reaches only the first and last slice.
    """

    grid: Grid
    pores: Extents
    seeds: Seeds
    hollows: OpenHollows
    undecided: np.ndarray
    undecided_pores: np.ndarray
    is_at_insert: np.ndarray
    air: np.ndarray
    padding: np.ndarray
    unseen: np.ndarray
    surface: Surface
    parts: Parts
    wall_thickness: float
    bores: Extents

    def occupants(self, start: int, stop: int) -> Occupants:
        undecided = self.grid.rows_between(self.undecided, start, stop)
        return Occupants(
            self.grid,
            *self.seeds.bodies.between(start, stop),
            self.undecided[undecided],
            self.undecided_pores[undecided],
            self.grid.between(self.air, start, stop),
            self.grid.between(self.unseen, start, stop),
        )


class _Slab(NamedTuple):
    void: Labelled
    names: np.ndarray | None
    faint: np.ndarray | None
    padding: np.ndarray
    air: np.ndarray


def find_voids(
    volume: Volume,
    rule: Rule,
    slab: int,
    air_voxels: Sequence[np.ndarray],
    inserts: Inserts,
    workers: Workers,
    *,
    open_pores: bool,
) -> Voids:
    """``air_voxels`` (z, y, x) are places that the user knows to be air."""
    grid = Grid(volume.shape)
    void, faint, padding, masked = _label(volume, rule, slab, workers)
    is_labelled = getattr(rule, "zero_is_air", False) or getattr(rule, "marks_pores_only", False)
    unseen = padding if is_labelled else union(padding, masked)
    is_air = np.zeros(len(void.extents), bool) if is_labelled else find_air(void, unseen)
    if len(inserts.ends):
        for runs, bodies in void.runs_of(~is_air):
            is_air[bodies[beside(runs, inserts.ends, 0)[1]]] = True
    for voxel in air_voxels:
        is_air[_body_at(void, voxel, masked)] = True

    def with_air(air: np.ndarray, bodies: np.ndarray) -> tuple[np.ndarray, Surface, float]:
        air = union(air, *(runs for runs, _ in void.runs_of(bodies)))
        if isinstance(rule, GreyRule) and len(air):
            air = union(air, specks_in(grid, union(air, padding)))
        surface = find_surface(air, padding, grid)
        return air, surface, _wall_thickness(surface, air, padding)

    air, surface, thickness = with_air(union(masked, inserts.bores), is_air)
    if not is_labelled and (holes := find_cut_holes(void, is_air, thickness)).any():
        air, surface, thickness = with_air(air, holes)
        is_air |= holes
    hollows = OpenHollows()
    if open_pores:
        marked = union(inserts.ends, *(np.array([[0, 1]]) + v @ grid.steps for v in air_voxels))
        hollows = find_open_pores(surface, air, padding, thickness, marked, workers)
    if len(hollows.pores):
        air = difference(air, hollows.pores)
        surface = surface.closed_over(hollows.pores, air, padding)

    seeds = find_seeds(void, faint, air, padding, hollows.pores, inserts, rule, slab)
    undecided = joined([hollow.runs for hollow in hollows.undecided])
    numbers = np.repeat(range(len(hollows.undecided)), [len(h.runs) for h in hollows.undecided])
    order = np.argsort(undecided[:, 0])
    undecided, numbers = undecided[order], numbers[order].astype(np.int32)
    at_insert = [overlap(hollow.runs, inserts.reach) for hollow in hollows.undecided]
    at_a_side = ((void.extents.low == 0) | (void.extents.high == grid.shape))[:, 1:].any(axis=1)
    return Voids(
        grid,
        Extents.chained([seeds.bodies.extents, extents_of(undecided, numbers, grid, padding)]),
        seeds,
        hollows,
        undecided,
        numbers + np.int32(len(seeds.bodies.extents)),
        np.r_[seeds.is_at_insert, np.array(at_insert, bool)],
        air,
        padding,
        unseen,
        surface,
        find_parts(grid, union(air, padding)),
        thickness,
        void.extents[is_air & ~at_a_side & ~void.extents.touches_padding],
    )


def _wall_thickness(surface: Surface, air: np.ndarray, padding: np.ndarray) -> float:
    """Twice the volume over the surface: the thickness of a plate, and the radius of a bar."""
    part = math.prod(surface.grid.shape) - voxel_count(air) - voxel_count(padding)
    return 2 * part / surface.area_um2((1.0, 1.0, 1.0)) if len(surface) else math.inf


def _label(
    volume: Volume, rule: Rule, thickness: int, workers: Workers
) -> tuple[Components, RunStore | None, np.ndarray, np.ndarray]:
    grid = Grid(volume.shape)
    void, faint = Components(grid), RunStore(grid)
    names, padding, air = [], [], []
    slabs = slabs_of(grid.shape[0], thickness)
    results = workers.map(partial(_label_slab, volume, rule), slabs, "Segmenting")
    for bounds, slab in zip(slabs, results, strict=True):
        void.add(slab.void, *bounds)
        if slab.faint is not None:
            faint.add(slab.faint, *bounds)
        if slab.names is not None:
            names.append(slab.names)
        padding.append(slab.padding)
        air.append(slab.air)
    void.finish(np.concatenate(names) if names else None)
    return void, faint if len(faint) else None, joined(padding), joined(air)


def _label_slab(volume: Volume, rule: Rule, slab: tuple[int, int]) -> _Slab:
    grid = Grid(volume.shape)
    runs = rule.sort(volume, *slab)
    if runs.names is None:
        void, names = labelled(runs.void, grid, union(runs.padding, runs.air)), None
    else:
        names, first, labels = np.unique(runs.names, return_index=True, return_inverse=True)
        order = np.argsort(first)
        names, labels = names[order], np.argsort(order)[labels].astype(np.int32)
        void = Labelled(runs.void, labels, extents_of(runs.void, labels, grid, NO_RUNS))
    return _Slab(void, names, runs.faint, runs.padding, runs.air)


def _body_at(void: Components, voxel: np.ndarray, masked: np.ndarray) -> np.ndarray:
    runs, bodies = void.between(voxel[0], voxel[0] + 1)
    key = voxel @ void.grid.steps
    found = bodies[(runs[:, 0] <= key) & (key < runs[:, 1])]
    if not len(found) and not ((masked[:, 0] <= key) & (key < masked[:, 1])).any():
        raise InputError(
            "A place given with --air lies in metal. Give x,y,z, in voxels, of a dark voxel."
        )
    return found
