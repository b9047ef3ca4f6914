"""The surface area of segmented pores, against closed forms."""

import math

import numpy as np
import pytest

from porosity import analyse

METAL, PORE = 1, 2


def measured(inside, half_um, voxel_z=1):
    """The pore where ``inside(x, y, z)``, off the voxels' centres, in voxels of 1, 1, voxel_z."""
    across, along = np.arange(-half_um - 4, half_um + 5), np.arange(-half_um - 9, half_um + 10)
    z, y, x = np.meshgrid(along[::voxel_z] + 0.3, across + 0.1, across + 0.2, indexing="ij")
    mask = inside(x, y, z)
    labels = np.where(mask, PORE, METAL).astype(np.uint8)
    (row,) = analyse(labels, voxel_size=f"1,1,{voxel_z}um", pore_label=PORE).table.itertuples()
    assert row.volume_um3 == pytest.approx(mask.sum() * voxel_z)
    assert row.sqrt_area_um**2 == pytest.approx(mask.any(axis=0).sum())
    return row


@pytest.mark.parametrize("voxel_z", [1, 3])
@pytest.mark.parametrize("radius", [5, 8, 20])
def test_a_sphere_is_spherical(radius, voxel_z):
    row = measured(lambda x, y, z: x * x + y * y + z * z < radius**2, radius, voxel_z)
    # Not the column, which cannot exceed 1.
    sphere = (36 * math.pi * row.volume_um3**2) ** (1 / 3)
    assert sphere / row.surface_area_um2 == pytest.approx(1, abs=0.03 if radius < 8 else 0.02)
    assert row.sphericity > 0.98


@pytest.mark.parametrize("voxel_z", [1, 3])
def test_a_tilted_torus_has_its_area(voxel_z):
    def torus(x, y, z):
        u, w = 0.8 * x + 0.6 * z, 0.8 * z - 0.6 * x
        return (np.hypot(u, y) - 20) ** 2 + w * w < 9**2

    area = 4 * math.pi**2 * 20 * 9
    assert measured(torus, 30, voxel_z).surface_area_um2 == pytest.approx(area, rel=0.02)


def test_a_pore_that_is_measured_in_tiles_has_no_seams():
    row = measured(lambda x, y, z: x * x + y * y + z * z < 52**2, 52)
    assert row.surface_area_um2 == pytest.approx(4 * math.pi * 52**2, rel=0.01)


@pytest.mark.parametrize(("x_um", "y_um"), [(1, 1), (31, 1), (31, 21)])
def test_a_voxel_a_needle_and_a_plate_have_about_the_area_of_their_box(x_um, y_um):
    row = measured(lambda x, y, z: (abs(x) < x_um / 2) & (abs(y) < y_um / 2) & (abs(z) < 0.5), 16)
    assert row.surface_area_um2 == pytest.approx(2 * (x_um * y_um + x_um + y_um), rel=0.08)
