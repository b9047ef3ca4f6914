"""Parallel-beam projection and filtered back-projection of many slices at once.

Arrays have the slices last, (y, x, z) and (view, pixel, z): every slice takes the same steps, so
the innermost loop runs on the processor's vector units.
"""

import math
from dataclasses import dataclass

import numba
import numpy as np
from scipy import fft

SLICES_AT_ONCE = 32
# The variance, in voxels², of the blur that the two interpolations and the filter add in a slice.
OWN_BLUR_VARIANCE = 0.39


@dataclass(frozen=True, eq=False)
class Tomograph:
    """Views at ``angles`` of slices with that many rows and columns. Pixels are a voxel wide."""

    rows: int
    columns: int
    angles: np.ndarray

    @classmethod
    def for_slices(cls, rows: int, columns: int) -> "Tomograph":
        """With the π/2 views a voxel of width that sample a slice fully."""
        views = math.ceil(math.pi / 2 * max(rows, columns))
        return cls(rows, columns, np.linspace(0, np.pi, views, endpoint=False))

    @property
    def pixels(self) -> int:
        return math.ceil(math.hypot(self.rows, self.columns)) + 3

    @property
    def noise_gain(self) -> float:
        """A voxel's standard deviation, for white noise of 1 in the line integrals."""
        kernel = _shepp_logan(np.arange(-self.pixels, self.pixels))
        interpolated = 2 / 3 * kernel @ kernel + 1 / 3 * kernel[1:] @ kernel[:-1]
        return math.pi * math.sqrt(interpolated / len(self.angles))

    def project(self, slab: np.ndarray) -> np.ndarray:
        """The line integrals (view, pixel, z), in voxels, of a slab (z, y, x)."""
        paths = np.empty((len(self.angles), self.pixels, len(slab)), np.float32)
        for first in range(0, len(slab), SLICES_AT_ONCE):
            some = slab[first : first + SLICES_AT_ONCE]
            padded = np.zeros((self.rows + 2, self.columns + 2, SLICES_AT_ONCE), np.float32)
            padded[1:-1, 1:-1, : len(some)] = some.transpose(1, 2, 0)
            sums = _project(padded, self.angles, self.pixels)
            paths[..., first : first + SLICES_AT_ONCE] = sums[..., : len(some)]
        return paths

    def reconstruct(self, paths: np.ndarray) -> np.ndarray:
        """The slab (z, y, x) with these line integrals, of at most ``SLICES_AT_ONCE`` slices."""
        length = fft.next_fast_len(2 * self.pixels, real=True)
        response = fft.rfft(_shepp_logan(np.rint(fft.fftfreq(length) * length))).real
        response = (response * np.pi / len(self.angles)).astype(np.float32)
        filtered = np.zeros((*paths.shape[:2], SLICES_AT_ONCE), np.float32)
        spectrum = fft.rfft(paths, length, axis=1) * response[:, None]
        filtered[..., : paths.shape[2]] = fft.irfft(spectrum, length, axis=1)[:, : self.pixels]
        slab = _back_project(filtered, self.angles, self.rows, self.columns)
        return np.ascontiguousarray(slab.transpose(2, 0, 1)[: paths.shape[2]])


def _shepp_logan(offsets: np.ndarray) -> np.ndarray:
    return 2 / (np.pi**2 * (1 - 4.0 * offsets**2))


@numba.njit(cache=True, nogil=True, fastmath=True)
def _project(padded: np.ndarray, angles: np.ndarray, pixels: int) -> np.ndarray:
    """Joseph's method: step along the axis nearest to the ray, and interpolate across it."""
    sums = np.zeros((len(angles), pixels, SLICES_AT_ONCE), np.float32)
    turned = np.ascontiguousarray(padded.transpose(1, 0, 2))
    for view in range(len(angles)):
        across, along, lines = math.cos(angles[view]), math.sin(angles[view]), padded
        if abs(along) > abs(across):
            across, along, lines = along, across, turned
        count, width = lines.shape[0], lines.shape[1]
        pace, length = 1 / across, np.float32(1 / abs(across))
        for line in range(1, count - 1):
            first = (width - 1) / 2 - ((pixels - 1) / 2 + (line - (count - 1) / 2) * along) * pace
            for pixel in range(pixels):
                place = first + pixel * pace
                if 0 <= place < width - 1:
                    i = int(place)
                    far = np.float32(place - i) * length
                    near = length - far
                    for z in range(SLICES_AT_ONCE):
                        sums[view, pixel, z] += (
                            near * lines[line, i, z] + far * lines[line, i + 1, z]
                        )
    return sums


@numba.njit(cache=True, nogil=True, fastmath=True)
def _back_project(filtered: np.ndarray, angles: np.ndarray, rows: int, columns: int) -> np.ndarray:
    slab = np.zeros((rows, columns, SLICES_AT_ONCE), np.float32)
    middle = (filtered.shape[1] - 1) / 2
    for y in range(rows):
        for view in range(len(angles)):
            cos, sin = math.cos(angles[view]), math.sin(angles[view])
            first = middle + (y - (rows - 1) / 2) * sin - (columns - 1) / 2 * cos
            for x in range(columns):
                place = first + x * cos
                i = int(place)
                far = np.float32(place - i)
                near = np.float32(1) - far
                for z in range(SLICES_AT_ONCE):
                    slab[y, x, z] += near * filtered[view, i, z] + far * filtered[view, i + 1, z]
    return slab
