"""What containers of named arrays share: choosing one, and reading a voxel size in attributes."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from porosity import _limits
from porosity._errors import InputError
from porosity._wording import listed
from porosity.ct.readers.voxel_size import VoxelSize, stated_size

_SIZE_KEY = re.compile(r"(?:(?:element|voxel|pixel)_?size|spacing|resolution)(?:_(nm|um|mm|m))?")
_SMALLEST_SIDE = 5  # below it an axis counts channels or coordinates


def chosen_array(path: Path, shapes: Mapping[str, Sequence[int]], dataset: str | None) -> str:
    """The name of the one volume, or else of the one image, unless ``dataset`` names another."""
    if dataset is not None:
        names = [name for name in shapes if name.strip("/") == dataset.strip("/")]
    else:
        sides = {name: sum(n >= _SMALLEST_SIDE for n in shape) for name, shape in shapes.items()}
        most = min(max(sides.values(), default=0), 3)
        names = [name for name in shapes if sides[name] >= most and len(shapes[name]) >= 2]
    if len(names) == 1:
        return names[0]
    if not names and dataset is None:
        raise InputError(f"{path} holds no array with two or three dimensions. Give another file.")
    cause = "holds several arrays" if dataset is None else f"has no array {dataset!r}"
    found = listed((f"{name} {tuple(shapes[name])}" for name in names or shapes), 20)
    raise InputError(f"{path} {cause}. Give --dataset with one of: {found}.")


def slab_index(shape: Sequence[int], start: int, stop: int) -> tuple[Any, ...]:
    """The index of some slices in an array that may have further axes of length one."""
    axes = volume_axes(shape)
    return tuple(
        0 if axis not in axes else slice(start, stop) if axes[-3:-2] == [axis] else slice(None)
        for axis in range(len(shape))
    )


def volume_axes(shape: Sequence[int]) -> list[int]:
    """The axes (z, y, x), or (y, x) of an image."""
    spare = [axis for axis, size in enumerate(shape) if size == 1][: max(len(shape) - 3, 0)]
    return [axis for axis in range(len(shape)) if axis not in spare]


def chunk_depth(path: Path, shape: Sequence[int], chunks: Sequence[int], item_bytes: int) -> int:
    """How many slices are unpacked together."""
    size = math.prod(chunks) * item_bytes
    _limits.check_limit(path, size, _limits.CHUNK_BYTES, "bytes in a chunk", "use smaller chunks")
    axes = volume_axes(shape)
    return int(chunks[axes[0]]) if len(axes) == 3 else 1


def attribute_size(holders: Iterable[Mapping[str, Any]]) -> VoxelSize:
    """From the first attributes that give one. No standard exists, so a unit is required."""
    for attributes in holders:
        names = {name.lower(): name for name in attributes}
        for key, name in names.items():
            match = _SIZE_KEY.fullmatch(key)
            if match is None or np.asarray(attributes[name]).dtype.kind not in "iuf":
                continue
            edges = np.ravel(attributes[name]).astype(float).tolist()
            source = f"the attribute {name}"
            unit_keys = (f"{key}_unit", f"{key}_units", "unit", "units")
            unit = match[1] or next(
                (_text(attributes[names[k]]) for k in unit_keys if k in names), ""
            )
            if not unit or len(edges) not in (1, 2, 3):
                return VoxelSize(source=f"{source} is {listed(edges)}, without a unit")
            # Only Fiji's and ilastik's attribute has an agreed order.
            if len(set(edges)) > 1 and key != "element_size_um":
                return VoxelSize(source=f"{source} is {listed(edges)} {unit}, in an unknown order")
            return stated_size(edges * 3 if len(edges) == 1 else edges[::-1], unit, source)
    return VoxelSize()


def _text(value: Any) -> str:
    texts = {
        item.decode("utf-8", "replace") if isinstance(item, bytes) else str(item)
        for item in np.ravel(value).tolist()
    }
    return "/".join(sorted(texts))
