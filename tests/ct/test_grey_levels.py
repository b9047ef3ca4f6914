"""Material, air and pores are told apart at grey values like those of real scans."""

import math

import numpy as np
import pytest
from scipy import ndimage

from tests.ct.drawn import (
    AIR,
    METAL,
    analysed,
    axes,
    ball,
    bumps,
    doubts,
    radii,
    rod,
    scan,
    solid,
    undecided,
)

SHAPE = (56, 80, 80)
X, Y, Z = axes(SHAPE)
CONTRAST = METAL - AIR
BAR = rod(SHAPE, 32)
PORES = [ball(SHAPE, (32, 36, 18), 10), ball(SHAPE, (52, 44, 38), 5), ball(SHAPE, (30, 48, 44), 3)]
RADII = pytest.approx([10, 5, 3], rel=0.04)


def share(*voids, shape=SHAPE):
    """The blurred share of void in each voxel."""
    return (METAL - scan(solid(shape), *voids, noise=0)) / CONTRAST


@pytest.mark.parametrize("brightness", [0.45, 0.6, 0.72])
@pytest.mark.parametrize("part", [BAR, solid(SHAPE)], ids=["bar", "crop"])
def test_pores_far_brighter_than_air(part, brightness):
    found = analysed(scan(part, noise=0.015) - (1 - brightness) * CONTRAST * share(*PORES))
    assert (radii(found), doubts(found)) == (RADII, [])


def test_a_bright_pore_at_the_surface_is_open():
    pore = np.minimum(ball(SHAPE, (67, 39.5, 40), 7), BAR)
    found = analysed(scan(BAR, noise=0.015) - 0.4 * CONTRAST * share(PORES[0], pore))
    assert found.table["location"].tolist() == ["internal", "surface"]


def test_a_pore_full_of_powder_beside_empty_ones_has_its_own_contrast():
    found = analysed(scan(BAR, *PORES[1:], noise=0.02) - 0.45 * CONTRAST * share(PORES[0]))
    assert radii(found) == RADII


@pytest.mark.parametrize("part", [BAR, solid(SHAPE)], ids=["bar", "crop"])
def test_a_textured_matrix_has_no_false_pores(part):
    texture = bumps(SHAPE, 0.05 * CONTRAST, 2.5) * (part > 0)
    found = analysed(scan(part, *PORES, noise=0.02) + texture)
    # Two σ of texture shift a blurred surface by a quarter of a voxel.
    assert radii(found) == pytest.approx([10, 5, 3], abs=0.25)
    assert (undecided(found), doubts(found)) == ([], [])


@pytest.mark.parametrize("part", [BAR, solid(SHAPE)], ids=["bar", "crop"])
def test_thirty_percent_of_pores_that_run_into_each_other(part):
    field = bumps(SHAPE, 4, 3, seed=2)
    voids = np.minimum(field - np.quantile(field, 0.7), part - 3)
    found = analysed(scan(part, voids))
    assert found.porosity_percent == pytest.approx(100 * (voids > 0)[part > 0].mean(), rel=0.05)
    assert doubts(found) == []


def test_a_network_of_pores_that_is_open_to_the_air_is_pores():
    field = bumps(SHAPE, 4, 2.5, seed=2)
    voids = field - np.quantile(field, 0.8)
    found = analysed(scan(BAR, voids))
    # Dents under three voxels deep cannot be told from the skin.
    least, most = (((voids > 0) & (depth < BAR)).sum() for depth in (3, 0))
    assert least < found.table["volume_um3"].sum() < 1.05 * most


@pytest.mark.parametrize("pores", [0, 1])
def test_a_small_part_in_much_air(pores):
    shape = (110, 120, 120)
    x, y, z = axes(shape)
    cube = 15.3 - np.maximum(np.maximum(abs(x - 40), abs(y - 70)), abs(z - 50))
    found = analysed(scan(cube, *[ball(shape, (42, 70, 50), 4)][:pores]))
    assert (radii(found), doubts(found)) == (pytest.approx([4][:pores], rel=0.03), [])
    assert found.specimen_volume_mm3 * 1e9 == pytest.approx(30.6**3, rel=0.05)


def test_a_sound_thin_tube_has_no_pores():
    shape = (20, 400, 400)
    found = analysed(scan(rod(shape, 186), rod(shape, 170)))
    assert (len(found), undecided(found), doubts(found)) == (0, [], [])
    assert found.specimen_volume_mm3 * 1e9 == pytest.approx(math.pi * 356 * 16 * 20, rel=0.01)


def test_deep_shading_is_followed():
    shading = 1 - 0.45 * (1 - BAR.clip(0) / 32) ** 2
    found = analysed(AIR + (scan(BAR, *PORES, noise=0.02) - AIR) * shading)
    assert (radii(found), doubts(found)) == (RADII, [])


def test_air_that_is_clipped_to_zero_is_no_mask():
    found = analysed((scan(BAR, *PORES, noise=0.01, blur=1.2) - 1.3 * AIR).clip(0).round())
    assert (radii(found), found.provenance["segmentation"]["padding"]) == (RADII, None)


def masked(grey, inside, soft):
    edge = np.clip(inside + 0.5, 0, 1) if soft else inside > 0
    return ((grey + 30000) * edge).round()


@pytest.mark.parametrize("soft", [False, True])
def test_a_mask_s_edge_and_a_masked_bore_are_no_pores(soft):
    shape = (8, 120, 120)
    ring = np.minimum(rod(shape, 52, (57, 62)), -rod(shape, 14, (57, 62)))
    grey = scan(solid(shape), rod(shape, 8, (90, 62)), rod(shape, 4, (30, 50)), noise=0.03)
    found = analysed(masked(grey, ring, soft)[0])
    assert (radii(found), undecided(found)) == (pytest.approx([8, 4], rel=0.03), [])
    assert found.table["surface_distance_um"][0] == pytest.approx(11, abs=1.5)


@pytest.mark.parametrize("value", [np.nan, 60000])
def test_a_border_that_is_not_dark_is_no_surface(value):
    grey = np.where(rod(SHAPE, 25) > 0, scan(solid(SHAPE), ball(SHAPE, (40, 40, 28), 5)), value)
    assert analysed(grey).provenance["segmentation"]["padding"] == "outside"


def test_voids_that_were_set_to_zero_are_pores():
    grey = scan(BAR, *PORES, noise=0.02)
    assert radii(analysed(np.where(grey > (AIR + METAL) / 2, grey, 0))) == pytest.approx(
        [10, 5, 3], abs=0.5
    )


def test_an_insert_is_part_of_the_part_and_its_hazy_bore_is_air():
    bush = np.minimum(np.minimum(rod(SHAPE, 13), -rod(SHAPE, 8)), 20 - abs(Z - 28))
    part = np.minimum(BAR, 20 - abs(Z - 28))
    haze = np.minimum(rod(SHAPE, 8), 20 - abs(Z - 28))
    grey = scan(part, rod(SHAPE, 8), ball(SHAPE, (62, 40, 28), 4))
    grey += CONTRAST * (2.5 * share(bush) + share(haze) * (0.3 + 0.02 * abs(Z - 28)))
    found = analysed(grey)
    assert (radii(found), doubts(found)) == (pytest.approx([4], rel=0.04), [])
    assert found.specimen_volume_mm3 * 1e9 == pytest.approx(math.pi * (1024 - 64) * 40, rel=0.02)


def test_a_pore_in_a_ring_that_is_cast_full_is_found():
    ring = np.minimum(np.minimum(rod(SHAPE, 20), -rod(SHAPE, 15)), 10 - abs(Z - 28))
    grey = scan(BAR, ball(SHAPE, (40, 40, 28), 5)) + 2 * CONTRAST * share(ring)
    assert radii(analysed(grey)) == pytest.approx([5], rel=0.04)


PIN = np.minimum(rod(SHAPE, 9), 18 - abs(Z - 28))


def test_streaks_as_dark_as_air_at_an_insert_are_one_undecided_spot():
    grey = scan(BAR, ball(SHAPE, (40, 60, 28), 4), noise=0.02) + 2.5 * CONTRAST * share(PIN)
    for x, z, reach in ((30, 22, 3.5), (49, 34, 2.5)):
        streak = np.exp(ball(SHAPE, (x, 39.5, z), 1).clip(max=0) / reach)
        grey -= CONTRAST * streak * (1 - share(PIN))
    found = analysed(grey)
    assert radii(found) == pytest.approx([4], rel=0.04)
    (spot,) = undecided(found)
    assert "largest of 2 dark spots" in spot["reason"]
    assert (spot["x_um"], spot["z_um"]) == pytest.approx((29, 22), abs=2)


def test_a_pore_in_the_dark_band_between_inserts_keeps_its_size():
    pins = np.maximum(*(np.minimum(rod(SHAPE, 8, (x, 40)), 18 - abs(Z - 28)) for x in (18, 62)))
    band = np.minimum(np.minimum(9 - abs(Y - 40), 18 - abs(Z - 28)), 22 - abs(X - 40))
    grey = scan(BAR, ball(SHAPE, (40, 40, 28), 4), noise=0.02) + 2.5 * CONTRAST * share(pins)
    found = analysed(grey - 0.33 * CONTRAST * share(band))
    assert (radii(found), undecided(found)) == (pytest.approx([4], rel=0.15), [])


def test_a_pore_full_of_powder_between_inserts_is_no_band():
    pins = np.maximum(*(np.minimum(rod(SHAPE, 5, (x, 40)), 18 - abs(Z - 28)) for x in (14, 66)))
    powder = share(ball(SHAPE, (40, 40, 28), 8))
    found = analysed(scan(BAR, noise=0.02) + CONTRAST * (2.5 * share(pins) - 0.3 * powder))
    assert radii(found) == pytest.approx([8], rel=0.05)


def test_a_void_on_an_insert_is_a_pore():
    void = np.minimum(ball(SHAPE, (52, 39.5, 28), 5), -PIN)
    found = analysed(scan(BAR, void) + 2.5 * CONTRAST * share(PIN))
    assert (radii(found), undecided(found)) == (pytest.approx([4.7], rel=0.15), [])


@pytest.mark.parametrize("density", [5, 10])
def test_light_metal_around_a_far_denser_insert_is_no_air(density):
    part = np.minimum(rod(SHAPE, 32), 40 - abs(Z - 28))
    pin = np.minimum(rod(SHAPE, 14), 40 - abs(Z - 28))
    grey = scan(part, ball(SHAPE, (40, 63, 28), 4)) + density * CONTRAST * share(pin)
    assert radii(analysed(grey)) == pytest.approx([4], rel=0.04)


def test_a_streak_is_no_pore():
    streak = np.exp(-((Y - 40) ** 2 + (Z - 30) ** 2) / 30 - (X - 40) ** 2 / 500)
    found = analysed(scan(BAR, PORES[1][::-1, ::-1], noise=0.02) - 0.42 * CONTRAST * streak)
    assert radii(found) == pytest.approx([5], rel=0.1)


@pytest.mark.parametrize("density", [0.2, 0.45])
def test_a_tray_is_air(density):
    part, tray = np.minimum(18 - abs(X - 40), 14 - abs(Y - 30)), 12 - abs(Y - 56) + 0 * X + 0 * Z
    grey = scan(part + 0 * Z, ball(SHAPE, (40, 30, 28), 5)) + density * CONTRAST * share(tray)
    found = analysed(grey)
    assert (radii(found), undecided(found)) == (pytest.approx([5], rel=0.04), [])
    assert found.specimen_volume_mm3 * 1e9 == pytest.approx(36 * 28 * 56, rel=0.05)
    assert "second-material" in [warning.code for warning in found.warnings]


def test_a_cut_pore_leaves_no_ghost_across_its_crop():
    found = analysed(scan(solid(SHAPE), ball(SHAPE, (78, 40, 28), 8)))
    labels, count = ndimage.label(next(found.shapes[1].fields())[1] > found.shapes[1].level)
    assert (count, labels.shape[2] <= 12) == (1, True)


def test_inserts_of_two_materials_leave_the_part_the_material():
    pins = [
        np.minimum(rod(SHAPE, radius, (x, 30)), 16 - abs(Z - 28))
        for radius, x in ((7, 28), (8, 50))
    ]
    grey = scan(BAR, ball(SHAPE, (40, 55, 28), 5)) + CONTRAST * (
        share(pins[0]) + 3 * share(pins[1])
    )
    assert radii(analysed(grey)) == pytest.approx([5], rel=0.04)
