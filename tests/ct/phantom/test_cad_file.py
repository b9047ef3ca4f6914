"""Meshes and STEP files as the simulated part."""

import math
import subprocess
import sys

import numpy as np
import pytest
import trimesh

from porosity import InputError, simulate_scan
from porosity.report.pores.phantom import warnings

SOUND = {"voxels": 64, "pores": 0, "surface_pores": 0, "cracks": 0}


def cuboid(x, y, z, shift=(0, 0, 0)):
    return trimesh.creation.box((x, y, z)).apply_translation(shift)


def volume_of(mesh, path, **options):
    mesh.export(path)
    return simulate_scan(path, **SOUND, **options).specimen_volume_mm3


@pytest.mark.parametrize("suffix", ["stl", "ply", "obj"])
def test_a_mesh_keeps_its_volume_in_its_unit(tmp_path, suffix):
    ring = trimesh.creation.annulus(1, 2, 1.5).apply_translation([500, -30, 7])
    found = volume_of(ring, tmp_path / f"ring.{suffix}", mesh_unit="cm")
    assert found == pytest.approx(1e3 * ring.volume, rel=0.01)


@pytest.mark.parametrize("turned", [slice(0), slice(None), slice(None, None, 3)])
def test_a_cavity_stays_empty_however_the_triangles_turn(tmp_path, turned):
    cavity = cuboid(10, 10, 10)
    cavity.invert()
    hollow = cuboid(20, 20, 20) + cavity
    faces = np.array(hollow.faces)
    faces[turned] = faces[turned, ::-1]
    mesh = trimesh.Trimesh(hollow.vertices, faces, process=False)
    assert volume_of(mesh, tmp_path / "a.stl", tilt=0) == pytest.approx(7000, rel=0.005)


def test_bodies_that_overlap_are_united(tmp_path):
    both = cuboid(20, 10, 10) + cuboid(20, 6, 6, (10, 0, 0))
    assert volume_of(both, tmp_path / "a.stl") == pytest.approx(2000 + 360, rel=0.01)


def test_a_sheet_takes_what_pores_fit_unless_more_are_asked_for(tmp_path):
    cuboid(50, 50, 3).export(tmp_path / "sheet.stl")
    phantom = simulate_scan(tmp_path / "sheet.stl", voxels=64, surface_pores=0)
    assert phantom.truth.empty
    thickness_um = 1e3 * 2 * 7500 / (2 * 2500 + 4 * 150)
    assert phantom.wall_voxels == pytest.approx(thickness_um / phantom.voxel_size_um[0], rel=0.2)
    assert [note.code for note in warnings(phantom)] == ["simulated-walls-thin"]
    with pytest.raises(InputError, match="no room for the --cracks"):
        simulate_scan(tmp_path / "sheet.stl", voxels=64, cracks=1)


def test_a_step_file_keeps_its_volume(tmp_path):
    code = (
        "import sys, gmsh; gmsh.initialize(); occ = gmsh.model.occ\n"
        "block, bore = occ.addBox(0, 0, 0, 30, 20, 10), occ.addCylinder(12, 10, 0, 0, 0, 10, 6)\n"
        "occ.cut([(3, block)], [(3, bore)]); occ.synchronize(); gmsh.write(sys.argv[1])"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "a.step"], check=True)
    found = simulate_scan(tmp_path / "a.step", **SOUND).specimen_volume_mm3
    assert found == pytest.approx(6000 - 360 * math.pi, rel=0.01)


def test_files_that_enclose_nothing_are_refused(tmp_path):
    box = cuboid(1, 1, 1)
    trimesh.Trimesh(box.vertices, box.faces[1:]).export(tmp_path / "open.stl")
    trimesh.Trimesh(np.eye(3), [[0, 1, 2], [2, 1, 0]]).export(tmp_path / "flat.stl")
    (tmp_path / "text.step").write_text("no model", encoding="utf-8")
    causes = {
        "open.stl": "is not closed: 3 of its edges",
        "flat.stl": "is flat",
        "text.step": "cannot be read as STEP",
        "absent.stl": "is no file",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=f"{name} {cause}"):
            simulate_scan(tmp_path / name)
