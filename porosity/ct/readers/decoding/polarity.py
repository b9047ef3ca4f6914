"""Files that say their stored values are not the shades to show: 0 is white, or a palette."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from porosity._notes import Note
from porosity.ct.readers.decoding.composed import StackedVolume
from porosity.ct.voxels.volume import Volume

MOST_LABELS = 16
"""An image with no more values than this is a mask or holds labels, and not grey values."""

_SLICES_SAMPLED = 5


@dataclass(frozen=True)
class ShownVolume:
    """The shades that a viewer shows: ``palette`` of the stored value, or its negative.

    Unsigned values of so many ``bits`` are counted down from their largest.
    """

    stored: Volume
    bits: int
    palette: tuple[int, ...] = ()

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.stored.shape

    @property
    def dtype(self) -> np.dtype:
        return self.stored.dtype.newbyteorder("=")

    def read(self, start: int, stop: int) -> np.ndarray:
        slab = self.stored.read(start, stop).astype(self.dtype, copy=False)
        if self.palette:
            return np.array(self.palette, self.dtype).take(slab, mode="clip")
        if self.dtype.kind == "u":
            return slab ^ self.dtype.type(2**self.bits - 1)
        return -slab if self.dtype.kind == "f" else ~slab


def shades_or_labels(parts: Sequence[Volume]) -> tuple[list[Volume], list[str]]:
    """The parts of a stack as they are to be read, and a note if that is not as they are stored.

    A label is a number and no shade, so masks keep their stored values. ImageJ saves its masks
    with 0 as white, and the user names their values as it displays them: as stored.
    """
    shown = next((part for part in parts if isinstance(part, ShownVolume)), None)
    if shown is None:
        return list(parts), []
    stored = [part.stored if isinstance(part, ShownVolume) else part for part in parts]
    stack = StackedVolume(tuple(stored))
    heights = np.linspace(0, stack.shape[0], _SLICES_SAMPLED + 2)[1:-1].astype(int)
    if all(len(np.unique(stack.read(z, z + 1))) <= MOST_LABELS for z in set(heights.tolist())):
        return stored, []
    if shown.palette:
        text = "The file has a grey palette. Its shades are used, and not the stored values."
    else:
        text = "The file marks its lowest value as white, so the grey values are inverted."
    return list(parts), [Note.assumption("grey-values-as-shown", text)]
