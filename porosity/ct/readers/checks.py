"""Checks of what a header promises, made before any voxel is read."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from porosity import _limits
from porosity._errors import InputError
from porosity._notes import Note
from porosity.ct.voxels.volume import RawVolume

Shape = tuple[int, int, int]

_SMALLEST_PHOTO = 16


def checked_shape(path: Path, shape: Sequence[int], dtype: np.dtype) -> Shape:
    """``shape`` as (z, y, x). An image is one slice; further axes must have length one."""
    sizes = [int(size) for size in shape]
    while len(sizes) > 3 and 1 in sizes:
        sizes.remove(1)
    if len(sizes) not in (2, 3) or min(sizes) < 1:
        raise InputError(
            f"{path} holds an array of shape {tuple(int(size) for size in shape)}, which is "
            "neither a volume nor an image. Save one channel and one time step on its own."
        )
    if dtype.kind not in "buif" or dtype.itemsize > 8:
        raise InputError(
            f"{path} holds values of type {dtype}, not grey values. Save it as integers or floats."
        )
    depth, height, width = [1, *sizes][-3:]
    if width in (3, 4) and min(depth, height) >= _SMALLEST_PHOTO:
        raise InputError(
            f"{path} holds an array of shape {tuple(sizes)}, which looks like a colour image. "
            "Save one channel on its own."
        )
    for amount, limit, what in (
        (max(sizes), _limits.VOXELS_ALONG_AN_AXIS, "voxels along one axis"),
        (height * width, _limits.PIXELS_IN_A_SLICE, "pixels in a slice"),
        (math.prod(sizes) * dtype.itemsize, _limits.VOLUME_BYTES, "bytes of voxels"),
    ):
        _limits.check_limit(path, amount, limit, what, "crop it or split it")
    return depth, height, width


def check_holds(path: Path, needed_bytes: int) -> None:
    """Refuse a file that ends before its data do."""
    size = path.stat().st_size
    if size < needed_bytes:
        raise InputError(
            f"{path} is cut short: it has {size:,} bytes, and its header promises "
            f"{needed_bytes:,}. Copy or export it again."
        )


def raw_volume(path: Path, offset: int, shape: Sequence[int], dtype: np.dtype) -> RawVolume:
    """Uncompressed voxels from ``offset`` on, once the file is known to hold them."""
    zyx = checked_shape(path, shape, dtype)
    if offset < 0:
        raise InputError(f"The header of {path} puts its data at byte {offset}. Export it again.")
    check_holds(path, offset + math.prod(zyx) * dtype.itemsize)
    return RawVolume(
        path.absolute(), offset, zyx, np.dtype(np.uint8) if dtype.kind == "b" else dtype
    )


def describe(shape: Sequence[int]) -> str:
    """A shape (z, y, x) as users read it: x first."""
    return " × ".join(str(size) for size in reversed(shape))


def exact_raw_volume(path: Path, offset: int, shape: Sequence[int], dtype: np.dtype) -> RawVolume:
    """Like :func:`raw_volume`, but a slice's worth of spare bytes shows a wrong header."""
    volume = raw_volume(path, offset, shape, dtype)
    slice_bytes = math.prod(volume.shape[1:]) * dtype.itemsize
    spare = path.stat().st_size - offset - volume.shape[0] * slice_bytes
    if spare >= max(slice_bytes, 3):
        raise InputError(
            f"{path} has {spare:,} bytes more than {describe(volume.shape)} voxels of "
            f"{dtype.name} need, so its header does not describe it. Correct the header."
        )
    return volume


def shear_warnings(axes: np.ndarray) -> list[str]:
    """``axes`` holds the steps in space along the grid's axes, one a row."""
    with np.errstate(all="ignore"):
        units = axes / np.linalg.norm(axes, axis=1, keepdims=True)
        skew = np.abs(units @ units.T - np.eye(len(axes))).max()
    if not skew > 0.01:
        return []
    return [
        Note.warning(
            "sheared-axes",
            f"The scan's axes are {math.degrees(math.asin(min(skew, 1))):.1f}° off right angles, "
            "and are read as if they were not. Pore shapes are sheared by that much: resample the "
            "scan.",
        )
    ]
