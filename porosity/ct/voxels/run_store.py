"""Runs that wait in a spool, slice by slice, so that they need not fit in memory."""

import numpy as np

from porosity._spool import Spool, Ticket
from porosity.ct.voxels.run_length import Grid, joined


class RunStore:
    """Takes slabs in order. Each run may carry a number."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._spool = grid, Spool()
        self._slices: list[tuple[Ticket, Ticket]] = []

    def __len__(self) -> int:
        return len(self._slices)

    def add(
        self, runs: np.ndarray, start: int, stop: int, numbers: np.ndarray | None = None
    ) -> None:
        for z in range(start, stop):
            rows = self._grid.rows_between(runs, z, z + 1)
            # Keys within one slice fit 32 bits.
            keys = (runs[rows] - z * self._grid.plane).astype(np.uint32).tobytes()
            carried = b"" if numbers is None else numbers[rows].tobytes()
            self._slices.append((self._spool.put(keys), self._spool.put(carried)))

    def between(self, start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        """The runs in some slices, and their numbers."""
        runs, numbers = [], [np.empty(0, np.int32)]
        for z in range(max(start, 0), min(stop, len(self))):
            keys, carried = map(self._spool.get, self._slices[z])
            in_slice = np.frombuffer(keys, np.uint32).reshape(-1, 2)
            runs.append(in_slice.astype(np.int64) + z * self._grid.plane)
            numbers.append(np.frombuffer(carried, np.int32))
        return joined(runs), np.concatenate(numbers)
