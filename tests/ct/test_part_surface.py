"""Air, bores, grooves and padding are told from pores."""

import math

import numpy as np
import pytest

from porosity import analyse
from tests.ct.drawn import AIR, METAL, axes, ball, rod, scan, solid

SHAPE = (64, 80, 80)
X, Y, Z = axes(SHAPE)
BAR = rod(SHAPE, 32)
BOX = np.minimum(30 - abs(X - 39.5), 26 - abs(Y - 39.5)) + 0 * Z


def pores(grey, **options):
    return analyse(grey, voxel_size="1um", **options)


SOUND_PARTS = {
    "bar": BAR,
    "tube": np.minimum(BAR, -rod(SHAPE, 20)),
    "narrow bore": np.minimum(BAR, -rod(SHAPE, 4, (30, 45))),
    "bore in a crop": -rod(SHAPE, 12),
    "cross hole": np.minimum(BAR, np.hypot(Y - 39.5, Z - 30) - 6),
    "slanted hole": np.minimum(BOX, np.hypot(Y - 39.5, (Z - 30 - 0.4 * (X - 40)) * 0.93) - 5),
    "groove": np.minimum(BAR, np.hypot(BAR, Z - 31) - 6),
    "sharp notch": np.minimum(BAR, 0.7 * (BAR - 9 + abs(Z - 31))),
    "notch of 45°": np.minimum(BAR, 0.38 * (BAR - 12 + 2.414 * abs(Z - 31))),
    "keyway": np.minimum(BAR, -rod(SHAPE, 6, (71, 40))),
    "waist": BAR - 10 + (Z - 31) ** 2 / 100,
    "shoulder": np.maximum(BAR - 14, np.minimum(BAR, 30 - Z)),
    "thread": BAR - 2 + 2 * np.sin(Z * 0.6 + np.arctan2(Y - 39.5, X - 39.5)),
    "angle": np.minimum(BOX, np.maximum(40 - X, 40 - Y)),
    "whole part in view": np.minimum(BAR, 24 - abs(Z - 31.5)),
    "ball": ball(SHAPE, (40, 40, 32), 27),
    "corners of a large bar": rod(SHAPE, 47),
    "one flat side": 65.3 - X + 0.1 * Y + 0 * Z,
    "two bars": np.maximum(rod(SHAPE, 15, (20, 40)), rod(SHAPE, 15, (58, 40))),
    "thin wire": rod(SHAPE, 8),
}


@pytest.mark.parametrize("name", SOUND_PARTS)
def test_a_part_s_own_shape_is_no_pore(name):
    part = np.broadcast_to(SOUND_PARTS[name], SHAPE)
    found = pores(scan(part))
    assert len(found) == 0, found.table[["x_um", "y_um", "z_um", "sqrt_area_um", "location"]]
    volume = np.clip(part + 0.5, 0, 1).sum()
    tolerance = 0.025 if name in ("thin wire", "two bars") else 0.01
    assert found.specimen_volume_mm3 * 1e9 == pytest.approx(volume, rel=tolerance)


def test_surface_area_of_a_bar_is_its_side():
    assert pores(scan(BAR)).surface_area_mm2 * 1e6 == pytest.approx(2 * math.pi * 32 * 64, rel=0.03)


@pytest.mark.parametrize(
    ("part", "centre", "radius"),
    [
        (BAR, (71.5, 39.5, 30), 6),
        (BAR, (66.5, 39.5, 30), 7),
        (BAR, (60, 60, 30), 4),
        (BAR, (60, 39.5, 31), 16),
        (BOX, (69.5, 40, 30), 6),
        (BOX, (69.5, 65.5, 30), 9),
        (SOUND_PARTS["tube"], (59.5, 39.5, 30), 5),
        (SOUND_PARTS["tube"], (57.5, 39.5, 30), 11),
        (SOUND_PARTS["groove"], (64.5, 39.5, 31), 4),
        (SOUND_PARTS["bore in a crop"], (54.5, 39.5, 31), 6),
    ],
    ids=["half", "deep", "small", "large", "flat", "edge", "bore", "wide", "groove", "crop"],
)
def test_a_pore_cut_open_by_the_surface_is_measured(part, centre, radius):
    void = ball(SHAPE, centre, radius)
    found = pores(scan(part, void)).table
    assert found["location"].tolist() == ["surface"]
    assert found["surface_distance_um"][0] == 0
    shadow = np.clip(np.minimum(part, void).max(axis=0) + 0.5, 0, 1).sum()
    in_a_groove = part is SOUND_PARTS["groove"]
    assert found["sqrt_area_um"][0] == pytest.approx(
        math.sqrt(shadow), rel=0.2 if in_a_groove else 0.07
    )


def test_a_large_pore_with_a_narrow_opening_is_one_surface_pore():
    channel = np.minimum(2.0 - np.hypot(Y - 39.5, Z - 31), X - 40)
    found = pores(scan(BAR, ball(SHAPE, (42, 39.5, 31), 14), channel)).table
    assert found["location"].tolist() == ["surface"]
    assert found["sqrt_area_um"][0] == pytest.approx(math.sqrt(math.pi * 196 + 4 * 15.5), rel=0.03)


@pytest.mark.parametrize(
    ("ligament", "location"), [(2, "near-surface"), (4, "internal"), (15, "internal")]
)
def test_ligament_and_location(ligament, location):
    found = pores(scan(BAR, ball(SHAPE, (71.5 - ligament - 11, 39.5, 30), 11))).table
    assert found["location"].tolist() == [location]
    expected = min(ligament, 64 - 22 - ligament)
    assert found["surface_distance_um"][0] == pytest.approx(expected, abs=0.6)
    if location == "near-surface":
        with_ligament = math.pi * 121 / 2 + 22 * 13
        assert found["sqrt_area_effective_um"][0] == pytest.approx(with_ligament**0.5, rel=0.03)


@pytest.mark.parametrize(
    ("centre", "radius"), [((40, 40, 2), 6), ((0, 0, 30), 18), ((0, 0, 0), 25), ((40, 40, 0), 24)]
)
def test_the_scan_s_border_cuts_pores_and_is_no_surface(centre, radius):
    found = pores(scan(solid(SHAPE), ball(SHAPE, centre, radius))).table
    assert found["location"].tolist() == ["cut"]
    assert found["surface_distance_um"].isna().all()


def test_a_wide_pore_in_a_thin_scan_is_no_bore():
    thin = (16, 80, 80)
    found = pores(scan(rod(thin, 34), ball(thin, (40, 40, 7.5), 15))).table
    assert found["location"].tolist() == ["cut"]


def test_a_blind_hole_that_opens_across_the_border_is_air():
    found = pores(scan(BAR, np.minimum(rod(SHAPE, 6), 40 - Z), ball(SHAPE, (52, 39.5, 20), 4)))
    assert found.table["surface_distance_um"].tolist() == pytest.approx([2.5], abs=0.6)


def test_a_stepped_bore_is_air():
    assert len(pores(scan(BAR, rod(SHAPE, 8), np.minimum(rod(SHAPE, 21), Z - 30)))) == 0


def test_a_cut_pore_that_is_marked_as_air_is_none():
    grey = scan(BAR, ball(SHAPE, (40, 40, 3), 9))
    assert any("--air" in warning for warning in pores(grey).warnings)
    assert len(pores(grey, air=["40,40,5"])) == 0


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_a_pore_in_the_root_of_a_groove_is_found(depth):
    found = pores(scan(SOUND_PARTS["groove"], ball(SHAPE, (65.5 - depth, 39.5, 31), 4)))
    assert found.table["location"].tolist() == ["surface"]
    assert any("Grooves" in text for text in found.warnings)


@pytest.mark.parametrize("padding", [0, np.nan])
@pytest.mark.parametrize("radius", [39.5, 34])
def test_the_edge_of_a_round_field_of_view_is_no_surface(padding, radius):
    voids = ball(SHAPE, (40, 40, 30), 5), ball(SHAPE, (39.5 + radius - 1, 40, 40), 4.5)
    grey = np.where(rod(SHAPE, radius) > 0, scan(solid(SHAPE), *voids) + 30000, padding)
    found = pores(grey)
    assert found.table["location"].tolist() == ["internal", "cut"]
    assert found.table["surface_distance_um"].isna().all()
    assert found.table["sqrt_area_um"][0] == pytest.approx(5 * math.sqrt(math.pi), rel=0.02)
    assert found.specimen_volume_mm3 * 1e9 == pytest.approx(math.pi * radius**2 * 64, rel=0.01)


def test_a_part_whose_air_was_set_to_zero_keeps_its_surface():
    grey = scan(solid(SHAPE), ball(SHAPE, (55, 39.5, 30), 5)) - AIR
    found = pores(np.where(BAR > 0, grey, 0)).table
    assert found["surface_distance_um"].tolist() == pytest.approx([11.5], abs=1)


def test_pores_brighter_than_the_air_keep_their_size():
    voids = [ball(SHAPE, (30, 40, 20), 6), ball(SHAPE, (50, 40, 44), 3)]
    scatter = scan(solid(SHAPE), *voids, noise=0)
    found = pores(scan(BAR, *voids, noise=0.03) + 0.35 * (METAL - scatter)).table
    expected = np.array([6, 3]) * math.sqrt(math.pi)
    assert found["sqrt_area_um"].to_numpy() == pytest.approx(expected, rel=0.03)


RAGGED = abs(Z - 31 + 0.3 * (Y - 39.5) + 1.5 * np.sin(X / 3))
CRACKS = {
    "straight front": np.minimum(1 - abs(Z - 31), X - 61.5),
    "half the section": np.minimum(1 - abs(Z - 31), X - 39.5),
    "all around": np.minimum(1 - abs(Z - 31), 9 - BAR),
    "ragged and oblique": np.minimum(1.5 - RAGGED, X - 55 + 3 * np.sin(Y / 5)),
}


@pytest.mark.parametrize("name", CRACKS)
def test_an_open_crack_is_no_groove(name):
    crack = np.broadcast_to(CRACKS[name], SHAPE)
    found = pores(scan(BAR, crack)).table
    assert found["location"].tolist() == ["surface"]
    shadow = np.clip(np.minimum(BAR, crack).max(axis=0) + 0.5, 0, 1).sum()
    assert found["sqrt_area_um"][0] == pytest.approx(math.sqrt(shadow), rel=0.07)


def test_a_slot_that_is_marked_as_air_is_no_crack():
    assert len(pores(scan(BAR, CRACKS["straight front"]), air=["66,40,31"])) == 0


@pytest.mark.parametrize(("name", "word"), [("tube", "bores"), ("groove", "Grooves")])
def test_what_is_taken_for_the_part_s_shape_is_warned_of(name, word):
    (warning,) = pores(scan(SOUND_PARTS[name])).warnings
    assert word in warning


def test_an_open_pore_that_is_labelled_as_air_is_found():
    labels = (np.minimum(BAR, -ball(SHAPE, (66.5, 39.5, 30), 7)) > 0).astype(np.uint8)
    labels[10, 40, 40] = 2
    found = pores(labels, pore_label=2).table
    assert found["location"].tolist() == ["surface", "internal"]


def test_the_caps_of_a_cone_beam_are_no_surface():
    in_view = abs(Z - 31.5) < 30 - (32 - BAR) / 4
    found = pores((scan(BAR, ball(SHAPE, (39.5, 39.5, 12), 4)) + 6000) * in_view).table
    assert found["surface_distance_um"].tolist() == pytest.approx([28], abs=1)
