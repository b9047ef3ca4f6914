"""HDF5, and so NeXus and MATLAB 7.3."""

from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from porosity._errors import InputError
from porosity._reading import reading
from porosity.ct.readers.checks import Shape, checked_shape, raw_volume
from porosity.ct.readers.decoding.layers import in_layers
from porosity.ct.readers.formats.named_arrays import (
    attribute_size,
    chosen_array,
    chunk_depth,
    slab_index,
)
from porosity.ct.readers.voxel_size import make_scan, stated_size
from porosity.ct.voxels.volume import Scan, Volume

_BEST_RATIO = 100_000  # far more than any filter packs a scan


@dataclass(frozen=True)
class Hdf5Volume:
    path: Path
    name: str
    shape: Shape
    dtype: np.dtype

    def read(self, start: int, stop: int) -> np.ndarray:
        with reading(self.path, "HDF5"), _opened(self.path) as file:
            array = file[self.name]
            slab = array[slab_index(array.shape, start, stop)]
        return slab.astype(self.dtype, copy=False).reshape(-1, *self.shape[1:])


def open_hdf5(path: Path, dataset: str | None) -> Scan:
    with reading(path, "HDF5"), _opened(path) as file:
        shapes: dict[str, tuple[int, ...]] = {}

        def note(name: str, item: Any) -> None:
            if isinstance(item, h5py.Dataset) and item.shape:
                shapes[name] = item.shape

        file.visititems(note)
        if dataset:
            note(dataset.strip("/"), file.get(dataset))  # it may lie behind a link
        name = chosen_array(path, shapes, dataset)
        array = file[name]
        size = attribute_size(holder.attrs for holder in (array, array.parent, file))
        if name.startswith("ITKImage/") and "Spacing" in array.parent:
            size = stated_size(array.parent["Spacing"][:3].tolist(), "", "the ITK Spacing")
        return make_scan(_volume(path, name, array), f"HDF5, dataset {name}", size)


def _volume(path: Path, name: str, array: Any) -> Volume:
    shape = checked_shape(path, array.shape, array.dtype)
    stored_here = not (array.is_virtual or array.external)
    if stored_here and array.id.get_storage_size() * _BEST_RATIO < array.nbytes:
        raise InputError(f"{name} in {path} promises more voxels than it holds. Export it again.")
    offset = array.id.get_offset() if stored_here and array.chunks is None else None
    if offset:
        return raw_volume(Path(array.file.filename), offset, shape, array.dtype)
    for source in array.virtual_sources() if array.is_virtual else ():
        # HDF5 would fill in for a missing file without a word.
        if source.file_name != "." and not (path.parent / source.file_name).exists():
            raise InputError(f"{path} refers to {source.file_name}, which is missing. Copy it too.")
    plist = array.id.get_create_plist()
    for number, *_ in map(plist.get_filter, range(plist.get_nfilters())):
        if not h5py.h5z.filter_avail(number):
            raise InputError(f"{path} needs the HDF5 filter {number}. Run: pip install hdf5plugin")
    depth = chunk_depth(path, array.shape, array.chunks or [1] * array.ndim, array.dtype.itemsize)
    dtype = np.dtype(np.uint8 if array.dtype.kind == "b" else array.dtype.str)
    return in_layers(Hdf5Volume(path.absolute(), name, shape, dtype), depth)


def _opened(path: Path) -> Any:
    with suppress(ImportError):
        import_module("hdf5plugin")  # registers Blosc, LZ4 and other filters
    return h5py.File(path, "r", locking=False)
