"""NumPy's ``.npy`` and ``.npz``. Only their headers are parsed, so nothing is ever unpickled."""

import math
import struct
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from porosity._errors import InputError
from porosity._reading import reading
from porosity.ct.readers.checks import Shape, raw_volume
from porosity.ct.readers.decoding.layers import in_layers
from porosity.ct.readers.decoding.stream import Stream, stream_volume
from porosity.ct.readers.formats.named_arrays import chosen_array
from porosity.ct.readers.voxel_size import VoxelSize, make_scan
from porosity.ct.voxels.volume import RawVolume, Scan, Volume

_NO_SIZE = VoxelSize(source="NumPy files give none")


@dataclass(frozen=True)
class FortranVolume:
    """An array that lies in its file with z running fastest."""

    raw: RawVolume

    @property
    def shape(self) -> Shape:
        return self.raw.shape

    @property
    def dtype(self) -> np.dtype:
        return self.raw.dtype

    def read(self, start: int, stop: int) -> np.ndarray:
        slab = np.empty((stop - start, *self.shape[1:]), self.dtype)
        depth, height, width = self.shape
        turned = RawVolume(self.raw.path, self.raw.offset, (width, height, depth), self.dtype)
        # Every slab touches the whole file, so map a part of it at a time.
        for x in range(0, width, 16):
            slab[:, :, x : x + 16] = turned.read(x, min(x + 16, width))[:, :, start:stop].T
        return slab


def open_npy(path: Path) -> Scan:
    with reading(path, "a NumPy array"), path.open("rb") as file:
        shape, fortran, dtype = _header(file)
        raw = raw_volume(path, file.tell(), shape, dtype)
        return make_scan(_ordered(raw, fortran), "NumPy", _NO_SIZE)


def open_npz(path: Path, dataset: str | None) -> Scan:
    with reading(path, "a NumPy archive"), zipfile.ZipFile(path) as archive:
        headers = {}
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as file:
                    headers[member.removesuffix(".npy")] = (*_header(file), file.tell())
        name = chosen_array(path, {name: header[0] for name, header in headers.items()}, dataset)
        shape, fortran, dtype, skip = headers[name]
        entry = archive.getinfo(f"{name}.npy")
        if dtype.kind != "O" and skip + math.prod(shape) * dtype.itemsize > entry.file_size:
            raise ValueError("its header promises more than it holds")
        volume: Volume
        if entry.compress_type == zipfile.ZIP_STORED:
            raw = raw_volume(path, _data_offset(path, entry) + skip, shape, dtype)
            volume = _ordered(raw, fortran)
        elif fortran:
            raise InputError(
                f"{name} in {path} is compressed in Fortran order, which cannot be read slab by "
                "slab. Save it with numpy.save, or after numpy.ascontiguousarray."
            )
        else:
            stream = Stream(path.absolute(), "zip", skip=skip, member=entry.filename)
            volume = stream_volume(stream, shape, dtype)
        return make_scan(volume, f"NumPy, array {name}", _NO_SIZE)


def _ordered(raw: RawVolume, fortran: bool) -> Volume:
    return in_layers(FortranVolume(raw), raw.shape[0]) if fortran else raw


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    major, _ = npy.read_magic(file)
    return (npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0)(file)


def _data_offset(path: Path, entry: zipfile.ZipInfo) -> int:
    """Past the member's local header: 30 bytes, then a name and an extra field."""
    with path.open("rb") as file:
        file.seek(entry.header_offset + 26)
        return entry.header_offset + 30 + sum(struct.unpack("<HH", file.read(4)))
