"""Coarse maps of the part for later steps: where its volume lies, and how deep."""

import numpy as np
import pandas as pd

from porosity._units import Triple
from porosity.ct.part_surface.ligament import PartSurface
from porosity.ct.segmentation.voids import Voids
from porosity.ct.voxels.run_length import lengths
from porosity.ct.voxels.run_sets import holds
from porosity.ct.voxels.staging import slabs_of
from porosity.defects.population import POSITION_COLUMNS

_CELLS_ALONG = 64
_DEPTH_SAMPLES = 16_000
_DEPTH_BINS = 16
# Powers of the root of x⁴ = x + 1: their multiples fill a cube evenly.
_EVEN_STEPS = 1.2207440846 ** -np.arange(1.0, 4.0)


def occupancy(voids: Voids, voxel_um: Triple, origin: np.ndarray) -> dict[str, np.ndarray]:
    """The share of each coarse cell that is part, pores included."""
    grid = voids.grid
    cell = -(-np.array(grid.shape) // _CELLS_ALONG)
    edges = [np.arange(0, count, step) for count, step in zip(grid.shape, cell, strict=True)]
    sizes = [np.diff(first, append=count) for first, count in zip(edges, grid.shape, strict=True)]
    part = np.einsum("i,j,k->ijk", *sizes).astype(np.float32)
    length = len(edges[1]) * grid.row
    for layer, (start, stop) in enumerate(slabs_of(grid.shape[0], int(cell[0]))):
        for runs in (grid.between(r, start, stop) for r in (voids.air, voids.padding)):
            _, y, x = grid.voxels(runs[:, 0]).T
            first = y // cell[1] * grid.row + x
            steps = np.bincount(first, minlength=length) - np.bincount(
                first + lengths(runs), minlength=length
            )
            part[layer] -= np.add.reduceat(
                np.cumsum(steps.reshape(-1, grid.row), axis=1), edges[2], axis=1
            )
    return {
        "occupancy": (part / cell.prod()).astype(np.float32),
        "occupancy_cell_um": cell[::-1] * voxel_um,
        "occupancy_origin_um": (origin[::-1] - 0.5) * voxel_um,
    }


def depth_profile(
    voids: Voids, wall: PartSurface, table: pd.DataFrame, origin: np.ndarray
) -> dict[str, np.ndarray]:
    """The volume of part and of pores in layers beneath the surface."""
    if wall.tree is None:
        return {}
    total = int(voids.parts.voxels.sum())
    count = min(
        int(_DEPTH_SAMPLES * np.prod(voids.grid.shape, dtype=float) / max(total, 1)), 1 << 21
    )
    places = np.outer(np.arange(1, count + 1), _EVEN_STEPS) % 1 * voids.grid.shape
    places = places[holds(voids.parts.runs, places.astype(np.int64) @ voids.grid.steps)]
    if not len(places):
        return {}
    depths = wall.depths((places - 0.5 + origin)[:, ::-1] * wall.voxel_um)
    bins = int(np.clip(depths.max() / (2 * max(wall.voxel_um)), 1, _DEPTH_BINS))
    edges = np.linspace(0, depths.max(), bins + 1)
    part = np.histogram(depths, edges)[0] / len(depths) * total * np.prod(wall.voxel_um)

    # Each pore is spread over its depths as a sphere would be.
    volume, top = table["volume_um3"].to_numpy(), table["surface_distance_um"].to_numpy()
    stride = len(table) // 20_000 + 1
    half = np.cbrt(3 * volume / (4 * np.pi))
    some = slice(None) if stride == 1 else np.argsort(-volume)[:20_000]
    half[some] = np.maximum(
        wall.depths(table[POSITION_COLUMNS].to_numpy()[some]) - top[some], half[some] / 2
    )
    below = [volume @ _sphere_share((edge - top) / (2 * half)) for edge in edges[:-1]]
    return {
        "depth_edges_um": edges,
        "depth_part_volume_um3": part,
        "depth_pore_volume_um3": np.diff([*below, volume.sum()]),
    }


def _sphere_share(height: np.ndarray) -> np.ndarray:
    height = height.clip(0, 1)
    return height**2 * (3 - 2 * height)
