"""Match scanners' headers with the data beside them. A header of another scan is never used."""

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note
from porosity._scan_formats import SCAN_FORMATS
from porosity.ct.readers.checks import checked_shape, describe, exact_raw_volume
from porosity.ct.readers.decoding.composed import join_parts
from porosity.ct.readers.headers.header_text import file_beside
from porosity.ct.readers.headers.scanner_headers import (
    DataFile,
    ScannerHeader,
    header_rank,
    read_scanner_header,
)
from porosity.ct.readers.voxel_size import make_scan
from porosity.ct.voxels.volume import Scan, Volume

ByteOrder = Literal["<", ">"]

RAW_SUFFIXES = SCAN_FORMATS["raw"].suffixes
_TYPES_BY_SIZE = {1: "u1", 2: "<u2", 4: "<f4"}
_AGREEMENT = 0.01


def headers_in(folder: Path, stem: str | None = None) -> list[ScannerHeader]:
    """Best first. A damaged header is passed over, unless it has the data's ``stem``."""
    paths: list[Path] = []
    with suppress(OSError):
        paths = [p for p in folder.iterdir() if header_rank(p) is not None and p.name[0] != "."]
    headers = []
    for path in sorted(paths, key=lambda path: (header_rank(path), path.name)):
        try:
            headers.append(read_scanner_header(path))
        except (InputError, OSError):
            if stem is not None and path.stem.casefold() == stem.casefold():
                raise
    if any(header.path.suffix.lower() == ".pcr" for header in headers):
        return [header for header in headers if header.path.suffix.lower() != ".pca"]
    return headers


def raw_files(header: ScannerHeader) -> list[Path]:
    """The header's raw files, found by name beside it. Empty unless all are there."""
    found = [file_beside(header.path, file.name) for file in header.files]
    if found == [None]:
        # Renamed together with the header.
        renamed = (file_beside(header.path, header.path.stem + end) for end in RAW_SUFFIXES)
        found = [next(filter(None, renamed), None)]
    files = [
        file for file in found if file and file.suffix.lower() not in SCAN_FORMATS["TIFF"].suffixes
    ]
    return files if len(files) == len(found) else []


def open_described(header: ScannerHeader, files: list[Path], byte_order: ByteOrder = "<") -> Scan:
    """Raw ``files`` as the header describes them."""
    parts: list[Volume] = []
    notes = []
    for file, stated in zip(files, header.files, strict=True):
        dtype = stated.dtype
        if dtype is None:
            dtype = _type_by_size(header, file, stated)
            notes = [
                Note.assumption(
                    "raw-type-from-length",
                    f"Going by its length, {file.name} is read as little-endian {dtype.name}.",
                )
            ]
        dtype = dtype.newbyteorder(byte_order)
        parts.append(exact_raw_volume(file, stated.offset, stated.shape, dtype))
    return make_scan(join_parts(header.path, parts), f"{header.maker} volume", header.size, notes)


def _type_by_size(header: ScannerHeader, file: Path, stated: DataFile) -> np.dtype:
    voxels = math.prod(checked_shape(header.path, stated.shape, np.dtype("u1")))
    item_bytes, rest = divmod(file.stat().st_size - stated.offset, voxels)
    if rest or item_bytes not in _TYPES_BY_SIZE:
        raise InputError(
            f"The length of {file} does not fit the {describe(stated.shape)} voxels in "
            f"{header.path.name}. Give the file with --shape and --dtype."
        )
    return np.dtype(_TYPES_BY_SIZE[item_bytes])


def with_size_beside(scan: Scan, data: Path, given: ScannerHeader | None = None) -> Scan:
    """``scan`` with the voxel size of a header beside ``data``, or of the one ``given``."""
    folder = data if data.is_dir() else data.parent
    near = [given] if given else headers_in(folder)
    own = [header for header in near if given or _belongs(header, data)]
    if data.is_dir():
        _refuse_projections(scan, data, own)
        near = near or headers_in(data.absolute().parent)
    # Without a name to go by, only the very same dimensions tie a header to the data.
    headers = own or [header for header in near if header.shape == scan.volume.shape]
    found = [
        (header, make_scan(scan.volume, scan.format, header.size))
        for header in headers
        if header.shape is None or header.shape[1:] == scan.volume.shape[1:]
    ]
    sized = [(header, other) for header, other in found if other.voxel_um]
    if not sized:
        if scan.voxel_um or not near:
            return scan
        reason = found[0][1].voxel_size_source if found else _misfit(scan, (headers or near)[0])
        return replace(scan, voxel_size_source=reason)
    header, best = sized[0]
    chosen = scan if scan.voxel_um else best
    rivals = [other for _, other in sized if _differ(other, chosen)]
    if rivals and not scan.voxel_um and sum(h.maker == header.maker for h, _ in sized) > 1:
        return replace(scan, voxel_size_source=f"{_quoted(best)}, but {_quoted(rivals[0])}")
    warnings = [
        Note.warning(
            "voxel-size",
            f"The voxel size is in doubt: {_quoted(chosen)}, which is used, but {_quoted(rival)}.",
        )
        for rival in rivals[:1]
    ]
    if header.shape and header.shape[0] not in (0, scan.volume.shape[0]):
        warnings.append(
            Note.warning(
                "slice-count-differs",
                f"{header.path.name} describes {header.shape[0]} slices, and the scan has "
                f"{scan.volume.shape[0]}. Check that none is missing.",
            )
        )
    return replace(
        scan,
        voxel_um=chosen.voxel_um,
        voxel_size_source=chosen.voxel_size_source,
        assumptions=tuple(dict.fromkeys([*scan.assumptions, *chosen.assumptions])),
        warnings=(*scan.warnings, *warnings),
    )


def _belongs(header: ScannerHeader, data: Path) -> bool:
    if data.is_dir():
        return True
    stem, own = data.name.casefold().rpartition(".")[0], header.path.stem.casefold()
    if own.endswith(("_rec", "_rec_")):
        return stem.startswith(own) or stem == own.rpartition("_rec")[0]
    names = (file_beside(header.path, file.name) for file in header.files[:1])
    return stem == own or data in names


def _refuse_projections(scan: Scan, folder: Path, headers: list[ScannerHeader]) -> None:
    depth = scan.volume.shape[0]
    for header in headers:
        is_volume = header.shape is not None and header.shape[0] == depth
        if header.projections and 0 <= depth - header.projections <= 1 and not is_volume:
            raise InputError(
                f"The {depth} images in {folder} are the projections that {header.path.name} "
                "counts, not slices. Give the reconstructed volume."
            )


def _misfit(scan: Scan, header: ScannerHeader) -> str:
    if header.shape is None:
        return f"{header.path.name} lies beside it, but has another name"
    return (
        f"{header.path.name} describes {describe([n for n in header.shape if n])} voxels, not "
        f"these {describe(scan.volume.shape)}"
    )


def _differ(first: Scan, second: Scan) -> bool:
    return not np.allclose(first.voxel_um or 0, second.voxel_um or 0, rtol=_AGREEMENT, atol=0)


def _quoted(scan: Scan) -> str:
    edges = " × ".join(f"{edge:g}" for edge in scan.voxel_um or ())
    return f"{scan.voxel_size_source} gives {edges} µm"
