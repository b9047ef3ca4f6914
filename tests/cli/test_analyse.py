"""The analyse command, from a file to its result folder."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import tifffile

import porosity
from tests.browser import check_report
from tests.cli.scans import PORES, write_scan

VOXEL = ("--voxel-size", "10um")
QUICK = (*VOXEL, "--no-report")


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    return write_scan(tmp_path_factory.mktemp("scan") / "bar.tif")


def table_of(run):
    assert run.code == 0, run.stderr
    return pd.read_csv(run.out / "pores.csv")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_the_result_folder_holds_the_drawn_pores(cli, scan, tmp_path):
    run = cli("analyse", scan, *QUICK, "--out", tmp_path)
    table = table_of(run)
    assert set(contents(tmp_path)) == {"defects.sqlite", "pores.csv", "summary.json"}
    assert run.summary["pore_count"] == len(PORES)
    assert run.summary["specimen_volume_mm3"] == pytest.approx(math.pi * 0.27**2 * 0.48, rel=0.01)
    inside = table[table["location"] == "internal"]
    assert inside["ecd_um"].tolist() == pytest.approx([120, 80, 70, 60], rel=0.05)
    assert inside["cluster_id"].nunique() == 3
    assert "Porosity" in run.stdout
    assert "Segmenting" in run.stderr
    stored = porosity.load(tmp_path).table
    assert stored["sqrt_area_um"].tolist() == pytest.approx(table["sqrt_area_um"].tolist())


def test_a_material_adds_the_limits_and_the_report_shows_them(cli, scan, tmp_path):
    material = tmp_path / "steel.toml"
    material.write_text(
        'name = "<b>steel</b>"\ngroup = "cast-steel"\nfatigue_limit_range_mpa = 430\n'
        "threshold_long_mpa_sqrt_m = 8.5\n",
        encoding="utf-8",
    )
    run = cli("analyze", scan, *VOXEL, "--material", material, "--out", tmp_path / "out")
    table = table_of(run)
    y = np.where(table["location"] == "internal", 0.5, 0.65)
    a0 = (8.5 / (y * 430)) ** 2 / math.pi
    expected = 8.5 / (y * np.sqrt(math.pi * (table["sqrt_area_effective_um"] * 1e-6 + a0)))
    assert table["limit_range_el_haddad_mpa"].tolist() == pytest.approx(expected.tolist())
    assert run.summary["assessment"]["governing"]["id"] == table["id"][expected.argmin()]
    check_report(run.out / "report.html")
    assert "<b>steel</b>" not in (run.out / "report.html").read_text(encoding="utf-8")


def test_a_scan_without_a_voxel_size_is_refused(cli, scan, tmp_path):
    run = cli("analyse", scan, "--out", tmp_path / "out")
    assert run.code == 2
    assert "bar.tif" in run.stderr
    assert "--voxel-size" in run.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("--voxel-size", "7"),
        ("--voxel-size", "-7um"),
        ("--load-axis", "0,0,0"),
        ("--roi", "0:99,:,:"),
        ("--min-voxels", "0"),
        ("--threshold", "60000"),
        ("--pore-label", "2"),
        ("--slab", "0"),
        ("--workers", "0"),
        ("--air", "32,32,24"),
        ("--stress-range", "100"),
        ("--near-surface-ratio", "2"),
    ],
)
def test_a_bad_option_is_named(cli, scan, tmp_path, option, value):
    run = cli("analyse", scan, *QUICK, option, value, "--out", tmp_path / "out")
    assert run.code == 2
    assert option in run.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("options", [("--slab", 7), ("--slab", 1), ("--workers", 3)])
def test_slabs_and_workers_change_no_digit(cli, scan, tmp_path, options):
    for name, more in (("a", ("--workers", 1)), ("b", options)):
        table_of(cli("analyse", scan, *QUICK, *more, "--out", tmp_path / name))
    assert contents(tmp_path / "a")["pores.csv"] == contents(tmp_path / "b")["pores.csv"]


def test_a_region_keeps_the_scan_s_positions(cli, scan, tmp_path):
    table = table_of(cli("analyse", scan, *QUICK, "--roi", "10:50,:,26:", "--out", tmp_path))
    assert table[["x_um", "y_um", "z_um"]].to_numpy().ravel().tolist() == pytest.approx(
        [300, 300, 340, 300, 400, 340], abs=2
    )


def test_a_manual_threshold_counts_the_voxels_below_it(cli, scan, tmp_path):
    run = cli("analyse", scan, *QUICK, "--threshold", 12000, "--out", tmp_path)
    dark = np.count_nonzero(tifffile.imread(scan)[2:19, 16:33, 16:33] < 12000)
    assert table_of(run)["volume_um3"][0] == pytest.approx(dark * 1000)
    assert any("--threshold" in warning for warning in run.summary["warnings"])


def test_an_interrupted_run_leaves_the_earlier_result_whole(cli, scan, tmp_path, monkeypatch):
    table_of(cli("analyse", scan, *QUICK, "--out", tmp_path / "old"))
    before = contents(tmp_path / "old")

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("porosity.results.folder.write_csv", interrupt)
    for name in ("old", "new"):
        assert cli("analyse", scan, "--voxel-size", "5um", "--out", tmp_path / name).code != 0
    assert contents(tmp_path / "old") == before
    assert not (tmp_path / "new").exists()


def test_a_generated_database_is_not_replaced_by_another_result(cli, scan, tmp_path):
    database, copy = tmp_path / "database", tmp_path / "copy"
    assert cli("generate", "--count", 1, "--no-report", "--out", database).code == 0
    for out in (copy, copy, database):
        assert (
            cli("assess", database, "--material", "g21mn5", "--no-report", "--out", out).code == 0
        )
    before = contents(database)
    run = cli("analyse", scan, *QUICK, "--out", database)
    assert (run.code, "generated database" in run.stderr) == (2, True)
    assert contents(database) == before


def test_a_batch_compares_its_scans_and_outlives_a_broken_one(cli, tmp_path):
    scans = tmp_path / "scans"
    (scans / "sliced").mkdir(parents=True)
    write_scan(scans / "=five.tif")
    for z, plane in enumerate(tifffile.imread(write_scan(scans / "two.tif", PORES[:2]))):
        tifffile.imwrite(scans / "sliced" / f"s{z}.tif", plane)
    (scans / "broken.tif").write_bytes(b"II*\0 nothing")
    (scans / "notes.txt").write_text("no scan", encoding="utf-8")
    run = cli("analyse", scans, "--batch", *VOXEL, "--material", "g21mn5", "--out", scans / "out")
    assert (run.code, "broken" in run.stderr) == (2, True)
    table = pd.read_csv(run.out / "comparison.csv").set_index("name")
    assert table["pore_count"].dropna().to_dict() == {"'=five": 5, "sliced": 2, "two": 2}
    assert table["limit_range_mpa"]["two"] == table["limit_range_mpa"]["sliced"]
    assert table["status"]["broken"] != "ok"
    own = json.loads((run.out / "two" / "summary.json").read_text(encoding="utf-8"))["run"]
    assert (own["options"]["scan"], own["options"]["batch"]) == (str(scans / "two.tif"), False)
    check_report(run.out / "report.html")


def test_a_comparison_warns_of_results_that_are_not_alike(cli, scan, tmp_path):
    for ratio in ("0", "-1"):
        options = ("--material", "g21mn5", "--stress-ratio", ratio)
        table_of(cli("analyse", scan, *QUICK, *options, "--out", tmp_path / f"r{ratio}"))
    run = cli("compare", tmp_path / "r0", tmp_path / "r-1", "--no-report", "--out", tmp_path / "c")
    assert [row["stress_ratio"] for row in run.summary["comparison"]] == [0, -1]
    assert any("stress ratios" in warning for warning in run.summary["warnings"])
    assert cli("compare", tmp_path / "r0", tmp_path, "--out", tmp_path / "d").code == 2
    assert cli("compare", tmp_path / "r0", "--out", tmp_path / "r0").code == 2


def test_a_safety_factor_can_turn_the_verdict(cli, scan, tmp_path):
    loaded = ("analyse", scan, *QUICK, "--material", "g21mn5", "--out", tmp_path)
    stress = cli(*loaded).summary["assessment"]["limit_range_mpa"] / 1.2
    verdicts = [
        cli(*loaded, "--stress-range", stress, "--safety-factor", factor).stdout.split()[:2]
        for factor in (1.1, 1.3)
    ]
    assert verdicts == [["Verdict", "accept"], ["Verdict", "reject"]]
    assert "need a material" in cli("analyse", scan, *QUICK, "--safety-factor", 2).stderr


def test_exported_labels_hold_the_pores_volume(cli, scan, tmp_path):
    volumes = table_of(cli("analyse", scan, *QUICK, "--out", tmp_path))["volume_um3"]
    assert cli("export", tmp_path, "--format", "labels", "--out", tmp_path).code == 0
    counts = np.bincount(tifffile.imread(tmp_path / "pore_labels.tif").ravel())[1:]
    assert (counts * 1000).tolist() == pytest.approx(volumes.tolist(), rel=0.1)
