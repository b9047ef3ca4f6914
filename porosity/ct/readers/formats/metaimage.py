"""MetaImage: ``.mha`` with its voxels, or ``.mhd`` beside them."""

import math
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._reading import reading
from porosity.ct.readers.checks import checked_shape, exact_raw_volume, shear_warnings
from porosity.ct.readers.decoding.composed import join_parts
from porosity.ct.readers.decoding.stream import Stream, stream_volume
from porosity.ct.readers.headers.header_text import data_file, header_lines, numbered_names
from porosity.ct.readers.voxel_size import make_scan, stated_size
from porosity.ct.voxels.volume import Scan, Volume

_TYPES = {
    "MET_UCHAR": "u1",
    "MET_CHAR": "i1",
    "MET_USHORT": "u2",
    "MET_SHORT": "i2",
    "MET_UINT": "u4",
    "MET_INT": "i4",
    "MET_ULONG": "u4",
    "MET_LONG": "i4",
    "MET_ULONG_LONG": "u8",
    "MET_LONG_LONG": "i8",
    "MET_FLOAT": "f4",
    "MET_DOUBLE": "f8",
}


def open_metaimage(path: Path) -> Scan:
    with reading(path, "MetaImage"):
        # The line that names the data ends the header, if the data follow it.
        lines, end = header_lines(path, rb"(?im)^\s*ElementDataFile\s*[=:]\s*LOCAL[ \t]*\r?\n")
        pairs = (line.partition("=") for line in lines)
        fields = {key.strip().lower(): value.strip() for key, _, value in pairs}
        for key in ("DimSize", "ElementType", "ElementDataFile"):
            if not fields.get(key.lower()):
                raise ValueError(f"its header has no {key}")
        if fields.get("elementnumberofchannels", "1") != "1":
            raise InputError(f"{path} has several channels. Save one on its own.")
        if not _is_true(fields.get("binarydata", "true")):
            raise InputError(f"{path} holds its voxels as text. Save it with binary data.")
        if fields["elementtype"].upper() not in _TYPES:
            raise ValueError(f"the ElementType {fields['elementtype']} is unknown")
        order = fields.get("binarydatabyteordermsb") or fields.get("elementbyteordermsb", "")
        dtype = np.dtype((">" if _is_true(order) else "<") + _TYPES[fields["elementtype"].upper()])
        sizes = [int(size) for size in fields["dimsize"].split()]
        if int(fields.get("ndims", len(sizes))) != len(sizes) or math.prod(sizes[3:]) != 1:
            raise ValueError("its NDims and DimSize are not those of one volume")
        depth, height, width = checked_shape(path, sizes[:3][::-1], dtype)

        names = _data_names(fields["elementdatafile"], lines)
        if not names or depth % len(names):
            raise ValueError(f"it names {len(names)} data files for {depth} slices")
        shape = (depth // len(names), height, width)
        volume = join_parts(path, [_part(path, end, name, fields, shape, dtype) for name in names])

        key = "ElementSpacing" if "elementspacing" in fields else "ElementSize"
        edges = [float(edge) for edge in fields.get(key.lower(), "").split()[:3]]
        size = stated_size(
            [*edges, None, None][: max(len(edges), 2)],
            fields.get("distanceunits", "").strip("?"),
            f"the MetaImage {key}",
        )
        axes = np.array(fields.get("transformmatrix", "").split(), float)
        warnings = shear_warnings(axes.reshape(3, 3)) if axes.size == 9 else []
        return make_scan(volume, "MetaImage", size, warnings=warnings)


def _is_true(value: str) -> bool:
    return value[:1].lower() in ("t", "1")


def _data_names(field: str, lines: list[str]) -> list[str]:
    if field.split()[0].upper() == "LIST":
        return [line.strip() for line in lines if line.strip() and "=" not in line]
    return numbered_names(field) or [field]


def _part(
    header: Path,
    header_end: int,
    name: str,
    fields: dict[str, str],
    shape: tuple[int, int, int],
    dtype: np.dtype,
) -> Volume:
    file, offset = (header, header_end) if name.upper() == "LOCAL" else (data_file(header, name), 0)
    skip = int(fields.get("headersize", 0))
    offset = skip if skip > 0 else offset
    if _is_true(fields.get("compresseddata", "")):
        return stream_volume(Stream(file.absolute(), "deflate", offset), shape, dtype)
    if skip == -1:
        offset = max(file.stat().st_size - math.prod(shape) * dtype.itemsize, offset)
    return exact_raw_volume(file, offset, shape, dtype)
