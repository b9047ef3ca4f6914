import json

import numpy as np
import pandas as pd
import pytest
import trimesh

from porosity.geometry.shape import Mesh
from porosity.notch import batch
from tests.browser import check_report
from tests.cli.scans import write_scan
from tests.notch.bodies import spheroid
from tests.notch.studies import A0, PLAIN, flags, goodier, needs_gmsh, write_stl

pytestmark = needs_gmsh

STEEL = ("--material", "g21mn5", "--workers", 1)
LIMIT = "limit_range_nsif_mpa"


def table(run, name="pores.csv"):
    assert run.code == 0, run.stderr
    return pd.read_csv(run.out / name)


@pytest.fixture
def ball(tmp_path):
    return write_stl(spheroid(6000), tmp_path / "ball.stl")


@pytest.fixture
def notch(cli, tmp_path):
    def run(source, *options, out="out"):
        return cli("notch", source, *STEEL, *options, "--no-report", "--out", tmp_path / out)

    return run


def test_a_result_serves_other_ratios_secants_and_commands(cli, notch, ball, tmp_path, monkeypatch):
    first = notch(ball)
    assert table(first)[LIMIT][0] == pytest.approx(PLAIN / goodier(3, A0 / 2), rel=0.03)
    assert "no longer as surface pores" in json.dumps(first.summary["assumptions"])

    monkeypatch.setattr(batch, "run_case", lambda case: pytest.fail("solved again"))
    again = notch(first.out, "--stress-ratio", 0, "--secant", "ECD/6", out="again")
    row, at_zero = table(again).iloc[0], again.summary["assessment"]
    plain = at_zero["defect_free_range_mpa"]
    a0 = 1000 * (at_zero["threshold_long_mpa_sqrt_m"] / plain) ** 2 / np.pi
    assert row[LIMIT] == pytest.approx(plain / goodier(3, a0 / 2), rel=0.03)
    assert row["opening_angle_deg"] == pytest.approx(2 * np.degrees(np.arccos(1 / 6)), abs=1)
    assert notch(ball, "--stress-ratio", 0).summary["notch"]["reused"] == 1

    words = "--material", "g21mn5", "--stress-ratio", 0, "--no-report", "--out", tmp_path / "gkd"
    assessed = table(cli("assess", again.out, *words))
    assert assessed["limit_range_gkd_mpa"][0] == pytest.approx(row[LIMIT])


def test_a_sweep_and_its_report(cli, ball, tmp_path):
    sweeps = "--sweep", "ecd=6,2mm", "--sweep", "stress-ratio=-1,0"
    run = cli("notch", ball, *STEEL, *sweeps, "--out", tmp_path / "out")
    rows = table(run, "sweep.csv").query("sweep_stress_ratio == -1")
    expected = PLAIN / goodier(np.array([3, 1]), A0 / 2)
    assert rows[LIMIT].to_numpy() == pytest.approx(expected, rel=0.03)
    ratios = [choice["limit_ratio"] for choice in run.summary["notch"]["sweep"]]
    assert ratios[::2] == pytest.approx(expected / expected[0], rel=0.03)
    page = check_report(run.out / "report.html")
    for words in ("Hot spot", "Secants", "The pores on the GKD", "Sweep", "point method"):
        assert words in page.text


def test_generated_pores_are_solved_and_their_database_stays_as_it_is(cli, notch, tmp_path):
    words = "--count", 2, "--ecd", "6mm", "--type", "crack-like", "--seed", 1, "--no-report"
    grown = cli("generate", *words, "--out", tmp_path / "grown")
    before = (grown.out / "defects.sqlite").read_bytes()
    run = notch(grown.out, "--specimen-diameter", "30mm")
    rows = table(run)
    assert rows["notch_status"].tolist() == ["ok", "ok"]
    # No cavity is worse than its peak stress, and a flat one is worse than a sphere.
    assert rows[LIMIT].between(PLAIN / rows["kt"], PLAIN / 2.05).all()
    assert run.summary["notch"]["statistics"][LIMIT]["mean"] == pytest.approx(rows[LIMIT].mean())
    assert (grown.out / "defects.sqlite").read_bytes() == before


def test_the_most_critical_pore_of_a_scan_that_can_be_solved(cli, notch, tmp_path):
    pores = [(24, 31, 24, 8), (40, 45, 12, 3), (58.5, 31.5, 24, 9)]
    words = "--voxel-size", "100um", "--no-report", "--out", tmp_path / "scan"
    scanned = cli("analyse", write_scan(tmp_path / "scan.tif", pores), *words)
    study = notch(scanned.out, "--largest", 1)
    rows = table(study).sort_values("x_um")
    statuses = ["ok", "", "skipped: it is open to the surface"]
    assert rows["notch_status"].fillna("").tolist() == statuses
    row = rows.iloc[0]
    # The scan's noise roughens the pore surface. That raises K_t, but hardly the stress at a₀/2.
    assert row["kt"] > 2.05 and "noise" in study.stderr
    assert row[LIMIT] == pytest.approx(PLAIN / goodier(0.8, A0 / 2), rel=0.05)
    assert row["notch_ligament_um"] == pytest.approx(100 * (27 - 7.5 - 8), rel=0.05)
    spot = row[["hot_spot_x_um", "hot_spot_y_um", "hot_spot_z_um"]].to_numpy(float)
    assert np.linalg.norm(spot - [2400, 3100, 2400]) == pytest.approx(800, rel=0.05)

    decks = cli("export", study.out, "--format", "inp", "--workers", 1, "--out", tmp_path / "inp")
    assert [path.name for path in decks.out.glob("*.inp")] == [f"pore-{row['id']}.inp"]
    assert "2 of 3 pores that the notch study chose" in decks.stderr


def test_a_thin_ligament_is_flagged_and_holds_the_hot_spot(notch, ball):
    run = notch(ball, "--specimen-diameter", "30mm", "--offset", "11.6mm")
    row = table(run).iloc[0]
    assert "thin-ligament" in flags(row) and "ligament" in run.stderr
    assert "thin-bridge" not in flags(row)
    assert (row["location"], row["notch_ligament_um"]) == (
        "near-surface",
        pytest.approx(400, abs=5),
    )
    assert row["hot_spot_x_um"] > 2900 and row["kt"] > 2.3


def test_lengths_that_are_too_long_for_the_pore_are_flagged(notch, ball):
    run = notch(ball, "--element-size", "2mm", "--secant", "10mm")
    assert flags(table(run).iloc[0]) >= {"element-size", "long-secant"}
    assert "over ECD/4" in run.stderr and "over half the ECD" in run.stderr


def test_a_small_hole_is_repaired_and_a_large_one_refused(notch, tmp_path):
    pore_surface = spheroid(6000)
    heights = pore_surface.vertices[pore_surface.faces, 2].mean(axis=1)
    run = notch(
        write_stl(
            Mesh(pore_surface.vertices, pore_surface.faces[heights < 2980]), tmp_path / "a.stl"
        )
    )
    assert table(run)["kt"][0] == pytest.approx(2.0455, rel=0.03) and "repaired" in run.stderr
    bowl = write_stl(
        Mesh(pore_surface.vertices, pore_surface.faces[heights < 0]), tmp_path / "bowl.stl"
    )
    run = notch(bowl, out="bowl")
    assert run.code == 2 and "bowl.stl" in run.stderr and "missing" in run.stderr


def test_a_mesh_that_crosses_itself_is_repaired_with_a_warning(notch, tmp_path):
    ball = trimesh.creation.icosphere(3, 500)
    both = ball + ball.copy().apply_translation([0, 30, 400])
    run = notch(write_stl(both, tmp_path / "both.stl"))
    rows = table(run)
    assert rows["notch_status"].tolist() == ["ok"] and "passes through itself" in run.stderr
    assert rows["ecd_um"][0] == pytest.approx(1000 * np.sqrt(1 + 4 * 30 / (np.pi * 1000)), rel=0.01)
    # The lobes shield each other, as in a spheroid between 1:1 and 2:1.
    assert 1.44 < rows["kt"][0] < 2.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--specimen-diameter 30", "unit"),
        ("--specimen-diameter 30um", "No pore fits"),
        ("--offset 1mm", "--specimen-diameter too"),
        ("--specimen-diameter 30mm --offset 15mm", "outside a bar"),
        ("--element-size ECD/0", "ECD/24"),
        ("--element-size 10um", "less than ECD/100"),
        ("--closing 4mm", "more than half the ECD"),
        ("--largest 0", "1 or more"),
        ("--time-limit 0", "greater than zero"),
        ("--stress-ratio 1", "ratio"),
        ("--sweep colour=1,2", "cannot vary"),
        ("--sweep tilt=0,steep", "no number"),
        ("--sweep tilt=0 --sweep tilt=5", "once"),
    ],
)
def test_bad_options_write_nothing(notch, ball, options, message):
    run = notch(ball, *options.split())
    assert run.code == 2 and message in run.stderr
    assert not run.out.exists() or not list(run.out.iterdir())


def test_a_table_has_no_shapes_to_mesh(notch, tmp_path):
    (tmp_path / "sizes.csv").write_text("sqrt_area_um\n100\n", encoding="utf-8")
    run = notch(tmp_path / "sizes.csv")
    assert run.code == 2 and "without their shapes" in run.stderr


def test_a_hot_spot_that_closing_made_is_flagged(notch, tmp_path):
    """Two arms in a narrow V across the load. Closing spans its root with a web."""
    arm = trimesh.creation.capsule(2000, 250, [24, 24]).apply_translation([0, 0, 1000])
    axes = [[1, 0.25, 0], [1, -0.25, 0.01]]
    arms = [arm.copy().apply_transform(trimesh.geometry.align_vectors([0, 0, 1], a)) for a in axes]
    run = notch(write_stl(arms[0] + arms[1], tmp_path / "fork.stl"))
    row = table(run).iloc[0]
    assert "on-closing" in flags(row) and "smaller --closing" in run.stderr
    assert row["hot_spot_x_um"] > 250 / np.sin(np.arctan(0.25)) and abs(row["hot_spot_y_um"]) < 100
