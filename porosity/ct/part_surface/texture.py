"""Quadrics through small patches of the part's surface: its roughness and its dents. In voxels."""

import math

import numba
import numpy as np

from porosity.ct.part_surface.surface import NORMAL_OF_SIDES, Surface
from porosity.ct.voxels.run_length import runs_of
from porosity.geometry.point_tree import points_within

_PATCH_RADIUS = 9.0
_PATCHES, _PATCHES_NEARBY = 400, 32
# The RMS height that whole voxels give to a smooth slope.
_VOXEL_STEPS = 0.27
# Below the median, since the part's edges run through many patches.
_TYPICAL = 0.35
# A dent's patch sags both ways by more than voxel steps, and the skin's roughness, make it.
_DENT_SAG, _SAG_PER_ROUGHNESS = 0.7, 1.5


def skin_roughness(surface: Surface) -> float:
    """The typical RMS height of the whole surface."""
    return _typical_roughness(surface, np.arange(0, len(surface), len(surface) // _PATCHES + 1))


def roughness_around(surface: Surface, mouth: np.ndarray) -> float:
    """The same, of the surface around the points (z, y, x) of a hollow's mouth."""
    tree = surface.tree[0]
    centre = mouth.mean(axis=0)
    inner = float(np.linalg.norm(mouth - centre, axis=1).max()) + _PATCH_RADIUS
    found = np.empty(1 << 17, np.int64)
    near = found[: points_within(*tree, centre, inner + 2 * _PATCH_RADIUS, found)]
    near = near[np.linalg.norm(tree.points[near] - centre, axis=1) > inner]
    return _typical_roughness(surface, near[:: len(near) // _PATCHES_NEARBY + 1].copy())


def dented_voxels(surface: Surface, roughness: float, patch_radius: float) -> np.ndarray:
    """The runs of a sample of the air voxels at which the surface is concave both ways."""
    sample = np.arange(0, len(surface), int(0.6 * patch_radius**2))
    sag = _patches(surface, sample, patch_radius)[:, 1] * patch_radius**2 / 2
    dented = sample[sag > _DENT_SAG + _SAG_PER_ROUGHNESS * roughness]
    return runs_of(np.sort(surface.keys[surface.tree[1][dented]]))


def _typical_roughness(surface: Surface, centres: np.ndarray) -> float:
    heights = _patches(surface, centres, _PATCH_RADIUS)[:, 0] if len(centres) else [0]
    return math.sqrt(max(float(np.quantile(heights, _TYPICAL)) ** 2 - _VOXEL_STEPS**2, 0))


def _patches(surface: Surface, centres: np.ndarray, radius: float) -> np.ndarray:
    """For points of the surface's tree, the RMS height about a quadric and its lesser curvature."""
    tree, row_of = surface.tree
    return _fit(*tree, row_of, surface.sides, NORMAL_OF_SIDES, centres, radius)


@numba.njit(cache=True, nogil=True)
def _fit(
    points: np.ndarray,
    boxes: np.ndarray,
    row_of: np.ndarray,
    sides: np.ndarray,
    normals: np.ndarray,
    centres: np.ndarray,
    radius: float,
) -> np.ndarray:
    result = np.zeros((len(centres), 2))
    found = np.empty(4096, np.int64)
    centre, up, terms, sums = np.empty(3), np.empty(3), np.ones(7), np.empty((7, 7))
    for patch in range(len(centres)):
        for axis in range(3):
            centre[axis] = points[centres[patch], axis]
            up[axis] = normals[sides[row_of[centres[patch]]], axis]
        count = points_within(points, boxes, centre, radius, found)
        # Twice, leaving out the far side of a thin wall or a slot.
        for _ in range(2):
            a = b = c = 0.0
            for i in found[:count]:
                side = sides[row_of[i]]
                p, q, r = normals[side, 0], normals[side, 1], normals[side, 2]
                if p * up[0] + q * up[1] + r * up[2] > 0:
                    a, b, c = a + p, b + q, c + r
            length = math.sqrt(a * a + b * b + c * c) + 1e-9
            up[0], up[1], up[2] = a / length, b / length, c / length
        a, b, c = up[0], up[1], up[2]
        # Two tangents, by the construction of Duff et al. (2017).
        sign = 1.0 if c >= 0 else -1.0
        k = -1 / (sign + c)
        sums[:] = 0
        for i in found[:count]:
            side = sides[row_of[i]]
            if normals[side, 0] * a + normals[side, 1] * b + normals[side, 2] * c > 0:
                p, q = points[i, 0] - centre[0], points[i, 1] - centre[1]
                r = points[i, 2] - centre[2]
                u = p * (1 + sign * a * a * k) + q * sign * a * b * k - r * sign * a
                v = p * a * b * k + q * (sign + b * b * k) - r * b
                terms[1], terms[2], terms[3], terms[4], terms[5] = u, v, u * u, u * v, v * v
                terms[6] = p * a + q * b + r * c
                for m in range(7):
                    for n in range(7):
                        sums[m, n] += terms[m] * terms[n]
        used = sums[0, 0]
        if used < 8:
            continue
        for m in range(6):  # Gauss-Jordan. A single slice leaves some terms open.
            pivot = sums[m, m] + 1e-6
            for n in range(7):
                sums[m, n] /= pivot
            for other in range(7):
                factor = sums[other, m] * (other != m)
                for n in range(7):
                    sums[other, n] -= factor * sums[m, n]
        uu, uv, vv = sums[3, 6], sums[4, 6], sums[5, 6]
        result[patch, 0] = math.sqrt(max(sums[6, 6], 0) / used)
        result[patch, 1] = uu + vv - math.hypot(uu - vv, uv)
    return result
