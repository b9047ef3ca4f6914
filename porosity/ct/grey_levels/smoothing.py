"""A scan's slices as floats, with padding filled in and just enough smoothing for their noise."""

from collections.abc import Callable, Iterator

import numba
import numpy as np

from porosity.ct.grey_levels.padding import Padding, blank
from porosity.ct.voxels.blur import blur_along, gaussian_taps
from porosity.ct.voxels.staging import slices_of
from porosity.ct.voxels.volume import Volume

Filler = Callable[[int], np.ndarray | float]


def smoothed_slices(
    volume: Volume, start: int, stop: int, sigma: float, padding: Padding | None, fill: Filler
) -> Iterator[tuple[np.ndarray, np.ndarray | None]]:
    """Each slice and its mask of padding, if any. Both are overwritten by the next.

    Padding and NaN take the value ``fill(z)`` first, so that they do not bleed into the scan.
    """
    depth, height, width = volume.shape
    taps = gaussian_taps((sigma, sigma, sigma))[0]
    reach = len(taps) - 1
    ring = np.empty((2 * reach + 1, height, width), np.float32)
    masks: list[np.ndarray | None] = [None] * len(ring)
    result = np.empty((height, width), np.float32)
    first = loaded = max(start - reach, 0)
    source = slices_of(volume, first, min(stop + reach, depth))
    for z in range(start, stop):
        while loaded < min(z + reach + 1, depth):
            plane = ring[loaded % len(ring)]
            np.copyto(plane, next(source), casting="unsafe")
            masks[loaded % len(ring)] = None
            if padding is not None or (volume.dtype.kind == "f" and not np.isfinite(plane).all()):
                masks[loaded % len(ring)] = mask = blank(plane, padding)
                np.copyto(plane, fill(loaded), where=mask)
            loaded += 1
        if reach:
            around = np.clip(np.arange(z - reach, z + reach + 1), 0, depth - 1) % len(ring)
            _smooth(ring, around, taps, result)
        yield (result if reach else ring[0]), masks[z % len(ring)]


@numba.njit(cache=True, nogil=True, fastmath=True)
def _smooth(ring: np.ndarray, around: np.ndarray, taps: np.ndarray, result: np.ndarray) -> None:
    """Row by row, so that all three directions are done while a row is in the cache."""
    height, width = result.shape
    reach = len(taps) - 1
    rows = np.empty((2 * reach + 1, width), np.float32)
    line = np.empty(width, np.float32)
    loaded = 0
    for y in range(height):
        while loaded < min(y + reach + 1, height):
            target = rows[loaded % len(rows)]
            for x in range(width):
                target[x] = 0
            for k in range(reach + 1):
                weight = taps[k] if k else taps[0] / np.float32(2)
                before, after = ring[around[reach - k], loaded], ring[around[reach + k], loaded]
                for x in range(width):
                    target[x] += weight * (before[x] + after[x])
            loaded += 1
        for x in range(width):
            line[x] = 0
        for k in range(reach + 1):
            weight = taps[k] if k else taps[0] / np.float32(2)
            before, after = (
                rows[max(y - k, 0) % len(rows)],
                rows[min(y + k, height - 1) % len(rows)],
            )
            for x in range(width):
                line[x] += weight * (before[x] + after[x])
        blur_along(line, result[y], taps, width // width)
