"""Place a pore's wall below voxel size, and keep it as a shape."""

from typing import NamedTuple

import numba
import numpy as np

from porosity._units import Triple
from porosity.ct.subvoxel.crop import OWN, Crop
from porosity.ct.subvoxel.deconvolution import ImagingModel, contrast_of, deconvolve, sharpened
from porosity.ct.voxels.blur import blurred
from porosity.defects.measures import wall_integrals
from porosity.defects.voxel_shape import FULL, VoxelShape, framed, pack_tile
from porosity.geometry.isosurface import isosurface

MASK_MARGIN = np.array([2, 2, 2])
HALF = FULL / 2
_MASK_BLUR = (0.8, 0.8, 0.8)
_SHELL, _FEWEST_IN_SHELL = 0.15 * FULL, 60
_ZERO, _ONE = np.zeros(3), np.ones(3)


class Field(NamedTuple):
    """A crop's void fractions of one pore, 0 to 255, and their volume in voxels."""

    fractions: np.ndarray
    volume: float


def field_of(crop: Crop, imaging: ImagingModel | None) -> Field:
    """From grey values, or without ``imaging`` from the marks alone."""
    z, y, x = crop.in_scan
    box = (z.start, z.stop, y.start, y.stop, x.start, x.stop)
    if imaging is not None:
        contrast = contrast_of(crop, imaging)
        fractions = deconvolve(contrast, imaging)
        if z.stop - z.start == 1:
            # One slice also shows pores that only graze it. Its own are more than half void.
            fractions = sharpened(fractions)
        return Field(*_stored(fractions, contrast.own, box))
    mask = crop.marks == OWN
    # Blur takes the steps out of the wall; the mask's own half keeps every voxel on its side.
    fractions = np.float32(0.52) * mask + np.float32(0.48) * blurred(mask, _MASK_BLUR)
    stored, _ = _stored(fractions, np.ones_like(mask), box)
    return Field(stored, float(np.count_nonzero(mask[crop.in_scan])))


def shape_of(field: Field, low: np.ndarray, voxel_um: Triple) -> VoxelShape | None:
    """The wall at the level that encloses the field's volume."""
    peak, z0, z1, y0, y1, x0, x1 = _extent(field.fractions)
    if peak < 0.1 * FULL:
        return None
    tile = field.fractions[z0:z1, y0:y1, x0:x1]
    level = _conserving_level(framed(tile), field.volume, peak)
    z, y, x = low.tolist()
    tiles = {(0, 0, 0): pack_tile(tile)}
    return VoxelShape(voxel_um, level, (z + z0, y + y0, x + x0), (z1 - z0, y1 - y0, x1 - x0), tiles)


def _conserving_level(field: np.ndarray, volume: float, peak: int) -> float:
    """Secant steps on the enclosed volume, which falls as the level rises."""
    lowest, highest = 0.06 * peak, min(0.6 * FULL, 0.85 * peak)

    def excess(level: float) -> float:
        wall = isosurface(field, level, _ZERO, _ONE)
        return float(wall_integrals(wall.vertices, wall.faces, _ZERO)[0]) - volume

    level = min(0.47 * FULL, 0.6 * peak)
    error = excess(level)
    step = 0.04 * FULL * (1 if error > 0 else -1)
    if abs(error) < 0.05 * volume:
        # So close, the count of voxels about the level is slope enough.
        shell = _count_near(field.ravel(), level)
        if shell >= _FEWEST_IN_SHELL:
            # Where the scan's border cuts the pore, its flat face moves with the level too.
            faces = sum(np.count_nonzero(field.take([1, -2], a) > level) for a in range(3))
            return min(max(level + error / (shell / (2 * _SHELL) + faces / FULL), lowest), highest)
    for _ in range(6):
        previous, previous_error = level, error
        level = min(max(level + step, lowest), highest)
        if abs(error) < 0.002 * volume or level == previous:
            return previous
        error = excess(level)
        if error == previous_error:
            break
        step = error * (level - previous) / (previous_error - error)
        if abs(error) < 0.02 * volume:
            return min(max(level + step, lowest), highest)
    return level


@numba.njit(cache=True, nogil=True)
def _stored(
    fractions: np.ndarray, own: np.ndarray, box: tuple[int, ...]
) -> tuple[np.ndarray, float]:
    """The pore's own fractions within ``box`` as bytes, and their sum."""
    stored, volume = np.zeros(fractions.shape, np.uint8), 0.0
    for z in range(box[0], box[1]):
        for y in range(box[2], box[3]):
            row, is_own, target = fractions[z, y], own[z, y], stored[z, y]
            for x in range(box[4], box[5]):
                fraction = row[x] * np.float32(is_own[x])
                target[x] = np.uint8(fraction * np.float32(FULL) + np.float32(0.5))
                volume += fraction
    return stored, volume


@numba.njit(cache=True, nogil=True)
def _extent(fractions: np.ndarray) -> tuple[int, int, int, int, int, int, int]:
    """The highest value, and the start and stop along z, y and x of all that is not faint."""
    peak = 0
    for value in fractions.ravel():
        peak = max(peak, int(value))
    faint = int(min(0.05 * FULL, peak / 4))
    z0, y0, x0 = fractions.shape
    z1 = y1 = x1 = 0
    for z in range(fractions.shape[0]):
        for y in range(fractions.shape[1]):
            for x, value in enumerate(fractions[z, y]):
                if value > faint:
                    z0, y0, x0 = min(z0, z), min(y0, y), min(x0, x)
                    z1, y1, x1 = z + 1, max(y1, y + 1), max(x1, x + 1)
    return peak, z0, z1, y0, y1, x0, x1


@numba.njit(cache=True)
def _count_near(values: np.ndarray, level: float) -> int:
    count = 0
    for i in range(len(values)):
        count += abs(values[i] - level) < _SHELL
    return count
