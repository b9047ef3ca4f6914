import math

import numpy as np
import pytest
import trimesh

from porosity.defects.measures import measure
from porosity.defects.voxel_shape import VoxelShape, framed, pack_tile
from porosity.geometry.isosurface import isosurface
from porosity.geometry.shape import Mesh

Z = (0.0, 0.0, 1.0)


def pore_surface(body):
    return Mesh(body.vertices, body.faces)


@pytest.mark.parametrize("axis", [Z, (1.0, 0.0, 0.0), (0.6, 0.0, 0.8)])
def test_ellipsoid_shadow_follows_the_closed_form(axis):
    semi_axes = np.array([30.0, 20.0, 50.0])
    body = trimesh.creation.icosphere(5).apply_scale(semi_axes).apply_translation([1e5, 2, 3])
    found = measure(pore_surface(body), axis)
    projected_um2 = math.pi * semi_axes.prod() * np.linalg.norm(np.array(axis) / semi_axes)
    assert found.sqrt_area_um == pytest.approx(math.sqrt(projected_um2), rel=2e-3)
    assert found.volume_um3 == pytest.approx(4 / 3 * math.pi * semi_axes.prod(), rel=2e-3)
    assert found.max_diameter_um == pytest.approx(100, rel=1e-3)
    assert (found.x_um, found.y_um, found.z_um) == pytest.approx((1e5, 2, 3), abs=1e-6)


def test_ring_shadow_keeps_its_hole_and_the_convex_shadow_fills_it():
    ring = trimesh.creation.annulus(r_min=6, r_max=10, height=2, sections=256)
    found = measure(pore_surface(ring), Z)
    assert found.sqrt_area_um == pytest.approx(math.sqrt(math.pi * 64), rel=3e-3)
    assert found.sqrt_area_convex_um == pytest.approx(math.sqrt(math.pi * 100), rel=1e-3)
    assert found.shape_factor == pytest.approx(0.8, rel=3e-3)


def test_plate_seen_edge_on_has_its_thin_shadow():
    found = measure(pore_surface(trimesh.creation.box([1000, 0.5, 1000])), Z)
    assert found.sqrt_area_um == pytest.approx(math.sqrt(500), rel=1e-2)


def test_cube_has_the_textbook_sphericity():
    found = measure(pore_surface(trimesh.creation.box([2, 2, 2])), Z)
    assert found.sphericity == pytest.approx((math.pi / 6) ** (1 / 3))


@pytest.mark.parametrize("seed", range(5))
def test_isosurface_of_noise_is_closed_and_faces_outward(seed):
    field = framed(np.random.default_rng(seed).random((12, 12, 12)))
    mesh = isosurface(field, 0.5, np.zeros(3), np.ones(3))
    body = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False)
    assert body.is_watertight
    assert body.is_winding_consistent
    assert body.volume > 0


def test_tiles_give_the_wall_of_one_whole_field():
    z, y, x = np.indices((24, 24, 24)) - 11.3
    field = np.clip(255 * (9.5 - np.sqrt(x * x + y * y + z * z)), 0, 255).astype(np.uint8)
    tiles = {
        (k, j, i): pack_tile(field[8 * k : 8 * k + 8, 8 * j : 8 * j + 8, 8 * i : 8 * i + 8])
        for k, j, i in np.ndindex(3, 3, 3)
    }
    tiled = VoxelShape((2.0, 2.0, 2.0), 127.5, (0, 0, 0), (8, 8, 8), tiles)
    mesh = VoxelShape.from_bytes(tiled.to_bytes()).mesh()
    assert trimesh.Trimesh(mesh.vertices, mesh.faces, process=False).is_watertight
    assert measure(tiled, Z).volume_um3 == pytest.approx(4 / 3 * math.pi * 18**3, rel=0.015)
