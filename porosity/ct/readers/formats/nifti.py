"""NIfTI-1 and -2, and Analyze 7.5, plain or gzipped."""

import gzip
import math
from pathlib import Path

import nibabel
import numpy as np

from porosity._errors import InputError
from porosity._reading import reading
from porosity.ct.readers.checks import raw_volume
from porosity.ct.readers.decoding.composed import rescaled
from porosity.ct.readers.decoding.stream import Stream, stream_volume
from porosity.ct.readers.headers.header_text import data_file, file_beside
from porosity.ct.readers.voxel_size import make_scan, stated_size
from porosity.ct.voxels.volume import Scan, Volume

_UNITS = {1: "m", 2: "mm", 3: "um"}


def open_nifti(path: Path) -> Scan:
    with reading(path, "NIfTI"):
        with gzip.open(path) if _is_gzip(path) else path.open("rb") as file:
            block = file.read(540)
        for kind in (nibabel.Nifti1Header, nibabel.Nifti2Header, nibabel.AnalyzeHeader):
            if kind.may_contain_header(block):
                break
        else:
            raise ValueError("it does not start with such a header")
        # Unchecked, since the checks would quietly mend a voxel size of 0 to 1.
        header = kind(block[: kind.sizeof_hdr], check=False)
        sizes, dtype = header.get_data_shape(), header.get_data_dtype()
        if math.prod(sizes[3:]) != 1:
            raise InputError(f"{path} has the shape {sizes}. Save one time step on its own.")
        offset, data = header.get_data_offset(), path
        if ".hdr" in path.name.lower():
            name = path.name[: path.name.lower().rindex(".hdr")] + ".img"
            data = file_beside(path, f"{name}.gz") or data_file(path, name)
        else:
            offset = max(offset, kind.sizeof_hdr + 4)
        volume: Volume
        if data.suffix.lower() == ".gz" and _is_gzip(data):
            stream = Stream(data.absolute(), "deflate", skip=offset)
            volume = stream_volume(stream, sizes[:3][::-1], dtype)
        else:
            volume = raw_volume(data, offset, sizes[:3][::-1], dtype)
        slope, intercept = header.get_slope_inter()
        is_nifti = kind is not nibabel.AnalyzeHeader
        unit = _UNITS.get(int(header["xyzt_units"]) & 7, "") if is_nifti else ""
        edges = np.asarray(header["pixdim"][1 : 1 + min(len(sizes), 3)], float).tolist()
        return make_scan(
            rescaled(volume, slope or 1.0, intercept or 0.0),
            "NIfTI" if is_nifti else "Analyze",
            stated_size(edges, unit, "the NIfTI pixdim"),
        )


def _is_gzip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"
