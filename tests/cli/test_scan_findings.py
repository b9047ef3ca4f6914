"""What a scan's doubts, undecided hollows and separate parts do to every later step."""

import base64
import io
import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import porosity
from tests.defects.scanned import DOUBT, hollow, scan
from tests.fatigue.samples import steel, steel_toml
from tests.reliability.field.meshes import box, write

CLOSURE = ("threshold_effective_mpa_sqrt_m", "closure_weights", "closure_lengths_um")
STEEL = steel(**dict.fromkeys(CLOSURE))
MANY = 30 + np.random.default_rng(1).exponential(15, 300)


def el_haddad(size_um, y):
    a0_m = (8.5 / (y * 430)) ** 2 / math.pi
    return 8.5 / (y * math.sqrt(math.pi * (size_um * 1e-6 + a0_m)))


@pytest.fixture
def run(cli, tmp_path):
    """Save a population, and give its record to a command."""
    (tmp_path / "steel.toml").write_text(steel_toml(*CLOSURE))

    def command(name, population, *options, source=""):
        porosity.save(population, tmp_path / "scan", report=False)
        material = () if name == "extremes" else ("--material", tmp_path / "steel.toml")
        out = ("--out", tmp_path / name)
        return cli(name, tmp_path / "scan" / source, *material, *options, *out)

    return command


def report_of(done):
    return (done.out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("source", ["", "pores.csv"])
def test_an_unreliable_scan_is_never_accepted(run, source):
    options = ("--stress-range", 100, "--no-report")
    sound = run("assess", scan([50, 80]), *options, source=source).summary
    assert (sound["assessment"]["verdict"], sound["reliable"]) == ("accept", True)
    done = run("assess", scan([50, 80], doubts=[DOUBT]), *options, source=source)
    assert done.summary["assessment"]["verdict"] == "inconclusive"
    assert set(pd.read_csv(done.out / "pores.csv")["verdict"]) == {"inconclusive"}


def test_no_part_of_an_unreliable_scan_is_accepted_even_without_pores():
    tray = scan([5000], 1, (100, 100), doubts=[DOUBT])
    result = porosity.assess(tray, STEEL, stress_range_mpa=200)
    assert result.parts["verdict"].tolist() == ["reject", "inconclusive"]


@pytest.mark.parametrize("command", ["assess", "reliability", "extremes"])
def test_the_doubt_comes_first_everywhere(run, command):
    done = run(command, scan(MANY, doubts=[DOUBT]))
    assert DOUBT in done.stdout.splitlines()[0]
    assert DOUBT in next(line for line in done.stderr.splitlines() if line.startswith("Warning"))
    assert DOUBT in done.summary["warnings"][0]
    assert done.summary["notes"][0]["severity"] == "critical"
    assert done.summary["reliable"] is False
    assert DOUBT in report_of(done).partition("<main>")[2].strip().splitlines()[0]


def test_python_results_and_lookalikes_carry_the_doubt():
    doubted = scan(MANY, doubts=[DOUBT])
    like = porosity.generate(count=2, like=doubted, grid=20)
    for result in (
        porosity.fit_extremes(doubted),
        porosity.assess_reliability(doubted, STEEL),
        like,
    ):
        assert DOUBT in result.warnings[0]
    assert porosity.assess(like, STEEL, stress_range_mpa=50).verdict == "inconclusive"


def test_a_comparison_names_the_unreliable_result(cli, tmp_path):
    porosity.save(scan([50]), tmp_path / "good", report=False)
    porosity.save(scan([50], doubts=[DOUBT]), tmp_path / "bad", report=False)
    done = cli("compare", tmp_path / "good", tmp_path / "bad", "--out", tmp_path / "both")
    assert re.match(f"bad: .*{DOUBT}", done.stdout)
    assert [row["reliable"] for row in done.summary["comparison"]] == [True, False]


def test_no_cut_is_promised_from_an_unreliable_scan(cli, tmp_path):
    def allowance(doubts):
        pores = scan([50, 60, 70], doubts=doubts)
        layers = {
            "depth_edges_um": np.array([0, 500, 1000.0]),
            "depth_part_volume_um3": np.array([5e10, 5e10]),
            "depth_pore_volume_um3": np.array([3e5, 3e5]),
        }
        table = pores.table.assign(surface_distance_um=[100, 400, 700.0], max_diameter_um=80.0)
        pores = replace(pores, table=table, arrays={**pores.arrays, **layers})
        porosity.save(pores, tmp_path / "scan", report=False)
        options = ("--material", "g21mn5", "--stress-range", 100, "--no-report")
        done = cli("surface", "--pores", tmp_path / "scan", *options, "--out", tmp_path / "cut")
        return done.summary["machining"]["allowance_for_stress_um"], done.stdout.splitlines()[0]

    assert allowance([])[0] == 0
    depth, first_line = allowance([DOUBT])
    assert depth is None and DOUBT in first_line


def test_a_hollow_counts_as_a_surface_pore_of_its_effective_size():
    pores, limit = scan([50], hollows=[hollow(1, 400, effective_um=900)]), el_haddad(900, 0.65)
    under, over = (porosity.assess(pores, STEEL, stress_range_mpa=f * limit) for f in (0.99, 1.01))
    assert (under.verdict, over.verdict) == ("accept", "inconclusive")
    assert over.undecided["limit_range_mpa"].tolist() == pytest.approx([limit])
    assert over.governing.limit_range_mpa > 1.5 * limit
    assert "undecided-hollow-fails" in [note.code for note in over.warnings]
    assert {"undecided-hollow-governs", "thin-margin"} <= {note.code for note in under.warnings}
    held = porosity.assess(pores, STEEL, stress_range_mpa=0.6 * limit, safety_factor=2)
    assert held.verdict == "inconclusive"


def test_hollows_are_counted_listed_and_drawn(run):
    done = run("assess", scan([50], hollows=[hollow(7, 900)]), "--stress-range", 300)
    assert re.search(r"Verdict +inconclusive .*1 of the undecided hollows would fail", done.stdout)
    assert re.search(r"Undecided hollows +1 ", done.stdout)
    assert done.summary["pore_count"] == 1
    page = report_of(done)
    assert "round, with a wide mouth" in page and "50,50,50" in page
    png = re.search(r'base64,([^"]*)" alt="Hollow 7', page)[1]
    colours = np.asarray(Image.open(io.BytesIO(base64.b64decode(png)))).reshape(-1, 3)
    assert (colours == (0xCC, 0x79, 0xA7)).all(axis=1).any()


@pytest.mark.parametrize(
    ("z_mm", "stress", "verdict"),
    [
        (3, 10 * (3 + 0.9 / math.sqrt(math.pi)), "accept"),
        (29.9, 300, "inconclusive"),
        (80, 300, "inconclusive"),
    ],
)
def test_in_a_field_a_hollow_has_its_own_stress_or_the_peak(run, tmp_path, z_mm, stress, verdict):
    field = write(tmp_path / "part.vtu", *box(), lambda x, y, z: 10 * z)
    hollows = [hollow(1, 900, at_um=(5000, 5000, 1000 * z_mm))]
    pores = scan([50], hollows=hollows, places_um=[[5000, 5000, 5000]])
    done = run("assess", pores, "--stress-field", field, "--field-load", "range", "--no-report")
    assessment = done.summary["assessment"]
    assert assessment["undecided"][0]["applied_range_mpa"] == pytest.approx(stress, rel=1e-5)
    assert assessment["verdict"] == verdict


def test_each_part_has_its_own_verdict(run):
    tray = scan([3000, 50, 80, 60], [1, 1, 2, 3], (100, 50, 50, 25), [hollow(1, 2000, part_id=3)])
    done = run("assess", tray, "--stress-range", 250)
    parts = done.summary["parts"]
    assert [part["verdict"] for part in parts] == ["reject", "accept", "inconclusive", "accept"]
    assert [part["governing"]["id"] for part in parts] == [1, 3, 4, None]
    limits = [el_haddad(3000, 0.5), el_haddad(80, 0.5), el_haddad(60, 0.5), el_haddad(20, 0.65)]
    assert [part["limit_range_mpa"] for part in parts][1:] == pytest.approx(limits[1:])
    assert done.summary["assessment"]["verdict"] == "reject"
    assert re.search(r"Part 2 +accept .*0.00102 % porosity, 1 pore in 50 mm³", done.stdout)
    assert done.stdout.count("Part 2") == 1
    narrow = porosity.assess(tray, STEEL, stress_range_mpa=0.95 * limits[1])
    assert any(re.match("Part 2: .*thin margin", text) for text in narrow.warnings)
    assert "Each part of the scan" in report_of(done)


def test_a_chosen_part_has_its_own_volume_and_hollows():
    tray = scan([300, 100, 200], [1, 2, 2], (100, 50, 25), [hollow(1, 2000, part_id=1)])
    occupancy = np.zeros((2, 2, 12), np.float32)
    occupancy[:, :, [0, 1, 5, 6, 10, 11]] = 1
    frame = {"occupancy_cell_um": np.full(3, 2000.0), "occupancy_origin_um": np.zeros(3)}
    tray = replace(tray, arrays={"occupancy": occupancy, **frame})
    second = porosity.select(tray, "part_id=2")
    assert (len(second), second.specimen_volume_mm3, second.surface_area_mm2) == (2, 50, 75)
    assert second.porosity_percent == pytest.approx(100 * 0.009 / 50)
    assert second.warnings == ("An earlier warning.",)
    assert np.flatnonzero(second.arrays["occupancy"][0, 0]).tolist() == [5, 6]
    empty = porosity.select(tray, "part_id=3")
    assert (len(empty), empty.specimen_volume_mm3) == (0, 25)
    large = porosity.select(tray, "part_id>1 and sqrt_area_um>150")
    assert large.provenance["parts"][0]["porosity_percent"] == pytest.approx(100 * 0.008 / 50)
    with pytest.raises(porosity.InputError, match="parts 1, 2, 3"):
        porosity.select(tray, "part_id=4")


def test_reliability_is_that_of_one_part_and_not_of_the_tray():
    tray = scan(MANY, np.arange(300) % 3 + 1, (100, 100, 100))
    default = porosity.assess_reliability(tray, STEEL)
    assert (default.volume_mm3, default.examined_volume_mm3) == (100, 300)
    given = porosity.assess_reliability(tray, STEEL, volume="100mm3")
    assert default.limit_range_mpa == given.limit_range_mpa


def test_a_single_image_gives_its_area_porosity(cli, tmp_path):
    image = np.ones((100, 200), np.uint8)
    image[20:40, 20:40], image[60:70, 100:110] = 2, 2
    np.save(tmp_path / "image.npy", image)
    options = ("--voxel-size", "10um", "--pore-label", 2, "--no-report")
    done = cli("analyse", tmp_path / "image.npy", *options, "--out", tmp_path / "out")
    assert done.summary["porosity_percent"] == pytest.approx(2.5, rel=0.01)
    assert re.search(r"Area porosity +2\.\d+ % +\(of 2 mm²", done.stdout)
    largest = porosity.select(porosity.load(done.out), "id=1")
    assert largest.porosity_percent == pytest.approx(2.0, rel=0.01)
