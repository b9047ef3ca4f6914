"""Tell an open crack or hot tear from a groove or a hole. Lengths are in voxels."""

import numpy as np

from porosity.ct.part_surface.pit_mouth import pit_runs
from porosity.ct.part_surface.rolling_ball import TOLERANCE
from porosity.ct.part_surface.surface import Surface
from porosity.ct.voxels.run_length import NO_RUNS, lengths
from porosity.geometry.point_tree import PointTree, nearest_point

_FEWEST_POINTS, _SAMPLED_POINTS = 30, 200
_SHALLOWEST = 5
# The mean normal. A slit's flanks face each other, and a patch in a bore faces one way.
_MOST_ONE_SIDED = 0.5
# Depth over mean opening. With its mouth counted in, a V-notch of 45° has 1.7.
_LEAST_SLENDERNESS = 2
# Breadth over mean opening. A round hole has √3.
_LEAST_FLATNESS = 2.2


def crevice_runs(
    surface: Surface, wall: np.ndarray, rim: np.ndarray, outer: np.ndarray, air: np.ndarray
) -> np.ndarray:
    """The air in a hollow that is a narrow slit. No runs for any other hollow."""
    if len(wall) < _FEWEST_POINTS or not len(rim):
        return NO_RUNS
    if np.linalg.norm(surface.normals(wall).mean(axis=0)) > _MOST_ONE_SIDED:
        return NO_RUNS
    mouth = PointTree.of(surface.points(rim))
    sample = surface.points(wall[:: len(wall) // _SAMPLED_POINTS + 1]).astype(float)
    # The rim lies as far inside the hollow as the ball reached.
    depth = max(nearest_point(*mouth, point)[0] for point in sample) + TOLERANCE
    if depth < _SHALLOWEST:
        return NO_RUNS
    runs = pit_runs(surface, wall, rim, outer, air)
    opening = 2 * lengths(runs).sum() / len(wall)
    if not len(runs) or depth < _LEAST_SLENDERNESS * opening:
        return NO_RUNS
    return runs if _breadth(surface, runs) > _LEAST_FLATNESS * opening else NO_RUNS


def _breadth(surface: Surface, runs: np.ndarray) -> float:
    """The middle side of the box that has the runs' second moments."""
    weights = lengths(runs).astype(float)
    middles = surface.grid.voxels(runs[:, 0]) + np.outer(weights / 2, (0, 0, 1))
    moments = np.cov(middles, rowvar=False, aweights=weights, ddof=0)
    moments[2, 2] += np.average(weights**2, weights=weights) / 12
    return float(np.sqrt(12 * np.linalg.eigvalsh(moments)[1].clip(0)))
