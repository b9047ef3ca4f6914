"""The outer surface of a round bar along z, as radii over its length and circumference.

Rays run in toward the axis and stop at the first metal, as a profilometer's light would.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numba
import numpy as np
from scipy import ndimage

from porosity._errors import InputError
from porosity._parallel import Workers
from porosity._units import Triple
from porosity.ct.grey_levels.smoothing import smoothed_slices
from porosity.ct.voxels.staging import slabs_of
from porosity.ct.voxels.volume import Volume

_SAMPLE_SLICES = 15
_SLICES_A_JOB = 32
_FEWEST_SLICES = 8
_FEWEST_VOXELS_IN_RADIUS = 8
# The median distance of the outline from an oval, over the radius. A hexagon has 0.04.
_MOST_UNROUND = 0.03
_LEAST_HIT = 0.9
# Slices this near an end face show it blurred, and thinner than it is.
_END_SLICES = 4
_STEP_VOXELS = 0.5
# A sharper wall ripples with its place between the voxels, which moves a root radius by 10 %.
_LEAST_SMOOTHING = 0.7


class NoBarError(InputError):
    """The scan shows no round bar whose whole outline is in view."""


@dataclass(frozen=True)
class Wall:
    """Metal lies above ``level`` once the slices are smoothed by ``smoothing`` voxels."""

    level: float
    smoothing: float


@dataclass(frozen=True)
class MetalMask:
    """A segmented scan as 1 for metal and 0 for the values in ``voids``."""

    labels: Volume
    voids: tuple[float, ...]
    dtype: np.dtype = np.dtype(np.uint8)  # noqa: RUF009

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.labels.shape

    def read(self, start: int, stop: int) -> np.ndarray:
        slab = self.labels.read(start, stop)
        return (~np.isin(slab, self.voids) & ~np.isnan(slab)).view(np.uint8)


@dataclass(frozen=True, eq=False)
class UnrolledBar:
    """``radii_um`` is (z, angle), from +x toward +y, and NaN where no wall was met.

    ``axis_um`` holds x and y of the axis in each slice, and ``corner_um`` places the volume's
    first voxel in the whole scan.
    """

    radii_um: np.ndarray
    axis_um: np.ndarray
    radius_um: float
    slice_um: float
    corner_um: np.ndarray

    @property
    def pixel_um(self) -> tuple[float, float]:
        return 2 * np.pi * self.radius_um / self.radii_um.shape[1], self.slice_um

    @cached_property
    def _walls_um(self) -> np.ndarray:
        return np.ma.median(np.ma.masked_invalid(self.radii_um), axis=1).filled(np.nan)

    def places(self, points_um: np.ndarray) -> np.ndarray:
        """Points (n, 3) of the scan as arc, length along z, and depth under the wall."""
        points = points_um - self.corner_um
        slices = np.clip(np.rint(points[:, 2] / self.slice_um), 0, len(self.axis_um) - 1).astype(
            int
        )
        x, y = (points[:, :2] - self.axis_um[slices]).T
        arc = np.arctan2(y, x) % (2 * np.pi) * self.radius_um
        return np.column_stack([arc, points[:, 2], self._walls_um[slices] - np.hypot(x, y)])


def unroll(
    volume: Volume,
    voxel_um: Triple,
    wall: Wall,
    workers: Workers,
    corner: tuple[int, int, int] = (0, 0, 0),
) -> UnrolledBar:
    """``corner`` (z, y, x) is the volume's first voxel in the whole scan."""
    axis, radius, start = _find_bar(volume, voxel_um, wall)
    angles = np.linspace(
        0, 2 * np.pi, round(2 * np.pi * radius / min(voxel_um[:2])), endpoint=False
    )
    job = partial(_radii, volume, voxel_um, wall, axis, angles, start)
    radii = np.vstack(list(workers.map(job, slabs_of(len(axis), _SLICES_A_JOB), "Unrolling")))
    at_an_end = np.isfinite(radii).mean(axis=1) < _LEAST_HIT
    radii[ndimage.binary_dilation(at_an_end, iterations=_END_SLICES)] = np.nan
    rows = np.flatnonzero(np.isfinite(radii).any(axis=1))
    if len(rows) < _FEWEST_SLICES:
        raise NoBarError("too few slices show the whole outline of a bar")
    if _unroundness(radii[rows[:: len(rows) // _SAMPLE_SLICES + 1]], angles) > _MOST_UNROUND:
        raise NoBarError("its section is not round")
    kept = slice(rows[0], rows[-1] + 1)
    first = np.multiply((corner[2], corner[1], corner[0] + rows[0]), voxel_um)
    return UnrolledBar(radii[kept], axis[kept], float(np.nanmedian(radii)), voxel_um[2], first)


def _planes(volume: Volume, wall: Wall, start: int, stop: int) -> Iterator[np.ndarray]:
    below = wall.level - abs(wall.level) - 1
    sigma = max(wall.smoothing, _LEAST_SMOOTHING)
    for plane, _ in smoothed_slices(volume, start, stop, sigma, None, lambda _: below):
        yield plane


def _find_bar(volume: Volume, voxel_um: Triple, wall: Wall) -> tuple[np.ndarray, float, float]:
    """The axis (x, y) in each slice, the usual radius, and a radius that lies in air, in µm."""
    depth = volume.shape[0]
    found = []
    for z in np.unique(((np.arange(_SAMPLE_SLICES) + 0.5) * depth / _SAMPLE_SLICES).astype(int)):
        bodies, count = ndimage.label(next(_planes(volume, wall, z, z + 1)) > wall.level)
        if not count:
            continue
        body = bodies == np.bincount(bodies.ravel())[1:].argmax() + 1
        if body[[0, -1]].any() or body[:, [0, -1]].any():
            continue
        points = np.argwhere(ndimage.binary_fill_holes(body))[:, ::-1] * np.array(voxel_um[:2])
        radius = np.sqrt(len(points) * voxel_um[0] * voxel_um[1] / np.pi)
        if radius >= _FEWEST_VOXELS_IN_RADIUS * max(voxel_um[:2]):
            centre = points.mean(axis=0)
            found.append((z, *centre, radius, np.hypot(*(points - centre).T).max()))
    if len(found) < 3:
        raise NoBarError("it shows no bar along z with air all around it")
    sections = np.array(found)
    # Medians of the slopes: a slice through an end face or an open pore is off centre.
    first, second = np.triu_indices(len(sections), 1)
    steps = sections[second] - sections[first]
    slope = np.median(steps[:, 1:3] / steps[:, :1], axis=0)
    origin = np.median(sections[:, 1:3] - sections[:, :1] * slope, axis=0)
    axis = origin + np.arange(depth)[:, None] * slope
    start = 1.05 * sections[:, 4].max() + 3 * max(voxel_um[:2])
    return axis, float(np.median(sections[:, 3])), float(start)


def _radii(
    volume: Volume,
    voxel_um: Triple,
    wall: Wall,
    axis: np.ndarray,
    angles: np.ndarray,
    start_um: float,
    slab: tuple[int, int],
) -> np.ndarray:
    step = _STEP_VOXELS * min(voxel_um[:2])
    strides = np.column_stack([np.cos(angles), np.sin(angles)]) * step / voxel_um[:2]
    centres, count = axis[slice(*slab)] / voxel_um[:2], int(start_um / step)
    planes = zip(_planes(volume, wall, *slab), centres, strict=True)
    return step * np.array([_first_metal(p, c, strides, count, wall.level) for p, c in planes])


@numba.njit(cache=True, nogil=True)
def _first_metal(
    plane: np.ndarray, centre: np.ndarray, strides: np.ndarray, count: int, level: float
) -> np.ndarray:
    """How many strides from the centre each ray first rises through the level."""
    found = np.full(len(strides), np.nan)
    for ray in range(len(strides)):
        before = np.nan
        for step in range(count, -1, -1):
            x, y = centre[0] + step * strides[ray, 0], centre[1] + step * strides[ray, 1]
            if not (0 <= x < plane.shape[1] - 1 and 0 <= y < plane.shape[0] - 1):
                continue
            i, j = int(x), int(y)
            upper = plane[j, i] + (x - i) * (plane[j, i + 1] - plane[j, i])
            lower = plane[j + 1, i] + (x - i) * (plane[j + 1, i + 1] - plane[j + 1, i])
            grey = upper + (y - j) * (lower - upper)
            if grey > level:
                # NaN for a ray that starts in metal.
                found[ray] = step + (grey - level) / (grey - before)
                break
            before = grey
    return found


def _unroundness(radii: np.ndarray, angles: np.ndarray) -> float:
    """What is left of the outline that all slices share, once an oval is taken from it."""
    outline = np.ma.median(np.ma.masked_invalid(radii), axis=0).filled(np.nan)
    seen = np.isfinite(outline)
    turns = np.outer(angles[seen], np.arange(3))
    terms = np.hstack([np.cos(turns), np.sin(turns[:, 1:])])
    oval = terms @ np.linalg.lstsq(terms, outline[seen])[0]
    return float(np.median(np.abs(outline[seen] - oval)) / np.median(oval))
