"""One pore's surroundings: grey values, and who owns each dark voxel."""

from dataclasses import dataclass

import numpy as np

from porosity.ct.voxels.run_length import Grid, paint
from porosity.ct.voxels.staging import BoxReader

# The marks of a crop. Metal is 0.
OWN, OTHER, PADDING = 1, 2, 3
_GAP = 8


@dataclass(frozen=True, eq=False)
class Occupants:
    """The runs in some slices. Each run of ``seeds`` and ``undecided`` has its pore's number.

    ``padding`` is all that holds no grey value, a mask of the air included.
    """

    grid: Grid
    seeds: np.ndarray
    seed_pores: np.ndarray
    undecided: np.ndarray
    undecided_pores: np.ndarray
    air: np.ndarray
    padding: np.ndarray

    def marks(self, pore: int, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        marks = np.zeros(high - low, np.uint8)
        paint(marks, low, self.grid, self.air, OTHER)
        paint(marks, low, self.grid, self.padding, PADDING)
        layers = [(self.undecided, self.undecided_pores), (self.seeds, self.seed_pores)]
        # An undecided hollow may hold pores. Whichever is measured lies on top.
        for runs, numbers in layers[::-1] if pore in self.undecided_pores else layers:
            paint(marks, low, self.grid, runs, OTHER, numbers, pore, OWN)
        return marks


@dataclass(frozen=True, eq=False)
class Crop:
    """A box (z, y, x) from ``low``. Outside ``in_scan`` it repeats the scan's last voxels."""

    low: np.ndarray
    marks: np.ndarray
    grey: np.ndarray | None
    in_scan: tuple[slice, ...]


def cut_crop(
    occupants: Occupants, reader: BoxReader | None, pore: int, low: np.ndarray, high: np.ndarray
) -> Crop:
    first, last = np.maximum(low, 0), np.minimum(high, occupants.grid.shape)
    marks = occupants.marks(pore, first, last)
    grey = None if reader is None else reader.read(first, last).astype(np.float32, order="C")
    before, after = (first - low).tolist(), (high - last).tolist()
    in_scan = tuple(slice(start, start + n) for start, n in zip(before, marks.shape, strict=True))
    if any(before) or any(after):
        margins = list(zip(before, after, strict=True))
        marks = np.pad(marks, margins, "edge")
        grey = None if grey is None else np.pad(grey, margins, "edge")
    if any(before[1:]) or any(after[1:]):
        # The kernels blur flat arrays, where a void at the end of a row would show in the next.
        margins = [(0, 0), *((0, _GAP * bool(before[i] or after[i])) for i in (1, 2))]
        marks = np.pad(marks, margins, constant_values=PADDING)
        grey = None if grey is None else np.pad(grey, margins, "edge")
    return Crop(low, marks, grey, in_scan)
