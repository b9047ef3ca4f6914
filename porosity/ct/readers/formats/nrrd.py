"""NRRD: ``.nrrd`` with its voxels, or ``.nhdr`` beside them."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from nrrd import read_header

from porosity import _limits
from porosity._errors import InputError
from porosity._reading import reading
from porosity.ct.readers.checks import Shape, checked_shape, exact_raw_volume, shear_warnings
from porosity.ct.readers.decoding.composed import join_parts
from porosity.ct.readers.decoding.stream import Stream, stream_volume
from porosity.ct.readers.headers.header_text import data_file, header_lines, numbered_names
from porosity.ct.readers.voxel_size import VoxelSize, make_scan, stated_size
from porosity.ct.voxels.volume import ArrayVolume, Scan, Volume

_CODECS = {"gzip": "deflate", "gz": "deflate", "bzip2": "bzip2", "bz2": "bzip2"}
_TEXT = ("ascii", "text", "txt")
_C_TYPES = {"char": 8, "short": 16, "int": 32, "longlong": 64}
_SPACE_KINDS = ("domain", "space", "???", "none")


def open_nrrd(path: Path) -> Scan:
    with reading(path, "NRRD"):
        lines, end = header_lines(path, rb"\n\r?\n")
        listing = next(
            (i + 1 for i, s in enumerate(lines) if re.match(r"data ?file: LIST", s)), None
        )
        # As text: from bytes pynrrd drops what is not ASCII, and would turn µm into m.
        fields = read_header(lines[:listing])
        for key in ("type", "sizes", "encoding"):
            if key not in fields:
                raise ValueError(f"its header has no {key!r}")
        dtype, sizes = _dtype(fields), fields["sizes"].tolist()
        kinds = fields.get("kinds", ["domain"] * len(sizes))
        if any(n > 1 and k not in _SPACE_KINDS for n, k in zip(sizes, kinds, strict=True)):
            raise InputError(f"{path} has axes of the kinds {kinds}. Save one channel on its own.")
        depth, height, width = checked_shape(path, sizes[::-1], dtype)
        named = fields.get("data file", fields.get("datafile"))
        if named is None:
            files, offset = [path], end
        else:
            names = filter(None, lines[listing:]) if listing else numbered_names(named) or [named]
            files, offset = [data_file(path, name) for name in names], 0
        if not files or depth % len(files):
            raise ValueError(f"it names {len(files)} data files for {depth} slices")
        shape = (depth // len(files), height, width)
        volume = join_parts(path, [_part(file, offset, fields, shape, dtype) for file in files])
        size, warnings = _voxel_size(fields, sizes)
        return make_scan(volume, "NRRD", size, warnings=warnings)


def _dtype(fields: dict[str, Any]) -> np.dtype:
    """The format allows C's names in every spelling: uchar, unsigned short int, uint16_t."""
    name = re.sub(r"\s|_t$", "", fields["type"].lower())
    if name in ("float", "double"):
        dtype = np.dtype("f4" if name == "float" else "f8")
    elif match := re.fullmatch(r"(u|unsigned|signed)?(char|short|longlong|int)(?:int)?(\d*)", name):
        unsigned = "u" if match[1] in ("u", "unsigned") else ""
        dtype = np.dtype(f"{unsigned}int{match[3] or _C_TYPES[match[2]]}")
    else:
        raise ValueError(f"the type {fields['type']!r} is no grey value")
    if dtype.itemsize == 1 or fields["encoding"].lower() in _TEXT:
        return dtype
    if fields.get("endian") not in ("little", "big"):
        raise ValueError("its header does not say 'endian: little' or 'endian: big'")
    return dtype.newbyteorder(fields["endian"])


def _part(file: Path, offset: int, fields: dict[str, Any], shape: Shape, dtype: np.dtype) -> Volume:
    with file.open("rb") as data:
        data.seek(offset)
        for _ in range(fields.get("line skip", fields.get("lineskip", 0))):
            if not data.readline(2**20):
                break
        offset = data.tell()
    skip, encoding = fields.get("byte skip", fields.get("byteskip", 0)), fields["encoding"].lower()
    if encoding in _CODECS:
        stream = Stream(file.absolute(), _CODECS[encoding], offset, max(skip, 0))
        return stream_volume(stream, shape, dtype)
    if encoding in _TEXT:
        size = file.stat().st_size
        _limits.check_limit(file, size, _limits.TEXT_VOLUME_BYTES, "bytes", "save it as raw")
        return ArrayVolume(np.array(file.read_bytes()[offset:].split(), dtype).reshape(shape))
    if encoding != "raw":
        raise InputError(f"{file} has the encoding {encoding!r}. Save it as raw, gzip or bzip2.")
    if skip == -1:
        skip = max(file.stat().st_size - math.prod(shape) * dtype.itemsize - offset, 0)
    return exact_raw_volume(file, offset + skip, shape, dtype)


def _voxel_size(fields: dict[str, Any], sizes: list[int]) -> tuple[VoxelSize, list[str]]:
    if "space directions" in fields:
        rows = [row for row in fields["space directions"] if row is not None]
        axes = np.array([row for row in rows if np.isfinite(row).all()], float)
        if len(axes) not in (2, 3):
            return VoxelSize(), []
        # Each unit belongs to an axis of space: the one that the grid's axis runs along.
        space_units = fields.get("space units") or fields.get("units") or [""] * axes.shape[1]
        units = [space_units[np.argmax(np.abs(axis))] for axis in axes]
        edges = np.linalg.norm(axes, axis=1).tolist()
        return stated_size(edges, units, "the NRRD space directions"), shear_warnings(axes)
    if "spacings" not in fields:
        return VoxelSize(), []
    kept = [axis for axis, size in enumerate(sizes) if size > 1 or len(sizes) <= 3][:3]
    units = fields.get("units") or fields.get("space units") or [""] * len(sizes)
    steps = [None if np.isnan(step) else float(step) for step in fields["spacings"][kept]]
    return stated_size(steps, [units[axis] for axis in kept], "the NRRD spacings"), []
