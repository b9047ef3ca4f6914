"""Voxels that hold no measurement: a constant, or NaN, around the field of view."""

from dataclasses import dataclass

import numba
import numpy as np

from porosity.ct.voxels.volume import Volume

_SAMPLE_SLICES = 9
_SHARP_STEP = 0.75
_PADDED_END = 0.3
_ROUND_WITHIN_VOXELS = 1.5


@dataclass(frozen=True)
class Padding:
    """``value`` fills the ends of the rows. ``fill`` is its circle's share of the slice's width.

    ``fill`` is 0 where the voxels inside the padding form no circle about the slice's centre.
    """

    value: float
    fill: float
    at_ends_only: bool = False


def find_padding(volume: Volume) -> Padding | None:
    """Padding is exactly constant and ends in a sharp step, which blurred air does not."""
    depth, height, width = volume.shape
    if min(height, width) < 8:
        return None
    picks = np.unique(((np.arange(_SAMPLE_SLICES) + 0.5) * depth / _SAMPLE_SLICES).astype(int))
    planes = [volume.read(z, z + 1)[0].astype(np.float32) for z in picks.tolist()]
    corners = np.array([plane[:: height - 1, :: width - 1].ravel() for plane in planes]).ravel()
    values, counts = np.unique(np.where(np.isfinite(corners), corners, np.nan), return_counts=True)
    value = float(values[counts.argmax()])
    if counts.max() < 0.45 * len(corners):
        return _end_padding(volume)
    steps, rises, fills, padded = [], [], [], 0
    for plane in planes:
        blank_padding(plane, np.float32(value))
        inside = ~np.isnan(plane)
        padded += int((~inside).sum())
        for rows in (plane, plane[:, ::-1]):
            first = (~np.isnan(rows)).argmax(axis=1)
            edge = np.flatnonzero((first > 0) & (first < width - 4))
            steps.append(rows[edge, first[edge]] - value)
            rises.append(rows[edge, first[edge] + 3] - value)
        if inside.any():
            fills.append(_circle_fill(inside))
    if not fills or padded < 0.01 * len(planes) * height * width:
        return _end_padding(volume)
    step, rise = np.abs(np.concatenate(steps)), np.abs(np.concatenate(rises))
    if np.isfinite(step + rise).any() and np.nanmedian(step) < _SHARP_STEP * np.nanmedian(rise):
        return None
    return Padding(value, float(np.median(fills)))


def _end_padding(volume: Volume) -> Padding | None:
    """Blank slices, or the caps that a cone beam leaves, at an end of an unpadded scan."""
    for z in (0, volume.shape[0] - 1):
        plane = volume.read(z, z + 1)[0].astype(np.float32)
        value = float(plane[0, 0])
        blank_padding(plane, np.float32(value))
        if np.isnan(plane).mean() > _PADDED_END:
            return Padding(value, 0.0, at_ends_only=True)
    return None


def _circle_fill(inside: np.ndarray) -> float:
    height, width = inside.shape
    radii = np.hypot(*np.ogrid[(1 - height) / 2 : height / 2, (1 - width) / 2 : width / 2])
    radius = float(np.partition(radii.ravel(), inside.sum() - 1)[inside.sum() - 1])
    astray = inside != (radii <= radius)
    off_the_circle = np.abs(radii[astray] - radius) > _ROUND_WITHIN_VOXELS + 0.005 * radius
    if off_the_circle.sum() > 0.1 * radius or inside.all():
        return 0.0
    return 2 * radius / min(height, width)


@numba.njit(cache=True, nogil=True)
def blank_padding(plane: np.ndarray, value: np.float32) -> None:
    """Write NaN over ``value`` from both ends of each row, and over infinities."""
    height, width = plane.shape
    for y in range(height):
        row = plane[y]
        left, right = 0, width
        while left < width and row[left] == value:
            row[left] = np.nan
            left += 1
        while right > left and row[right - 1] == value:
            row[right - 1] = np.nan
            right -= 1
        for x in range(width):
            row[x] = row[x] if abs(row[x]) < np.inf else np.float32(np.nan)
