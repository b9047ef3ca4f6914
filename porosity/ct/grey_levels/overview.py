"""A small sample of the whole scan: means of 2³ voxels, on a coarser grid where it is large."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from porosity._parallel import Workers
from porosity.ct.grey_levels.padding import Padding, blank
from porosity.ct.voxels.volume import Volume

_MOST_CELLS = 2_200_000
_FEWEST_CELLS_ALONG = 12
_CELLS_A_JOB = 8


@dataclass(frozen=True, eq=False)
class Overview:
    """``cells`` (z, y, x) lie ``stride`` voxels apart. NaN marks padding."""

    cells: np.ndarray
    stride: tuple[int, int, int]

    def voxels(self, chosen: np.ndarray) -> np.ndarray:
        """The first voxel (z, y, x) of each cell in a mask."""
        return np.argwhere(chosen) * self.stride


def take_overview(volume: Volume, padding: Padding | None, workers: Workers) -> Overview:
    stride = _stride(volume.shape)
    starts = list(range(0, max(volume.shape[0] - 1, 1), stride[0]))
    jobs = [starts[i : i + _CELLS_A_JOB] for i in range(0, len(starts), _CELLS_A_JOB)]
    sample = partial(_sample, volume, padding, stride)
    return Overview(
        np.concatenate(list(workers.map(sample, jobs, "Estimating grey levels"))), stride
    )


def _stride(shape: tuple[int, int, int]) -> tuple[int, int, int]:
    for wanted in range(2, max(shape) + 3):
        z, y, x = (min(wanted, max(count // _FEWEST_CELLS_ALONG, 2)) for count in shape)
        if math.prod(shape) <= _MOST_CELLS * z * y * x:
            break
    return z, y, x


def _sample(
    volume: Volume, padding: Padding | None, stride: tuple[int, int, int], starts: list[int]
) -> np.ndarray:
    depth, height, width = volume.shape
    rows, columns = (
        np.minimum(np.arange(0, max(count - 1, 1), step)[:, None] + [0, 1], count - 1).ravel()
        for count, step in ((height, stride[1]), (width, stride[2]))
    )
    planes = []
    for z in starts:
        pair = volume.read(z, min(z + 2, depth))
        # A soft edge reaches into the neighbouring rows.
        is_soft = padding is not None and padding.soft
        pair = np.array(pair if is_soft else pair[:, rows], np.float32, order="C")
        for plane in pair:
            blank(plane, padding)
        plane = (pair[:, rows] if is_soft else pair).mean(axis=0)
        plane = (plane[0::2] + plane[1::2])[:, columns]
        planes.append((plane[:, 0::2] + plane[:, 1::2]) / 4)
    return np.array(planes)
