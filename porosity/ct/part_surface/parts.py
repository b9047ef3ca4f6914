"""The separate parts in a scan: the connected bodies of material and pores."""

from dataclasses import dataclass

import numpy as np

from porosity.ct.part_surface.surface import Surface
from porosity.ct.voxels.run_length import Grid, label_runs, lengths
from porosity.ct.voxels.run_sets import all_rows, difference

# A speck of noise or dust in the air is under this many voxels across.
_SPECK = 4
# A chip or a loose grain is under this share of the largest part, and this many voxels across.
_FRAGMENT_SHARE, _FRAGMENT = 0.02, 24


@dataclass(frozen=True, eq=False)
class Parts:
    """Each of ``runs`` has the number of its part, from 0 and the largest first.

    Fragments count with the nearest part. ``centres`` are (z, y, x) in voxels.
    """

    grid: Grid
    runs: np.ndarray
    numbers: np.ndarray
    voxels: np.ndarray
    centres: np.ndarray
    fragment_share: float

    def __len__(self) -> int:
        return len(self.voxels)

    def at(self, keys: np.ndarray) -> np.ndarray:
        """The part that holds each key, or else the one before it along x."""
        return self.numbers[np.maximum(np.searchsorted(self.runs[:, 0], keys, "right") - 1, 0)]

    def under(self, surface: Surface) -> np.ndarray:
        """The part that each row of the surface lies on."""
        offsets = np.array(self.grid.faces)
        lowest_side = np.bitwise_count((surface.sides & -surface.sides) - 1)
        return self.at(surface.keys + offsets[lowest_side])


def find_parts(grid: Grid, outside: np.ndarray) -> Parts:
    """``outside`` holds the air and the padding."""
    runs, labels, voxels = _bodies(grid, outside)
    middles = grid.voxels(runs[:, 0]) + np.outer((lengths(runs) - 1) / 2, (0, 0, 1))
    sums = [np.bincount(labels, lengths(runs) * middles[:, axis]) for axis in range(3)]
    centres = np.column_stack(sums) / voxels[:, None]
    least = min(_FRAGMENT_SHARE * voxels.max(initial=0), _voxels_across(grid, _FRAGMENT))
    large = np.flatnonzero(voxels >= least)
    large = large[np.argsort(-voxels[large], kind="stable")]
    number_of = np.zeros(len(voxels), np.int32)
    if len(large) > 1:
        from scipy.spatial import KDTree

        number_of[:] = KDTree(centres[large]).query(centres)[1]
    number_of[large] = np.arange(len(large))
    fragments = 1 - voxels[large].sum() / max(voxels.sum(), 1)
    totals = np.bincount(number_of, voxels, len(large)).astype(np.int64)
    return Parts(grid, runs, number_of[labels], totals, centres[large], float(fragments))


def specks_in(grid: Grid, outside: np.ndarray) -> np.ndarray:
    runs, labels, voxels = _bodies(grid, outside)
    is_speck = voxels < min(_voxels_across(grid, _SPECK), _FRAGMENT_SHARE * voxels.max(initial=0))
    return runs[is_speck[labels]]


def _bodies(grid: Grid, outside: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    runs = difference(all_rows(grid, 0, grid.shape[0]), outside)
    labels = label_runs(runs, grid)
    return runs, labels, np.bincount(labels, lengths(runs))


def _voxels_across(grid: Grid, side: int) -> int:
    return int(np.minimum(grid.shape, side).prod())
