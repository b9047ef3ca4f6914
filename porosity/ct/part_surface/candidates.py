"""The hollows and dents that may be open pores. Lengths are in voxels."""

from collections.abc import Iterator

import numpy as np

from porosity.ct.part_surface.closing import Unreached
from porosity.ct.part_surface.hollow import FEWEST_SLICES, Hollow
from porosity.ct.part_surface.surface import Surface
from porosity.ct.part_surface.texture import dented_voxels
from porosity.ct.voxels.components import Labelled, labelled
from porosity.ct.voxels.run_length import NO_RUNS, Grid, beside, lengths
from porosity.ct.voxels.run_sets import difference, dilated, intersection

FEWEST_FACES = 8
# What a ball leaves along an inner edge: longer than the ball is wide, and nearly half mouth.
_EDGE_RADII, _EDGE_OPENNESS = 4.3, 0.45
_DENT_PATCH_RADII = (4.5, 9.0)


def hollows_in(unreached: Unreached, air: np.ndarray, surface: Surface) -> Iterator[Hollow]:
    """The connected pieces of what a ball cannot reach, but for those along inner edges."""
    grid, runs = surface.grid, unreached.runs
    if not len(runs):
        return
    pieces = labelled(runs, grid, NO_RUNS)
    wall = np.bincount(pieces.labels, surface.faces_in(runs))
    reached, mouth = difference(air, runs), np.zeros(len(wall))
    for offset in grid.faces:
        touching, rows = beside(runs, reached, offset)
        mouth += np.bincount(pieces.labels[rows], lengths(touching), len(wall))
    length = np.linalg.norm(pieces.extents.high - pieces.extents.low, axis=1)
    is_edge = (mouth > _EDGE_OPENNESS * wall) & (length > _EDGE_RADII * unreached.radius)
    opening = mouth + _border_faces(pieces, grid)
    for number, own in pieces.each((wall >= FEWEST_FACES) & (mouth > 0) & ~is_edge):
        yield Hollow(own, air, grid, wall[number], opening[number], unreached.depth)


def dents_in(
    surface: Surface, air: np.ndarray, known: np.ndarray, roughness: float
) -> Iterator[Hollow]:
    """Places that are concave both ways. A shallow bowl, or one in an edge, lets every ball in."""
    grid = surface.grid
    if min(grid.shape) < FEWEST_SLICES:
        return
    for radius in _DENT_PATCH_RADII:
        dented = difference(dented_voxels(surface, roughness, radius), known)
        groups = labelled(dilated(dented, grid, round(0.6 * radius)), grid, NO_RUNS)
        cores = intersection(dilated(dented, grid, 1), air)
        for _, around in groups.each(np.ones(len(groups.extents), bool)):
            own = intersection(
                around, grid.between(cores, *around[[0, -1], 0] // grid.plane + (0, 1))
            )
            if (wall := surface.faces_in(own).sum()) >= FEWEST_FACES:
                # Patches near the lip are not concave, so the dent reaches as far again.
                yield Hollow(own, air, grid, wall, wall, 0, roughness, reach=radius)


def _border_faces(pieces: Labelled, grid: Grid) -> np.ndarray:
    """What lies beyond the scan may be more air. The ends of a thin stack do not count."""
    first, counts = grid.voxels(pieces.runs[:, 0]), lengths(pieces.runs)
    shape = np.array(grid.shape)
    at_border = ((first == 0) | (first == shape - 1)) * counts[:, None]
    at_border[:, 2] = np.add(first[:, 2] == 0, first[:, 2] + counts == shape[2], dtype=int)
    faces = [np.bincount(pieces.labels, at_border[:, axis]) for axis in range(3)]
    runs_through = pieces.extents.high - pieces.extents.low == shape
    return (np.column_stack(faces) * ~runs_through).sum(axis=1)
