"""Material that is far denser than the part's, such as a steel bush, and the bores in it.

Scatter and beam hardening lighten such a bore until it looks like material with a pore in it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from porosity.ct.grey_levels.estimate import GreyLevels
from porosity.ct.grey_levels.layout import eroded, grown
from porosity.ct.voxels.run_length import NO_RUNS, Grid
from porosity.ct.voxels.run_sets import runs_in

# An insert is brighter than the material by this share of its contrast, and some cells thick.
_DENSER, _FEWEST_CELLS = 0.5, 50
# An empty bore has this share of cells as dark as void. A ring that is cast full has fewer.
_DARK_IN_BORE = 0.1
# A band this share of the contrast darker than the material is streaked with faint spots.
_BAND = 0.1


@dataclass(frozen=True, eq=False)
class Inserts:
    """Runs of voxels: ``bores``, their ``ends``, and the ``fringe`` in which grey values ring.

    Within ``reach``, streaks are as dark as void, and the air is hazy.
    """

    bores: np.ndarray
    ends: np.ndarray
    fringe: np.ndarray
    reach: np.ndarray


NO_INSERTS = Inserts(NO_RUNS, NO_RUNS, NO_RUNS, NO_RUNS)


def find_inserts(levels: GreyLevels, void: float, grid: Grid) -> tuple[Inserts, GreyLevels]:
    """The inserts, and the grey levels that follow their dark bands."""
    overview = levels.overview
    cells, material = overview.cells, levels.material.quantile(0.5)
    level = levels.material.at_cells(overview)
    dense = cells > level + _DENSER * (material - void)
    core = eroded(dense)
    if core.sum() < _FEWEST_CELLS:
        return NO_INSERTS, levels
    host = eroded((cells > (level + void) / 2) & ~dense)
    reach = grown(dense & grown(core, 2), 4)
    fringe = grown(core, 4)
    dense &= cells > (void + np.median(cells[core])) / 2
    dark = cells < material - 0.35 * (material - void)
    bores = np.zeros_like(dense)
    labels, _ = ndimage.label(dense)
    sizes = np.bincount(labels.ravel())
    for number, tight in enumerate(ndimage.find_objects(labels), 1):
        if sizes[number] >= _FEWEST_CELLS:
            box = tuple(slice(max(s.start - 4, 0), s.stop + 4) for s in tight)
            bores[box] |= _bore(labels[box] == number, dark[box])
    ends = grown(bores, 3) & ~grown(dense)
    haze = grown(bores, 6)
    levels, bands = _following_bands(levels, level, reach, host & ~haze, material - void)
    fringe, reach = fringe | bands, reach | bands | haze
    corner, cell = np.zeros(3, int), np.array(overview.stride)
    # Coarse cells would hide pores well clear of the insert.
    fringe = fringe | ends if cell.max() <= 3 else ends
    runs = (runs_in(mask, grid, corner, cell) for mask in (bores, ends, fringe, reach))
    return Inserts(*runs), levels


def _following_bands(
    levels: GreyLevels, level: np.ndarray, reach: np.ndarray, host: np.ndarray, contrast: float
) -> tuple[GreyLevels, np.ndarray]:
    """The levels, led down into the bands that beam hardening casts from inserts, and their cells.

    Their edges are too steep for shading. Left out, a band and the pores in it pass for one pore.
    """
    lowered = levels.material.lowered_from(reach, levels.overview, host, contrast)
    bands = grown(level - lowered.at_cells(levels.overview) > _BAND * contrast, 2)
    # The first guess at the pores' grey value may have been a band's.
    pore = None if bands.any() and levels.air is not None else levels.pore
    return replace(levels, material=lowered, pore=pore), bands


def _bore(insert: np.ndarray, dark: np.ndarray) -> np.ndarray:
    """What has the insert on both sides along two axes, if it is empty and leads to the air."""
    between = [
        np.logical_or.accumulate(insert, axis)
        & np.flip(np.logical_or.accumulate(np.flip(insert, axis), axis), axis)
        for axis in range(3)
    ]
    inside = (np.sum(between, axis=0) >= 2) & ~insert
    is_empty = (inside & dark).sum() > _DARK_IN_BORE * inside.sum()
    return inside & bool(is_empty and (grown(inside, 4) & dark & ~inside).any())
