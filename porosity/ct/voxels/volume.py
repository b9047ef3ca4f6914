"""What every reader of scans gives: slabs on request, and where the voxel size came from."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from porosity._units import Triple


class Volume(Protocol):
    """Grey values (z, y, x) that stay on disk. It pickles, and threads may read it at once."""

    @property
    def shape(self) -> tuple[int, int, int]: ...

    @property
    def dtype(self) -> np.dtype: ...

    def read(self, start: int, stop: int) -> np.ndarray:
        """The slices ``start`` to ``stop - 1``, in either byte order. Callers never write to it."""


@dataclass(frozen=True)
class RawVolume:
    """Uncompressed slices, one after the other in one file. Only what is touched is read."""

    path: Path
    offset: int
    shape: tuple[int, int, int]
    dtype: np.dtype

    def read(self, start: int, stop: int) -> np.ndarray:
        _, height, width = self.shape
        offset = self.offset + start * height * width * self.dtype.itemsize
        # Mapped anew for each slab, so that its pages leave memory with it.
        return np.asarray(
            np.memmap(self.path, self.dtype, "r", offset, (stop - start, height, width))
        )


@dataclass(frozen=True, eq=False)
class ArrayVolume:
    """A scan that is in memory already."""

    array: np.ndarray

    @property
    def shape(self) -> tuple[int, int, int]:
        depth, height, width = self.array.shape
        return depth, height, width

    @property
    def dtype(self) -> np.dtype:
        return self.array.dtype

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.array[start:stop]


def negative(grey: np.ndarray) -> np.ndarray:
    return -grey if grey.dtype.kind == "f" else ~grey


@dataclass(frozen=True)
class InvertedVolume:
    """A scan whose material is dark, as its negative."""

    source: Volume

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.source.shape

    @property
    def dtype(self) -> np.dtype:
        return self.source.dtype

    def read(self, start: int, stop: int) -> np.ndarray:
        return negative(self.source.read(start, stop))

    def flip(self, grey: float) -> float:
        """A grey value of either volume as the other has it."""
        return {"f": 0, "i": -1, "u": 256**self.dtype.itemsize - 1}[self.dtype.kind] - grey


@dataclass(frozen=True)
class Scan:
    """An opened scan. ``voxel_um`` is (x, y, z), or None where the file does not give it.

    ``holds_labels`` is set where the file says that each non-zero value is the id of one pore.
    """

    volume: Volume
    format: str
    voxel_um: Triple | None = None
    voxel_size_source: str = ""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    holds_labels: bool = False
