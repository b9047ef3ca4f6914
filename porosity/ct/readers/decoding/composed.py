"""Volumes made of other volumes."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity.ct.voxels.volume import Volume


@dataclass(frozen=True)
class StackedVolume:
    """Volumes of one height, width and kind of value, one on top of the other."""

    parts: tuple[Volume, ...]

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(part.shape[0] for part in self.parts)]

    @property
    def shape(self) -> tuple[int, int, int]:
        return self._starts[-1], *self.parts[0].shape[1:]

    @cached_property
    def dtype(self) -> np.dtype:
        return np.result_type(*{part.dtype for part in self.parts})

    def read(self, start: int, stop: int) -> np.ndarray:
        slab = np.empty((stop - start, *self.shape[1:]), self.dtype)
        z = start
        while z < stop:
            index = bisect_right(self._starts, z) - 1
            first, end = self._starts[index], min(self._starts[index + 1], stop)
            slab[z - start : end - start] = self.parts[index].read(z - first, end - first)
            z = end
        return slab


@dataclass(frozen=True)
class RescaledVolume:
    """``slope`` times the stored values plus ``intercept``, in single precision."""

    stored: Volume
    slope: float = 1.0
    intercept: float = 0.0

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.stored.shape

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(np.float32)

    def read(self, start: int, stop: int) -> np.ndarray:
        slab = self.stored.read(start, stop).astype(np.float32)
        slab *= self.slope
        slab += self.intercept
        return slab


def rescaled(volume: Volume, slope: float, intercept: float) -> Volume:
    """The volume itself where the rescaling changes nothing."""
    return volume if (slope, intercept) == (1, 0) else RescaledVolume(volume, slope, intercept)


def join_parts(header: Path, parts: list[Volume]) -> Volume:
    """One part as it is, so that a raw file keeps its fast path."""
    if len({part.shape[1:] for part in parts}) != 1:
        raise InputError(f"The data files of {header} differ in width or height. Correct it.")
    return parts[0] if len(parts) == 1 else StackedVolume(tuple(parts))
