"""How much darker than its own metal each voxel of a crop is, and what void would explain it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numba
import numpy as np

from porosity.ct.grey_levels.background import MaterialLevel
from porosity.ct.subvoxel.crop import OTHER, OWN, PADDING, Crop
from porosity.ct.voxels.blur import Sigmas, blur_flat, gaussian_taps

_FEWEST_PLATEAU_VOXELS = 60
_NEAR = 0.03
_CLEAR = 0.002


@dataclass(frozen=True, eq=False)
class ImagingModel:
    """How the scanner draws a pore: its grey values, its blur (σ in voxels; z, y, x) and noise."""

    metal: MaterialLevel
    void: float
    blur: Sigmas
    noise: float

    @cached_property
    def spread(self) -> Sigmas:
        """The σ that carries a pore's mark as far as its grey value reaches."""
        z, y, x = (round(max(1.25 * sigma, 1.0), 2) for sigma in self.blur)
        return z, y, x

    @cached_property
    def margin(self) -> np.ndarray:
        """The voxels around a pore that hold its blur and a shell of metal."""
        return np.array([math.ceil(2.5 * sigma - 0.3) + 2 for sigma in self.spread])


class Contrast(NamedTuple):
    """``share`` is 0 in metal and 1 in void. Void may lie in ``near``; ``own`` is this pore's."""

    share: np.ndarray
    near: np.ndarray
    own: np.ndarray
    metal: float
    void: float


def contrast_of(crop: Crop, imaging: ImagingModel, *, own_void: bool = True) -> Contrast:
    """With ``own_void``, a pore that is wide enough to show its void's grey value uses that."""
    assert crop.grey is not None
    shape = crop.marks.shape
    levels = imaging.metal.over(crop.low, shape)
    marks = crop.marks.ravel()
    mine, others, clear = _nearness(marks, gaussian_taps(imaging.spread), shape[1], shape[2])
    _fit_shell(crop.grey, levels, clear.reshape(shape), float(imaging.noise))
    share, near, own, metal, void = _shares(
        crop.grey.ravel(),
        levels.ravel(),
        marks,
        mine,
        others,
        float(imaging.void),
        _FEWEST_PLATEAU_VOXELS if own_void else marks.size + 1,
    )
    return Contrast(share.reshape(shape), near.reshape(shape), own.reshape(shape), metal, void)


def deconvolve(contrast: Contrast, imaging: ImagingModel) -> np.ndarray:
    """Void fractions from 0 to 1 that, blurred by the scanner, give the contrast.

    Accelerated projected gradient descent (FISTA). A shadow grows with every ripple of its wall,
    so the noisier the scan, the earlier the descent stops and the more its result is smoothed.
    """
    noise = imaging.noise / max(contrast.metal - contrast.void, 1e-30)
    iterations = int(min(max(0.4 / max(noise, 1e-3), 6), 10))
    smoothing = round(min(0.45 + 2 * noise, 0.9), 2)
    _, height, width = shape = contrast.share.shape
    taps, final_taps = gaussian_taps(imaging.blur), gaussian_taps((smoothing,) * 3)
    share, near = contrast.share.ravel(), contrast.near.ravel()
    return _descend(share, near, taps, final_taps, height, width, iterations).reshape(shape)


def sharpened(fractions: np.ndarray) -> np.ndarray:
    """The share of each voxel that lies inside the half-void surface."""
    slope = np.sqrt(sum(part**2 for part in np.gradient(fractions)))
    return np.clip(0.5 + (fractions - 0.5) / np.clip(1.2 * slope, 0.05, 1), 0, 1)


@numba.njit(cache=True, nogil=True)
def _nearness(
    marks: np.ndarray, taps: np.ndarray, height: int, width: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The blurred marks of this pore and of other voids, and 1 in the metal clear of both."""
    source, scratch = np.empty(len(marks), np.float32), np.empty(len(marks), np.float32)
    mine, others = np.empty(len(marks), np.float32), np.zeros(len(marks), np.float32)
    for i in range(len(marks)):
        source[i] = marks[i] == OWN
    blur_flat(source, mine, scratch, taps, height, width)
    count = 0
    for i in range(len(marks)):
        source[i] = marks[i] == OTHER
        count += marks[i] == OTHER
    if count:
        blur_flat(source, others, scratch, taps, height, width)
    for i in range(len(marks)):
        source[i] = (mine[i] + others[i] < _CLEAR) & (marks[i] != PADDING)
    return mine, others, source


@numba.njit(cache=True, nogil=True)
def _fit_shell(grey: np.ndarray, levels: np.ndarray, clear: np.ndarray, noise: float) -> None:
    """Tilt and shift ``levels`` to the metal around the voids, ignoring inclusions and specks."""
    depth, height, width = grey.shape
    fit = np.zeros(4)
    u, v = np.empty(height * width, np.float32), np.empty(height * width, np.float32)
    for i in range(height * width):
        u[i], v[i] = i % width / width - 0.5, i // width / height - 0.5
    for attempt in range(3):
        sums = np.zeros((4, 5))
        limit = (6.0 if attempt == 0 else 3.0) * noise + 0.03 * abs(fit[0]) + 1e-30
        for z in range(depth):
            w = np.float32(z / depth - 0.5)
            n, sv, su, svv, suv, suu, sr, svr, sur = _slice_sums(
                grey[z].ravel(), levels[z].ravel(), clear[z].ravel(), u, v, fit, w, limit
            )
            for i, factor in enumerate((np.float32(1), w)):
                for j, term in enumerate((n, n * w, sv, su, sr)):
                    sums[i, j] += factor * term
            for j, term in enumerate((sv, sv * w, svv, suv, svr)):
                sums[2, j] += term
            for j, term in enumerate((su, su * w, suv, suu, sur)):
                sums[3, j] += term
        # Where little metal is in view, the fit stays close to the scan-wide level.
        for i in range(4):
            sums[i, i] += 10.0
        for _ in range(30):
            for i in range(4):
                rest = sums[i, 4]
                for j in range(4):
                    rest -= sums[i, j] * fit[j]
                fit[i] += rest / sums[i, i]
    for z in range(depth):
        for y in range(height):
            base = fit[0] + fit[1] * (z / depth - 0.5) + fit[2] * (y / height - 0.5)
            for x in range(width):
                levels[z, y, x] += base + fit[3] * (x / width - 0.5)


# Sums may be reordered, so that they vectorise. NaN must still fail the comparison.
@numba.njit(cache=True, nogil=True, fastmath={"reassoc", "contract", "nsz"})
def _slice_sums(
    grey: np.ndarray,
    levels: np.ndarray,
    clear: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    fit: np.ndarray,
    w: np.float32,
    limit: float,
) -> tuple[np.float32, ...]:
    """One slice's terms of the normal equations, from the clear metal that the fit comes near."""
    base, along_v, along_u = np.float32(fit[0] + fit[1] * w), np.float32(fit[2]), np.float32(fit[3])
    n = sv = su = svv = suv = suu = sr = svr = sur = zero = np.float32(0)
    for i in range(len(grey)):
        residual = grey[i] - levels[i]
        fits = abs(residual - base - along_v * v[i] - along_u * u[i]) < np.float32(limit)
        weight = clear[i] * np.float32(fits)
        residual = weight * (residual if fits else zero)
        n, sv, su = n + weight, sv + weight * v[i], su + weight * u[i]
        svv, suv = svv + weight * v[i] * v[i], suv + weight * u[i] * v[i]
        suu, sr = suu + weight * u[i] * u[i], sr + residual
        svr, sur = svr + residual * v[i], sur + residual * u[i]
    return n, sv, su, svv, suv, suu, sr, svr, sur


@numba.njit(cache=True, nogil=True)
def _shares(
    grey: np.ndarray,
    levels: np.ndarray,
    marks: np.ndarray,
    mine: np.ndarray,
    others: np.ndarray,
    void: float,
    fewest: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float, float]:
    plateau = plateau_count = metal = 0.0
    for i in range(len(grey)):
        metal += levels[i] / len(grey)
        if mine[i] > 0.995 and abs(grey[i]) < np.inf:
            plateau, plateau_count = plateau + grey[i], plateau_count + 1
    if plateau_count >= fewest:
        void = plateau / plateau_count
    share = np.empty(len(grey), np.float32)
    near, own = np.empty(len(grey), np.bool_), np.empty(len(grey), np.bool_)
    for i in range(len(grey)):
        seen = marks[i] != PADDING
        value = (levels[i] - grey[i]) / max(levels[i] - void, 1e-30)
        # A bright inclusion beside a pore must not cancel the pore's own contrast.
        share[i] = max(value, -0.5) if seen and abs(value) < np.inf else marks[i] % PADDING > 0
        near[i] = seen and mine[i] + others[i] > _NEAR
        own[i] = marks[i] == OWN or (marks[i] == 0 and mine[i] > max(others[i], _NEAR / 2))
    return share, near, own, metal, void


@numba.njit(cache=True, nogil=True, fastmath=True)
def _descend(
    share: np.ndarray,
    near: np.ndarray,
    taps: np.ndarray,
    final_taps: np.ndarray,
    height: int,
    width: int,
    iterations: int,
) -> np.ndarray:
    count = len(share)
    fraction, ahead = np.zeros(count, np.float32), np.zeros(count, np.float32)
    misfit, step = np.zeros(count, np.float32), np.empty(count, np.float32)
    scratch = np.empty(count, np.float32)
    for iteration in range(iterations):
        if iteration:
            blur_flat(ahead, misfit, scratch, taps, height, width)
        for i in range(count):
            misfit[i] = share[i] - misfit[i]
        blur_flat(misfit, step, scratch, taps, height, width)
        momentum = np.float32(iteration / (iteration + 3))
        for i in range(count):
            value = min(max(ahead[i] + step[i], np.float32(0)), np.float32(near[i]))
            ahead[i] = value + momentum * (value - fraction[i])
            fraction[i] = value
    blur_flat(fraction, step, scratch, final_taps, height, width)
    return step
