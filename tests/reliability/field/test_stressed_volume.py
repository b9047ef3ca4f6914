import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from porosity import InputError
from porosity.stress_field import integration
from porosity.stress_field.loading import load_stress_field
from porosity.stress_field.stressed_volume import stressed_volume
from porosity.stress_field.tensors import matrices, opening_stress
from porosity.validation.stressed_volume import rows
from tests.reliability.field.meshes import KINDS, axial, bar, box, centres, write


@pytest.fixture
def solve(tmp_path):
    def run(mesh, stress=None, fraction=0.9, reading=None, asked=None, **data):
        field = load_stress_field(write(tmp_path / "a.vtu", *mesh, stress, **data), **reading or {})
        return stressed_volume(field, fraction, **asked or {})

    return run


def said(result, words):
    return any(words in text for text in result.warnings)


@pytest.mark.parametrize("kind", KINDS)
def test_an_oblique_linear_field_cuts_off_its_exact_corner(solve, kind):
    result = solve(box(kind), lambda x, y, z: x / 10 + y / 20 + z / 30, 0.875)
    leg = 3 * 0.125
    assert result.volume_mm3 == pytest.approx(6000 * leg**3 / 6, rel=1e-6)
    assert result.surface_area_mm2 == pytest.approx((200 + 300 + 600) * leg**2 / 2, rel=1e-6)
    assert (result.part_volume_mm3, result.part_surface_area_mm2) == pytest.approx((6000, 2200))


@pytest.mark.parametrize("kind", ["tetra", "hexahedron20"])
def test_the_undivided_elements_of_large_meshes_are_cut_exactly_too(solve, monkeypatch, kind):
    monkeypatch.setattr(integration, "_SIMPLICES_A_TIER", 1)
    monkeypatch.setattr(integration, "_FINE_TIER", 0)
    assert solve(bar("hexahedron20", 16), lambda x, y, z: 1).volume_mm3 > 0.99 * np.pi * 500
    curve = solve(box(kind, (1, 1, 1), (9, 9, 9)), lambda x, y, z: x + y + z).curve
    depth = 3 * (1 - curve["fraction"].to_numpy())
    # Irwin and Hall's distribution of the sum of three uniform numbers.
    exact = (depth**3 - 3 * (depth - 1).clip(0) ** 3 + 3 * (depth - 2).clip(0) ** 3) / 6
    np.testing.assert_allclose(curve["volume_mm3"], 729 * exact, rtol=1e-6)


def test_bending_in_one_element_keeps_its_neutral_axis(solve):
    mesh, bending = box(cells=(1, 1, 1)), lambda x, y, z: 20 * (x - 5)
    one_way = solve(mesh, bending)
    assert one_way.volume_mm3 == pytest.approx(0.05 * 6000)
    assert said(one_way, "--reversed")
    both = solve(box(), bending, asked={"reversed_load": True})
    assert (both.volume_mm3, both.alpha) == pytest.approx((0.1 * 6000, 2))


def test_a_round_bar_in_bending_gives_its_circular_segment(solve):
    result = solve(bar("hexahedron20", 12), lambda x, y, z: 20 * x)
    angle = 2 * np.arccos(0.9)
    assert result.volume_mm3 == pytest.approx(20 * 25 / 2 * (angle - np.sin(angle)), rel=0.01)


def test_a_quadratic_field_is_followed_inside_the_element(solve):
    result = solve(box("tetra10", (1, 1, 1)), lambda x, y, z: 100 - (y - 10) ** 2)
    assert result.volume_mm3 == pytest.approx(300 * 2 * np.sqrt(10), rel=0.01)


def test_two_disconnected_copies_give_alpha_2(solve):
    points, [(kind, nodes)] = box("tetra10")
    twice = (
        np.vstack([points, np.add(points, (50, 0, 0))]),
        [(kind, np.vstack([nodes, nodes + len(points)]))],
    )
    result = solve(twice, lambda x, y, z: z)
    assert result.alpha == pytest.approx(2)
    assert result.regions["volume_mm3"].tolist() == pytest.approx([600, 600])
    specimen = solve(twice, lambda x, y, z: z, asked={"reference_volume": "300mm3"})
    assert specimen.alpha == pytest.approx(4)


def test_hot_spots_of_one_body_are_listed_with_their_own_peaks(solve):
    result = solve(box(cells=(1, 1, 2)), lambda x, y, z: np.interp(z, [0, 15, 30], [95, 50, 100]))
    assert result.regions["volume_mm3"].tolist() == pytest.approx([200 * 3, 200 * 15 * 5 / 45])
    assert result.regions[["peak_mpa", "z_mm"]].to_numpy() == pytest.approx(
        np.array([[100, 30], [95, 0]])
    )


def test_elements_with_nodes_of_their_own_are_still_one_part(solve):
    points, [(kind, nodes)] = box()
    loose = points[nodes.ravel()], [(kind, np.arange(nodes.size).reshape(nodes.shape))]
    result = solve(loose, lambda x, y, z: z)
    assert (len(result.regions), result.part_surface_area_mm2) == (1, pytest.approx(2200))


@pytest.mark.parametrize("kind", ["hexahedron", "tetra", "tetra10"])
def test_element_stresses_of_a_linear_field_reach_the_true_peak(solve, kind):
    mesh = box(kind, (1, 2, 3))
    result = solve(mesh, cell_data={"S": axial(centres(*mesh)[:, 2])})
    assert result._field.peak_mpa == pytest.approx(30, rel=1e-3)
    assert result.volume_mm3 == pytest.approx(600, rel=0.01)


@pytest.mark.parametrize("hot", [lambda x, y, z: z > 15, lambda x, y, z: np.arange(len(z)) == 50])
def test_a_step_in_element_stresses_is_neither_overshot_nor_smoothed_away(solve, hot):
    mesh = box(cells=(4, 4, 8))
    result = solve(mesh, cell_data={"S": axial(np.where(hot(*centres(*mesh).T), 100, 50))})
    assert result._field.peak_mpa == pytest.approx(100)


@pytest.mark.parametrize("kind", ["hexahedron", "hexahedron20", "tetra10"])
@pytest.mark.parametrize("around", [8, 32])
def test_the_deviation_factor_is_oberreiters(solve, kind, around):
    result = solve(bar(kind, around, along=8), lambda x, y, z: 100 - (z - 10) ** 2 / 4)
    assert result.deviation_factor == pytest.approx(np.tan(np.pi / (2 * around)) / 2, rel=0.01)
    assert said(result, "deviation factor") == (around == 8)


def test_a_peak_at_one_node_is_warned_of_and_can_be_left_out(solve):
    mesh, spike = box(cells=(4, 4, 6)), lambda x, y, z: np.where(x + y + z == 0, 500, 100)
    assert said(solve(mesh, spike), "--within")
    clear = solve(mesh, spike, reading={"within": "z=5mm:"})
    assert (clear.volume_mm3, clear.surface_area_mm2) == pytest.approx((5000, 60 * 25 + 200))
    assert not clear.warnings


def test_a_quarter_model_gives_the_whole_part(solve):
    result = solve(box(), lambda x, y, z: x, reading={"symmetry": "x=0, y=20mm"})
    assert result.regions["volume_mm3"].tolist() == pytest.approx([1200, 1200])
    assert result.part_surface_area_mm2 == pytest.approx(2 * (20 * 40 + 20 * 30 + 40 * 30))
    with pytest.raises(InputError, match="no side of the mesh"):
        solve(box(), lambda x, y, z: x, reading={"symmetry": "x=5mm"})


@pytest.mark.parametrize(("stress", "words"), [(0, "zero everywhere"), (-50, "no tension")])
def test_a_field_without_tension_is_refused(solve, stress, words):
    with pytest.raises(InputError, match=words):
        solve(box(), lambda x, y, z: stress)


@settings(deadline=None)
@given(st.lists(st.integers(-500, 500), min_size=6, max_size=6), st.floats(0, 1))
def test_principal_stresses_are_lapacks(components, weight):
    tensor = np.array([components], float)
    third, _, first = np.linalg.eigvalsh(matrices(tensor))[0]
    expected = max(first, -weight * third, 0)
    assert opening_stress(tensor, weight)[0] == pytest.approx(expected, abs=1e-4)


def test_the_papers_rows_agree_or_say_why():
    found = rows()
    assert [row.reproduced for row in found] == [False, True, True, False]
    assert all(row.reason for row in found if not row.reproduced)
    assert found[-1].ours == pytest.approx(2)


def test_elements_that_are_listed_twice_count_once(solve):
    points, [(kind, nodes)] = box()
    result = solve((points, [(kind, np.vstack([nodes, nodes[:5]]))]), lambda x, y, z: 10 * x)
    assert (result.volume_mm3, result.part_surface_area_mm2) == pytest.approx((600, 2200))
    assert said(result, "same place (5)")


def test_a_step_between_element_stresses_is_warned_of(solve):
    mesh = box(cells=(2, 2, 10))
    z = centres(*mesh)[:, 2]
    stepped = solve(mesh, cell_data={"stress": axial(np.where(z < 9, 100, 50))})
    assert said(stepped, "changes steeply")
    assert not said(solve(mesh, cell_data={"stress": axial(z)}), "changes steeply")
