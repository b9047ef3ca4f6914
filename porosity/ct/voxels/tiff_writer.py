"""Write a volume slice by slice, as a TIFF that carries its voxel size."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from porosity._units import Triple

PORE_LABELS_MARK = "pore labels by porosity"
"""In the description of a label image that `porosity export` wrote."""

_CLASSIC_TIFF_BYTES = 3_900_000_000
_IMAGEJ_TYPES = ("uint8", "uint16", "float32")


def write_tiff(
    path: Path,
    slices: Iterator[np.ndarray],
    shape: tuple[int, int, int],
    dtype: np.dtype,
    voxel_um: Triple,
    *,
    pore_labels: bool = False,
) -> None:
    """An ImageJ stack, or an OME BigTIFF where ImageJ's size or types do not reach.

    ``pore_labels`` are compressed, and marked as such.
    """
    x, y, z = map(float, voxel_um)
    options: dict[str, Any]
    if math.prod(shape) * dtype.itemsize < _CLASSIC_TIFF_BYTES and dtype.name in _IMAGEJ_TYPES:
        metadata = {"axes": "ZYX", "unit": "um", "spacing": z}
        options = {"imagej": True, "resolution": (1 / x, 1 / y), "metadata": metadata}
    else:
        metadata = {"axes": "ZYX", "PhysicalSizeX": x, "PhysicalSizeY": y, "PhysicalSizeZ": z}
        options = {"ome": True, "bigtiff": True, "metadata": metadata}
    if pore_labels:
        metadata["Name"] = PORE_LABELS_MARK
    tifffile.imwrite(
        path,
        slices,
        shape=shape,
        dtype=dtype,
        photometric="minisblack",
        compression="zlib" if pore_labels else None,
        **options,
    )
