"""Close a pit with the surface that the part would have without it. Lengths are in voxels."""

import numpy as np

from porosity.ct.part_surface.surface import Surface
from porosity.ct.voxels.hull import Hull
from porosity.ct.voxels.run_length import Grid, beside, complement, keys_of, label_runs, runs_of
from porosity.geometry.point_tree import points_within

_INSET = 0.2
_LIP_DEPTH, _LIPPED_SHARE = 1.2, 0.15
_ROUGHEST_COLLAR = 0.5
_WIDEST_FITTED_MOUTH = 60


def pit_runs(
    surface: Surface, wall: np.ndarray, rim: np.ndarray, outer: np.ndarray, air: np.ndarray
) -> np.ndarray:
    """The air between a pit's ``wall`` and its mouth. ``outer`` marks the sound surface."""
    grid = surface.grid
    rim_points = surface.points(rim).astype(float)
    wall_points = surface.points(wall) - surface.normals(wall)
    collar = _collar(surface, rim_points, outer)
    collar_points = surface.points(collar).astype(float)
    lid = _Lid.fit(collar_points, surface.normals(collar).sum(axis=0))
    if lid is None:
        # At an edge, or with several mouths, the convex hull is the best guess at the surface.
        bounds = np.vstack([wall_points, rim_points, collar_points])
    else:
        bounds = np.vstack([wall_points, rim_points, rim_points + 2.5 * lid.frame[2]])
    hull = Hull.around(bounds)
    runs = grid.between(air, int(bounds[:, 0].min()), int(bounds[:, 0].max()) + 2)
    y = runs[:, 0] % grid.plane // grid.row
    runs = runs[(y >= bounds[:, 1].min()) & (y <= bounds[:, 1].max())]
    runs = hull.clip(runs, grid, _INSET if lid is None else -0.75)
    if lid is not None:
        runs = beside(runs, complement(lid.above(runs, grid)), 0)[0]
    labels = label_runs(runs, grid)
    holds_wall = labels[beside(runs, runs_of(surface.keys[wall]), 0)[1]]
    return runs[np.isin(labels, holds_wall)]


def has_lip(surface: Surface, wall_points: np.ndarray, rim: np.ndarray, outer: np.ndarray) -> bool:
    """Whether the surface folds over into a hollow along some of its rim, as it does at a pore."""
    rim_points = surface.points(rim).astype(float)
    collar_points = surface.points(_collar(surface, rim_points, outer))
    hull = Hull.around(np.vstack([wall_points, rim_points, collar_points]))
    in_metal = rim_points - _LIP_DEPTH * surface.normals(rim)
    return bool((hull.beyond(in_metal) < 0).mean() > _LIPPED_SHARE)


def _collar(surface: Surface, rim_points: np.ndarray, outer: np.ndarray) -> np.ndarray:
    """The rows of sound surface around the rim, clear of its rounded lip."""
    tree, row_of = surface.tree
    width = min(3.5 + np.ptp(rim_points, axis=0).max() / 6, 10)
    found = np.empty(4096, np.int64)

    def near(centres: np.ndarray, radius: float) -> np.ndarray:
        parts = [found[: points_within(*tree, centre, radius, found)].copy() for centre in centres]
        return np.unique(np.concatenate(parts))

    lip = near(rim_points[:: len(rim_points) // 2000 + 1], 1.2)
    around = near(rim_points[:: len(rim_points) // 100 + 1], width)
    rows = row_of[np.setdiff1d(around, lip, assume_unique=True)]
    return rows[outer[rows]]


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
            # The pit's shallow flanks lie below the surface.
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
