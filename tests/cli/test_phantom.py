import pandas as pd
import pytest
import tifffile

from porosity.ct.phantom.castings.family import FAMILY
from tests.browser import check_report


def test_the_folder_holds_the_scan_its_truth_and_a_report(cli, tmp_path):
    options = "--voxels 64,60,40 --voxel-size 7um --pores 3 --radius-voxels 2,3 --dtype uint8"
    run = cli("phantom", *options.split(), "--out", tmp_path / "a")
    assert run.summary["pore_count"] == len(pd.read_csv(run.out / "truth.csv")) == 3
    assert run.summary["scan"] == {"shape_zyx": [40, 60, 64], "voxel_size_um": [7, 7, 7]}
    assert tifffile.imread(run.out / "scan.tif").shape == (40, 60, 64)
    assert "simulated" in check_report(run.out / "report.html").text


def test_castings_on_a_tray_are_listed_and_compared(cli, tmp_path):
    options = "--part flange --copies 2 --voxels 120,70,44 --tilt 5 --surface-pores 0 --cracks 0"
    run = cli("phantom", *options.split(), "--compare", "--out", tmp_path / "a")
    truth, parts = pd.read_csv(run.out / "truth.csv"), run.summary["parts"]
    assert [part["pore_count"] for part in parts] == [sum(truth["part_id"] == n) for n in (1, 2)]
    assert run.summary["comparison"]["true_count"] == len(truth)
    assert "Volumes include the pores" in check_report(run.out / "report.html").text


def test_the_help_names_every_casting(cli):
    text = "".join(cli("phantom", "--help").stdout.replace("│", "").split())
    assert [name for name in FAMILY if name not in text] == []


@pytest.mark.parametrize(
    "options",
    [
        "--part cube",
        "--voxels 64,64",
        "--voxels 8",
        "--voxel-size 7",
        "--pores -1",
        "--pores 500 --voxels 40",
        "--porosity nan",
        "--porosity 5 --pores 3",
        "--porosity 30 --voxels 32",
        "--radius-voxels 7,2",
        "--noise inf",
        "--cupping 35",
        "--photons 1e4 --part crop",
        "--surface-pores 1 --part interior",
        "--large-pore 20um",
        "--dtype int8",
        "--load-axis 0,0,0",
        "--cracks 1",
        "--cupping 0.2 --part flange",
        "--tilt 10,20 --part flange",
        "--copies 0 --part flange",
        "--roughness-voxels 9 --part flange",
        "--voxel-size 300,300,600um --part flange",
        "--voxel-size 1um --part flange",
        "--voxels 64 --voxel-size 300um --part flange",
    ],
)
def test_bad_settings_are_named_and_nothing_is_written(cli, tmp_path, options):
    run = cli("phantom", *options.split(), "--out", tmp_path / "a")
    assert run.code == 2
    assert options.split()[0] in run.stderr
    assert not run.out.exists()


@pytest.mark.parametrize("name", ["scan.tif", "defects.sqlite"])
def test_a_real_scan_or_a_result_is_never_replaced(cli, tmp_path, name):
    (tmp_path / name).write_bytes(b"mine")
    assert cli("phantom", "--voxels", 32, "--out", tmp_path).code == 2
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"mine"]


def test_generated_pores_are_found_again_in_their_scan(cli, tmp_path):
    grown = cli("generate", "--count", 2, "--ecd", "1mm", "--no-report", "--out", tmp_path / "g")
    run = cli("phantom", "--pores-from", grown.out, "--compare", "--out", tmp_path / "scan")
    comparison = run.summary["comparison"]
    assert (comparison["true_count"], comparison["missed_count"]) == (2, 0)
    assert comparison["sqrt_area_error_median_percent"] < 4
    assert len(check_report(run.out / "report.html").figures) == 1
