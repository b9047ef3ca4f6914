import numpy as np
import pytest
import trimesh

from porosity.notch.pore.section import opening_angle_deg, secant_ends, section_loops, section_plane


def closed(points):
    return np.vstack([points, points[:1], [[np.nan, np.nan]]])


def circle(diameter):
    turn = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    return closed(diameter / 2 * np.column_stack([np.cos(turn) - 1, np.sin(turn)]))


@pytest.mark.parametrize("fraction", [1 / 24, 1 / 12, 1 / 3])
def test_secants_of_a_circle(fraction):
    assert np.hypot(*secant_ends(circle(6), 6 * fraction).T) == pytest.approx(6 * fraction)
    expected = 2 * np.degrees(np.arccos(fraction))
    assert opening_angle_deg(circle(6), 6 * fraction) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("angle", [0, 10, 90, 179, 230])
@pytest.mark.parametrize("lean", [0, 70, 200])
def test_a_wedge_has_its_own_angle_however_it_leans(angle, lean):
    flanks = np.radians(lean + 180 + np.array([-0.5, 0, 0.5]) * angle)
    wedge = closed(np.vstack([[0, 0], np.column_stack([np.cos(flanks), np.sin(flanks)])]))
    assert opening_angle_deg(wedge, 0.2) == pytest.approx(angle, abs=1e-6)


def test_a_secant_longer_than_the_pore_ends_at_its_far_side():
    assert secant_ends(circle(1), 5) == pytest.approx(np.array([[-1, 0], [-1, 0]]), abs=2e-3)


def test_the_plane_holds_the_normal_and_the_load():
    normal = np.array([-0.6, 0.48, 0.64])
    plane = section_plane(normal)
    assert plane @ plane.T == pytest.approx(np.eye(3))
    assert (plane[2] @ normal, plane[2, 2]) == pytest.approx((0, 0))


def test_a_ring_is_cut_in_two_loops_and_the_first_starts_at_the_node():
    ring = trimesh.creation.torus(3, 1, 64, 64)
    points, faces = np.asarray(ring.vertices), np.asarray(ring.faces)
    node = int(points[:, 0].argmax())
    (near, _), (far, _) = section_loops(points, faces, node, section_plane(np.array([1.0, 0, 0])))
    assert near[0] == pytest.approx(points[node], abs=1e-6)
    for loop, centre in ((near, 3), (far, -3)):
        assert np.hypot(loop[:, 0] - centre, loop[:, 2]) == pytest.approx(1, abs=0.01)
