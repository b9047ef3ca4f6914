import math

import numpy as np
import pytest
import trimesh

from porosity import InputError, load


@pytest.fixture
def loaded(tmp_path):
    def read(mesh, kind="stl", **options):
        path = tmp_path / f"pore.{kind[:3].upper()}"
        data = mesh.export(file_type=kind)
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return load(path, **options)

    return read


def box(at=(0, 0, 0)):
    return trimesh.creation.box((1, 2, 3)).apply_translation(at)


def with_faces(mesh, faces):
    return trimesh.Trimesh(mesh.vertices, faces, process=False)


def is_sound(shape):
    return trimesh.Trimesh(shape.vertices, shape.faces, process=False).is_volume


@pytest.mark.parametrize("kind", ["stl", "stl_ascii", "ply", "obj"])
def test_a_box_has_its_closed_form_measures(kind, loaded):
    pores = loaded(box((5, 0, 0)), kind)
    names = ["x_um", "volume_um3", "surface_area_um2", "sqrt_area_um"]
    assert pores.table.loc[0, names].tolist() == pytest.approx([5e3, 6e9, 22e6, 1e3 * math.sqrt(2)])
    assert (pores.origin, pores.table["location"][0], pores.warnings) == ("mesh", "surface", ())
    assert is_sound(pores.shapes[1])
    other = loaded(box(), kind, mesh_unit="µm", load_axis="x")
    assert other.table["sqrt_area_um"][0] == pytest.approx(math.sqrt(6))


def test_each_body_is_a_pore_and_close_ones_interact(loaded):
    table = loaded(box() + box((1.5, 0, 0)) + box((30, 0, 0))).table
    assert table["cluster_id"].tolist() == [1, 1, 3]
    assert (table["sqrt_area_effective_um"] ** 2).tolist() == pytest.approx([5e6, 5e6, 2e6])


def test_bodies_that_touch_along_an_edge_are_two_pores(loaded):
    assert loaded(box() + box((1, 2, 0))).table["volume_um3"].tolist() == pytest.approx([6e9] * 2)


@pytest.mark.parametrize("turned", [12, 5])
def test_inverted_faces_are_turned(turned, loaded):
    faces = box().faces.copy()
    faces[:turned] = faces[:turned, ::-1]
    pores = loaded(with_faces(box(), faces))
    assert pores.table["volume_um3"][0] == pytest.approx(6e9)
    assert f"turned outward: {turned}" in pores.warnings[0]


def test_small_holes_are_repaired_and_large_ones_refused(loaded):
    sphere = trimesh.creation.icosphere(3)
    pores = loaded(with_faces(sphere, np.delete(sphere.faces, [0, 1, 3, 900], axis=0)))
    assert pores.table["volume_um3"][0] == pytest.approx(1e9 * sphere.volume, rel=1e-4)
    assert is_sound(pores.shapes[1])
    assert "repaired: 2" in pores.warnings[0]
    with pytest.raises(InputError, match=r"3\d % of a body's surface is missing"):
        loaded(with_faces(sphere, sphere.faces[sphere.triangles_center[:, 2] > 0]))


def test_holes_that_touch_at_a_corner_are_filled_one_by_one(loaded):
    sphere = trimesh.creation.icosphere(3)
    touching = np.isin(sphere.faces, sphere.faces[0]).sum(axis=1) == 1
    pores = loaded(with_faces(sphere, np.delete(sphere.faces, [0, touching.argmax()], axis=0)))
    assert is_sound(pores.shapes[1]) and "repaired: 2" in pores.warnings[0]
    assert len(pores.shapes[1].faces) == len(sphere.faces)
    assert pores.table["surface_area_um2"][0] == pytest.approx(1e6 * sphere.area, rel=1e-6)


def test_a_mesh_that_looks_like_metres_asks_for_its_unit(loaded):
    assert loaded(box().apply_scale(1e-3)).warnings[0].endswith("--mesh-unit m.")
    assert not loaded(box().apply_scale(1e-3), mesh_unit="m").warnings


def test_corners_that_rounding_has_parted_are_welded(loaded):
    corners = box().triangles.reshape(-1, 3) + np.random.default_rng(0).normal(0, 2e-7, (36, 3))
    pores = loaded(trimesh.Trimesh(corners, np.arange(36).reshape(-1, 3), process=False))
    assert (len(pores), pores.warnings) == (1, ())


def test_a_body_inside_another_is_left_out_with_a_warning(loaded):
    pores = loaded(box() + box().apply_scale(0.2))
    assert pores.table["volume_um3"].tolist() == pytest.approx([6e9])
    assert "export the pores without the part" in pores.warnings[0]


def test_obj_with_quads_materials_and_relative_numbers(tmp_path):
    (tmp_path / "pore.obj").write_bytes(
        b"# Gr\xf6\xdfe\nmtllib no.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvn 0 0 1\nusemtl a\n"
        b"f -1//1 -2//1 -3//1 -4//1\nv 0 0 3\nusemtl b\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n"
    )
    pores = load(tmp_path / "pore.obj")
    assert (pores.table["volume_um3"].tolist(), pores.warnings) == (pytest.approx([1e9]), ())


def test_a_folder_of_meshes_is_read_in_numeric_order(tmp_path):
    for number in (10, 2):
        box().apply_scale(number).export(tmp_path / f"pore_{number}.stl")
    table = load(tmp_path).table
    assert table["file"].tolist() == ["pore_2.stl", "pore_10.stl"]
    assert table["cluster_id"].tolist() == [1, 2]


def test_bad_meshes_are_refused_with_the_cause(loaded, tmp_path):
    with pytest.raises(InputError, match="--mesh-unit 'yard'"):
        loaded(box(), mesh_unit="yard")
    (tmp_path / "huge.stl").write_bytes(bytes(80) + b"\xff" * 4 + bytes(50))
    with pytest.raises(InputError, match="promises"):
        load(tmp_path / "huge.stl")
    trimesh.PointCloud(box().vertices).export(tmp_path / "points.ply")
    with pytest.raises(InputError, match="no triangles"):
        load(tmp_path / "points.ply")
