"""Zarr 2 and 3, and OME-Zarr."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note
from porosity._reading import extra_library, reading
from porosity.ct.readers.checks import Shape, checked_shape
from porosity.ct.readers.decoding.layers import in_layers
from porosity.ct.readers.formats.named_arrays import (
    attribute_size,
    chosen_array,
    chunk_depth,
    slab_index,
    volume_axes,
)
from porosity.ct.readers.voxel_size import VoxelSize, make_scan, stated_size
from porosity.ct.voxels.volume import Scan


@dataclass(frozen=True)
class ZarrVolume:
    path: Path
    shape: Shape
    dtype: np.dtype

    def read(self, start: int, stop: int) -> np.ndarray:
        with reading(self.path, "Zarr"):
            array = _opened(self.path)
            slab = array[slab_index(array.shape, start, stop)]
        return slab.astype(self.dtype, copy=False).reshape(-1, *self.shape[1:])


def open_zarr(path: Path, dataset: str | None) -> Scan:
    with reading(path, "Zarr"):
        root = _opened(path)
        members = {"": root} | (dict(root.members(max_depth=None)) if _is_group(root) else {})
        levels = _ome_levels(members)
        # Of a pyramid only the finest level is on offer, and labels only when they are named.
        shapes = {
            name: member.shape
            for name, member in sorted(members.items())
            if not _is_group(member)
            and (
                dataset or (levels.get(name, [0])[0] == 0 and "labels" not in name.split("/")[:-1])
            )
        }
        name = chosen_array(path, shapes, dataset)
        array = members[name]
        shape = checked_shape(path, array.shape, array.dtype)
        if re.search(r"'(id|name)': '[^']*pickle", str(array.metadata.to_dict()), re.IGNORECASE):
            raise InputError(
                f"{path} is stored as pickles, which can run code. Save plain numbers."
            )
        dtype = np.dtype(np.uint8) if array.dtype.kind == "b" else array.dtype
        volume = in_layers(
            ZarrVolume((path / name).absolute(), shape, dtype),
            chunk_depth(path, array.shape, array.chunks, dtype.itemsize),
        )
        notes = _absent_chunks(path, array)
        if name in levels:
            return make_scan(volume, "OME-Zarr", _ome_size(path, array, *levels[name][1:]), notes)
        return make_scan(volume, "Zarr", attribute_size([array.attrs, root.attrs]), notes)


def _opened(path: Path) -> Any:
    zarr = extra_library("zarr", "zarr", path)
    return zarr.open(zarr.storage.LocalStore(path, read_only=True), mode="r")


def _is_group(member: Any) -> bool:
    return not hasattr(member, "shape")


def _absent_chunks(path: Path, array: Any) -> list[str]:
    stored = array.nchunks_initialized
    if not stored:
        raise InputError(f"{path} promises voxels but holds no chunk. Copy or export it again.")
    if stored >= array.nchunks:
        return []
    return [
        Note.warning(
            "chunks-absent",
            f"{array.nchunks - stored} of {array.nchunks} chunks are not stored, and read as "
            f"{array.fill_value}. That is usual for empty regions, but an unfinished copy looks "
            "alike.",
        )
    ]


def _ome_levels(members: dict[str, Any]) -> dict[str, tuple[int, Any, Any]]:
    """For each array of a pyramid: its level, the pyramid's metadata and its own."""
    levels = {}
    for name, member in members.items():
        for pyramid in member.attrs.get("ome", member.attrs).get("multiscales", []):
            for level, entry in enumerate(pyramid["datasets"]):
                levels[f"{name}/{entry['path']}".strip("/")] = (level, pyramid, entry)
    return levels


def _ome_size(path: Path, array: Any, pyramid: Any, entry: Any) -> VoxelSize:
    steps = [
        step["scale"]
        for holder in (entry, pyramid)
        for step in holder.get("coordinateTransformations") or []
        if step.get("type") == "scale"
    ]
    axes = pyramid.get("axes", [])
    if not steps or len(axes) != array.ndim or not all(isinstance(axis, dict) for axis in axes):
        return VoxelSize()
    space = [i for i, axis in enumerate(axes) if axis.get("type", "space") == "space"]
    if any(array.shape[i] > 1 for i in range(array.ndim) if i not in space):
        raise InputError(f"{path} has several channels or time steps. Save one on its own.")
    scale = np.prod(steps, axis=0)
    xyz = [i for i in reversed(volume_axes(array.shape)) if i in space]
    units = [axes[i].get("unit") or "" for i in xyz]
    if not all(units):
        return VoxelSize(source="the OME-Zarr scale has no unit")
    return stated_size(scale[xyz].tolist(), units, "the OME-Zarr scale")
