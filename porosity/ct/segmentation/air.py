"""Which voids at the scan's border are air, and which are pores that the border has cut.

Air around a part, and in a bore, lies within the convex hull of its own openings. A cut pore
bulges beyond that hull, and a network of pores fills little of it. A hole or cavity that opens
only across the border is air if it is regular or large.
"""

from dataclasses import dataclass, field

import numpy as np

from porosity.ct.part_surface.classify import is_large
from porosity.ct.part_surface.hollow import FEWEST_SLICES, Hollow
from porosity.ct.part_surface.surface import find_surface
from porosity.ct.voxels.components import Components
from porosity.ct.voxels.hull import Hull
from porosity.ct.voxels.run_length import NO_RUNS, Grid, beside, joined, lengths

_SAMPLED_RUNS = 4000
_NARROWEST_BORE_VOXELS, _SHORTEST_BORE_VOXELS = 20, 16
# A hole that the border has cut must be plainly one, since a pore there would go unlisted.
_SMALLEST_HOLE_VOXELS, _NARROWEST_HOLE, _PLAINLY_RULED = 300, 2.5, 0.5
# More runs than this are a network of pores.
_MOST_HOLE_RUNS = 2_000_000


@dataclass
class _Openings:
    """Where a void meets the six faces of the scan and, last, its padding."""

    contact: np.ndarray = field(default_factory=lambda: np.zeros(7))
    ends: list[np.ndarray] = field(default_factory=list)
    sample: list[np.ndarray] = field(default_factory=list)


def find_air(voids: Components, padding: np.ndarray) -> np.ndarray:
    """A mask of the bodies that are air."""
    grid, extents = voids.grid, voids.extents
    size = extents.high - extents.low
    shape = np.array(grid.shape)
    is_deep = shape >= min(_SHORTEST_BORE_VOXELS, np.sort(shape)[1])
    spans = ((size >= 0.5 * shape) & is_deep).any(axis=1)
    wide = extents.voxels >= _NARROWEST_BORE_VOXELS * size.max(axis=1, initial=0)
    at_two_faces = ((extents.low == 0).sum(axis=1) + (extents.high == grid.shape).sum(axis=1)) > 1
    # In a few slices, as in one, a bore cannot be told from a pore.
    is_cut = extents.is_cut(grid, FEWEST_SLICES)
    candidates = is_cut & spans & (wide | at_two_faces | extents.touches_padding)
    openings = {body: _Openings() for body in np.flatnonzero(candidates).tolist()}
    for runs, bodies in voids.runs_of(candidates):
        for body in np.unique(bodies).tolist():
            thinning = int(extents.voxels[body] // (8 * _SAMPLED_RUNS)) + 1
            _add(openings[body], runs[bodies == body], grid, padding, thinning)
    depth, height, width = grid.shape
    faces = np.repeat([height * width, depth * width, depth * height, max(len(padding), 1)], 2)[:7]
    air = np.zeros(len(extents), bool)
    for body, opening in openings.items():
        cover = (opening.contact / faces)[2 * int(depth == 1) :]
        at_a_side = opening.contact[2:].any()
        air[body] = cover.max() > 0.5 or (
            (wide[body] or at_a_side) and _is_regular(opening, int(extents.voxels[body]), grid)
        )
    return air


def find_cut_holes(voids: Components, is_air: np.ndarray, wall_thickness: float) -> np.ndarray:
    """A mask of the further bodies at the border that are the part's shape."""
    grid, extents = voids.grid, voids.extents
    holes = np.zeros(len(extents), bool)
    chosen = extents.is_cut(grid) & ~is_air & (extents.voxels >= _SMALLEST_HOLE_VOXELS)
    if min(grid.shape) < FEWEST_SLICES:
        return holes
    pieces: dict[int, list[np.ndarray]] = {body: [] for body in np.flatnonzero(chosen).tolist()}
    for runs, bodies in voids.runs_of(chosen):
        for body in np.unique(bodies).tolist():
            if body in pieces:
                pieces[body].append(runs[bodies == body])
                if sum(map(len, pieces[body])) > _MOST_HOLE_RUNS:
                    del pieces[body]
    for body, parts in pieces.items():
        runs = joined(parts)
        hole = Hollow(runs, runs, grid, find_surface(runs, NO_RUNS, grid).faces_in(runs).sum(), 0)
        if hole.flat_axis is None and hole.opening >= _NARROWEST_HOLE:
            is_drilled = not hole.is_sheet and hole.ruled_share() >= _PLAINLY_RULED
            holes[body] = is_drilled or is_large(hole, wall_thickness)
    return holes


def _add(
    opening: _Openings, runs: np.ndarray, grid: Grid, padding: np.ndarray, thinning: int
) -> None:
    first = grid.voxels(runs[:, 0])
    depth, height, width = grid.shape
    on_faces = [
        runs[first[:, axis] == position]
        for axis, position in ((0, 0), (0, depth - 1), (1, 0), (1, height - 1))
    ]
    on_faces.append(runs[first[:, 2] == 0][:, :1] + [0, 1])
    on_faces.append(runs[first[:, 2] + lengths(runs) == width][:, 1:] + [-1, 0])
    near = grid.between(padding, first[0, 0], first[-1, 0] + 1)
    on_faces.append(joined([beside(runs, near, offset)[0] for offset in (-1, 1)]))
    opening.contact += [lengths(part).sum() for part in on_faces]
    rim = joined(on_faces[2 * int(depth == 1) :])
    opening.ends += [rim[:, 0], rim[:, 1] - 1]
    opening.sample.append(runs[runs[:, 0] * 2654435761 % 1000003 % thinning == 0])


def _is_regular(opening: _Openings, voxels: int, grid: Grid) -> bool:
    rim = grid.voxels(np.unique(np.concatenate(opening.ends)))
    if grid.shape[0] == 1:
        rim = np.vstack([rim - [0.5, 0, 0], rim + [0.5, 0, 0]])  # noqa: RUF005
    hull = Hull.around(rim)
    runs = joined(opening.sample)
    if not len(runs):
        return False
    inside = lengths(hull.clip(runs, grid, -1.0)).sum() / lengths(runs).sum()
    filled = inside * voxels / hull.volume
    through = (opening.contact[0:6:2] * opening.contact[1:6:2]).any()
    bore_with_pores = through and inside >= 0.5 and filled >= 0.95 and _is_long(rim)
    return bool(bore_with_pores or (inside >= 0.95 and filled >= 0.35))


def _is_long(rim: np.ndarray) -> bool:
    """A large pore in a thin scan is open at both ends too, but wider than it is long."""
    longest, second, _ = np.sort(np.ptp(rim, axis=0))[::-1]
    return bool(longest >= 2 * second)
