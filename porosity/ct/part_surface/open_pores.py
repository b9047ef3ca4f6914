"""Pores that the part's surface has cut open.

A ball rolled over the part leaves its hollows untouched. A hollow is a pore when its wall bulges
beyond the convex hull of its own rim, or when it is a narrow slit: grooves, fillets and through
holes are neither. In those, smaller balls are rolled, to find the pores that open into them. All
lengths here are in voxels.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from porosity.ct.part_surface.crevices import crevice_runs
from porosity.ct.part_surface.pit_mouth import has_lip, pit_runs
from porosity.ct.part_surface.rolling_ball import roll
from porosity.ct.part_surface.surface import Surface
from porosity.ct.voxels.hull import Hull
from porosity.ct.voxels.run_length import beside, label_runs, touching_pairs

_LARGEST_BALL, _SMALLEST_BALL = 256, 3
_FEWEST_POINTS = 4
_BULGE, _BULGE_IN_A_GROOVE = 0.6, 1.25
_BULGING_SHARE = 0.25
_FLATTEST = 0.08
_WIDEST_MOUTH = 0.7
_MAZE_AREA_RATIO = 2.5


@dataclass(frozen=True, eq=False)
class Hollow:
    """A hollow that was taken for the part's own shape."""

    centre: np.ndarray
    size: float
    closed: bool


def find_pits(
    surface: Surface, air: np.ndarray, padding: np.ndarray, spared: np.ndarray
) -> tuple[list[np.ndarray], list[Hollow]]:
    """Each pit's runs, and the other hollows. No pit holds one of the ``spared`` keys."""
    if len(surface) < 100 or min(surface.grid.shape) < 5:
        return [], []
    tree, row_of = surface.tree
    part_size = float(np.median(tree.boxes[1, 3:] - tree.boxes[1, :3]))
    sides = surface.sides[row_of]
    settled = np.zeros(len(surface), bool)
    outer = np.zeros(len(surface), bool)
    pits: list[np.ndarray] = []
    hollows: list[Hollow] = []
    radius = largest = min(max(part_size, 16), _LARGEST_BALL)
    while radius >= _SMALLEST_BALL and not settled.all():
        reached = settled[row_of]
        roll(tree, sides, radius, reached)
        touched = np.empty_like(reached)
        touched[row_of] = reached
        outer |= touched & ~settled
        settled = touched
        for wall, rim, open_edge in _hollows(surface, settled, outer, padding):
            least = _BULGE if radius > 3 * _SMALLEST_BALL else _BULGE_IN_A_GROOVE
            kind, points = _kind(surface, wall, rim, open_edge, part_size, least)
            # The corner of a pocket or a counterbore bulges too. It is as wide as the ball.
            is_wide = kind == "pit" and np.ptp(surface.points(rim), axis=0).max() > radius
            if is_wide and radius < largest and not has_lip(surface, points, rim, outer):
                continue
            runs = (pit_runs if kind == "pit" else crevice_runs)(surface, wall, rim, outer, air)
            if len(runs):
                settled[wall] = True
                if not len(beside(runs, spared, 0)[0]):
                    pits.append(runs)
            elif radius == largest and kind != "flat":
                size = float(np.ptp(points, axis=0).max())
                hollows.append(Hollow(points.mean(axis=0), size, kind == "wide"))
        # Only a ball between a groove's radius and its pore's tells them apart.
        radius /= math.sqrt(2) if hollows else 2
    return pits, hollows


def _hollows(
    surface: Surface, settled: np.ndarray, outer: np.ndarray, padding: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Each untouched patch's rows, the touched rows around it, and its rows at the scan's edge."""
    grid = surface.grid
    rows = np.flatnonzero(~settled)
    voxels = surface.keys[rows, None] + [0, 1]
    labels = label_runs(voxels, grid)
    sizeable = np.bincount(labels)[labels] >= _FEWEST_POINTS
    rows, voxels, labels = rows[sizeable], voxels[sizeable], labels[sizeable]
    if not len(rows):
        return
    coordinates = grid.voxels(voxels[:, 0])
    at_edge = ((coordinates == 0) | (coordinates == np.array(grid.shape) - 1)).any(axis=1)
    at_edge[touching_pairs(voxels, padding, grid)[:, 0]] = True
    rims: list[np.ndarray] = []
    for start in range(0, len(rows), 1 << 18):
        some = voxels[start : start + (1 << 18)]
        for offset in np.add.outer([-grid.plane, 0, grid.plane], [-grid.row, 0, grid.row]).ravel():
            first = np.searchsorted(surface.keys, some[:, 0] + offset - 1)
            for step in range(3):
                found = np.minimum(first + step, len(surface) - 1)
                hit = outer[found] & (np.abs(surface.keys[found] - some[:, 0] - offset) <= 1)
                rims.append(
                    labels[start : start + len(some)][hit].astype(np.int64) << 32 | found[hit]
                )
    coded = np.unique(np.concatenate(rims))
    order = np.argsort(labels, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        label = int(labels[members[0]])
        rim = coded[slice(*np.searchsorted(coded, [label << 32, label + 1 << 32]))] & 0xFFFFFFFF
        yield rows[members], rim, rows[members[at_edge[members]]]


def _kind(
    surface: Surface,
    wall: np.ndarray,
    rim: np.ndarray,
    open_edge: np.ndarray,
    part_size: float,
    least_bulge: float,
) -> tuple[str, np.ndarray]:
    """One of pit, wide (a cup), ruled (a groove or hole) and flat; and some points of the wall."""
    points = surface.points(wall[:: len(wall) // 4001 + 1])
    if not len(rim):
        return "ruled", points
    rim_points = surface.points(rim)
    hull = Hull.around(np.vstack([rim_points, surface.points(open_edge)]))
    bulge = hull.beyond(points)
    mouth = float(np.ptp(rim_points, axis=0).max())
    # A sponge with many mouths lies within their hull, but has far more wall than a hole.
    if len(wall) > _MAZE_AREA_RATIO * hull.area + 100:
        return "pit", points
    if (bulge > _BULGE).mean() < _BULGING_SHARE:
        return ("ruled" if len(wall) > 200 and hull.volume > 1.5 * len(wall) else "flat"), points
    if bulge.max() < max(_FLATTEST * mouth - 1.5, least_bulge):
        return "flat", points
    is_cup = (
        mouth > _WIDEST_MOUTH * part_size and hull.area > 0.8 * (_WIDEST_MOUTH * part_size) ** 2
    )
    return ("wide" if is_cup else "pit"), points
