"""The exported model, read by meshio and run by CalculiX."""

import shutil
import subprocess

import meshio
import numpy as np
import pytest

from porosity.cli.main import main
from porosity.geometry.shape import Mesh
from porosity.notch.fem.elasticity import tensors
from porosity.notch.fem.element import EDGES, GAUSS_POINTS, jacobians
from porosity.stress_field.readers.frd import read_frd
from tests.notch.bodies import spheroid
from tests.notch.studies import needs_gmsh, write_stl

pytestmark = needs_gmsh


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A leaning pore off the axis of an aluminium bar, so that no component is zero."""
    folder, flat = tmp_path_factory.mktemp("export"), spheroid(2000, 0.7)
    leaning = Mesh(flat.vertices + np.outer(flat.vertices[:, 1], [0, 0, 0.4]), flat.faces)
    bar = "--specimen-diameter", "6mm", "--offset", "1mm"
    body = *bar, "--material", "en-ac-46200-t6", "--no-report"
    for words in (
        ["notch", write_stl(leaning, folder / "pore.stl"), *body, "--out", folder / "study"],
        *(["export", folder / "study", "--format", f, "--out", folder] for f in ("vtu", "inp")),
    ):
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in words])
        assert not stop.value.code
    return folder


def test_the_vtu_is_the_bar_without_the_pore_in_curved_elements(folder):
    model = meshio.read(folder / "pore-1.vtu")
    nodes = model.points[model.cells_dict["tetra10"]]
    volumes = jacobians(nodes, GAUSS_POINTS) / 24
    bar = np.pi * 3**2 * np.ptp(model.points[:, 2])
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(bar - 4 / 3 * np.pi * 0.7, rel=1e-3)
    # In VTK's order, each later node lies near the middle of its edge.
    ends = nodes[:, EDGES]
    bulges = np.linalg.norm(nodes[:, 4:] - ends.mean(axis=2), axis=2)
    assert 0.01 < (bulges / np.linalg.norm(ends[:, :, 0] - ends[:, :, 1], axis=2)).max() < 0.2
    x, y, z = model.points[model.point_data["on_pore"] == 1].T
    assert np.sqrt(x**2 + y**2 + ((z - 0.4 * y) / 0.7) ** 2) == pytest.approx(1, abs=0.002)


def test_the_ends_carry_the_gross_stress(folder):
    model = meshio.read(folder / "pore-1.vtu")
    ends = np.abs(model.points[:, 2]) > 0.95 * model.points[:, 2].max()
    assert np.abs(model.point_data["stress"][ends] - [0, 0, 1, 0, 0, 0]).max() < 0.005


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")
def test_calculix_finds_the_same_stresses(folder):
    subprocess.run(["ccx", "pore-1"], cwd=folder, check=True, capture_output=True, timeout=600)
    theirs = {array.name: array.read() for array in read_frd(folder / "pore-1.frd").arrays}
    ours = meshio.read(folder / "pore-1.vtu").point_data
    # 0.5 % of the gross stress, for every component at every node.
    assert np.abs(theirs["STRESS"] - ours["stress"]).max() < 0.005
    peak = np.linalg.eigvalsh(tensors(theirs["STRESS"])).max()
    assert ours["max_principal_stress"].max() == pytest.approx(peak, rel=0.005)
    moved = ours["displacement"]
    assert np.abs(theirs["DISP"][:, :3] - moved).max() < 0.005 * np.abs(moved).max()
