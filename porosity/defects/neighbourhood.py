"""What surrounds a pore: the surface and other pores, and the effective √area they give it."""

import math
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._progress import track
from porosity._units import Triple
from porosity.defects.population import INTERNAL, NEAR_SURFACE, POSITION_COLUMNS
from porosity.geometry.point_tree import PointTree, closest_pair
from porosity.geometry.projection import convex_outline, outline_area, projected, projection_plane
from porosity.geometry.shape import Shape

NEAR_SURFACE_RATIO = 0.8
_POINTS_KEPT = 6_000_000
_SORTED_FROM = 2500
_PORES_A_STEP = 2048


def check_near_surface_ratio(ratio: float) -> None:
    if not 0 < ratio <= 1:
        raise InputError(f"--near-surface-ratio {ratio} must lie above 0 and at most at 1.")


def with_neighbourhood(
    table: pd.DataFrame,
    shapes: Mapping[int, Shape],
    load_axis: Triple,
    toward_surface: np.ndarray,
    near_surface_ratio: float = NEAR_SURFACE_RATIO,
    bounds: np.ndarray | None = None,
) -> pd.DataFrame:
    """A copy with near-surface pores marked, ``cluster_id`` and ``sqrt_area_effective_um``.

    ``table`` has the measures, ``surface_distance_um`` and ``location``. ``toward_surface`` (n, 3)
    holds unit vectors to the nearest surface, or NaN. ``bounds`` (n, 6), the low and high corner
    of each pore surface, saves time where it is known.

    A pore is near the surface when r/h exceeds the ratio, with r = ECD/2 and h = ligament + r.
    Two pores interact when their gap is less than the smaller ECD (Oberreiter, section 3.2).
    """
    check_near_surface_ratio(near_surface_ratio)
    ids = table["id"].to_numpy()
    ecd, ligament = table["ecd_um"].to_numpy(float), table["surface_distance_um"].to_numpy(float)
    near = ecd / 2 > near_surface_ratio * (ligament + ecd / 2)
    location = table["location"].mask(near & (table["location"] == INTERNAL), NEAR_SURFACE)
    reaches_surface = (near | (ligament == 0)) & np.isfinite(toward_surface).all(axis=1)
    if bounds is None:
        centres = table[POSITION_COLUMNS].to_numpy(float)
        reach = table["max_diameter_um"].to_numpy(float)[:, None]
        bounds = np.hstack([centres - reach, centres + reach])
    surface_of = _recent_surfaces(lambda row: shapes[int(ids[row])])
    first_member = _clusters(bounds, ecd, surface_of)

    plane = projection_plane(load_axis)

    def outline(row: int) -> np.ndarray:
        points = surface_of(row).points.astype(float)
        if reaches_surface[row]:
            heights = points @ toward_surface[row]
            climb = heights.max() + ligament[row] - heights
            points = np.vstack([points, points + np.outer(climb, toward_surface[row])])
        return convex_outline(projected(points, plane))

    effective = table["sqrt_area_um"].to_numpy(float, copy=True)
    convex = table["sqrt_area_convex_um"].to_numpy(float)
    sizes = np.bincount(first_member, minlength=len(table))[first_member]
    enlarged = np.flatnonzero((sizes > 1) | reaches_surface)
    for _, members in pd.Series(enlarged).groupby(first_member[enlarged]):
        rows = members.to_numpy()
        hull = convex_outline(np.vstack([outline(row) for row in rows]))
        effective[rows] = max(math.sqrt(outline_area(hull)), convex[rows].max())
    return table.assign(
        location=location, cluster_id=ids[first_member], sqrt_area_effective_um=effective
    )


def _recent_surfaces(shape_of: Callable[[int], Shape]) -> Callable[[int], PointTree]:
    """Pore surfaces by row. Those that were used last are kept, up to a number of points."""
    kept: OrderedDict[int, PointTree] = OrderedDict()
    points = 0

    def surface_of(row: int) -> PointTree:
        nonlocal points
        if row not in kept:
            pore_surface = shape_of(row).wall_points()
            # Sorting a small pore surface takes longer than the searches that it would speed up.
            kept[row] = (
                PointTree.of if len(pore_surface) > _SORTED_FROM else PointTree.of_ordered
            )(pore_surface)
            points += len(kept[row].points)
        kept.move_to_end(row)
        while points > _POINTS_KEPT and len(kept) > 2:
            points -= len(kept.popitem(last=False)[1].points)
        return kept[row]

    return surface_of


def _clusters(
    bounds: np.ndarray, ecd: np.ndarray, surface_of: Callable[[int], PointTree]
) -> np.ndarray:
    """For each pore, the first row of the pores that it interacts with, directly or not."""
    parent = list(range(len(ecd)))

    def root(row: int) -> int:
        while parent[row] != row:
            parent[row] = parent[parent[row]]
            row = parent[row]
        return row

    for i, j in _close_boxes(bounds, ecd):
        a, b = root(i), root(j)
        if a != b and closest_pair(surface_of(i), surface_of(j), min(ecd[i], ecd[j]))[1] >= 0:
            parent[max(a, b)] = min(a, b)
    return np.array([root(row) for row in range(len(ecd))], np.int64)


def _close_boxes(bounds: np.ndarray, ecd: np.ndarray) -> Iterator[tuple[int, int]]:
    """Pairs of rows whose boxes lie closer than the smaller ECD, neighbours in space together."""
    if len(ecd) < 2:
        return
    from scipy.spatial import KDTree

    low, high = bounds[:, :3], bounds[:, 3:]
    centres, radii = (low + high) / 2, np.linalg.norm(high - low, axis=1) / 2
    tree = KDTree(centres)
    steps = range(0, len(ecd), _PORES_A_STEP)
    for start in track(steps, "Finding neighbours" if len(steps) > 2 else "", len(steps)):
        rows = tree.indices[start : start + _PORES_A_STEP]
        found = tree.query_ball_point(centres[rows], 2 * radii[rows] + ecd[rows])
        i, j = np.repeat(rows, [len(near) for near in found]), np.concatenate(found).astype(int)
        # Each pair once, from the side of the larger box, whose search reaches the smaller.
        once = (radii[i] > radii[j]) | ((radii[i] == radii[j]) & (i < j))
        i, j = i[once], j[once]
        gap = np.linalg.norm(np.maximum(np.maximum(low[i] - high[j], low[j] - high[i]), 0), axis=1)
        close = gap < np.minimum(ecd[i], ecd[j])
        yield from zip(i[close].tolist(), j[close].tolist(), strict=True)
