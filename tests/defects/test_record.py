"""Records of every format version open whole. The files in data/ are never written again.

scan_version_1 is a notch study of a simulated bar of radius 2.5 mm and length 4 mm, with spheres
of radius 0.7 mm and 0.3 mm. generated_version_1 holds two pores of ECD 2 mm.
"""

import math
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import porosity
from porosity.defects.measures import measure

DATA = Path(__file__).parent / "data"


def folder_with(name, tmp_path):
    shutil.copy(DATA / f"{name}.sqlite", tmp_path / "defects.sqlite")
    return tmp_path


@pytest.mark.parametrize(
    ("name", "origin", "ecd_um"),
    [("scan_version_1", "scan", [1400, 600]), ("generated_version_1", "generated", [2000, 2000])],
)
def test_rows_and_shapes(name, origin, ecd_um, tmp_path):
    pores = porosity.load(folder_with(name, tmp_path))
    assert pores.origin == origin
    assert pores.table["ecd_um"].tolist() == pytest.approx(ecd_um, rel=0.03)
    pore_surfaces = [measure(pores.shapes[number], pores.load_axis) for number in (1, 2)]
    assert [pore_surface.ecd_um for pore_surface in pore_surfaces] == pytest.approx(
        ecd_um, rel=0.03
    )


def test_a_scan_keeps_its_part_and_its_notch_solution(cli, tmp_path):
    folder = folder_with("scan_version_1", tmp_path)
    pores = porosity.load(folder)
    volume_mm3 = math.pi * 2.5**2 * 4
    assert pores.specimen_volume_mm3 == pytest.approx(volume_mm3, rel=0.01)
    cell_mm3 = pores.arrays["occupancy_cell_um"].prod() / 1e9
    assert pores.arrays["occupancy"].sum() * cell_mm3 == pytest.approx(volume_mm3, rel=0.01)

    # A sphere's limit lies between the plain one over K_t, and the plain one.
    limit = porosity.assess(pores, "g21mn5").table["limit_range_nsif_mpa"][0]
    assert 410 / 2.045 < limit < 410
    assert cli("assess", folder, "--material", "g21mn5", "--out", tmp_path / "again").code == 0
    assert "Segmentation" in (tmp_path / "again/report.html").read_text(encoding="utf-8")


def test_a_generated_database_can_be_extended(cli, tmp_path):
    folder = folder_with("generated_version_1", tmp_path)
    before = porosity.load(folder).table["volume_um3"].tolist()
    settings = ("--ecd", "2mm", "--grid", 20, "--seed", 1, "--no-report", "--out", folder)
    assert cli("generate", "--count", 3, *settings).summary["pore_count"] == 3
    assert porosity.load(folder).table["volume_um3"].tolist()[:2] == before


def test_a_newer_record_is_refused(tmp_path):
    folder = folder_with("generated_version_1", tmp_path)
    with closing(sqlite3.connect(folder / "defects.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(porosity.InputError, match="Upgrade porosity"):
        porosity.load(folder)
