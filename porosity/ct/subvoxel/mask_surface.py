"""The measures of a segmented pore: exact counts of its voxels, and an area without their steps."""

import math
from dataclasses import replace
from itertools import product

import numba
import numpy as np

from porosity._units import Triple
from porosity.ct.subvoxel.iso_level import HALF
from porosity.ct.voxels.blur import Sigmas, blurred
from porosity.defects.measures import Measures
from porosity.defects.voxel_shape import Index, VoxelShape

# Of the geometric mean of a voxel's shortest and longest side. With less blur the normals follow
# the steps, and areas come out too large; with more they miss the rims of flat pores.
_NORMAL_BLUR = 1.2
_BLUR_REACH = 2.5


def count_measures(measures: Measures, shape: VoxelShape, load_axis: Triple) -> Measures:
    """The volume, the centroid and the projected area along an axis are exact counts."""
    voxel = np.array(shape.voxel_um[::-1])
    axis = next((2 - i for i in range(3) if abs(load_axis[i]) == 1), None)
    count, moment = 0, np.zeros(3)
    projections: dict[tuple[int, ...], np.ndarray] = {}
    for corner, field in shape.fields():
        mask = field > HALF
        where = np.nonzero(mask)
        count += len(where[0])
        moment += [part.sum() for part in where] + len(where[0]) * corner
        if axis is not None:
            column = tuple(np.delete(corner, axis).tolist())
            projections[column] = np.logical_or(projections.get(column, False), mask.any(axis=axis))
    z, y, x = (moment / count * voxel).tolist()
    measures = replace(
        measures,
        x_um=x,
        y_um=y,
        z_um=z,
        volume_um3=count * float(voxel.prod()),
        surface_area_um2=surface_area_um2(shape),
    )
    if axis is None:
        return measures
    pixels = sum(map(np.count_nonzero, projections.values()))
    sqrt_area = math.sqrt(pixels * voxel.prod() / voxel[axis])
    convex = max(measures.sqrt_area_convex_um, sqrt_area)
    return replace(measures, sqrt_area_um=sqrt_area, sqrt_area_convex_um=convex)


def surface_area_um2(shape: VoxelShape) -> float:
    """Each free face of a voxel, projected along the normal of the blurred mask.

    The faces across axis i add up to ∫|nᵢ| dA. Weighted with |nᵢ| and summed over the axes they
    give ∫ dA, at any slope and for any shape of voxel. A mesh through the voxels keeps their steps.
    """
    voxel = np.array(shape.voxel_um[::-1], float)
    z, y, x = (_NORMAL_BLUR * math.sqrt(voxel.min() * voxel.max()) / voxel).tolist()
    sigmas: Sigmas = (z, y, x)
    margin = np.ceil(_BLUR_REACH * np.array(sigmas)).astype(int) + 2
    masks = (_mask_around(shape, key, margin) for key in shape.tiles)
    faces, projected = np.sum(
        [_free_faces(mask, blurred(mask, sigmas), margin, voxel) for mask in masks], axis=0
    )
    # By the triangle inequality no area is less. It is near the truth for a thin plate, whose
    # blurred normals lean towards its rim.
    return max(float(projected.sum()), math.hypot(*faces))


def _mask_around(shape: VoxelShape, key: Index, margin: np.ndarray) -> np.ndarray:
    """The pore's voxels in one tile, and in a margin around it."""
    low = np.multiply(key, shape.tile_shape) + shape.corner - margin
    mask = np.zeros(shape.tile_shape + 2 * margin, bool)
    if not shape.is_one_piece:
        near = [(key[0] + z, key[1] + y, key[2] + x) for z, y, x in product((-1, 0, 1), repeat=3)]
        shape = replace(shape, tiles={k: shape.tiles[k] for k in near if k in shape.tiles})
    for first, field in shape.within(low, low + mask.shape):
        mask[tuple(map(slice, first - low, first - low + field.shape))] = field > HALF
    return mask


@numba.njit(cache=True, nogil=True)
def _free_faces(
    mask: np.ndarray, smooth: np.ndarray, margin: np.ndarray, voxel: np.ndarray
) -> np.ndarray:
    """Their areas across z, y and x, and in a second row the same projected."""
    depth, height, width = mask.shape
    inside, values, strides = mask.ravel(), smooth.ravel(), (height * width, width, 1)
    areas, gradient = np.zeros((2, 3)), np.empty(3)
    for z in range(margin[0], depth - margin[0]):
        for y in range(margin[1], height - margin[1]):
            row = (z * height + y) * width
            for here in range(row + margin[2], row + width - margin[2]):
                for face in range(6 if inside[here] else 0):
                    axis = face // 2
                    there = here + strides[axis] * (2 * (face % 2) - 1)
                    if inside[there]:
                        continue
                    # Central differences along the face's own axis too. A difference straight
                    # across the face would turn the normal towards it.
                    for i in range(3):
                        ahead = values[here + strides[i]] + values[there + strides[i]]
                        behind = values[here - strides[i]] + values[there - strides[i]]
                        gradient[i] = (ahead - behind) / voxel[i]
                    length = math.sqrt(gradient[0] ** 2 + gradient[1] ** 2 + gradient[2] ** 2)
                    areas[0, axis] += 1
                    areas[1, axis] += abs(gradient[axis]) / length if length else 1.0
    return areas * (voxel.prod() / voxel)
