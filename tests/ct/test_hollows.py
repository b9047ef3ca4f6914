"""Open hollows in a tilted plate are pores, shape or undecided."""

import math

import numpy as np
import pytest

from porosity import analyse, assess, simulate_scan
from tests.ct.drawn import analysed, axes, ball, bumps, doubts, rod, scan, turned, undecided

SHAPE = (60, 84, 84)
X, Y, Z = turned(SHAPE, 12)
PLATE = np.minimum(15 - abs(Z), np.minimum(33 - abs(X), 33 - abs(Y)))
DEPTH, R, ANGLE = 15 - Z, np.hypot(X, Y), np.arctan2(Y, X)


def sphere(radius, depth, x=0, y=0):
    return radius - np.sqrt((X - x) ** 2 + (Y - y) ** 2 + (DEPTH - depth) ** 2)


def drilled(radius, depth):
    return np.minimum(radius - R, (depth - DEPTH - 0.6 * R) * 0.86)


def slot(width, length, depth):
    across = np.hypot(np.maximum(abs(X) - length / 2, 0), Y)
    return np.minimum(width / 2 - across, depth - DEPTH)


def arm(start, end, radius):
    """Between two points (x, y, depth), with round ends."""
    offsets = np.stack(np.broadcast_arrays(X, Y, DEPTH), -1) - start
    along = np.subtract(end, start)
    nearest = (offsets @ along / (along @ along)).clip(0, 1)[..., None] * along
    return radius - np.linalg.norm(offsets - nearest, axis=-1)


THREAD = 1.2 * (1 - 4 * abs((DEPTH / 4 + ANGLE / 2 / math.pi) % 1 - 0.5))
FEATURES = {
    "blind hole": np.minimum(5 - R, 14 - DEPTH),
    "shallow recess": np.minimum(8 - R, 4 - DEPTH),
    "drilled hole": drilled(5, 18),
    "narrow hole": drilled(2.5, 14),
    "ball-ended hole": arm((0, 0, -2), (0, 0, 18), 4),
    "threaded hole": np.minimum(6 - R + THREAD, drilled(9, 22)),
    "counterbore": np.maximum(drilled(4, 22), np.minimum(8 - R, 6 - DEPTH)),
    "countersink": np.maximum(4 - R, 0.7 * (9 - R - DEPTH)),
    "slot": slot(5, 24, 12),
    "pocket": np.minimum(np.minimum(18 - abs(X), 12 - abs(Y)), 10 - DEPTH),
    "bent channel": 4 - np.hypot(np.hypot(X, DEPTH) - 16, Y),
    "cross drilling": np.maximum(drilled(4, 16), 4 - np.hypot(Y, DEPTH - 12)),
    "ring groove": np.minimum(2.5 - abs(R - 16), 6 - DEPTH),
    "ribs": np.minimum(np.minimum(3 - abs(X % 10 - 5), 8 - DEPTH), 24 - abs(Y)),
}


@pytest.mark.parametrize("name", FEATURES)
def test_a_designed_feature_is_shape(name):
    found = analysed(scan(PLATE, FEATURES[name]))
    assert (len(found), undecided(found), doubts(found)) == (0, [], [])
    volume = np.clip(np.minimum(PLATE, -FEATURES[name]) + 0.5, 0, 1).sum()
    assert found.specimen_volume_mm3 * 1e9 == pytest.approx(volume, rel=0.01)


@pytest.mark.parametrize(("rms", "length"), [(0.5, 1.5), (1.0, 2.0), (1.5, 3.0)])
def test_a_rough_skin_is_texture_and_raises_the_detection_limit(rms, length):
    found = analysed(scan(PLATE + bumps(SHAPE, rms, length), sphere(4, 15)))
    assert (found.table["location"].tolist(), undecided(found)) == (["internal"], [])
    assert found.detection_limit_um > 1.1 * analysed(scan(PLATE)).detection_limit_um


def test_raised_letters_are_shape():
    strokes = np.maximum(1.3 - abs(np.hypot(X % 14 - 7, Y) - 4), 1.3 - abs(Y - 8))
    letters = np.minimum(np.minimum(strokes, 27 - abs(X)), np.minimum(DEPTH + 3, 5 - DEPTH))
    assert len(analysed(scan(np.maximum(PLATE, letters)))) == 0


NECK = np.minimum(1.8 - R, 8 - DEPTH)
OPEN_PORES = {
    "bowl": sphere(7, 0),
    "shallow bowl": sphere(10, -5),
    "wide dent": sphere(18, -13),
    "tiny": sphere(2.4, 1),
    "undercut": sphere(6, 4),
    "behind a neck": np.maximum(sphere(7, 12), NECK),
    "lumpy and undercut": np.maximum(sphere(7, 9) + bumps(SHAPE, 1.0, 2), NECK),
    "branched": np.max(
        [arm((0, 0, 8), end, 2.5) for end in ((0, 0, -2), (9, 3, 14), (-7, 7, 16), (-3, -9, 15))], 0
    ),
    "wavy crack": np.minimum(1.1 - abs(Y - 1.5 * np.sin(X / 2.5)), 12 - np.hypot(X, DEPTH)),
}


@pytest.mark.parametrize("name", OPEN_PORES)
def test_an_open_pore_is_found_and_measured(name):
    found = analysed(scan(PLATE, OPEN_PORES[name]), load_axis="y")
    assert (found.table["location"].tolist(), undecided(found)) == (["surface"], [])
    area = np.clip(np.minimum(PLATE, OPEN_PORES[name]).max(axis=1) + 0.5, 0, 1).sum()
    assert found.table["sqrt_area_um"][0] == pytest.approx(math.sqrt(area), rel=0.1, abs=1)


def test_a_pore_in_the_side_of_a_hole_is_found_without_the_hole():
    found = analysed(scan(PLATE, drilled(8, 22), sphere(4, 9, x=10))).table
    assert found["location"].tolist() == ["surface"]
    assert found["max_diameter_um"][0] == pytest.approx(8, abs=1.5)


def test_a_pore_in_an_inner_corner_is_found():
    found = analysed(scan(PLATE, np.minimum(X, 12 - DEPTH), sphere(4.5, 14, x=-2))).table
    assert found["location"].tolist() == ["surface"]


AMBIGUOUS = {
    "plane slit": slot(2.7, 24, 14),
    "chamber in a hole": np.maximum(3 - R, np.minimum(10 - R, 5 - abs(Z))),
    "large chamber with two necks": np.maximum(sphere(10, 15) + bumps(SHAPE, 1.0, 2), 2.5 - R),
    "blind chamber": np.maximum(np.minimum(2.5 - R, 10 - DEPTH), np.minimum(7 - R, 5 - abs(Z - 3))),
    "sharp notch": np.minimum(0.25 * (6 - DEPTH) + 0.5 - abs(Y), 6 - DEPTH),
    "lumpy bowl": sphere(10, 0) + bumps(SHAPE, 0.4, 2),
    "ragged pit": sphere(7, 1) + bumps(SHAPE, 0.8, 2),
    "wide ragged pit": sphere(10, 0) + bumps(SHAPE, 1.3, 2),
    "seam": np.minimum(0.45 - abs(Y), 14 - np.hypot(X, DEPTH)),
}


@pytest.mark.parametrize("name", AMBIGUOUS)
def test_what_could_be_either_is_undecided_and_no_pore(name):
    found = analysed(scan(PLATE, AMBIGUOUS[name]))
    assert (len(found), found.porosity_percent, len(undecided(found))) == (0, 0, 1)


def test_a_round_groove_through_a_short_scan_is_undecided():
    shape = (8, 90, 90)
    found = analysed(scan(rod(shape, 36), rod(shape, 7, (78, 44))))
    assert (len(found), len(undecided(found))) == (0, 1)


def test_an_undecided_hollow_blocks_acceptance_until_it_is_marked_as_air():
    grey = scan(PLATE, AMBIGUOUS["chamber in a hole"])
    options = {"voxel_size": "100um"}
    found = analyse(grey, **options)
    marked = analyse(grey, air=[undecided(found)[0]["voxel"]], **options)
    stress = 0.95 * assess(marked, "en-ac-46200-t6").governing.limit_range_mpa
    verdicts = [
        assess(p, "en-ac-46200-t6", stress_range_mpa=stress).verdict for p in (found, marked)
    ]
    assert verdicts == ["inconclusive", "accept"]


def test_open_pores_none_gives_closed_pores_only():
    grey = scan(PLATE, sphere(6, 4), sphere(4, 18, x=15))
    found = analysed(grey, open_pores="none")
    assert (found.table["location"].tolist(), undecided(found)) == (["internal"], [])
    assert "closed-pores-only" in [warning.code for warning in found.warnings]


def test_a_thin_walled_housing_s_cavity_is_shape_until_it_is_nearly_closed():
    cavity = PLATE - 5
    window = analysed(scan(PLATE, cavity, np.minimum(8 - R, Z)))
    assert (len(window), undecided(window)) == (0, [])
    pinhole = analysed(scan(PLATE, cavity, np.minimum(2 - R, Z)))
    assert (len(pinhole), len(undecided(pinhole))) == (0, 1)


def test_a_huge_pore_that_a_pinhole_opens_is_not_taken_for_a_cavity():
    shape = (70, 80, 80)
    x, y, z = axes(shape)
    pinhole = np.minimum(1.6 - np.hypot(y - 39.5, z - 35), x - 40)
    found = analysed(scan(rod(shape, 32), ball(shape, (39.5, 39.5, 35), 26), pinhole))
    sizes = [*found.table["sqrt_area_um"], *(hollow["sqrt_area_um"] for hollow in undecided(found))]
    assert max(sizes) == pytest.approx(26 * math.sqrt(math.pi), rel=0.05)


@pytest.mark.parametrize(
    ("design", "seed", "noise"), [("hinge", 2, 0.03), ("piston", 1, 0.06), ("piston", 2, 0.03)]
)
def test_gaps_and_crevices_between_features_are_no_pores(design, seed, noise):
    phantom = simulate_scan(design, seed=seed, noise=noise)
    found = analyse(phantom.read(), voxel_size=f"{phantom.voxel_size_um[0]}um")
    summary = phantom.compare(found).summary
    assert (summary["spurious_count"], summary["closed_found_percent"]) == (0, 100)
    assert summary["undecided_in_a_part_most"] <= 3
    assert abs(summary["part_volume_error_worst_percent"]) < 2
