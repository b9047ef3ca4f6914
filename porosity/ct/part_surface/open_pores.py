"""Find the hollows that open into the part's surface, and sort them. Lengths are in voxels.

Balls of falling radius roll over the part. What one cannot reach is a hollow. Inside a hollow that
is the part's shape, the smaller balls find the pores that open into it.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from porosity._parallel import Workers
from porosity.ct.part_surface import classify
from porosity.ct.part_surface.candidates import FEWEST_FACES, dents_in, hollows_in
from porosity.ct.part_surface.closing import unreached_air
from porosity.ct.part_surface.hollow import FEWEST_SLICES, Hollow
from porosity.ct.part_surface.mouth import closed_at_mouth, collar_unevenness, has_smooth_collar
from porosity.ct.part_surface.surface import Surface
from porosity.ct.part_surface.texture import roughness_around, skin_roughness
from porosity.ct.voxels.components import labelled
from porosity.ct.voxels.run_length import NO_RUNS, Grid, beside, lengths
from porosity.ct.voxels.run_sets import (
    difference,
    dilated,
    holds,
    intersection,
    overlap,
    union,
    voxel_count,
)

_BALL_RADII = (24, 384)
# The balls roll over dents of this many RMS heights of the skin.
TEXTURE_SIGMAS = 2
# Hollows that share this much are the same one, seen by two balls.
_SAME = 0.5
# A pore is this many times as large as its neck.
_NECK = 4
# Undecided hollows this close are one.
_CLOSE = 4
# Shapes of this many voxels are pointed out to the user.
_NAMED = 100


@dataclass(frozen=True, eq=False)
class Undecided:
    runs: np.ndarray
    reason: str
    hollow: Hollow


@dataclass(frozen=True, eq=False)
class OpenHollows:
    """``pores`` holds all open pores' runs. ``shapes`` has a voxel (z, y, x) in each of those."""

    pores: np.ndarray = field(default_factory=lambda: NO_RUNS)
    undecided: list[Undecided] = field(default_factory=list)
    shapes: list[np.ndarray] = field(default_factory=list)
    roughness: float = 0.0


def find_open_pores(
    surface: Surface,
    air: np.ndarray,
    padding: np.ndarray,
    wall_thickness: float,
    known_air: np.ndarray,
    workers: Workers,
) -> OpenHollows:
    """A hollow that reaches into the runs ``known_air`` is the part's shape."""
    if len(surface) < 2 * FEWEST_FACES:
        return OpenHollows()
    grid, roughness = surface.grid, skin_roughness(surface)
    radius = np.clip(classify.LARGEST_PORE_WALLS * wall_thickness, *_BALL_RADII)
    radius = min(radius, max(grid.shape) / 2)
    free, air = union(air, padding), _open_air(air, padding, grid)
    found = _Sorter(surface, wall_thickness, known_air)
    for unreached in unreached_air(surface, air, free, radius, TEXTURE_SIGMAS * roughness, workers):
        for hollow in hollows_in(unreached, air, surface):
            found.sort(hollow)
    judged = union(
        found.pores, *(h.runs for h in found.regular), *(h.runs for h in found.undecided)
    )
    for dent in dents_in(surface, air, judged, roughness):
        found.sort_dent(dent)

    necks = [one.runs for one in found.undecided if _is_neck(one, found.pores, grid)]
    pores = _with_sealed_air(union(found.pores, *necks), air, padding, grid)
    # One that stays keeps the rounded pores in it: if it is a defect, they are part of it.
    undecided = [one for one in found.undecided if not _is_explained(one, pores, wall_thickness)]
    undecided = _joined_where_close(undecided, grid)
    pores = difference(pores, _tips(pores, found.irregular_pores, undecided, grid))
    listed = union(pores, *(hollow.runs for hollow in undecided))
    keys = [runs[len(runs) // 2, 0] for runs in found.shapes]
    shapes = [grid.voxels(key) for key in keys if not holds(listed, key)]
    return OpenHollows(pores, undecided, shapes, roughness)


class _Sorter:
    """Takes hollows from the largest ball down, and passes over those that it knows already."""

    def __init__(self, surface: Surface, wall_thickness: float, known_air: np.ndarray) -> None:
        self._surface, self._wall_thickness, self._known_air = surface, wall_thickness, known_air
        self.pores = self.irregular_pores = NO_RUNS
        self.undecided: list[Undecided] = []
        self.regular: list[_Regular] = []
        self.shapes: list[np.ndarray] = []

    def sort(self, hollow: Hollow) -> None:
        if overlap(hollow.runs, self.pores) > _SAME * hollow.volume:
            # A smaller ball reaches closer to the mouth of a crack.
            if hollow.openness < _SAME and overlap(hollow.runs, self.irregular_pores):
                self.pores = union(self.pores, hollow.runs)
            return
        if any(known.is_same(hollow) for known in self.regular):
            return
        kind = classify.REGULAR if overlap(hollow.runs, self._known_air) else None
        if kind is None:
            hollow = self._with_skin(hollow)
            kind = classify.classify(hollow, self._wall_thickness)
        if kind == classify.SHALLOW and classify.may_be_pit(hollow):
            kind = classify.by_collar(hollow, collar_unevenness(hollow, self._surface))
        if kind.verdict == classify.SHAPE:
            self._keep_shape(hollow, kind)
            return
        runs = closed_at_mouth(hollow, self._surface)
        if kind.verdict == classify.PORE:
            self.pores = union(self.pores, runs)
            if kind != classify.ROUNDED:
                self.irregular_pores = union(self.irregular_pores, runs)
        elif len(runs) and not any(overlap(runs, other.runs) for other in self.undecided):
            self.undecided.append(Undecided(runs, kind.reason, replace(hollow)))

    def sort_dent(self, dent: Hollow) -> None:
        if not overlap(dent.runs, self.pores) and dent.bowl is not None and dent.bowl.is_smooth:
            runs = closed_at_mouth(dent, self._surface)
            if not overlap(runs, self._known_air):
                self.pores = union(self.pores, runs)

    def _with_skin(self, hollow: Hollow) -> Hollow:
        if classify.is_large(hollow, self._wall_thickness):
            return hollow
        hollow = replace(hollow, roughness=roughness_around(self._surface, hollow.mouth))
        # In a hole, a tiny pit is where it breaks into its neighbour, or the root of a thread.
        if not classify.is_tiny(hollow) or any(overlap(hollow.runs, h.runs) for h in self.regular):
            return hollow
        return replace(hollow, has_smooth_collar=has_smooth_collar(hollow, self._surface))

    def _keep_shape(self, hollow: Hollow, kind: classify.Kind) -> None:
        if kind == classify.REGULAR:
            self.regular.append(_Regular(hollow.runs, hollow.box, hollow.volume))
        is_notable = kind != classify.TEXTURE and hollow.volume >= _NAMED
        if is_notable and not any(overlap(hollow.runs, runs) for runs in self.shapes):
            self.shapes.append(hollow.runs)


@dataclass(frozen=True, eq=False)
class _Regular:
    """What must be kept of a regular hollow. Its views would fill the memory."""

    runs: np.ndarray
    box: tuple[np.ndarray, np.ndarray]
    volume: int

    def is_same(self, hollow: Hollow) -> bool:
        is_near = (hollow.box[0] < self.box[1]).all() and (self.box[0] < hollow.box[1]).all()
        return bool(is_near and overlap(hollow.runs, self.runs) > _SAME * self.volume)


def _is_neck(undecided: Undecided, pores: np.ndarray, grid: Grid) -> bool:
    """Whether it is the passage from a far larger pore to the air."""
    around = dilated(undecided.runs, grid, 1)
    if not overlap(around, pores) or not undecided.hollow.is_passage:
        return False
    bodies = labelled(pores, grid, NO_RUNS)
    is_larger = bodies.extents.voxels > _NECK * voxel_count(undecided.runs)
    return bool(overlap(around, bodies.runs[is_larger[bodies.labels]]))


def _tips(
    pores: np.ndarray, irregular: np.ndarray, undecided: list[Undecided], grid: Grid
) -> np.ndarray:
    """Irregular pores that are only the narrow end of an undecided hollow, and as unsure as it."""
    unsure = intersection(irregular, union(*(one.runs for one in undecided)))
    if not len(unsure):
        return NO_RUNS
    bodies = labelled(pores, grid, NO_RUNS)
    parts, rows = beside(bodies.runs, unsure, 0)
    shared = np.bincount(bodies.labels[rows], lengths(parts), len(bodies.extents))
    return bodies.runs[(shared > _SAME * bodies.extents.voxels)[bodies.labels]]


def _joined_where_close(undecided: list[Undecided], grid: Grid) -> list[Undecided]:
    """A rough skin breaks one crevice into pieces. A group keeps a larger piece's reason."""
    groups: list[Undecided] = []
    for one in sorted(undecided, key=lambda piece: -voxel_count(piece.runs)):
        around = dilated(one.runs, grid, _CLOSE)
        near = [group for group in groups if overlap(around, group.runs)]
        runs = union(one.runs, *(group.runs for group in near))
        groups = [group for group in groups if group not in near]
        groups.append(replace(near[0] if near else one, runs=runs))
    return groups


def _is_explained(undecided: Undecided, pores: np.ndarray, wall_thickness: float) -> bool:
    """Whether smaller balls have found it to be pores, or a regular hole with a pore in it."""
    shared, hollow = overlap(undecided.runs, pores), undecided.hollow
    if not shared or shared > _SAME * voxel_count(undecided.runs):
        return bool(shared)
    if not len(rest := difference(hollow.runs, pores)):
        return True
    filled = replace(hollow, runs=rest, air=difference(hollow.air, pores))
    return classify.classify(filled, wall_thickness) == classify.REGULAR


def _open_air(air: np.ndarray, padding: np.ndarray, grid: Grid) -> np.ndarray:
    """Without what only a mask or the user calls air: it has no mouth."""
    bodies = labelled(air, grid, padding)
    return air[bodies.extents.is_cut(grid, FEWEST_SLICES)[bodies.labels]]


def _with_sealed_air(
    pores: np.ndarray, air: np.ndarray, padding: np.ndarray, grid: Grid
) -> np.ndarray:
    """The pores, and the small pockets of air that are reached only through them."""
    if not len(pores):
        return pores
    rest = difference(air, pores)
    sealed = labelled(difference(rest, _open_air(rest, padding, grid)), grid, NO_RUNS)
    return union(pores, sealed.runs[sealed.extents.voxels[sealed.labels] <= voxel_count(pores)])
