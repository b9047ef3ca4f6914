"""The measures of one hollow that tell a pore from the part's shape. Lengths are in voxels."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import linalg, ndimage
from scipy.spatial import KDTree

from porosity.ct.part_surface.bowl import Bowl, fit_bowl
from porosity.ct.voxels.hull import Hull
from porosity.ct.voxels.level_set import LevelSet
from porosity.ct.voxels.run_length import Grid, keys_of, lengths
from porosity.ct.voxels.run_sets import cell_shares, difference, dilated, intersection

# A hollow is looked at in blocks of which this many span its opening, and no more than this box.
_BLOCKS_ACROSS, _LARGEST_BOX, _MARGIN = 7, 110, 6
_SAMPLE = 2000
# The smoothing, in blocks, that takes the steps out of a surface.
_FINE = 1.0
# Fewer slices show nothing of a hollow's shape along their axis.
FEWEST_SLICES = 5
# A ruled surface is straight one way: its radius that way is over this many of the hollow's own.
_STRAIGHT_RADIUS = 7
_FEWEST_SLIP_POINTS = 40
# The body of an undercut is wider than its neck by more than a thread or a mitre would make it.
_UNDERCUT, _UNDERCUT_BLOCKS = 1.2, 0.7


@dataclass(frozen=True, eq=False)
class Hollow:
    """A connected piece of ``air``, which begins ``buried`` below a skin of ``roughness``."""

    runs: np.ndarray
    air: np.ndarray
    grid: Grid
    wall_faces: float
    mouth_faces: float
    buried: float = 0.0
    roughness: float = 0.0
    has_smooth_collar: bool = False
    # How far beyond the runs its lip may lie, besides what is buried.
    reach: float = 0.0

    @cached_property
    def volume(self) -> int:
        return int(lengths(self.runs).sum())

    @cached_property
    def box(self) -> tuple[np.ndarray, np.ndarray]:
        first, last = self.grid.voxels(self.runs[:, 0]), self.grid.voxels(self.runs[:, 1] - 1)
        return first.min(axis=0), last.max(axis=0) + 1

    @cached_property
    def flat_axis(self) -> int | None:
        """The axis along which the scan is too thin to show the hollow's shape."""
        size, shape = self.box[1] - self.box[0], np.array(self.grid.shape)
        axis = int(shape.argmin())
        runs_through = size[axis] == shape[axis] and size[axis] < size.max()
        return axis if runs_through or shape[axis] < FEWEST_SLICES else None

    @property
    def opening(self) -> float:
        """Twice the volume over the surface: the width of a slit, and the radius of a hole."""
        faces_per_area = 1.5 if self.flat_axis is None else 4 / math.pi
        return 2 * faces_per_area * self.volume / max(self.wall_faces, 1)

    @property
    def diameter(self) -> float:
        """Of the sphere, or in a single slice the circle, of equal size."""
        if self.flat_axis is None:
            return (6 * self.volume / math.pi) ** (1 / 3)
        return math.sqrt(4 * self.volume / self.grid.shape[self.flat_axis] / math.pi)

    @property
    def openness(self) -> float:
        """The mouth over the rest of the surface: 0.5 for a hemisphere, 0.8 for a corner."""
        return self.mouth_faces / max(self.wall_faces, 1)

    @cached_property
    def mouth(self) -> np.ndarray:
        """Some voxels (z, y, x) of the air just outside the hollow."""
        around = intersection(dilated(self.runs, self.grid, 1), self._nearby_air)
        return self._sample(difference(around, self.runs))

    @cached_property
    def depth(self) -> float:
        """How far it reaches below the surface."""
        if not len(self.mouth):
            return math.inf
        return self.buried + float(KDTree(self.mouth).query(self._points)[0].max())

    @property
    def is_mostly_buried(self) -> bool:
        """Whether the runs hold only its bottom, which says little of its shape."""
        return self.depth < 2.1 * self.buried

    @property
    def radius(self) -> float:
        """Of the largest ball in it."""
        return self._view.radius * self._view.side

    @cached_property
    def is_sheet(self) -> bool:
        """Whether it spreads two ways, as a crack and a slot do and a channel does not."""
        if self.flat_axis is not None:
            return True
        points = self._points
        thinnest, middle, _ = _sides(points)
        if self.radius < 0.8 * self.opening + 0.4 and middle > 1.3 * thinnest:
            return True
        near = KDTree(points).query_ball_point(
            points[:: len(points) // 15 + 1], 3 * self.opening + 2
        )
        # A round channel is √3 of its opening broad.
        return bool(np.median([_sides(points[rows])[1] for rows in near]) > 3 * self.opening)

    @cached_property
    def is_plane(self) -> bool:
        """Whether it lies between two parallel planes."""
        points = self._points
        if self.flat_axis is not None:
            points = np.delete(points, self.flat_axis, axis=1)
        # A short slot's bottom makes its opening less than its width.
        width = max(self.opening, 2 * self.radius - 1) if self.is_even else self.opening
        return bool(_sides(points)[0] < 1.15 * width + 0.5)

    @cached_property
    def solidity(self) -> float:
        """The share of its convex hull that it fills."""
        corners = self._points[:, None] + 0.5 * np.vstack([np.eye(3), -np.eye(3)])
        return self.volume / Hull.around(corners.reshape(-1, 3)).volume

    @cached_property
    def is_passage(self) -> bool:
        """Whether it has several mouths, or leaves the scan."""
        low, high = self.box
        is_cut = ((low == 0) | (high == self.grid.shape)) & (np.arange(3) != self.flat_axis)
        view = self._view
        around = ndimage.binary_dilation(view.inside, iterations=2) & ~view.inside
        labels, _ = ndimage.label(around & view.is_air, view.corners)
        return bool((np.bincount(labels.ravel())[1:] >= 3).sum() + is_cut.any() > 1)

    @cached_property
    def is_even(self) -> bool:
        """Whether a ball that nearly fills it travels further than it could in a pore."""
        view = self._view
        path = np.argwhere(view.inside & (view.clearance >= 0.75 * view.radius - 0.3))
        return bool(_sides(path)[-1] > 2.8 * view.radius)

    def is_undercut(self, ratio: float = _UNDERCUT) -> bool:
        """Whether it holds a ball that is ``ratio`` times too wide to get out."""
        view = self._view
        slack = _UNDERCUT_BLOCKS + 2 * self.roughness / view.side
        for radius in view.radius * np.array([1, 0.85, 0.7]):
            neck = (radius - slack) / ratio
            if neck < 1:
                break
            labels, _ = ndimage.label(view.clearance >= neck, view.corners)
            bodies = np.unique(labels[view.inside & (view.clearance >= radius)])
            faces = [labels.take([0, -1], axis).ravel() for axis in range(labels.ndim)]
            if not np.isin(bodies, np.concatenate(faces)).all():
                return True
        return False

    def ruled_share(self) -> float:
        """The share of its surface that is plane, cylinder or cone, below threads and texture."""
        return max(self._ruled_share(*self._wall(sigma)) for sigma in self._scales())

    def slip(self) -> float:
        """The RMS angle by which its surface is not one that a tool turns, screws or draws out."""
        return min(self._slip(*self._wall(sigma)) for sigma in self._scales())

    @cached_property
    def bowl(self) -> Bowl | None:
        """The ellipsoid that its surface follows up to a lip, if there is one."""
        view = self._view
        surface = view.surface(_FINE)
        bowl = fit_bowl(
            surface.points,
            surface.normals,
            surface.beside(view.inside),
            self.depth / view.side,
            self.roughness / view.side,
        )
        return bowl and bowl.placed(view.origin, view.side, self.flat_axis)

    def _scales(self) -> set[float]:
        view = self._view
        # A line has no neighbours to average its steps with.
        fine = _FINE if self.flat_axis is None else 2 * _FINE
        return {fine, round(max(0.35 * view.radius, 1.4 + self.roughness / view.side), 1)}

    def _wall(self, sigma: float) -> tuple[LevelSet, np.ndarray]:
        surface = self._view.surface(sigma)
        rows = np.flatnonzero(surface.beside(self._view.inside))
        return surface, rows[:: len(rows) // _SAMPLE + 1]

    def _ruled_share(self, surface: LevelSet, rows: np.ndarray) -> float:
        if not len(rows):
            return 0.0
        least = np.abs(surface.curvatures(rows)).min(axis=1)
        return float(np.mean(least * _STRAIGHT_RADIUS * max(self._view.radius, 3) < 1))

    @staticmethod
    def _slip(surface: LevelSet, rows: np.ndarray) -> float:
        """Slippage analysis: the least RMS of normal over whole velocity, of all rigid motions."""
        points, normals = surface.points[rows], surface.normals[rows]
        if len(rows) < _FEWEST_SLIP_POINTS or points.shape[1] < 3:
            return 1.0
        points = points - points.mean(axis=0)
        across = np.hstack([np.cross(points, normals), normals])
        moments = points.T @ points / len(points)
        speeds = linalg.block_diag(np.trace(moments) * np.eye(3) - moments, np.eye(3))
        least, _, third, *_ = linalg.eigh(across.T @ across / len(points), speeds)[0].clip(0) ** 0.5
        # A ball turns about any axis, so that is less of a sign of a tool.
        return float(least) if third > 3 * least else 1.5 * float(least)

    @cached_property
    def _nearby_air(self) -> np.ndarray:
        return self.grid.between(self.air, self.box[0][0] - 1, self.box[1][0] + 1)

    @cached_property
    def _points(self) -> np.ndarray:
        return self._sample(self.runs)

    def _sample(self, runs: np.ndarray) -> np.ndarray:
        ends = np.cumsum(lengths(runs))
        if not len(runs) or ends[-1] <= 10 * _SAMPLE:
            return self.grid.voxels(keys_of(runs))
        # Multiples of the golden ratio fall in step with no row.
        picks = (np.arange(10 * _SAMPLE) * 0.6180339887 % 1 * ends[-1]).astype(np.int64)
        rows = np.searchsorted(ends, picks, "right")
        return self.grid.voxels(runs[rows, 1] - ends[rows] + picks)

    @cached_property
    def _view(self) -> "_View":
        side = max(int(self.opening / max(self.openness, 1) / _BLOCKS_ACROSS), 1)
        cell = np.where(np.arange(3) == self.flat_axis, 1, side)
        low, high = self.box[0] // cell, -(-self.box[1] // cell)
        if self.flat_axis is not None:
            widest = np.bincount(self._points[:, self.flat_axis]).argmax()
            low[self.flat_axis], high[self.flat_axis] = widest, widest + 1
        elif (high - low).prod() > _LARGEST_BOX**3:
            middle = self._points[len(self._points) // 2] // cell
            low = np.clip(middle - _LARGEST_BOX // 2, low, np.maximum(high - _LARGEST_BOX, low))
            high = np.minimum(high, low + _LARGEST_BOX)
        margin = np.where(
            np.arange(3) == self.flat_axis,
            0,
            _MARGIN + math.ceil((self.buried + self.reach) / side),
        )
        air, own = (
            cell_shares(runs, self.grid, low - margin, high + margin, cell)
            for runs in (self.air, self.runs)
        )
        inside = np.pad(
            own[tuple(map(slice, margin, margin + high - low))] > 0, np.c_[margin, margin]
        )
        if self.flat_axis is not None:
            air, inside = air.squeeze(self.flat_axis), inside.squeeze(self.flat_axis)
        return _View(air, inside, (low - margin) * cell + (cell - 1) / 2, side)


@dataclass(frozen=True, eq=False)
class _View:
    """The share of air in blocks of ``side`` voxels, the first of which lies at ``origin``."""

    air: np.ndarray
    inside: np.ndarray
    origin: np.ndarray
    side: int
    _surfaces: dict[float, LevelSet] = field(default_factory=dict)

    @property
    def corners(self) -> np.ndarray:
        return np.ones((3,) * self.air.ndim)

    def surface(self, sigma: float) -> LevelSet:
        if sigma not in self._surfaces:
            self._surfaces[sigma] = LevelSet(self.air, sigma)
        return self._surfaces[sigma]

    @cached_property
    def is_air(self) -> np.ndarray:
        return self.air >= 0.5

    @cached_property
    def clearance(self) -> np.ndarray:
        return ndimage.distance_transform_edt(self.is_air)

    @cached_property
    def radius(self) -> float:
        """Of the largest ball in the hollow."""
        return float(self.clearance[self.inside].max())


def _sides(points: np.ndarray) -> np.ndarray:
    """Of the box that has the points' second moments, shortest first."""
    moments = np.cov(points, rowvar=False, ddof=0) if len(points) > 1 else np.zeros((3, 3))
    return np.sqrt(12 * np.linalg.eigvalsh(moments).clip(0) + 1)
