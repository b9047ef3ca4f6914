"""Voxels in one compressed stream (gzip, zlib, bzip2, a zip member), which reads only forward."""

import bz2
import math
import threading
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from porosity._errors import InputError
from porosity._reading import reading
from porosity.ct.readers.checks import Shape, checked_shape

_BLOCK = 2**20
_KEPT_BYTES = 2**28
# No stream unpacks to more than this times its length.
_BEST_RATIO = {"deflate": 1040, "zip": 1040, "bzip2": 50_000_000}


@dataclass(frozen=True)
class Stream:
    """Data from ``offset`` on, or in the zip ``member``. ``skip`` counts unpacked bytes."""

    path: Path
    codec: str
    offset: int = 0
    skip: int = 0
    member: str = ""

    def blocks(self) -> Iterator[bytes]:
        if self.codec == "zip":
            with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as member:
                yield from iter(lambda: member.read(_BLOCK), b"")
            return
        with self.path.open("rb") as file:
            file.seek(self.offset)
            if self.codec == "bzip2":
                with bz2.open(file) as unpacked:
                    yield from iter(lambda: unpacked.read(_BLOCK), b"")
            else:
                yield from _inflated(file)


def _inflated(file: Any) -> Iterator[bytes]:
    """zlib or gzip, as the data say. Parallel packers write several gzip members in a row."""
    data = file.read(_BLOCK)
    while True:
        inflater = zlib.decompressobj(zlib.MAX_WBITS | 32)
        while not inflater.eof:
            data = data or file.read(_BLOCK // 4)
            block = inflater.decompress(data, _BLOCK)
            if not (data or block):
                raise EOFError("it is cut short")
            data = inflater.unconsumed_tail
            yield block
        data = inflater.unused_data + file.read(2)
        if not data.startswith(b"\x1f\x8b"):
            return


class _Cursor:
    """How far the stream has been unpacked. A copy sent to another process starts afresh."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.blocks: Iterator[bytes] | None = None
        self.rest = memoryview(b"")
        self.slice = 0
        self.passed: dict[int, np.ndarray] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Cursor, ()

    def take(self, count: int, into: np.ndarray | None = None) -> None:
        done = 0
        while done < count:
            if not self.rest:
                block = next(self.blocks or iter(()), None)
                if block is None:
                    raise EOFError("it holds fewer voxels than its header promises")
                self.rest = memoryview(block)
            piece, self.rest = self.rest[: count - done], self.rest[count - done :]
            if into is not None:
                into[done : done + len(piece)] = np.frombuffer(piece, np.uint8)
            done += len(piece)


@dataclass(frozen=True, eq=False)
class StreamVolume:
    """Read in slab order, it is unpacked once. Threads that overtake each other cost no restart."""

    stream: Stream
    shape: Shape
    dtype: np.dtype
    _cursor: _Cursor = field(default_factory=_Cursor, repr=False)

    def read(self, start: int, stop: int) -> np.ndarray:
        slab = np.empty((stop - start, math.prod(self.shape[1:]) * self.dtype.itemsize), np.uint8)
        with self._cursor.lock, reading(self.stream.path, "compressed voxels"):
            try:
                for z in range(start, stop):
                    self._read_slice(z, slab[z - start])
            except BaseException:
                self._cursor.blocks = None
                raise
        return slab.view(self.dtype).reshape(stop - start, *self.shape[1:])

    def _read_slice(self, z: int, into: np.ndarray) -> None:
        cursor, size = self._cursor, len(into)
        if z in cursor.passed:
            into[:] = cursor.passed.pop(z)
            return
        if cursor.blocks is None or z < cursor.slice:
            cursor.blocks, cursor.rest, cursor.slice = self.stream.blocks(), memoryview(b""), 0
            cursor.take(self.stream.skip)
        room = _KEPT_BYTES // size
        for passed in range(cursor.slice, z):
            kept = np.empty(size, np.uint8) if z - passed <= room else None
            cursor.take(size, kept)
            if kept is not None:
                cursor.passed[passed] = kept
                if len(cursor.passed) > room:
                    del cursor.passed[next(iter(cursor.passed))]
        cursor.take(size, into)
        cursor.slice = z + 1
        if cursor.slice == self.shape[0]:
            # The checksum comes last.
            if cursor.rest or any(cursor.blocks):
                raise ValueError("it holds more voxels than its header says")
            cursor.blocks = None


def stream_volume(stream: Stream, shape: Sequence[int], dtype: np.dtype) -> StreamVolume:
    zyx = checked_shape(stream.path, shape, dtype)
    promised, size = stream.skip + math.prod(zyx) * dtype.itemsize, stream.path.stat().st_size
    if stream.skip < 0 or promised > (size - stream.offset) * _BEST_RATIO[stream.codec]:
        raise InputError(
            f"{stream.path} is cut short: its {size:,} bytes cannot unpack to the {promised:,} "
            "that its header promises. Copy or export it again."
        )
    return StreamVolume(stream, zyx, np.dtype(np.uint8) if dtype.kind == "b" else dtype)
