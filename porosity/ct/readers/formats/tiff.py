"""TIFF and BigTIFF, plain or with ImageJ or OME metadata."""

import logging
import math
import struct
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from porosity import _limits
from porosity._errors import InputError
from porosity._reading import reading
from porosity._wording import listed
from porosity.ct.readers.checks import Shape, check_holds, checked_shape, describe, raw_volume
from porosity.ct.readers.decoding.colour import LUMINANCE_NOTE, grey_of
from porosity.ct.readers.decoding.layers import in_layers
from porosity.ct.readers.decoding.polarity import ShownVolume, shades_or_labels
from porosity.ct.readers.formats.tiff_voxel_size import tiff_voxel_size
from porosity.ct.readers.voxel_size import make_scan
from porosity.ct.voxels.tiff_writer import PORE_LABELS_MARK
from porosity.ct.voxels.volume import Scan, Volume

# tifffile logs damage and reads on. What matters of it is checked here, and raised.
logging.getLogger("tifffile").addHandler(logging.NullHandler())

# By TIFF's code: none, LZW, Deflate twice, PackBits. No data unpack to more than this many times.
_BEST_RATIO = {1: 1, 5: 3000, 8: 1040, 32946: 1040, 32773: 64}
# Writers that are not told the axes call the slices channels. Real channels are few.
_MOST_CHANNELS = 4


@dataclass(frozen=True)
class TiffPages:
    """Pages that need decoding. A page is one slice, or several in a volumetric TIFF."""

    path: Path
    pages: tuple[int, ...]
    shape: Shape
    dtype: np.dtype
    allow_colour: bool

    def read(self, start: int, stop: int) -> np.ndarray:
        slab = np.empty((stop - start, *self.shape[1:]), self.dtype)
        depth = self.shape[0] // len(self.pages)
        with reading(self.path, "TIFF"), tifffile.TiffFile(self.path) as tiff:
            for number in range(start // depth, -(-stop // depth)):
                slices = self._slices(tiff.pages[self.pages[number]])
                for z in range(max(start, number * depth), min(stop, (number + 1) * depth)):
                    slab[z - start] = slices[z % depth]
        return slab

    def _slices(self, page: Any) -> np.ndarray:
        pixels = page.asarray(maxworkers=1)
        if "S" in page.axes:
            channels_last = np.moveaxis(pixels, page.axes.index("S"), -1)
            pixels = grey_of(channels_last, self.path, self.allow_colour)
        return pixels.reshape(-1, *self.shape[1:])


def open_tiff(path: Path, dataset: str | None = None, *, in_folder: bool = False) -> Scan:
    """``dataset`` numbers the image, from 1, in a file with several."""
    with reading(path, "TIFF"), tifffile.TiffFile(path) as tiff:
        page_count = _page_count(tiff, path)
        first = tiff.pages.first
        image = 0
        if in_folder and page_count == 1 and _promised_pages(tiff) == 1:
            volume, key = _of_pages(path, [first], False), first
        elif first.is_imagej and not first.is_ome and _promised_pages(tiff) > page_count:
            volume, key = _imagej_without_directories(tiff, path), first
        else:
            image, volume, key = _of_series(tiff, path, dataset, in_folder)
        notes = []
        if key.samplesperpixel >= 3 and volume.shape[0] == 1 and not in_folder:
            notes.append(LUMINANCE_NOTE)
        volume = _as_shown(volume, key)
        if not in_folder:
            (volume,), polarity = shades_or_labels([volume])
            notes += polarity
        kind = "OME-TIFF" if first.is_ome else "ImageJ TIFF" if first.is_imagej else "TIFF"
        scan = make_scan(volume, kind, tiff_voxel_size(tiff, image), notes)
        return replace(scan, holds_labels=PORE_LABELS_MARK in first.description)


def _as_shown(volume: Volume, page: Any) -> Volume:
    if page.photometric == tifffile.PHOTOMETRIC.MINISWHITE:
        return ShownVolume(volume, page.bitspersample)
    if page.photometric == tifffile.PHOTOMETRIC.PALETTE and page.colormap is not None:
        greys = page.colormap[0].astype(int)
        # A palette that rises adds nothing to the stored values, and may clip them.
        if (page.colormap == greys).all() and (np.diff(greys) < 0).any():
            shades = greys * np.iinfo(volume.dtype).max // greys.max()
            return ShownVolume(volume, page.bitspersample, tuple(shades.tolist()))
    return volume


def _page_count(tiff: Any, path: Path) -> int:
    """Walk the chain of directories, since tifffile stops at a break as if it were the end."""
    layout, file = tiff.tiff, tiff.filehandle
    seen: set[int] = set()
    offset = tiff.pages.first.offset
    while offset:
        if offset in seen:
            raise ValueError("its pages form a loop")
        seen.add(offset)
        _limits.check_limit(path, len(seen), 4 * _limits.VOXELS_ALONG_AN_AXIS, "pages", "split it")
        try:
            file.seek(offset)
            (tag_count,) = struct.unpack(layout.tagnoformat, file.read(layout.tagnosize))
            file.seek(offset + layout.tagnosize + tag_count * layout.tagsize)
            (offset,) = struct.unpack(layout.offsetformat, file.read(layout.offsetsize))
        except struct.error:
            raise InputError(
                f"{path} is cut short: the directory of page {len(seen)} lies beyond its end. "
                "Copy or export it again."
            ) from None
    return len(seen)


def _promised_pages(tiff: Any) -> int:
    return int((tiff.imagej_metadata or {}).get("images", 1)) if tiff.pages.first.is_imagej else 1


def _imagej_without_directories(tiff: Any, path: Path) -> Volume:
    """Above 4 GB ImageJ writes one directory, and every slice straight after the first."""
    page, metadata = tiff.pages.first, tiff.imagej_metadata
    count = _promised_pages(tiff)
    lengths = {axis: metadata.get(axis, 1) for axis in ("channels", "slices", "frames")}
    _check_one_stack(path, lengths)
    if not page.is_final:
        raise ValueError(f"it has fewer pages than the {count} that its description promises")
    if page.samplesperpixel > 1:
        raise InputError(f"{path} is a large colour stack. Save it as grey values (Image > Type).")
    return raw_volume(path, page.dataoffsets[0], (count, *page.shape), _stored_type(page))


def _of_series(
    tiff: Any, path: Path, dataset: str | None, in_folder: bool
) -> tuple[int, Volume, Any]:
    """The number of the chosen image, its volume and its first page."""
    every = [series for series in tiff.series if not series.keyframe.is_reduced] or tiff.series
    stacks = [series for series in every if math.prod(_stack_axes(series).values()) > 1]
    if dataset is None and len(every) > 1 and (not stacks or every[0].kind != "ome"):
        # Written page by page, or in several goes: each write became a series of its own.
        pages = _main_pages(tiff, path)
        return 0, _of_pages(path, pages, False), pages[0]
    series = _chosen(path, every, stacks, dataset)
    key, axes = series.keyframe, _stack_axes(series)
    _check_one_stack(path, axes)
    depth = math.prod(axes.values())
    shape = (depth, key.imagelength, key.imagewidth)
    checked_shape(path, shape, _stored_type(key))
    if series.is_multifile:
        raise InputError(f"{path} is one file of an OME set. Give the folder that holds them all.")
    if key.samplesperpixel == 1 and series.dataoffset is not None:
        volume: Volume = raw_volume(path, series.dataoffset, shape, _stored_type(key))
    else:
        pages = list(series)
        if key.is_imagej and len(pages) < depth:
            pages = list(tiff.pages)
        if None in pages or len(pages) * key.imagedepth != depth:
            raise ValueError(f"some of the {depth} slices that it promises are missing")
        volume = _of_pages(path, pages, depth == 1 and not in_folder)
    return tiff.series.index(series), volume, key


def _chosen(path: Path, every: list[Any], stacks: list[Any], dataset: str | None) -> Any:
    if dataset is None and len(stacks or every) == 1:
        return (stacks or every)[0]
    for number, series in enumerate(every, 1):
        if dataset in (str(number), series.name or None) and dataset is not None:
            return series
    choices = listed(f"{n} ({describe(series.shape)})" for n, series in enumerate(every, 1))
    raise InputError(f"{path} holds the images {choices}. Give --dataset with the number of one.")


def _stack_axes(series: Any) -> dict[str, int]:
    """The lengths of the axes that count pages or slices."""
    names = tifffile.TIFF.AXES_NAMES
    return {
        f"{names.get(axis, axis)} ({index + 1})": size
        for index, (axis, size) in enumerate(zip(series.axes, series.shape, strict=True))
        if axis not in "YXS"
    }


def _check_one_stack(path: Path, lengths: dict[str, int]) -> None:
    long = [f"{name}: {size}" for name, size in lengths.items() if size > 1]
    few_channels = any(
        n.startswith("channel") and 1 < c <= _MOST_CHANNELS for n, c in lengths.items()
    )
    if len(long) > 1 or few_channels:
        raise InputError(
            f"{path} is more than one stack of slices ({listed(long)}). "
            "Save one channel and one time step on its own."
        )


def _main_pages(tiff: Any, path: Path) -> list[Any]:
    """All pages but thumbnails, which are flagged as such or are smaller and at either end."""
    pages = [page for page in (page.aspage() for page in tiff.pages) if not page.is_reduced]
    forms = Counter((page.shape, page.dtype) for page in pages)
    main = max(forms, key=lambda form: forms[form] * math.prod(form[0]))
    for end in (-1, 0):
        if math.prod(pages[end].shape[:2]) < math.prod(main[0][:2]):
            pages.pop(end)
    for page in pages:
        if (page.shape, page.dtype) != main:
            raise InputError(
                f"Page {page.index + 1} of {path} is {describe(page.shape)} of {page.dtype}, and "
                f"the others are {describe(main[0])} of {main[1]}. Save one stack on its own, or "
                "give --dataset with the number of an image."
            )
    return pages


def _of_pages(path: Path, pages: list[Any], allow_colour: bool) -> Volume:
    key = pages[0].keyframe
    dtype = _stored_type(key)
    depth = len(pages) * key.imagedepth
    shape = checked_shape(path, (depth, key.imagelength, key.imagewidth), dtype)
    _limits.check_limit(path, key.nbytes, _limits.CHUNK_BYTES, "bytes in one page", "split it")
    for page in pages:
        room = sum(page.databytecounts) * _BEST_RATIO.get(page.keyframe.compression, 2**20)
        if len(page.dataoffsets) < math.prod(page.keyframe.chunked) or room < key.size // 8:
            raise ValueError(f"page {page.index + 1} promises more pixels than it holds")
        check_holds(path, max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))))
    start = key.dataoffsets[0]
    if key.samplesperpixel == 1 and all(
        page.keyframe.is_final and page.dataoffsets[0] == start + number * key.nbytes
        for number, page in enumerate(pages)
    ):
        return raw_volume(path, start, shape, dtype)
    decoded = np.dtype(np.uint8) if dtype.kind == "b" else dtype.newbyteorder("=")
    indices = tuple(page.index for page in pages)
    return in_layers(
        TiffPages(path.absolute(), indices, shape, decoded, allow_colour), key.imagedepth
    )


def _stored_type(page: Any) -> np.dtype:
    if page.dtype is None:
        raise ValueError(f"samples of {page.bitspersample} bits are not supported")
    return page.dtype.newbyteorder(page.parent.byteorder)
