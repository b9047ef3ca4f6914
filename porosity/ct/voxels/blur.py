"""Gaussian blur of small blocks, as flat loops that the compiler vectorises."""

import math
from functools import lru_cache

import numba
import numpy as np

Sigmas = tuple[float, float, float]


@lru_cache
def gaussian_taps(sigmas: Sigmas) -> np.ndarray:
    """For z, y and x the weights at distance 0, 1, 2, ...; zero beyond 2.5 σ (in voxels)."""
    reach = [math.ceil(2.5 * sigma - 0.3) for sigma in sigmas]
    taps = np.zeros((3, max(reach) + 1), np.float32)
    for axis, sigma in enumerate(sigmas):
        weights = np.exp(-0.5 * (np.arange(reach[axis] + 1) / max(sigma, 1e-3)) ** 2)
        taps[axis, : len(weights)] = weights / (2 * weights.sum() - weights[0])
    return taps


def blurred(block: np.ndarray, sigmas: Sigmas) -> np.ndarray:
    """``block`` (z, y, x) blurred. Within 2.5 σ of its faces the result means nothing."""
    source = np.array(block, np.float32, order="C").ravel()
    result = np.empty_like(source)
    _, height, width = block.shape
    blur_flat(source, result, np.empty_like(source), gaussian_taps(sigmas), height, width)
    return result.reshape(block.shape)


@numba.njit(cache=True, nogil=True)
def blur_flat(
    source: np.ndarray,
    result: np.ndarray,
    scratch: np.ndarray,
    taps: np.ndarray,
    height: int,
    width: int,
) -> None:
    blur_along(source, result, taps[0], height * width)
    blur_along(result, scratch, taps[1], width)
    blur_along(scratch, result, taps[2], width // width)


@numba.njit(cache=True, nogil=True, fastmath=True)
def blur_along(source: np.ndarray, result: np.ndarray, taps: np.ndarray, step: int) -> None:
    """Blur a flat array between elements ``step`` apart. Beyond its ends a value repeats itself."""
    count, reach = len(source), len(taps) - 1
    while reach and taps[reach] == 0:
        reach -= 1
    # The two nearest taps, which are mostly all, go in one pass.
    near, far = min(reach, 1) * step, min(reach, 2) * step
    centre, first, second = taps[0], taps[min(reach, 1)], taps[min(reach, 2)]
    first, second = first * np.float32(reach >= 1), second * np.float32(reach >= 2)
    inner = max(count - 2 * far, 0)
    target, middle = result[far:], source[far:]
    a, b, c, d = source, source[far - near :], source[far + near :], source[2 * far :]
    for i in range(inner):
        target[i] = centre * middle[i] + first * (b[i] + c[i]) + second * (a[i] + d[i])
    for start, stop in ((0, min(far, count)), (far + inner, count)):
        for i in range(start, stop):
            result[i] = (
                centre * source[i] + first * _pair(source, i, near) + second * _pair(source, i, far)
            )
    for distance in range(3, reach + 1):
        weight, shift = taps[distance], distance * step
        inner = max(count - 2 * shift, 0)
        before, after, target = source[:inner], source[count - inner :], result[shift:]
        for i in range(inner):
            target[i] += weight * (before[i] + after[i])
        for start, stop in ((0, min(shift, count)), (shift + inner, count)):
            for i in range(start, stop):
                result[i] += weight * _pair(source, i, shift)


@numba.njit(cache=True, nogil=True, inline="always")
def _pair(source: np.ndarray, i: int, shift: int) -> float:
    before = source[np.uint64(i - shift if i >= shift else i)]
    return before + source[np.uint64(i + shift if i + shift < len(source) else i)]
