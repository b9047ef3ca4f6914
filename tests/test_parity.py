"""Each command and its Python call give the same summary, warnings and files."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import porosity
from tests.cli.scans import write_scan
from tests.reliability.field.meshes import box, write
from tests.test_public_names import COMMANDS, listed_names

STEEL, ALLOY = "g21mn5", "en-ac-46200-t6"
LOAD = f"--material {STEEL} --stress-range 22ksi"
LOADED = {"material": STEEL, "stress_range": "22ksi"}
SCAN = {"voxel_size": "10um"}
# A case's name, its command line, and the call that does the same.
CASES = {
    "analyse": (
        "analyse scans/bar.tif --voxel-size 10um --roi :,:,0:40",
        lambda: porosity.analyse("scans/bar.tif", roi=np.s_[0:40, :, :], **SCAN),
    ),
    "analyse-material": (
        f"analyse scans/bar.tif --voxel-size 10um {LOAD}",
        lambda: porosity.analyse("scans/bar.tif", **SCAN, **LOADED),
    ),
    "analyse-batch": (
        f"analyse scans --batch --voxel-size 10um {LOAD}",
        lambda: porosity.analyse_batch("scans", "batch", report=False, **SCAN, **LOADED),
    ),
    "assess": (
        f"assess pores.csv {LOAD} --mean-stress goodman --opening-angle 90 --where z_um<9000",
        lambda: porosity.assess(
            "pores.csv", **LOADED, mean_stress="goodman", opening_angle=90, where="z_um<9000"
        ),
    ),
    "assess-field": (
        f"assess pores.csv {LOAD} --stress-field part.vtu --transform 1,0,0mm",
        lambda: porosity.assess(
            "pores.csv", **LOADED, stress_field="part.vtu", transform="1,0,0mm"
        ),
    ),
    "extremes": (
        "extremes pores.csv --distribution pot --control-volume 1cm3 --where z_um<9000",
        lambda: porosity.fit_extremes(
            "pores.csv", distribution="pot", control_volume="1cm3", where="z_um<9000"
        ),
    ),
    "reliability": (
        f"reliability pores.csv more.csv {LOAD} --control-volume 1cm3",
        lambda: porosity.assess_reliability(
            ["pores.csv", "more.csv"], **LOADED, control_volume="1cm3"
        ),
    ),
    "reliability-field": (
        f"reliability pores.csv {LOAD} --control-volume 1cm3 --stress-field part.vtu "
        "--region more.csv@z=0:15mm",
        lambda: porosity.assess_part_reliability(
            "pores.csv",
            **LOADED,
            stress_field="part.vtu",
            control_volume="1cm3",
            region=[("z=0:15mm", "more.csv")],
        ),
    ),
    "reliability-notch": (
        "reliability pores.csv --material ac4b-t6 --notch 1mm --control-volume 1cm3",
        lambda: porosity.assess_notched_reliability(
            "pores.csv", "ac4b-t6", "1mm", control_volume="1cm3"
        ),
    ),
    "generate": (
        "generate --count 1 --sweep ecd=1,2mm --grid 20",
        lambda: porosity.generate(1, sweep="ecd=1,2mm", grid=20),
    ),
    "notch": (
        f"notch grown --material {STEEL} --largest 1 --element-size ECD/5 --workers 1",
        lambda: porosity.study_notches("grown", STEEL, largest=1, element_size="ECD/5", workers=1),
    ),
    "compare": ("compare grown listed", lambda: porosity.compare(["grown", "listed"])),
    "stressed-volume": (
        "stressed-volume part.vtu --fraction 0.8 --reversed",
        lambda: porosity.stressed_volume("part.vtu", 0.8, reversed=True),
    ),
    "sn": ("sn tests.csv --runout 1e7", lambda: porosity.fit_sn("tests.csv", runout=1e7)),
    "calibrate": (
        "calibrate limits.csv --group cast-steel",
        lambda: porosity.calibrate("limits.csv", group="cast-steel"),
    ),
    "surface": (
        f"surface --series t6-p1 --pores pores.csv --material {ALLOY} --stress-range 90",
        lambda: porosity.assess_surface(
            material=ALLOY, series="t6-p1", pores="pores.csv", stress_range=90
        ),
    ),
    "phantom": (
        "phantom --voxels 48 --pores 2 --radius-voxels 3,4 --compare",
        lambda: porosity.simulate_scan(voxels=48, pores=2, radius_voxels=(3, 4), compare=True),
    ),
    "validate": ("validate --quick", lambda: porosity.validate(quick=True)),
}


@pytest.fixture
def messages_as_written():
    """Here they are as a user of Python sees them."""


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("inputs"), np.random.default_rng(1)
    (folder / "scans").mkdir()
    write_scan(folder / "scans/bar.tif")
    for name in ("pores.csv", "more.csv"):
        places = dict(
            zip(("x_um", "y_um", "z_um"), 9000 * random.random((3, 150)) + 500, strict=True)
        )
        table = pd.DataFrame({"sqrt_area_um": 40 + random.exponential(50, 150), **places})
        table.to_csv(folder / name, index=False)
    write(folder / "part.vtu", *box(), lambda x, y, z: 50 + 2 * z)
    stresses = np.repeat([200, 250, 300], 3)
    lives = 1e6 * (200 / stresses) ** 5 * random.lognormal(0, 0.2, 9)
    pd.DataFrame({"stress": stresses, "cycles": lives}).to_csv(folder / "tests.csv", index=False)
    sizes = np.geomspace(20, 3000, 12)
    limits = 400 * np.sqrt(150 / (sizes + 150)) * random.lognormal(0, 0.02, 12)
    table = pd.DataFrame({"sqrt_area_um": sizes, "stress_range_mpa": limits})
    table.to_csv(folder / "limits.csv", index=False)
    porosity.generate(2, ecd="2mm", grid=20, lobes=0, out=folder / "grown", report=False)
    porosity.save(porosity.load(folder / "pores.csv"), folder / "listed", report=False)
    return folder


def results_in(folder):
    """All of a summary but how the run was asked for."""
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    return {key: value for key, value in summary.items() if key not in ("settings", "run")}


def released_names(case, folder):
    """The summary's keys to the second level, and the columns of each table."""
    for key, value in results_in(folder).items():
        yield f"summary {case} {key}"
        if isinstance(value, dict):
            yield from (f"summary {case} {key}.{inner}" for inner in value)
    for table in sorted(folder.glob("*.csv")):
        yield from (f"table {case} {table.name} {name}" for name in pd.read_csv(table, nrows=0))


@pytest.mark.parametrize("case", CASES)
def test_a_command_and_its_call_agree(cli, inputs, tmp_path, monkeypatch, case):
    monkeypatch.chdir(inputs)
    line, call = CASES[case]
    by_command, by_python = tmp_path / "command", tmp_path / "python"
    done = cli(*line.split(), "--no-report", "--out", by_command)
    assert done.code == 0, done.stderr
    result = call()
    porosity.save(result, by_python, report=False)

    assert results_in(by_python) == results_in(by_command)
    printed = re.findall(r"^Warning: (.*)", done.stderr, re.MULTILINE)
    assert list(result.warnings) == printed == done.summary["warnings"]
    assert list(result.assumptions) == done.summary["assumptions"]
    for file in by_command.iterdir():
        if file.suffix in (".csv", ".toml", ".vtu", ".tif"):
            assert (by_python / file.name).read_bytes() == file.read_bytes(), file.name
    assert [note for note in done.summary["notes"] if note["code"] == "uncoded"] == []
    assert set(listed_names(f"summary {case} ", f"table {case} ")) <= set(
        released_names(case, by_command)
    )

    cell = result._repr_html_()
    assert "<table" in cell and all(note.code in cell for note in result.warnings)
    assert case == "validate" or porosity.figures(result)
    workbook = porosity.export(result, tmp_path / "book", format="xlsx").files[0]
    assert len(pd.read_excel(workbook))


def test_export_agrees_too(cli, inputs, tmp_path):
    done = cli("export", inputs / "grown", "--largest", 1, "--out", tmp_path / "command")
    result = porosity.export(inputs / "grown", tmp_path / "python", largest=1)
    assert list(result.warnings) == re.findall(r"^Warning: (.*)", done.stderr, re.MULTILINE) != []
    (file,) = result.files
    assert file.read_bytes() == (tmp_path / "command" / file.name).read_bytes()


def test_materials_agree_too(cli, tmp_path):
    listed = cli("materials", "--out", tmp_path / "command").summary["materials"]
    assert list(listed) == list(porosity.Material.presets())
    porosity.save(porosity.Material.load(STEEL), tmp_path / "python")
    assert results_in(tmp_path / "python")["material"] == listed[STEEL]
    assert porosity.Material.load(tmp_path / "python/material.toml") == porosity.Material.load(
        STEEL
    )


def test_every_command_is_compared():
    compared = {line.split()[0] for line, _ in CASES.values()}
    assert set(COMMANDS) - compared == {"analyze", "export", "materials"}
