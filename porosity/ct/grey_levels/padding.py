"""Voxels that hold no measurement: a constant, or NaN, around the field of view or the part."""

from dataclasses import dataclass

import numba
import numpy as np

from porosity.ct.voxels.volume import Volume

_SAMPLE_SLICES = 9
_LEAST_BORDER, _LEAST_AREA, _PADDED_END = 0.1, 0.01, 0.3
# A mask's first pixel is this share of its second; or, resampled, the second of the fifth.
# Blurred air that was clipped to a constant takes several pixels.
_SHARP_STEP, _SOFT_STEP = 0.75, 0.9
_ROUND_WITHIN_VOXELS = 1.5


@dataclass(frozen=True)
class Padding:
    """``value`` fills the ends of the rows, and with ``is_enclosed_too`` regions inside the data.

    ``fill`` is the share of the slice's width of the circle that the data fill, or 0 where they
    form none about its centre. A ``soft`` mask has also darkened the pixels next to it.
    """

    value: float
    fill: float
    at_ends_only: bool = False
    soft: bool = False
    is_enclosed_too: bool = False


def find_padding(volume: Volume) -> Padding | None:
    """Padding is exactly constant, reaches the border, and ends in a step."""
    depth, height, width = volume.shape
    if min(height, width) < 8:
        return None
    picks = np.unique(((np.arange(_SAMPLE_SLICES) + 0.5) * depth / _SAMPLE_SLICES).astype(int))
    planes = [volume.read(z, z + 1)[0].astype(np.float32) for z in picks.tolist()]
    border = np.concatenate([np.r_[p[0], p[-1], p[:, 0], p[:, -1]] for p in planes])
    values, counts = np.unique(np.where(np.isfinite(border), border, np.nan), return_counts=True)
    value = float(values[counts.argmax()])
    if counts.max() < _LEAST_BORDER * len(border):
        return _end_padding(volume)
    edges, enclosed_edges, fills, padded = [], [], [], 0
    for plane in planes:
        constant = plane == value
        outer = blank(plane.copy(), Padding(value, 0))
        padded += int(outer.sum())
        edges.append(_edge_profiles(plane, outer, value))
        enclosed_edges.append(_edge_profiles(plane, constant & ~outer, value))
        if not outer.all():
            fills.append(_circle_fill(~outer))
    if not fills or padded < _LEAST_AREA * len(planes) * height * width:
        return _end_padding(volume)
    if np.isnan(value):
        return Padding(value, float(np.median(fills)))
    if not all((plane == value).any() for plane in planes):
        return _end_padding(volume)
    width_of_edge = _edge_width(np.concatenate(edges))
    if width_of_edge is None:
        return None
    is_enclosed_too = _edge_width(np.concatenate(enclosed_edges)) is not None
    return Padding(value, float(np.median(fills)), False, width_of_edge > 0, is_enclosed_too)


def blank(plane: np.ndarray, padding: Padding | None) -> np.ndarray:
    """Write NaN over a slice's padding and infinities. Returns where it is NaN."""
    _blank_ends(plane, np.float32(np.nan if padding is None else padding.value))
    mask = np.isnan(plane)
    if padding is not None and padding.is_enclosed_too:
        mask |= plane == padding.value
    if padding is not None and padding.soft:
        for lines in (mask, mask.T):
            core = lines.copy()
            lines[1:] |= core[:-1]
            lines[:-1] |= core[1:]
            # The mask may end just beyond the image.
            lines[[0, -1]] = True
    plane[mask] = np.nan
    return mask


def _edge_profiles(plane: np.ndarray, mask: np.ndarray, value: float) -> np.ndarray:
    """The first five pixels (n, 5) after each stretch of the mask, in all four directions."""
    profiles = []
    for turns in range(4):
        grey, masked = np.rot90(plane, turns), np.rot90(mask, turns)
        y, x = np.nonzero(masked[:, :-7] & masked[:, 1:-6] & masked[:, 2:-5] & ~masked[:, 3:-4])
        profiles.append(np.abs(grey[y[:, None], x[:, None] + np.arange(3, 8)] - value))
    return np.concatenate(profiles)


def _edge_width(profiles: np.ndarray) -> int | None:
    """How many pixels a mask's edge has darkened. None for an edge that is no mask's."""
    profiles = profiles[np.isfinite(profiles).all(axis=1) & (profiles[:, -1] > 0)]
    if len(profiles) < 4:
        return None
    first, second = (
        profiles[:, 0] / np.maximum(profiles[:, 1], 1e-30),
        profiles[:, 1] / profiles[:, -1],
    )
    # A resampled edge has first pixels of any grey value, and a sharp one has few so dark.
    if np.median(first) >= _SHARP_STEP and np.quantile(first, 0.2) > 0.45:
        return 0
    # The rows that meet the edge squarely rise soonest.
    return 1 if np.quantile(second, 0.75) >= _SOFT_STEP else None


def _end_padding(volume: Volume) -> Padding | None:
    """Blank slices, or the caps that a cone beam leaves, at an end of an unpadded scan."""
    for z in (0, volume.shape[0] - 1):
        plane = volume.read(z, z + 1)[0].astype(np.float32)
        padding = Padding(float(plane[0, 0]), 0.0, at_ends_only=True)
        if blank(plane, padding).mean() > _PADDED_END:
            return padding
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
def _blank_ends(plane: np.ndarray, value: np.float32) -> None:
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
