"""The voxels that each pore is measured from: all that is dark, but the air and its blur."""

from dataclasses import dataclass

import numpy as np

from porosity.ct.grey_levels.inserts import Inserts
from porosity.ct.segmentation.thresholds import GreyRule, PoreLabelsRule, Rule
from porosity.ct.voxels.components import Components, labelled
from porosity.ct.voxels.run_length import beside, lengths
from porosity.ct.voxels.run_sets import difference, dilated, union
from porosity.ct.voxels.run_store import RunStore
from porosity.ct.voxels.staging import slabs_of

# How many voxels into the material the air's blur passes for a faint pore.
_RIM = 2
# Less of a body than this past half-way, and it may be a dip in the grey values and no void.
_FAINT_CORE = 0.4


@dataclass(frozen=True, eq=False)
class Seeds:
    """For each body: whether it is open to the air, must prove itself, or lies at an insert."""

    bodies: Components
    is_open: np.ndarray
    is_doubtful: np.ndarray
    is_at_insert: np.ndarray


def find_seeds(
    void: Components,
    faint: RunStore | None,
    air: np.ndarray,
    padding: np.ndarray,
    open_pores: np.ndarray,
    inserts: Inserts,
    rule: Rule,
    slab: int,
) -> Seeds:
    """In the fringe of inserts, as in the air's blur, only what is past half-way counts."""
    grid = void.grid
    if isinstance(rule, PoreLabelsRule):
        return Seeds(void, *np.zeros((3, len(void.extents)), bool))
    bodies = Components(grid)
    counts: dict[str, list[np.ndarray]] = {"core": [], "open": [], "rim": [], "insert": []}
    for start, stop in slabs_of(grid.shape[0], slab):
        near = grid.between(air, start - _RIM - 1, stop + _RIM + 1)
        opened = grid.between(open_pores, start, stop)
        runs = core = union(difference(void.between(start, stop)[0], near), opened)
        rim = near[:0]
        if faint is not None:
            rim = dilated(near, grid, _RIM)
            unsure = union(rim, grid.between(inserts.fringe, start, stop))
            runs = union(difference(faint.between(start, stop)[0], unsure), core)
        found = labelled(runs, grid, grid.between(padding, start, stop))
        bodies.add(found, start, stop)
        meetings = {
            "core": [beside(runs, core, 0)],
            "open": [beside(runs, opened, 0), *(beside(runs, near, face) for face in grid.faces)],
            "rim": [beside(runs, rim, face) for face in grid.faces],
            "insert": [beside(runs, grid.between(inserts.reach, start, stop), 0)],
        }
        for name, pairs in meetings.items():
            parts, rows = map(np.concatenate, zip(*pairs, strict=True))
            counts[name].append(np.bincount(found.labels[rows], lengths(parts), len(found.extents)))
    bodies.finish()
    in_core, opening, at_rim, at_insert = map(bodies.total, counts.values())
    is_doubtful = (at_rim > 0) | (in_core < _FAINT_CORE * bodies.extents.voxels)
    return Seeds(bodies, opening > 0, is_doubtful & isinstance(rule, GreyRule), at_insert > 0)
