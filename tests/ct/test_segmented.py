import math

import numpy as np
import pytest
from scipy import ndimage

from porosity import InputError, analyse
from tests.ct.drawn import ball, rod, scan

SHAPE = (40, 60, 60)
BAR = rod(SHAPE, 25) > 0


def test_the_public_cylinder_has_its_known_pores(public_data):
    folder = public_data("cylinder-labels") / "cylinder_machined_semantic"
    found = analyse(folder, voxel_size="1um", pore_label=2).table
    assert len(found) == 102
    volumes = np.sort(found["volume_um3"])
    assert volumes[volumes >= 12].tolist() == [18, 19, 21, 29, 31]


@pytest.mark.parametrize("slab", [1, 7, None])
def test_random_labels_give_the_bodies_that_scipy_finds(slab):
    pores = BAR & (np.random.default_rng(3).random(SHAPE) < 0.012)
    found = analyse(BAR + pores.astype(np.uint8), voxel_size="2,3,5um", pore_label=2, slab=slab)
    labels, count = ndimage.label(pores, np.ones((3, 3, 3)))
    assert len(found) == count
    sizes = np.bincount(labels.ravel())[1:]
    assert np.sort(found.table["volume_um3"]) == pytest.approx(np.sort(sizes) * 30)
    assert found.porosity_percent == pytest.approx(100 * pores.sum() / BAR.sum())


def test_voxel_needle_and_plate_have_exact_shadows():
    labels = BAR.astype(np.uint8)
    labels[5, 30, 30] = labels[10:30, 20, 20] = labels[35, 20:40, 25:35] = 2
    found = analyse(labels, voxel_size="10um", pore_label=2).table.sort_values("volume_um3")
    assert found["sqrt_area_um"].tolist() == pytest.approx([10, 10, math.sqrt(200) * 10])
    assert found["max_diameter_um"].iloc[1] == pytest.approx(200, abs=10)
    assert found.drop(columns="location").notna().all(axis=None)
    assert found["shape_factor"].between(0.3, 1).all()
    assert found["sphericity"].between(0.1, 1).all()
    across = analyse(labels, voxel_size="10um", pore_label=2, load_axis="x").table
    assert np.sort(across["sqrt_area_um"]) == pytest.approx(10 * np.sqrt([1, 20, 20]))


def test_pores_that_touch_at_a_corner_across_slabs_are_one():
    labels = BAR.astype(np.uint8)
    labels[4:7, 27:30, 27:30] = labels[7:10, 30:33, 30:33] = 2
    found = analyse(labels, voxel_size="1um", pore_label=2, slab=7).table
    assert found["volume_um3"].tolist() == [54]


def test_a_labelled_pore_beside_air_is_a_surface_pore():
    labels = np.where(BAR & (ball(SHAPE, (53, 30, 20), 5) > 0), 2, BAR)
    assert analyse(labels, voxel_size="1um", pore_label=2).table["location"].tolist() == ["surface"]


@pytest.mark.parametrize("metal", [True, 1, 255])
def test_a_mask_of_the_metal_needs_no_option(metal):
    void = ball(SHAPE, (40, 30, 20), 6) > 0
    found = analyse((BAR & ~void) * metal, voxel_size="1um", load_axis=(1, 0, 1))
    assert found.table["volume_um3"].tolist() == [void.sum()]
    assert found.table["sqrt_area_um"][0] == pytest.approx(6 * math.sqrt(math.pi), rel=0.03)
    assert found.table["surface_distance_um"][0] == pytest.approx(8.5, abs=1)
    assert found.specimen_volume_mm3 * 1e9 == pytest.approx(BAR.sum())


@pytest.mark.parametrize("label", [None, 255])
@pytest.mark.parametrize("radius", [4, 12])
def test_a_mask_of_the_pores_alone_is_recognised(label, radius):
    mask = (ball(SHAPE, (30, 30, 20), radius) > 0) | (ball(SHAPE, (9, 9, 9), 3) > 0)
    found = analyse(mask * np.uint8(255), voxel_size="1um", pore_label=label)
    assert found.table["volume_um3"].sum() == mask.sum()
    assert any("mask of pores alone" in warning for warning in found.warnings)


def test_labels_are_not_mistaken_for_grey_values_nor_grey_values_for_labels():
    labels = BAR + (ball(SHAPE, (30, 30, 20), 4) > 0).astype(np.uint8)
    with pytest.raises(InputError, match=r"values 0, 1, 2.*--pore-label"):
        analyse(labels, voxel_size="1um")
    with pytest.raises(InputError, match="--pore-label 7 does not occur"):
        analyse(labels, voxel_size="1um", pore_label=7)
    with pytest.raises(InputError, match="for segmented scans"):
        analyse(scan(rod(SHAPE, 25)).astype(np.int32), voxel_size="1um", pore_label=2)


PORES = [ball(SHAPE, centre, 4) > 0 for centre in [(20, 22, 10), (40, 30, 20), (28, 40, 30)]]
SHORT_BAR = BAR & (abs(np.arange(40) - 19.5) < 18)[:, None, None]


@pytest.mark.parametrize("padding", [0, 30])
@pytest.mark.parametrize("pores", [0, 3])
def test_a_part_in_much_air_is_no_pore(padding, pores):
    metal = SHORT_BAR & ~np.any(PORES[:pores], axis=0)
    found = analyse(np.pad(metal, padding), voxel_size="1um")
    assert (len(found), found.specimen_volume_mm3 * 1e9) == (pores, pytest.approx(SHORT_BAR.sum()))


@pytest.mark.parametrize(
    "part", [BAR, SHORT_BAR, np.ones(SHAPE, bool)], ids=["bar", "whole", "crop"]
)
def test_a_mask_of_either_polarity_gives_the_same_porosity(part):
    metal = part & ~np.any(PORES, axis=0)
    for mask in (metal, ~metal):
        found = analyse(mask * np.uint8(255), voxel_size="1um")
        assert found.porosity_percent == pytest.approx(100 * np.sum(PORES) / part.sum())


@pytest.mark.parametrize("count", [6, 40, 300])
def test_one_label_a_pore_is_recognised(count):
    labels = np.zeros(SHAPE, np.uint16)
    for number, (z, y, x) in zip(range(1, count + 1), np.ndindex(6, 9, 9), strict=False):
        labels[2 + 6 * z :, 2 + 6 * y :, 2 + 6 * x :][:3, :3, : 2 + number % 3] = 7 * number
    found = analyse(labels, voxel_size="1um", slab=4)
    sizes = np.unique(labels, return_counts=True)[1][1:]
    assert sorted(found.table["volume_um3"]) == sorted(sizes)


def test_labels_keep_touching_pores_apart_and_pieces_together():
    labels = np.zeros(SHAPE, np.uint8)
    labels[5:9, 5:9, 5:9], labels[5:9, 5:9, 9:12], labels[20:22, 5:9, 5:9] = 1, 2, 1
    with pytest.raises(InputError, match="--labels"):
        analyse(labels, voxel_size="1um")
    found = analyse(labels, voxel_size="1um", labels=True, slab=7)
    assert found.table["volume_um3"].tolist() == [96, 48]


def test_labels_in_a_labelled_part_and_grey_values_are_refused():
    labels = BAR.astype(np.uint8)
    for number in range(12):
        labels[2 + 3 * number, 28:32, 28:32] = 2 + number
    with pytest.raises(InputError, match=r"labels lie in the value 1.*--pore-label"):
        analyse(labels, voxel_size="1um")
    with pytest.raises(InputError, match="has grey values"):
        analyse(scan(rod(SHAPE, 25)).astype(np.int32), voxel_size="1um", labels=True)
