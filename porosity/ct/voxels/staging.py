"""Make a volume cheap to read in any order: cut to its region, and decoded once."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._parallel import Workers
from porosity.ct.voxels.volume import ArrayVolume, InvertedVolume, RawVolume, Volume, negative

_MOST_IN_MEMORY = 256 << 20
_BYTES_A_READ = 16 << 20


@dataclass(frozen=True)
class Region:
    """The part of ``whole`` that starts at ``corner`` (z, y, x)."""

    whole: Volume
    corner: tuple[int, int, int]
    shape: tuple[int, int, int]

    @property
    def dtype(self) -> np.dtype:
        return self.whole.dtype

    def read(self, start: int, stop: int) -> np.ndarray:
        z, y, x = self.corner
        _, height, width = self.shape
        return self.whole.read(z + start, z + stop)[:, y : y + height, x : x + width]


def region_of(volume: Volume, roi: str | None) -> Region:
    """Read ``"x0:x1,y0:y1,z0:z1"`` in voxels, ends excluded. A missing bound is the scan's own."""
    if roi is None:
        return Region(volume, (0, 0, 0), volume.shape)
    size = "×".join(map(str, volume.shape[::-1]))
    remedy = f"Give x0:x1,y0:y1,z0:z1 in voxels, within the scan's {size}, such as 10:90,:,0:50."
    try:
        (x0, x1), (y0, y1), (z0, z1) = (
            (int(low.strip() or 0), int(high.strip() or count))
            for (low, high), count in zip(
                (part.split(":") for part in roi.split(",")), volume.shape[::-1], strict=True
            )
        )
    except ValueError:
        raise InputError(f"--roi {roi!r} cannot be read. {remedy}") from None
    for low, high, count in zip((z0, y0, x0), (z1, y1, x1), volume.shape, strict=True):
        if not 0 <= low < high <= count:
            raise InputError(f"--roi {roi!r}: {low}:{high} is empty or outside the scan. {remedy}")
    return Region(volume, (z0, y0, x0), (z1 - z0, y1 - y0, x1 - x0))


def is_mapped(volume: Volume) -> bool:
    """Whether reading slices costs nothing until their voxels are touched."""
    return isinstance(
        volume.whole if isinstance(volume, Region) else volume, RawVolume | ArrayVolume
    )


def is_on_disk(volume: Volume) -> bool:
    """Whether another process can read the volume without a copy of it."""
    return isinstance(volume.whole if isinstance(volume, Region) else volume, RawVolume)


@contextmanager
def decoded(volume: Volume, workers: Workers) -> Iterator[Volume]:
    """``volume`` in memory or in a temporary raw file. Without room it is decoded at each use."""
    if is_mapped(volume):
        yield volume
        return
    depth, height, width = volume.shape
    dtype = volume.dtype.newbyteorder("=")
    slice_bytes = height * width * dtype.itemsize
    step = max(_BYTES_A_READ // slice_bytes, 1)
    slabs = [(z, min(z + step, depth)) for z in range(0, depth, step)]
    read = partial(Workers(1 if workers.client else workers.count).map, partial(_read, volume))
    if depth * slice_bytes <= _MOST_IN_MEMORY:
        array = np.empty(volume.shape, dtype)
        for (start, stop), slab in zip(slabs, read(slabs, "Reading"), strict=True):
            array[start:stop] = slab
        yield ArrayVolume(array)
    elif (
        workers.client or shutil.disk_usage(tempfile.gettempdir()).free < 1.2 * depth * slice_bytes
    ):
        # A cluster's workers cannot see this machine's temporary files.
        yield volume
    else:
        with tempfile.TemporaryDirectory(prefix="porosity-", ignore_cleanup_errors=True) as folder:
            path = Path(folder) / "scan.raw"
            with path.open("wb") as file:
                for slab in read(slabs, "Decoding"):
                    file.write(np.ascontiguousarray(slab, dtype).data)
            yield RawVolume(path, 0, volume.shape, dtype)


def _read(volume: Volume, slab: tuple[int, int]) -> np.ndarray:
    return volume.read(*slab)


class BoxReader:
    """Reads many small boxes from a few slices, without holding those slices in memory."""

    _MOST_TOUCHED = 96 << 20
    _PAGE_CLUSTER = 128 << 10

    def __init__(self, volume: Volume, start: int, stop: int) -> None:
        self._is_inverted = isinstance(volume, InvertedVolume)
        volume = volume.source if isinstance(volume, InvertedVolume) else volume
        self._volume, self._start, self._stop = volume, max(start, 0), min(stop, volume.shape[0])
        self._slab = volume.read(self._start, self._stop)
        self._touched = 0

    def read(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The voxels from ``low`` up to ``high`` (z, y, x), which lie inside the volume."""
        (z0, y0, x0), (z1, y1, x1) = low.tolist(), high.tolist()
        self._touched += (z1 - z0) * ((y1 - y0) * self._slab.strides[1] + self._PAGE_CLUSTER)
        if self._touched > self._MOST_TOUCHED < self._slab.nbytes and is_mapped(self._volume):
            self._slab, self._touched = self._volume.read(self._start, self._stop), 0
        box = self._slab[z0 - self._start : z1 - self._start, y0:y1, x0:x1]
        return negative(box) if self._is_inverted else box


def slices_of(volume: Volume, start: int, stop: int) -> Iterator[np.ndarray]:
    """The slices one by one, a few in memory at a time."""
    _, height, width = volume.shape
    step = max(_BYTES_A_READ // (height * width * volume.dtype.itemsize), 1)
    for first in range(start, stop, step):
        yield from volume.read(first, min(first + step, stop))


def slabs_of(depth: int, thickness: int) -> list[tuple[int, int]]:
    return [(z, min(z + thickness, depth)) for z in range(0, depth, thickness)]
