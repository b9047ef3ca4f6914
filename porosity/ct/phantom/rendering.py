"""Partial volumes: the share of each voxel that the part, or a body in it, fills."""

import math

import numpy as np
from scipy.ndimage import gaussian_filter

from porosity.ct.phantom.bodies import Traceable
from porosity.ct.phantom.parts import Part
from porosity.ct.phantom.rays import Rays

_RAYS_ACROSS_A_BODY, _FEWEST_RAYS_A_VOXEL, _MOST_RAYS_A_VOXEL = 48, 4, 16
_MOST_RAYS_ACROSS = 1000
_BLUR_REACH = 4.0


def blur_halo(blur: float) -> int:
    return math.ceil(_BLUR_REACH * blur)


def section(part: Part, blur: float) -> np.ndarray:
    """The metal's blurred share of each voxel of a slice without pores."""
    if not part.has_surface:
        return np.ones(part.voxels[1::-1], np.float32)
    grid, voxel = part.grid(), part.voxel_um[:2]
    depth = part.depth(grid)
    share = (depth > 0).astype(np.float32)
    edge = abs(depth) < np.hypot(*voxel)
    steps = (np.arange(_MOST_RAYS_A_VOXEL) + 0.5) / _MOST_RAYS_A_VOXEL - 0.5
    offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * voxel
    points = grid[edge]
    share[edge] = sum(part.depth(points + offset) > 0 for offset in offsets) / len(offsets)
    return gaussian_filter(share, blur, mode="constant", radius=blur_halo(blur))


def add_body(
    slab: np.ndarray, start: int, part: Part, body: Traceable, gain: float, blur: float
) -> None:
    """Add ``gain`` times the body's blurred share to ``slab``, whose first slice is ``start``."""
    voxel, halo = part.voxel_um, blur_halo(blur)
    seen_low = np.array([0, 0, start])
    seen_high = np.array([*part.voxels[:2], start + len(slab)])
    width = (np.subtract(*body.bounds(np.eye(3))[::-1]) / voxel)[:2].min()
    density = int(np.clip(_RAYS_ACROSS_A_BODY / width, _FEWEST_RAYS_A_VOXEL, _MOST_RAYS_A_VOXEL))
    density = min(density, math.ceil(_MOST_RAYS_ACROSS / width))
    if part.has_surface and part.depth(body.outline()).min() < 0:
        density = _MOST_RAYS_A_VOXEL  # The section's own rays, so that no film stays in the mouth.

    body = body.between_heights((start - halo - 1) * voxel[2], (seen_high[2] + halo) * voxel[2])
    low, high = _voxel_bounds(part, body)
    low, high = np.maximum(low, seen_low) - halo, np.minimum(high + 1, seen_high) + halo
    first, last = np.maximum(low, seen_low), np.minimum(high, seen_high)
    if (last <= first).any():
        return
    share = _shares(part, body, low, high, density)
    share = gaussian_filter(share, blur, mode="constant", radius=halo)
    slab[_box(first - seen_low, last - seen_low)] += gain * share[_box(first - low, last - low)]


def shares_around(part: Part, body: Traceable) -> np.ndarray:
    """The body's share of each voxel (z, y, x) of its bounding box."""
    low, high = _voxel_bounds(part, body)
    return _shares(part, body, low, high + 1, _FEWEST_RAYS_A_VOXEL)


def _voxel_bounds(part: Part, body: Traceable) -> list[np.ndarray]:
    return [np.floor(bound / part.voxel_um + 0.5).astype(int) for bound in body.bounds(np.eye(3))]


def _box(low: np.ndarray, high: np.ndarray) -> tuple[slice, ...]:
    return tuple(map(slice, low[::-1], high[::-1]))


def _shares(
    part: Part, body: Traceable, low: np.ndarray, high: np.ndarray, density: int
) -> np.ndarray:
    """For the voxels from ``low`` up to ``high`` (x, y, z), from ``density``² rays along z each."""
    voxel = part.voxel_um
    columns, rows, layers = high - low
    step = voxel[:2] / density
    rays = Rays(np.eye(3), (low - 0.5)[:2] * voxel[:2] + step / 2, step, (high - low)[:2] * density)
    ray, start, stop = part.clipped(body.spans(rays), rays, in_view=False)
    i, j = np.divmod(ray, rays.count[1])
    pixel = np.tile(j // density * columns + i // density, 2)
    height = np.clip(np.concatenate([start, stop]) / voxel[2] + 0.5 - low[2], 0, layers)
    layer = height.astype(np.int64)
    sign = np.repeat([1.0, -1.0], len(ray))
    # Each end of a span changes the share of its own layer in part, and of those above in full.
    cell, area, above = layer * (rows * columns) + pixel, rows * columns, height - layer
    changes = np.bincount(cell, sign * (1 - above), (layers + 2) * area)
    changes += np.bincount(cell + area, sign * above, (layers + 2) * area)
    shares = changes.reshape(-1, rows, columns)[:layers].cumsum(axis=0) / density**2
    return shares.astype(np.float32)
