"""Bare voxels, described by the options or by a scanner's header beside them."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note
from porosity._wording import listed
from porosity.ct.readers.checks import Shape, checked_shape, describe, raw_volume
from porosity.ct.readers.decoding.composed import StackedVolume
from porosity.ct.readers.formats.slice_names import check_complete, numbered_series
from porosity.ct.readers.headers.beside import ByteOrder, headers_in, open_described, raw_files
from porosity.ct.readers.headers.scanner_headers import ScannerHeader
from porosity.ct.readers.voxel_size import VoxelSize, make_scan
from porosity.ct.voxels.volume import RawVolume, Scan

_TYPES = (
    *(f"{sign}int{bits}" for bits in (8, 16, 32, 64) for sign in ("u", "")),
    *("float16", "float32", "float64"),
)
# No "float" and no "u8": their lengths differ between C, NumPy and Rust.
_ALIASES = {
    **{"uchar": "uint8", "byte": "uint8", "ushort": "uint16", "short": "int16"},
    **{"single": "float32", "double": "float64", "u16": "uint16", "i16": "int16", "f32": "float32"},
    **{"u1": "uint8", "u2": "uint16", "i2": "int16", "f4": "float32"},
}
_ORDERS: dict[str, ByteOrder] = {
    "little": "<",
    "le": "<",
    "<": "<",
    "big": ">",
    "be": ">",
    ">": ">",
}
_SAMPLE_VOXELS = 2**20
# A reading this much smoother than the one asked for is surely the right one.
_SMOOTHER = 0.5


def open_raw(path: Path, shape: str | None, dtype: str | None, byte_order: str | None) -> Scan:
    order = None if byte_order is None else _parse_order(byte_order)
    described = [h for h in headers_in(path.parent, path.stem) if path in raw_files(h)]
    if described and shape is None and dtype is None:
        header = min(described, key=lambda header: header.files[0].dtype is None)
        return open_by_header(header, raw_files(header), order or "<")
    if path.suffix.lower() in (".gz", ".bz2"):
        raise InputError(f"{path} is compressed, and no header describes it. Unpack it first.")
    # An option overrides the header, which fills in the other.
    zyx, kind, own_order = None, None, None
    if described:
        zyx, kind = described[0].files[0].shape, described[0].files[0].dtype
    if shape is not None:
        zyx = _parse_shape(shape)
    if dtype is not None:
        kind, own_order = _parse_type(dtype)
    if zyx is None or kind is None:
        raise InputError(
            f"{path} is no known format, and no header beside it describes it. If it holds bare "
            "voxels, give --shape X,Y,Z and --dtype (such as uint16), and perhaps --byte-order."
        )
    if order and own_order and order != own_order:
        raise InputError(f"--dtype {dtype} and --byte-order {byte_order} contradict each other.")
    order = order or own_order
    _check_length(path, checked_shape(path, zyx, kind), kind)
    volume = raw_volume(path, 0, zyx, kind.newbyteorder(order or "<"))
    notes = []
    if order is None and kind.itemsize > 1:
        notes.append(
            Note.assumption(
                "raw-byte-order",
                "The raw file is read as little-endian. If it is not, give --byte-order big.",
            )
        )
    size = VoxelSize(source="raw files give none")
    return make_scan(volume, "raw", size, notes, _layout_warnings(volume, order is not None))


def open_by_header(header: ScannerHeader, files: list[Path], order: ByteOrder = "<") -> Scan:
    """Scanners' headers state no byte order, so the voxels have to bear it out."""
    scan = open_described(header, files, order)
    if isinstance(scan.volume, RawVolume) and _looks_swapped(_sample(scan.volume)):
        warning = Note.warning(
            "bytes-swapped",
            f"The voxels of {files[0].name} look like noise unless their bytes are swapped. Give "
            f"that file with --byte-order {'big' if order == '<' else 'little'}.",
        )
        return replace(scan, warnings=(*scan.warnings, warning))
    return scan


def open_raw_slices(
    folder: Path,
    files: list[Path],
    shape: str | None = None,
    dtype: str | None = None,
    byte_order: str | None = None,
) -> Scan:
    """Numbered raw files of one slice each. ``shape`` may leave out their count."""
    files, *others = numbered_series(files).values()
    if others or shape is None or dtype is None:
        found = listed(file.name for series in (files, *others) for file in series)
        raise InputError(
            f"{folder} holds the raw files {found}. Give one of them; if they are the numbered "
            "slices of one scan, give --shape X,Y and --dtype."
        )
    warnings = check_complete(files)
    depth, height, width = _parse_shape(shape)
    if depth not in (1, len(files)):
        raise InputError(
            f"{folder} holds {len(files)} raw files, and --shape {shape} needs {depth} slices. "
            "Correct it, or give one file."
        )
    middle = open_raw(files[len(files) // 2], f"{width},{height}", dtype, byte_order)
    for file in files:
        _check_length(file, middle.volume.shape, middle.volume.dtype)
    parts = (raw_volume(file, 0, (height, width), middle.volume.dtype) for file in files)
    volume = StackedVolume(tuple(parts))
    checked_shape(folder, volume.shape, volume.dtype)
    return replace(
        middle, volume=volume, format="raw slices", warnings=(*middle.warnings, *warnings)
    )


def _parse_shape(text: str) -> Shape:
    words = re.split(r"\s*[,x×]\s*|\s+", str(text).strip().strip("()[]").lower())
    if len(words) not in (2, 3) or not all(re.fullmatch(r"0*[1-9][0-9]{0,9}", w) for w in words):
        raise InputError(
            f"--shape {text!r} is not three whole numbers above zero. Give the voxels along x, y "
            "and z, such as 1000,1000,800."
        )
    x, y, z = [*map(int, words), 1][:3]
    return z, y, x


def _parse_type(text: str) -> tuple[np.dtype, ByteOrder | None]:
    name = str(text).strip().lower()
    order = _ORDERS.get(name[:1])
    name = _ALIASES.get(name.lstrip("<>"), name.lstrip("<>"))
    if name not in _TYPES:
        raise InputError(f"--dtype {text!r} is unknown. Give one of {', '.join(_TYPES)}.")
    return np.dtype(name), order


def _parse_order(text: str) -> ByteOrder:
    name = re.sub(r"[-_ ]?endian$", "", text.strip().lower())
    if name not in _ORDERS:
        raise InputError(f"--byte-order {text!r} is unknown. Give little or big.")
    return _ORDERS[name]


def _check_length(path: Path, shape: Shape, dtype: np.dtype) -> None:
    size, voxels = path.stat().st_size, math.prod(shape)
    if size == voxels * dtype.itemsize:
        return
    slices, rest = divmod(size, shape[1] * shape[2] * dtype.itemsize)
    hint = ""
    if size % voxels == 0 and size // voxels in (1, 2, 4, 8):
        hint = f" A type of {8 * size // voxels} bits would fit."
    elif slices and not rest:
        hint = f" {slices} slices would fit."
    elif size > voxels * dtype.itemsize:
        hint = " If it starts with a header, describe it in a .mhd file with HeaderSize."
    raise InputError(
        f"{path} has {size:,} bytes, but {describe(shape)} voxels of {dtype.name} need "
        f"{voxels * dtype.itemsize:,}. Check --shape and --dtype.{hint}"
    )


def _layout_warnings(volume: RawVolume, order_given: bool) -> list[str]:
    """The length of a file shows neither swapped bytes nor swapped axes. Its smoothness does."""
    depth, height, width = volume.shape
    sample = _sample(volume)
    if _looks_swapped(sample):
        cause = f"The voxels of {volume.path.name} look like noise unless their bytes are swapped."
        if not order_given:
            raise InputError(f"{cause} Give --byte-order big, or --byte-order little to insist.")
        return [Note.warning("bytes-swapped", f"{cause} Check --byte-order.")]
    for row in (height, depth):
        if 8 < row < len(sample) // 2 > width and (
            _roughness(sample, row) < _SMOOTHER * _roughness(sample, width)
        ):
            return [
                Note.warning(
                    "raw-row-length",
                    f"The rows of {volume.path.name} seem to be {row} voxels long, not {width}. "
                    "Check that --shape is in the order x,y,z.",
                )
            ]
    return []


def _sample(volume: RawVolume) -> np.ndarray:
    """Voxels from the middle of the file, in its order."""
    depth, height, width = volume.shape
    slices = min(max(_SAMPLE_VOXELS // (height * width), 1), depth)
    first = (depth - slices) // 2
    flat = volume.read(first, first + slices).ravel()
    return flat[max(len(flat) - _SAMPLE_VOXELS, 0) // 2 :][:_SAMPLE_VOXELS]


def _looks_swapped(sample: np.ndarray) -> bool:
    return _roughness(sample.byteswap(), 1) < _SMOOTHER * _roughness(sample, 1)


def _roughness(values: np.ndarray, step: int) -> float:
    """The mean squared difference of voxels ``step`` apart, over their variance: 2 for noise."""
    with np.errstate(all="ignore"):
        numbers = np.nan_to_num(values.astype(float), posinf=0, neginf=0)
        return float(
            np.square(numbers[step:] - numbers[:-step]).sum() / len(numbers) / numbers.var()
        )
