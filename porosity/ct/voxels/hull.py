"""Convex hulls of voxels, for telling a part's own shape from its defects."""

from dataclasses import dataclass

import numpy as np

from porosity.ct.voxels.run_length import Grid

_MOST_POINTS = 20_000
_PRODUCTS_A_STEP = 4_000_000
_THICKNESS = 0.02 * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])


@dataclass(frozen=True, eq=False)
class Hull:
    """Inside lie the points p with ``normals @ p + offsets <= 0``."""

    normals: np.ndarray
    offsets: np.ndarray
    volume: float
    area: float

    @classmethod
    def around(cls, points: np.ndarray) -> "Hull":
        """Points in one plane or line get a thin hull rather than an error."""
        from scipy.spatial import ConvexHull

        points = points[:: len(points) // _MOST_POINTS + 1].astype(float)
        hull = ConvexHull(np.vstack([points, points[0] + _THICKNESS]))
        planes = np.unique(hull.equations.round(9), axis=0)
        return cls(planes[:, :3], planes[:, 3], hull.volume, hull.area)

    def beyond(self, points: np.ndarray) -> np.ndarray:
        """How far each point lies outside the nearest face's plane; negative inside."""
        step = max(_PRODUCTS_A_STEP // len(self.offsets), 1)
        parts = [
            (points[i : i + step] @ self.normals.T + self.offsets).max(axis=1)
            for i in range(0, len(points), step)
        ]
        return np.concatenate([np.empty(0), *parts])

    def clip(self, runs: np.ndarray, grid: Grid, inset: float) -> np.ndarray:
        """The parts of runs that lie at least ``inset`` inside. Points are (z, y, x) here."""
        along = self.normals[:, 2]
        along = np.where(np.abs(along) < 1e-9, 1e-9, along)
        step = max(_PRODUCTS_A_STEP // len(along), 1)
        parts = [runs[:0]]
        for i in range(0, len(runs), step):
            some = runs[i : i + step]
            crossing = -(grid.voxels(some[:, 0]) @ self.normals.T + self.offsets + inset) / along
            first = np.ceil(crossing[:, along < 0].max(axis=1).clip(0, grid.row))
            last = np.floor(crossing[:, along > 0].min(axis=1).clip(-1, grid.row))
            start = some[:, 0] + first.astype(np.int64)
            stop = np.minimum(some[:, 0] + last.astype(np.int64) + 1, some[:, 1])
            parts.append(np.column_stack([start, stop])[start < stop])
        return np.concatenate(parts)
