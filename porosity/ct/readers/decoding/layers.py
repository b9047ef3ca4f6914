"""Thin slabs from formats that can only unpack many slices at once."""

import math
import threading
from dataclasses import dataclass, field

import numpy as np

from porosity.ct.readers.checks import Shape
from porosity.ct.voxels.volume import Volume

_LAYER_BYTES = 2**28
_LAYERS_KEPT = 2


class _Cache:
    """Unpacked layers, and how many of their slices are yet to be read. Copies start empty."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.layers: dict[int, np.ndarray] = {}
        self.unread: dict[int, int] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Cache, ()


@dataclass(frozen=True, eq=False)
class LayeredVolume:
    """Reads ``depth`` slices at a time, and keeps them until they have been asked for."""

    stored: Volume
    depth: int
    _cache: _Cache = field(default_factory=_Cache, repr=False)

    @property
    def shape(self) -> Shape:
        return self.stored.shape

    @property
    def dtype(self) -> np.dtype:
        return self.stored.dtype

    def read(self, start: int, stop: int) -> np.ndarray:
        slab = np.empty((stop - start, *self.shape[1:]), self.dtype)
        with self._cache.lock:
            for first in range(start - start % self.depth, stop, self.depth):
                low, high = max(first, start), min(first + self.depth, stop)
                slab[low - start : high - start] = self._take(first, low, high)
        return slab

    def _take(self, first: int, low: int, high: int) -> np.ndarray:
        layers, unread = self._cache.layers, self._cache.unread
        if first not in layers:
            if len(layers) == _LAYERS_KEPT:
                del layers[next(iter(layers))]
            layers[first] = self.stored.read(first, min(first + self.depth, self.shape[0]))
            unread[first] = len(layers[first])
        unread[first] -= high - low
        layer = layers[first] if unread[first] > 0 else layers.pop(first)
        return layer[low - first : high - first]


def in_layers(volume: Volume, chunk_depth: int) -> Volume:
    """Chunks too deep for memory are unpacked a few times over, in even parts."""
    chunk_depth = min(chunk_depth, volume.shape[0])
    room = max(_LAYER_BYTES // (math.prod(volume.shape[1:]) * volume.dtype.itemsize), 1)
    depth = math.ceil(chunk_depth / math.ceil(chunk_depth / room))
    return volume if depth == 1 else LayeredVolume(volume, depth)
