import numpy as np
import pytest

from porosity import InputError
from porosity.stress_field.load_cycle import in_service
from porosity.stress_field.loading import load_stress_field
from porosity.stress_field.pore_stress import pore_stress
from porosity.stress_field.transform import rigid_motion
from tests.reliability.field.meshes import KINDS, bar, box, write
from tests.reliability.specimens import population

TURNED = np.array([[0, -1, 0, 10], [1, 0, 0, 0], [0, 0, 1, -2.5], [0, 0, 0, 1]])


def linear(x, y, z):
    return 100 + 3 * x - y + 2 * z


@pytest.fixture
def place(tmp_path):
    def run(mesh, places_mm, stress=linear, transform=None, size=50, **fields):
        field = load_stress_field(write(tmp_path / "a.vtu", *mesh, stress))
        columns = dict(zip(["x_um", "y_um", "z_um"], 1e3 * np.transpose(places_mm), strict=True))
        pores = population([size] * len(places_mm), "internal", 100, columns, **fields)
        return pore_stress(pores, in_service(field, 0, None, None, None), transform)

    return run


@pytest.mark.parametrize("kind", KINDS)
def test_a_linear_field_is_met_at_any_point_of_a_graded_mesh(place, kind):
    def graded(points):
        return np.column_stack(
            [points[:, :2], np.interp(points[:, 2], [0, 10, 20, 30], [0, 0.1, 1, 30])]
        )

    places = np.random.default_rng(1).random((300, 3)) ** [1, 1, 4] * (10, 20, 30)
    places = np.vstack([places, [[0, 0, 0], [5, 10, 1], [2.5, 5, 15.5]]])
    local = place(box(kind, (2, 2, 3), warp=graded), places)
    np.testing.assert_allclose(local.ranges_mpa, linear(*places.T), rtol=1e-5)
    assert set(local.columns["in_mesh"]) == {"inside"}


@pytest.mark.parametrize("kind", ["hexahedron20", "wedge15"])
def test_curved_elements_hold_the_pores_beyond_their_chords(place, kind):
    angles = np.linspace(0, 6, 40)
    places = np.column_stack([4.95 * np.cos(angles), 4.95 * np.sin(angles), 3 * angles])
    local = place(bar(kind, 8), places)
    np.testing.assert_allclose(local.ranges_mpa, linear(*places.T), rtol=1e-6)


def test_pores_outside_are_named_unless_they_touch_the_mesh(place):
    local = place(box(), [[5, 5, 5], [10.02, 5, 5], [10.04, 5, 5], [5, 5, 99], [np.nan] * 3])
    assert local.columns["in_mesh"].tolist() == ["inside", "touching", *["outside"] * 3]
    assert local.ranges_mpa[1] == pytest.approx(linear(10, 5, 5))
    assert local.outside == [3, 4, 5]
    assert "id 3, 4." in local.warnings[0] and "no position" in local.warnings[1]
    with pytest.raises(InputError, match=r"x 50 to 50.*mesh x 0 to 10"):
        place(box(), [[50, 0, 0]])


def test_the_transform_carries_the_scan_into_the_mesh(place):
    local = place(box(), [[4, 3, 12.5]], transform="rz=90 10,0,-2.5mm")
    assert local.ranges_mpa == pytest.approx([linear(7, 4, 10)])


def test_every_form_of_a_transform_is_the_same_matrix(tmp_path):
    rows = [[f"{value:g}" for value in row] for row in TURNED]
    forms = ["rz=90deg; 1, 0, -0.25 cm", "0,-10,-2.5mm rz=90", ",".join(np.ravel(rows[:3])), TURNED]
    for number, (text, encoding) in enumerate(
        [
            ("# scan 12 to mesh\n" + "\n".join(map(" ".join, rows)), "utf-8"),
            ("\r\n".join(map(";".join, rows)).replace(".", ","), "utf-16"),
            (str(TURNED.tolist()), "utf-8-sig"),
        ]
    ):
        forms.append(tmp_path / f"{number}.txt")
        forms[-1].write_bytes(text.encode(encoding))
    for form in forms:
        np.testing.assert_allclose(rigid_motion(form), TURNED, atol=1e-12)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("1,2,3", "no length"),
        ("missing.txt", "no file"),
        (TURNED.T, "transpose"),
        (np.diag([1e-3, 1e-3, 1e-3, 1]), "scales by 0.001"),
    ],
)
def test_a_transform_that_is_no_rigid_motion_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        rigid_motion(given)


def test_what_the_stress_at_the_centre_hides_is_warned_of(place):
    def warnings(*arguments, **options):
        return " ".join(place(box(), *arguments, **options).warnings)

    assert not warnings([[5, 5, 5]])
    assert "lie at the mesh's surface: id 1" in warnings([[9.97, 5, 5]])
    radius = 2 / np.sqrt(np.pi)
    assert f"{20 * radius:.0f} % higher" in warnings([[5, 5, 5]], lambda x, y, z: x, size=2000)
    assert "--load-axis 0,1,0" in warnings([[5, 5, -5]], transform="rx=90")
    scanned = {"occupancy": np.ones((3, 10, 20)).transpose(0, 2, 1), "occupancy_cell_um": 1e3}
    arrays = scanned | {"occupancy_origin_um": np.zeros(3)}
    assert "100 % of the nodes" in warnings([[5, 5, 2]], lambda x, y, z: 100 + z, arrays=arrays)
    assert not warnings([[5, 5, 2]], lambda x, y, z: 100 - z, arrays=arrays)


@pytest.mark.parametrize("cell", ["(1.0)", "n/a", "nan"])
def test_a_matrix_with_a_bad_entry_is_refused_and_its_row_not_skipped(tmp_path, cell):
    path = tmp_path / "matrix.csv"
    path.write_text(f"4 x 4 matrix\n1,0,0,0\n0,1,0,{cell}\n0,0,1,0\n0,0,0,1\n", encoding="utf-8")
    with pytest.raises(InputError, match="entry 8 is no number"):
        rigid_motion(path)
