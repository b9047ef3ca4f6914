import base64
import re
import zlib

import meshio
import numpy as np
import pytest

from porosity import InputError
from porosity.stress_field.loading import load_stress_field
from porosity.stress_field.stressed_volume import stressed_volume
from tests.reliability.field.meshes import axial, box, write

TENSOR = np.array([[50.0, 30, -20], [30, 10, 5], [-20, 5, 80]])
FIRST = np.linalg.eigvalsh(TENSOR)[-1]


def listed_as(order):
    return [TENSOR["xyz".index(a), "xyz".index(b)] for a, b in order.split()]


def uniform(points, row):
    return np.tile(row, (len(points), 1))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.vtu", {}),
        ("a.vtu", {"compression": "lzma", "header_type": "UInt64"}),
        ("a.vtu", {"compression": None}),
        ("a.vtu", {"binary": False}),
        ("a.vtk", {}),
        ("a.vtk", {"binary": False}),
        ("a.vtk", {"file_format": "vtk42"}),
        ("a.vtk", {"file_format": "vtk42", "binary": False}),
        ("a.xdmf", {}),
        ("a.xdmf", {"data_format": "XML"}),
        ("a.xdmf", {"data_format": "Binary"}),
    ],
)
def test_every_format_gives_the_volume_of_a_mixed_mesh(tmp_path, name, options):
    (left, [bricks]), (right, [(kind, nodes)]) = box(), box("tetra10")
    points = np.vstack([left, np.add(right, (20, 0, 0))])
    cells = [bricks, ("triangle", nodes[:1, :3]), (kind, nodes + len(left))]
    field = load_stress_field(
        write(tmp_path / name, points, cells, lambda x, y, z: z, None, options)
    )
    assert stressed_volume(field).volume_mm3 == pytest.approx(1200)
    assert "1 triangle" in field.warnings[0]


def appended_vtu(path, pieces, packed, names=""):
    """Raw appended data, as ParaView writes by default."""
    data, body = b"", ""

    def array(name, values, kind, more=""):
        nonlocal data
        raw, offset = np.asarray(values, kind.lower()).tobytes(), len(data)
        block = zlib.compress(raw) if packed else raw
        header = [1, len(raw), len(raw), len(block)] if packed else [len(raw)]
        data += np.array(header, "<u8").tobytes() + block
        width = np.shape(values)[1] if np.ndim(values) > 1 else 1
        return (
            f'<DataArray type="{kind}" Name="{name}" NumberOfComponents="{width}" {more} '
            f'format="appended" offset="{offset}   "/>'
        )

    for points, nodes, stress in pieces:
        body += (
            f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(nodes)}">'
            f"<PointData>{array('S', stress, 'Float32', names)}</PointData>"
            f"<Points>{array('Points', points, 'Float64')}</Points><Cells>"
            + array("connectivity", nodes.ravel(), "Int64")
            + array("offsets", 8 * np.arange(1, len(nodes) + 1), "Int64")
            + array("types", [12] * len(nodes), "UInt8")
            + "</Cells></Piece>"
        )
    compressor = 'compressor="vtkZLibDataCompressor"' if packed else ""
    head = (
        f'<VTKFile type="UnstructuredGrid" version="2.2" header_type="UInt64" {compressor}>'
        f'<UnstructuredGrid>{body}</UnstructuredGrid><AppendedData encoding="raw">\n _'
    )
    path.write_bytes(head.encode() + data + b"\n</AppendedData></VTKFile>")
    return path


@pytest.mark.parametrize("packed", [False, True])
def test_all_pieces_of_a_vtu_are_read_and_joined(tmp_path, packed):
    points, [(_, nodes)] = box()
    pieces = [(np.add(points, (x, 0, 0)), nodes, axial(points[:, 2])) for x in (0, 10)]
    result = stressed_volume(load_stress_field(appended_vtu(tmp_path / "a.vtu", pieces, packed)))
    assert result.regions["volume_mm3"].tolist() == pytest.approx([1200])
    assert result.part_surface_area_mm2 == pytest.approx(3200)


def test_components_are_taken_by_their_names(tmp_path):
    points, [(_, nodes)] = box()
    names = " ".join(f'ComponentName{n}="S{c}"' for n, c in enumerate([11, 22, 33, 12, 13, 23]))
    piece = (points, nodes, uniform(points, listed_as("xx yy zz xy xz yz")))
    field = load_stress_field(appended_vtu(tmp_path / "a.vtu", [piece], False, names))
    assert field.peak_mpa == pytest.approx(FIRST)


def test_tensors_in_every_layout_give_the_same_peak(tmp_path):
    points, cells = box()
    order = "xx yy zz yz xz xy"
    apart = {f"sigma_{c}": np.full(len(points), listed_as(c)[0]) for c in order.split()}
    for fields, options in (
        ({"S": uniform(points, TENSOR.ravel())}, {}),
        ({"S": uniform(points, listed_as("xx yy zz xy yz xz"))}, {}),
        ({"S": uniform(points, listed_as(order))}, {"tensor_order": "voigt"}),
        ({"S": uniform(points, listed_as(order))}, {"tensor_order": "11,22,33,23,13,12"}),
        (apart, {}),
        ({"S1": np.full(len(points), FIRST)}, {}),
    ):
        path = write(tmp_path / "a.vtu", points, cells, **fields)
        assert load_stress_field(path, **options).peak_mpa == pytest.approx(FIRST)


def test_a_wrong_order_shows_as_traction_on_the_free_surface(tmp_path):
    along = np.array([1, 0, 1]) / np.sqrt(2)
    turn = np.array([[along[0], 0, -along[0]], [0, 1, 0], along])
    points, cells = box(size=(2, 2, 60), warp=lambda p: p @ turn)
    path = write(tmp_path / "a.vtu", points, cells, S=uniform(points, [50.0, 0, 50, 0, 50, 0]))
    assert "--tensor-order abaqus" in load_stress_field(path).warnings[0]
    assert load_stress_field(path, tensor_order="abaqus").peak_mpa == pytest.approx(100)


def test_xdmf_is_read_in_its_own_order_and_at_each_time(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    points, cells = box()
    with meshio.xdmf.TimeSeriesWriter("a.xdmf") as writer:
        writer.write_points_cells(points, cells)
        for time in (1, 2):
            writer.write_data(time, point_data={"S": uniform(points, [9.0, 0, 0, 5, 0, 40 * time])})
    last = load_stress_field("a.xdmf")
    assert last.peak_mpa == pytest.approx(80)
    assert "--step" in last.warnings[0]
    assert load_stress_field("a.xdmf", step=1).peak_mpa == pytest.approx(40)
    (tmp_path / "a.h5").unlink()
    with pytest.raises(InputError, match=r"a\.h5, which is missing"):
        load_stress_field("a.xdmf")


def test_units_are_converted_and_doubted(tmp_path):
    path = write(tmp_path / "a.vtu", *box(size=(0.01, 0.02, 0.03)), lambda x, y, z: 4e9 * z)
    assert re.search("--length-unit.*--stress-unit", " ".join(load_stress_field(path).warnings))
    field = load_stress_field(path, length_unit="m", stress_unit="Pa")
    assert (field.peak_mpa, stressed_volume(field).volume_mm3) == pytest.approx((120, 600))
    assert not field.warnings


@pytest.mark.parametrize("empty", [0, np.nan])
def test_stresses_at_corners_only_are_filled_in(tmp_path, empty):
    points, cells = box("tetra10")
    stress = axial(points[:, 2])
    stress[cells[0][1][:, 4:]] = empty
    field = load_stress_field(write(tmp_path / "a.vtu", points, cells, S=stress))
    assert stressed_volume(field).volume_mm3 == pytest.approx(600)


def test_solids_without_a_stress_are_counted_and_left_out(tmp_path):
    path = write(tmp_path / "a.vtu", *box(), lambda x, y, z: np.where(z < 1, np.nan, z))
    field = load_stress_field(path)
    assert field.element_count == 4
    assert "4 of 8 solids have no stress" in field.warnings[0]


def test_what_cannot_be_used_is_answered_with_what_the_file_holds(tmp_path):
    points, cells = box("tetra10")
    tensor, vector, nodes = axial(points[:, 2]), points, cells[0][1]
    swapped = [("tetra10", nodes[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]])]
    cubic = [("VTK_LAGRANGE_TETRAHEDRON", np.tile(nodes, 2))]
    for mesh, fields, options, words in (
        (cells, {"U": vector, "strain": tensor}, {}, "no stresses.*48 tetra10.*'U'.*'strain'"),
        (cells, {"S_bend": tensor, "S_pull": tensor}, {}, "several.*'S_bend', 'S_pull'.*--field"),
        (cells, {"S": tensor}, {"field": "T"}, "no field 'T'.*'S' .6 components, at nodes"),
        (cells, {"U": vector}, {"field": "U"}, "no stress of a solid"),
        (cells, {"S": tensor}, {"step": 2}, "no stress result 2"),
        ([("triangle", nodes[:, :3])], {"S": tensor}, {}, "no solid.*48 triangle.*'S'"),
        (cubic, {"S": tensor}, {}, "not supported.*48 VTK_LAGRANGE_TETRAHEDRON.*'S'"),
        (swapped, {"S": tensor}, {}, "wrong edges"),
        ([("tetra10", nodes + 1)], {"S": tensor}, {}, "missing nodes"),
    ):
        with pytest.raises(InputError, match=f"(?s)a.vtu.*{words}"):
            load_stress_field(write(tmp_path / "a.vtu", points, mesh, **fields), **options)


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk", "a.xdmf"])
def test_a_damaged_file_is_bad_input(tmp_path, name):
    path = write(tmp_path / name, *box(), lambda x, y, z: z)
    whole = path.read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole[:-200], base64.b64encode(whole)):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=name):
            load_stress_field(path)


def test_the_public_notched_plate(public_data):
    path = public_data("fe-results") / "notch_stress.vtk"
    result = stressed_volume(load_stress_field(path, length_unit="m", stress_unit="Pa"))
    # Two notches of radius 10 mm and depth 40 mm in a plate of 400 × 100 × 10 mm.
    notch = 30 * 20 + np.pi * 10**2 / 2
    assert result.part_volume_mm3 == pytest.approx(10 * (400 * 100 - 2 * notch), rel=1e-3)
    assert sorted(result.regions["y_mm"]) == pytest.approx([40, 60])
    assert result.alpha == pytest.approx(2, abs=0.05)


def test_the_public_calculix_result(public_data):
    path = public_data("fe-results") / "mesh.frd"
    first, last = (load_stress_field(path, step=step) for step in (1, None))
    assert last.element_count == 52
    assert last.peak_mpa == pytest.approx(2 * first.peak_mpa, rel=0.02)
    assert stressed_volume(last).part_volume_mm3 == pytest.approx(6 * 10**3)
