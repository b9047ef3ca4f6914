"""What is meshed in place of a stored pore surface, and the bar around it. Lengths are in ECDs."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from skimage.measure import marching_cubes

from porosity.geometry.curved_surface import Surface
from porosity.geometry.mesh_repair import signed_volume
from porosity.geometry.proximity import Triangles
from porosity.geometry.shape import Mesh
from porosity.geometry.sizing import SizeField
from porosity.geometry.triangles import sides
from porosity.notch.pore.case import UnsolvableError
from porosity.notch.pore.closing import rebuilt
from porosity.notch.pore.model import surface_skin
from porosity.notch.pore.preparation import bar_around, prepare_surface
from tests.notch.bodies import double_cone, spheroid
from tests.notch.studies import case_with


def as_trimesh(pore_surface):
    return trimesh.Trimesh(pore_surface.vertices, pore_surface.faces, process=False)


def as_mesh(body):
    return Mesh(body.vertices, body.faces)


def steepest_lean(ball):
    radial = trimesh.util.unitize(ball.triangles_center - ball.center_mass)
    return np.arccos((radial * ball.face_normals).sum(axis=1).min())


def ring(hole):
    """A pore around a bridge of metal whose waist has the radius ``hole``."""
    return as_mesh(trimesh.creation.torus(0.25 + hole, 0.25, 48, 32))


@pytest.mark.parametrize(("hole", "euler_number"), [(0.02, 2), (0.2, 0)])
def test_closing_takes_a_thin_bridge_and_leaves_a_thick_one(hole, euler_number):
    closed = as_trimesh(rebuilt(ring(hole), 0.1, smooth=True))
    assert closed.is_volume and closed.euler_number == euler_number
    assert closed.volume == pytest.approx(2 * np.pi**2 * (0.25 + hole) * 0.25**2, rel=0.03)


def test_closing_leaves_a_sphere_as_it_is():
    closed = rebuilt(spheroid(1), 0.1, smooth=True)
    assert np.linalg.norm(closed.vertices, axis=1) == pytest.approx(0.5, rel=0.005)


def test_parts_that_cross_are_united():
    ball = trimesh.creation.icosphere(4, 500)
    both = as_mesh(ball + ball.copy().apply_translation([0, 30, 500]))
    assert len(Triangles(both.vertices, both.faces).crossings())
    case = case_with(both, closing="0")
    pore_surface = prepare_surface(case)
    assert pore_surface.treatment == "united" and as_trimesh(pore_surface.surface).euler_number == 2
    assert not len(Triangles(pore_surface.surface.vertices, pore_surface.surface.faces).crossings())
    gap = np.hypot(30, 500)
    lens = np.pi * (4 * 500 + gap) * (2 * 500 - gap) ** 2 / 12
    volume = (
        signed_volume(pore_surface.surface.vertices, pore_surface.surface.faces) * case.ecd_um**3
    )
    assert volume == pytest.approx(2 * ball.volume - lens, rel=0.01)


def test_a_drawn_body_is_kept_unless_closing_is_asked_for():
    washer = as_mesh(trimesh.creation.annulus(200, 500, 300, sections=48))
    assert prepare_surface(case_with(washer)).treatment == "kept"
    assert prepare_surface(case_with(washer, closing="ECD/20")).treatment == "closed"


def test_the_steps_of_voxels_are_smoothed():
    z, y, x = np.mgrid[-15:16, -15:16, -15:16]
    distance = np.sqrt((x - 0.3) ** 2 + (y - 0.2) ** 2 + (z - 0.1) ** 2)
    stepped, exact = (
        Mesh(*marching_cubes(field, level)[:2])
        for field, level in ((1.0 * (distance > 12), 0.5), (distance, 12))
    )
    pore_surface = prepare_surface(case_with(stepped))
    assert (
        pore_surface.treatment == "smoothed"
        and prepare_surface(case_with(exact)).treatment != "smoothed"
    )
    assert steepest_lean(as_trimesh(pore_surface.surface)) < steepest_lean(as_trimesh(stepped)) / 2
    assert pore_surface.added_volume == pytest.approx(0, abs=0.01)


def test_remeshing_keeps_a_box_exactly():
    box = trimesh.creation.box([1, 0.7, 0.4])
    surface = Surface(box.vertices, box.faces, keep_edges=True)
    skin, _ = surface_skin(surface, SizeField(0.08), None)
    assert (as_trimesh(skin).volume, as_trimesh(skin).area) == pytest.approx((0.28, 2.76))
    edges = np.linalg.norm(sides(skin.vertices, skin.faces), axis=2)
    assert edges[skin.sharp].sum() / 2 == pytest.approx(4 * 2.1)
    assert np.median(edges) == pytest.approx(0.08, rel=0.25)


def test_a_mesh_finer_than_the_facets_lies_on_the_sphere_and_not_on_them():
    coarse = trimesh.creation.icosphere(2, 0.5)
    size = SizeField(0.1).refined(np.array([[0.5, 0, 0]]), np.array([0.005]))
    skin, _ = surface_skin(Surface(coarse.vertices, coarse.faces, keep_edges=True), size, None)
    # The facets' middles lie 1.8 % inside.
    assert np.linalg.norm(skin.vertices, axis=1) == pytest.approx(0.5, rel=0.001)
    assert np.linalg.norm(sides(skin.vertices, skin.faces), axis=2).min() < 0.007


def test_the_model_has_the_load_along_z():
    cone = double_cone(1000, 60)
    lying = Mesh(cone.vertices[:, [2, 0, 1]], cone.faces)
    case = replace(case_with(cone), shape=lying, load_axis=(1.0, 0.0, 0.0))
    extent = np.ptp(prepare_surface(case).surface.vertices, axis=0)
    assert extent == pytest.approx([1, 1, np.tan(np.radians(30))], rel=0.002)


@pytest.mark.parametrize(
    ("options", "measured_um", "ligament"),
    [
        ({"specimen_diameter": "5mm"}, None, 2.0),
        ({"specimen_diameter": "5mm", "offset": "1.7mm"}, None, 0.3),
        ({"specimen_diameter": "5mm"}, 400.0, 0.4),
        ({}, 150.0, 0.15),
    ],
)
def test_the_bar_leaves_the_ligament(options, measured_um, ligament):
    case = replace(case_with(spheroid(1000), **options), ligament_um=measured_um)
    points = spheroid(1).vertices
    assert bar_around(points, case).ligament(points).min() == pytest.approx(ligament, abs=0.003)


def test_a_pore_that_breaks_through_the_bar_is_not_modelled():
    case = case_with(spheroid(1000), specimen_diameter="5mm", offset="2.2mm")
    with pytest.raises(UnsolvableError, match="open to the surface"):
        bar_around(spheroid(1).vertices, case)
