"""PNG, BMP and JPEG images, each a volume of one slice."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from PIL import BmpImagePlugin, JpegImagePlugin, PngImagePlugin

from porosity._notes import Note
from porosity._reading import reading
from porosity.ct.readers.checks import Shape, checked_shape
from porosity.ct.readers.decoding.colour import LUMINANCE_NOTE, grey_of
from porosity.ct.readers.decoding.polarity import MOST_LABELS
from porosity.ct.readers.voxel_size import VoxelSize, make_scan
from porosity.ct.voxels.volume import Scan

# Not Image.open: its limit on pixels is a global setting, and lower than a stitched micrograph.
_DECODERS: dict[bytes, Any] = {
    b"\x89P": PngImagePlugin.PngImageFile,
    b"BM": BmpImagePlugin.BmpImageFile,
    b"\xff\xd8": JpegImagePlugin.JpegImageFile,
}
_LOSSY = Note.warning(
    "lossy-compression",
    "JPEG compression alters grey values around small pores. Use TIFF or PNG where sizes matter.",
)


@dataclass(frozen=True)
class Picture:
    """``greys`` is the palette where it is all grey; with ``labels`` the indices are the values."""

    path: Path
    shape: Shape
    dtype: np.dtype
    allow_colour: bool
    greys: bytes
    labels: bool

    def read(self, start: int, stop: int) -> np.ndarray:
        with _opened(self.path) as image:
            if image.format == "PNG" and image.mode != "P" and self.dtype == np.uint16:
                from imagecodecs import png_decode  # Pillow cuts 16-bit colour to 8 bits

                pixels = png_decode(self.path.read_bytes())
            else:
                pixels = np.asarray(image.convert("RGB") if image.mode == "CMYK" else image)
        if pixels.ndim == 3:
            pixels = grey_of(pixels, self.path, self.allow_colour)
        elif self.greys and not self.labels:
            pixels = np.frombuffer(self.greys.ljust(256, b"\0"), np.uint8)[pixels]
        return pixels.astype(self.dtype, copy=False)[np.newaxis][start:stop]


def open_picture(path: Path, *, in_folder: bool = False) -> Scan:
    with _opened(path) as image:
        with path.open("rb") as file:
            deep = image.format == "PNG" and file.read(25)[24] == 16
        dtype = np.dtype(np.uint16 if deep else np.uint8)
        shape = checked_shape(path, image.size[::-1], dtype)
        greys = _greys(image)
        picture = Picture(
            path.absolute(), shape, dtype, not in_folder, greys, len(set(greys)) <= MOST_LABELS
        )
        return make_scan(
            picture,
            image.format,
            VoxelSize(source=f"{image.format} images give at most a resolution for print"),
            [LUMINANCE_NOTE] if len(image.getbands()) >= 3 and not in_folder else [],
            [_LOSSY] if image.format == "JPEG" else [],
        )


def with_common_values(pictures: list[Any]) -> list[Any]:
    """Where grey palettes differ between slices, an index means nothing: use the greys."""
    if len({picture.greys for picture in pictures}) == 1:
        return pictures
    return [replace(picture, labels=False) for picture in pictures]


def _greys(image: Any) -> bytes:
    if image.mode != "P":
        return b""
    layout, data = image.palette.getdata()
    colours = np.frombuffer(data, np.uint8).reshape(-1, len(layout))[:, :3]
    return colours[:, 0].tobytes() if (colours == colours[:, :1]).all() else b""


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with reading(path, "a PNG, BMP or JPEG image"), path.open("rb") as file:
        decoder = _DECODERS.get(file.read(2))
        if decoder is None:
            raise ValueError("it does not start like one")
        file.seek(0)
        yield decoder(file)
