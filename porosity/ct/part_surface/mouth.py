"""Close an open pore with the surface that the part would have without it. In voxels."""

import math

import numpy as np

from porosity.ct.part_surface.hollow import Hollow
from porosity.ct.part_surface.surface import Surface
from porosity.ct.voxels.hull import Hull
from porosity.ct.voxels.run_length import Grid, beside, keys_of, label_runs, runs_of
from porosity.ct.voxels.run_sets import difference, dilated, intersection, union
from porosity.geometry.point_tree import points_within

_INSET = 0.2
# Half the curvature of a bar of 16 voxels' radius.
_GENTLE = 0.03
_ROUGHEST_COLLAR = 0.5
_WIDEST_FITTED_MOUTH = 60


def closed_at_mouth(hollow: Hollow, surface: Surface) -> np.ndarray:
    """The hollow and the air above it, up to the surface."""
    grid = surface.grid
    bowl = hollow.bowl if hollow.bowl is not None and hollow.bowl.is_smooth else None
    reach = hollow.buried + hollow.reach + (2 if bowl is None else hollow.diameter / 2 + 4)
    grown = dilated(hollow.runs, grid, math.ceil(reach))
    wall = surface.rows_in(hollow.runs if bowl is None else grown)
    if bowl is not None:
        wall = wall[bowl.lined_by(surface.points(wall), surface.normals(wall))]
    lining = runs_of(surface.keys[wall])
    rim = np.setdiff1d(surface.rows_in(dilated(lining, grid, 1)), wall)
    if not len(rim):
        return hollow.runs
    air = intersection(grown, hollow.air)
    runs, has_lid = _below_lid(surface, wall, rim, air, is_flat=hollow.flat_axis is not None)
    if hollow.buried:
        runs = union(runs, hollow.runs)
    if bowl is not None:
        # Not the groove or the corner that it lies in.
        keys, margin = keys_of(runs), 2 * bowl.tolerance if has_lid else _INSET
        runs = runs_of(keys[bowl.beyond(grid.voxels(keys))[0] < margin])
    labels = label_runs(runs, grid)
    return runs[np.isin(labels, labels[beside(runs, hollow.runs, 0)[1]])]


def has_smooth_collar(hollow: Hollow, surface: Surface) -> bool:
    """Whether one gentle quadric fits all the surface around it, as none does in a corner."""
    collar = _collar_beyond(hollow, surface, 1)
    normal = surface.normals(collar).sum(axis=0)
    lid = _Lid.fit(surface.points(collar).astype(float), normal)
    return lid is not None and np.abs(lid.coefficients[3:]).max() < _GENTLE


def collar_unevenness(hollow: Hollow, surface: Surface) -> float:
    """The RMS distance from one plane of the surface around it. In a corner that is large."""
    if hollow.flat_axis is not None:
        return math.inf
    collar = _collar_beyond(hollow, surface, 1 + math.ceil(hollow.buried))
    if len(collar) < 3:
        return math.inf
    return math.sqrt(max(np.linalg.eigvalsh(np.cov(surface.points(collar), rowvar=False))[0], 0))


def _below_lid(
    surface: Surface, wall: np.ndarray, rim: np.ndarray, air: np.ndarray, *, is_flat: bool
) -> tuple[np.ndarray, bool]:
    """The air under the surface that the part would have, and whether a quadric gave that."""
    grid = surface.grid
    rim_points = surface.points(rim).astype(float)
    wall_points = surface.points(wall) - surface.normals(wall)
    collar = np.setdiff1d(_collar(surface, rim_points), wall)
    collar_points = surface.points(collar).astype(float)
    lid = None if is_flat else _Lid.fit(collar_points, surface.normals(collar).sum(axis=0))
    if lid is not None:
        hull = Hull.around(np.vstack([wall_points, rim_points, rim_points + 2.5 * lid.frame[2]]))
        runs = hull.clip(air, grid, -0.75)
        return difference(runs, lid.above(runs, grid)), True
    # At an edge, or with several mouths, the convex hull is the best guess at the surface.
    bounds = np.vstack([wall_points, rim_points])
    if len(collar):
        spreading = (collar_points - collar_points.mean(axis=0)) * surface.normals(collar)
        # In a groove or a hole, the hull of the collar would take in the groove too.
        bounds = np.vstack([bounds, collar_points]) if spreading.sum() >= 0 else bounds
    if is_flat:
        across = np.eye(3)[np.argmin(grid.shape)]
        bounds = np.vstack([bounds - across, bounds + across])
    return Hull.around(bounds).clip(air, grid, _INSET), False


def _collar_beyond(hollow: Hollow, surface: Surface, steps: int) -> np.ndarray:
    """The collar of all surface within ``steps`` voxels of the hollow."""
    wall = surface.rows_in(dilated(hollow.runs, surface.grid, steps))
    return np.setdiff1d(_collar(surface, surface.points(wall).astype(float)), wall)


def _collar(surface: Surface, rim_points: np.ndarray) -> np.ndarray:
    """The rows of surface around the rim, clear of its rounded lip."""
    tree, row_of = surface.tree
    width = min(3.5 + np.ptp(rim_points, axis=0).max() / 6, 10)
    found = np.empty(4096, np.int64)

    def near(centres: np.ndarray, radius: float) -> np.ndarray:
        parts = [found[: points_within(*tree, centre, radius, found)].copy() for centre in centres]
        return np.unique(np.concatenate(parts))

    lip = near(rim_points[:: len(rim_points) // 2000 + 1], 1.2)
    around = near(rim_points[:: len(rim_points) // 100 + 1], width)
    return row_of[np.setdiff1d(around, lip, assume_unique=True)]


class _Lid:
    """A quadric height field through the collar: a plane, a bar's side or a bore's."""

    def __init__(self, points: np.ndarray, outward: np.ndarray) -> None:
        self.centre = points.mean(axis=0)
        self.frame = np.linalg.svd(points - self.centre, full_matrices=False)[2]
        self.frame[2] *= np.sign(self.frame[2] @ outward) or 1
        self.radius = float(np.linalg.norm(points - self.centre, axis=1).max())
        self.coefficients = np.zeros(6)

    @classmethod
    def fit(cls, points: np.ndarray, outward: np.ndarray) -> "_Lid | None":
        if len(points) < 24:
            return None
        lid = cls(points, outward)
        terms, heights = lid._terms(points)
        kept = np.ones(len(points), bool)
        for _ in range(3):
            lid.coefficients = np.linalg.lstsq(terms[kept], heights[kept])[0]
            residual = heights - terms @ lid.coefficients
            # The pore's shallow flanks lie below the surface.
            kept = residual > -0.8
        smooth = kept.mean() > 0.7 and residual[kept].std() < _ROUGHEST_COLLAR
        return lid if smooth and lid.radius < _WIDEST_FITTED_MOUTH else None

    def above(self, runs: np.ndarray, grid: Grid) -> np.ndarray:
        """The parts of runs that lie over the collar and outside the lid."""
        first = grid.voxels(runs[:, 0])
        near = np.abs(first[:, :2] - self.centre[:2]).max(axis=1, initial=0) <= self.radius + 2
        keys = keys_of(runs[near])
        voxels = grid.voxels(keys)
        terms, heights = self._terms(voxels)
        close = np.linalg.norm(voxels - self.centre, axis=1) <= self.radius + 2
        return runs_of(keys[close & (heights - terms @ self.coefficients > -_INSET)])

    def _terms(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        u, v, height = ((points - self.centre) @ self.frame.T).T
        return np.column_stack([np.ones_like(u), u, v, u * u, u * v, v * v]), height
