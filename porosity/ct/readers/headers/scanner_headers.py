"""The text files that scanners write beside a reconstruction: Phoenix, VGStudio, Nikon, Bruker."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from porosity import _limits
from porosity._notes import Note
from porosity._reading import reading
from porosity._text import decode_text
from porosity.ct.readers.checks import Shape
from porosity.ct.readers.voxel_size import VoxelSize, stated_size

Fields = dict[str, str]
Sections = list[tuple[str, Fields]]

_PHOENIX_FORMATS = {"1": "u1", "5": "<u2", "10": "<f4"}
_VGI_KINDS = {"unsigned integer": "u", "signed integer": "i", "integer": "i", "float": "f"}


@dataclass(frozen=True)
class DataFile:
    """A raw file as a header names it. ``dtype`` is None where the header does not tell."""

    name: str
    shape: Shape
    dtype: np.dtype | None = None
    offset: int = 0


@dataclass(frozen=True)
class ScannerHeader:
    """``shape`` (z, y, x) is the reconstruction's; a depth of 0 is unknown."""

    path: Path
    maker: str
    size: VoxelSize
    shape: Shape | None = None
    files: tuple[DataFile, ...] = ()
    projections: int | None = None


def header_rank(path: Path) -> int | None:
    """Where several headers describe a scan, the lowest wins. None for other files."""
    name = path.name.lower()
    return next((rank for rank, end in enumerate(_PARSERS) if name.endswith(end)), None)


def read_scanner_header(path: Path) -> ScannerHeader:
    parse = next(parse for end, parse in _PARSERS.items() if path.name.lower().endswith(end))
    _limits.check_limit(path, path.stat().st_size, _limits.HEADER_BYTES, "bytes", "shorten it")
    with reading(path, "a scanner's header"):
        return parse(path, _sections(decode_text(path.read_bytes())[0]))


def _sections(text: str) -> Sections:
    """In the file's order, since names repeat. Names and keys are in lower case."""
    sections: Sections = [("", {})]
    for line in map(str.strip, text.split("\n")):
        if line[:1] + line[-1:] in ("[]", "{}"):
            sections.append((line.strip("[]").strip().lower(), {}))
        elif "=" in line and line[0] not in ";#":
            key, _, value = line.partition("=")
            key = re.sub("[µμ]", "u", " ".join(key.lower().split()))
            sections[-1][1].setdefault(key, value.strip().strip('"'))
    return sections


def _section(sections: Sections, name: str, key: str = "") -> Fields:
    """The first section of that name, among those that have ``key``."""
    return next((f for title, f in sections if title == name and (not key or key in f)), {})


def _number(text: str | None) -> float | None:
    # No length in a header is written with thousands, so a comma is a decimal mark.
    return float(text.replace(",", ".")) if text else None


def _shape(fields: Fields, x: str, y: str, z: str) -> Shape | None:
    if x not in fields or y not in fields:
        return None
    return int(fields.get(z, 0)), int(fields[y]), int(fields[x])


def _size(path: Path, key: str, edges: list[float | None], unit: str) -> VoxelSize:
    if not any(edge is not None for edge in edges):
        return VoxelSize(source=f"{path.name} has no {key}")
    return stated_size(edges, unit, f"{key} in {path.name}")


def _pcr(path: Path, sections: Sections) -> ScannerHeader:
    fields = _section(sections, "volumedata")
    shape = _shape(fields, "volume_sizex", "volume_sizey", "volume_sizez")
    code = _PHOENIX_FORMATS.get(fields.get("format", ""))
    if "format" in fields and code is None:
        raise ValueError(f"its Format is {fields['format']}, and only 1, 5 and 10 are known")
    size = _size(path, "VoxelSizeRec", [_number(fields.get("voxelsizerec"))] * 3, "mm")
    dtype = np.dtype(code) if code else None
    files = (DataFile(fields.get("vol_file", ""), shape, dtype),) if shape else ()
    return ScannerHeader(path, "Phoenix", size, shape, files)


def _pca(path: Path, sections: Sections) -> ScannerHeader:
    """The acquisition's settings. Its DimX and DimY are the detector's, not the volume's."""
    edge = _number(_section(sections, "geometry").get("voxelsizex"))
    size = _size(path, "VoxelSizeX", [edge] * 3, "mm")
    note = Note.assumption(
        "voxel-size",
        f"The voxel size is the acquisition's, from {path.name}. A binned reconstruction has "
        "larger voxels: keep its .pcr file beside the scan.",
    )
    count = _section(sections, "ct").get("numberimages")
    return ScannerHeader(
        path,
        "Phoenix",
        replace(size, assumptions=(note,)),
        projections=int(count) if count else None,
    )


def _vgi(path: Path, sections: Sections) -> ScannerHeader:
    titles = [title for title, _ in sections]
    first_volume = sections[: titles.index("{volume2}")] if "{volume2}" in titles else sections
    common = _section(first_volume, "representation")
    listed = [fields for title, fields in first_volume if re.fullmatch(r"file\d+", title)]
    files = []
    for own in listed or [{}]:
        fields = common | own
        if "size" in fields:
            x, y, z = (int(size) for size in [*fields["size"].split(), "1"][:3])
            offset = int(fields.get("skipheader", 0))
            files.append(DataFile(fields.get("name", ""), (z, y, x), _vgi_type(fields), offset))
    # Cameras and lights have a [geometry] too, and further volumes one each.
    geometries = [f for title, f in sections if title == "geometry" and "resolution" in f]
    geometry = min(geometries, key=lambda f: f.get("volume", "").lower() != "volume1", default={})
    edges = [_number(edge) for edge in geometry.get("resolution", "").split()[:3]]
    edges = edges if len(edges) == 3 else [None] * 3
    size = _size(path, "the resolution", edges, geometry.get("unit", ""))
    shape = (sum(file.shape[0] for file in files), *files[0].shape[1:]) if files else None
    return ScannerHeader(path, "VGStudio", size, shape, tuple(files))


def _vgi_type(fields: Fields) -> np.dtype | None:
    if "datatype" not in fields or "bitsperelement" not in fields:
        return None
    kind, bits = _VGI_KINDS.get(fields["datatype"].lower()), int(fields["bitsperelement"])
    if kind is None or bits not in (8, 16, 32, 64):
        raise ValueError(f"{fields['datatype']} of {bits} bits is no type of grey values")
    return np.dtype(f"<{kind}{bits // 8}")


def _xtekct(path: Path, sections: Sections) -> ScannerHeader:
    fields = _section(sections, "xtekct")
    edges = [_number(fields.get(f"voxelsize{axis}")) for axis in "xyz"]
    # OutputUnits is the unit of the grey values.
    size = _size(path, "VoxelSizeX/Y/Z", edges, fields.get("units", ""))
    shape = _shape(fields, "voxelsx", "voxelsy", "voxelsz")
    files = (DataFile(f"{fields.get('name', path.stem)}.vol", shape),) if shape else ()
    count = fields.get("projections")
    return ScannerHeader(path, "Nikon", size, shape, files, int(count) if count else None)


def _bruker(path: Path, sections: Sections) -> ScannerHeader:
    fields = _section(sections, "reconstruction")
    edge = _number(fields.get("pixel size (um)"))
    # With sections left out, the log does not say how far apart the files lie.
    every_section = _number(fields.get("section to section step", "1")) == 1
    size = _size(path, "Pixel Size (um)", [edge, edge, edge if every_section else None], "um")
    keys = ("result image width (pixels)", "result image height (pixels)", "sections count")
    return ScannerHeader(path, "Bruker", size, _shape(fields, *keys))


_PARSERS: dict[str, Callable[[Path, Sections], ScannerHeader]] = {
    ".pcr": _pcr,
    ".vgi": _vgi,
    ".xtekct": _xtekct,
    "_rec.log": _bruker,
    "_rec_.log": _bruker,
    ".pca": _pca,
}
