"""X3P (ISO 25178-72): a zip archive of main.xml and the heights, all in metres."""

import hashlib
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

import numpy as np

from porosity._errors import InputError
from porosity._limits import check_limit
from porosity._notes import Note
from porosity._reading import reading
from porosity.surface.height_map import StoredMap, check_points

_DTYPES = {"I": "<i2", "L": "<i4", "F": "<f4", "D": "<f8"}
# Small maps may list their heights in the XML itself.
_XML_BYTES = 2**29
_METRE_UM = 1e6


def read_x3p(path: Path) -> StoredMap:
    with reading(path, "X3P"), ZipFile(path) as archive:
        index = next((n for n in archive.namelist() if PurePosixPath(n).name == "main.xml"), None)
        if index is None:
            raise ValueError("it holds no main.xml")
        check_limit(path, archive.getinfo(index).file_size, _XML_BYTES, "bytes of XML", "crop it")
        root = fromstring(archive.read(index))
        width, height, layers = (
            int(_text(root, f"Record3/MatrixDimension/Size{axis}", "0")) for axis in "XYZ"
        )
        on_grid = all(_text(root, f"Record1/Axes/C{axis}/AxisType") == "I" for axis in "XY")
        if not on_grid or layers != 1:
            raise InputError(
                f"{path} holds a point cloud or several layers. Export one surface on a regular "
                "grid."
            )
        check_points(path, width * height)
        if _text(root, "Record3/DataLink/PointDataLink", ""):
            values, warnings = _binary(path, archive, index, root, width * height)
        else:
            listed = root.iterfind("{*}Record3/{*}DataList/{*}Datum")
            values, warnings = (
                np.array([float((d.text or "").strip() or "nan") for d in listed]),
                (),
            )
        # Writers of floating-point heights put 0 as well as 1 for "not scaled".
        step = float(_text(root, "Record1/Axes/CZ/Increment", "1")) or 1.0
        x, y = (float(_text(root, f"Record1/Axes/C{axis}/Increment")) for axis in "XY")
        return StoredMap(
            values.reshape(height, width) * np.sign(step),
            "X3P",
            (abs(x) * _METRE_UM, abs(y) * _METRE_UM),
            abs(step) * _METRE_UM,
            warnings=warnings,
        )


def _text(root: Element, path: str, default: str | None = None) -> str:
    found = (root.findtext("/".join(f"{{*}}{tag}" for tag in path.split("/"))) or "").strip()
    if not found and default is None:
        raise ValueError(f"main.xml has no {path}")
    return found or default or ""


def _binary(
    path: Path, archive: ZipFile, index: str, root: Element, count: int
) -> tuple[np.ndarray, tuple[str, ...]]:
    def linked(tag: str, size: int) -> bytes:
        link = _text(root, f"Record3/DataLink/{tag}").replace("\\", "/")
        member = archive.getinfo(str(PurePosixPath(index).parent / link))
        # Some writers pad the bits of the valid points to a whole word.
        if not size <= member.file_size < size + 8:
            raise ValueError(f"{link} has {member.file_size:,} bytes and not {size:,}")
        return archive.read(member)

    dtype = np.dtype(_DTYPES[_text(root, "Record1/Axes/CZ/DataType")])
    data = linked("PointDataLink", count * dtype.itemsize)
    values = np.frombuffer(data, dtype, count).astype(float)
    if _text(root, "Record3/DataLink/ValidPointsLink", ""):
        bits = np.frombuffer(linked("ValidPointsLink", (count + 7) // 8), np.uint8)
        values[np.unpackbits(bits, count=count, bitorder="little") == 0] = np.nan
    stated = _text(root, "Record3/DataLink/MD5ChecksumPointData", "").lower()
    if stated and stated != hashlib.md5(data, usedforsecurity=False).hexdigest():
        return values, (
            Note.warning(
                "map-checksum", f"The heights in {path.name} do not match their checksum."
            ),
        )
    return values, ()
