"""Default settings on public scans, against their authors' masks or a plain threshold."""

import math

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage

from tests.ct.drawn import analysed, doubts, undecided

CORNERS = np.ones((3, 3))


def porosity_of(found):
    return found.provenance["section"]["area_porosity_percent"]


def largest_of(mask):
    return math.sqrt(np.bincount(ndimage.label(mask, CORNERS)[0].ravel())[1:].max())


def test_the_engine_has_no_pore(public_data):
    found = analysed(public_data("engine-casting") / "engine.nii.gz")
    assert (len(found), found.provenance["part_count"], doubts(found)) == (0, 1, [])
    assert len(undecided(found)) <= 3
    assert found.specimen_volume_mm3 * 1e9 == pytest.approx(1.17e6, rel=0.02)


def test_cobalt_chrome_with_powder_in_its_pores(public_data):
    grey = tifffile.imread(public_data("cocr-slices") / "crop.tif")
    found, voids = analysed(grey), (grey > 0) & (grey < 38000)
    assert porosity_of(found) == pytest.approx(100 * voids.sum() / (grey > 0).sum(), rel=0.05)
    assert found.table["sqrt_area_um"].max() == pytest.approx(largest_of(voids), rel=0.05)
    assert doubts(found) == []


def test_cobalt_chrome_behind_a_soft_mask(public_data):
    grey = tifffile.imread(public_data("cocr-slices") / "sample2.tif")
    inside = ndimage.binary_erosion(grey > 0, iterations=2)
    # The metal's grey value is 218 and the pores' 130. Half-way lies between these thresholds.
    masks = [(grey < threshold) & inside for threshold in (160, 180)]
    found = analysed(grey)
    assert masks[0].sum() < porosity_of(found) / 100 * inside.sum() < masks[1].sum()
    assert largest_of(masks[0]) < found.table["sqrt_area_um"].max() < largest_of(masks[1])


def test_nodular_iron(public_data):
    found = analysed(public_data("cast-iron-micrograph") / "cast_iron.jpg")
    assert porosity_of(found) == pytest.approx(12.1, rel=0.03)
    assert found.table["sqrt_area_um"].max() == pytest.approx(55, rel=0.02)


def test_sandstone_has_the_pores_of_its_mask_and_some_of_its_clay(public_data):
    folder = public_data("sandstone-slice")
    mask = np.array(Image.open(folder / "Sandstone_Versa0180_mask.png"))
    rock = ndimage.binary_fill_holes(ndimage.distance_transform_edt(mask == 33) < 25)
    rock = ndimage.distance_transform_edt(rock) > 25
    pores, clay = (100 * (mask[rock] == value).mean() for value in (33, 201))
    found = analysed(folder / "Sandstone_Versa0180_image.tif")
    assert pores < porosity_of(found) < pores + clay / 2
    assert found.provenance["section"]["area_mm2"] * 1e6 == pytest.approx(rock.sum(), rel=0.01)


def test_mortar_has_the_voids_that_its_authors_marked(public_data):
    marked = missed = ours = false = 0
    for file in sorted(public_data("mortar-slices").glob("*_mask-void.tif")):
        mask = tifffile.imread(file) > 0
        found = analysed(file.with_name(file.name.replace("_mask-void", "")))
        pores = found.arrays["preview_0"][1] > 127
        for own, other in ((mask, pores), (pores, mask)):
            labels, _ = ndimage.label(own, CORNERS)
            large = np.bincount(labels.ravel())[1:] >= 30
            alone = (large & (np.bincount(labels.ravel(), other.ravel())[1:] == 0)).sum()
            if own is mask:
                marked, missed = marked + large.sum(), missed + alone
            else:
                ours, false = ours + large.sum(), false + alone
    assert marked > 200
    assert (missed <= 0.1 * marked, false < 0.05 * ours) == (True, True)
