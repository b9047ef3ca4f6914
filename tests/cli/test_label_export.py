"""Label images of single images, and the mark that tells them from scans."""

import numpy as np
import pandas as pd
import pytest
import tifffile
from scipy import ndimage

from porosity.ct.readers import open_scan
from porosity.ct.voxels.tiff_writer import write_tiff

Y, X = np.indices((90, 120))
DISCS = [np.hypot(X - x, Y - y) < r for x, y, r in ((30, 40, 12), (80, 25, 7), (90, 70, 4))]
PORES = np.any(DISCS, axis=0)


def analysed(cli, tmp_path, image, *options):
    tifffile.imwrite(tmp_path / "image.tif", image)
    options = (*options, "--voxel-size", "2um", "--no-report", "--out", tmp_path / "result")
    return cli("analyse", tmp_path / "image.tif", *options).out


def labels_of(cli, result, *options):
    cli("export", result, "--format", "labels", *options, "--out", result.parent / "labels")
    return tifffile.imread(result.parent / "labels/pore_labels.tif").reshape(PORES.shape)


def test_a_segmented_image_gets_its_own_pixels_back_and_no_bodies(cli, tmp_path):
    result = analysed(cli, tmp_path, (1 + PORES).astype(np.uint8), "--pore-label", 2)
    labels, table = labels_of(cli, result), pd.read_csv(result / "pores.csv")
    np.testing.assert_array_equal(labels > 0, PORES)
    areas = 4 * np.bincount(labels.ravel())[table["id"]]
    assert areas == pytest.approx(table["sqrt_area_um"] ** 2, rel=1e-3)
    np.testing.assert_array_equal(labels_of(cli, result, "--largest", 1) > 0, DISCS[0])
    assert open_scan(tmp_path / "labels/pore_labels.tif").holds_labels

    stl = cli("export", result, "--format", "stl", "--out", tmp_path / "stl")
    assert (stl.code, "single image" in stl.stderr) == (2, True)
    assert cli("notch", result, "--out", tmp_path / "notch").code == 2


def test_a_grey_image_is_labelled_where_its_pores_are(cli, tmp_path):
    noise = np.random.default_rng(0).normal(0, 4, PORES.shape)
    grey = 200 - 150 * ndimage.gaussian_filter(PORES.astype(float), 0.8) + noise
    labels = labels_of(cli, analysed(cli, tmp_path, grey.astype(np.uint8)))
    assert len(np.unique(labels)) == 1 + len(DISCS)
    assert ((labels > 0) != PORES).sum() < 0.05 * PORES.sum()


@pytest.mark.parametrize("marked", [False, True])
@pytest.mark.parametrize("dtype", [np.uint16, np.uint32])
def test_imagej_and_ome_files_carry_the_mark(tmp_path, dtype, marked):
    stack = np.ones((5, 8, 9), dtype)
    path = tmp_path / "a.tif"
    write_tiff(path, iter(stack), stack.shape, stack.dtype, (1, 2, 3), pore_labels=marked)
    assert (open_scan(path).holds_labels, open_scan(path).voxel_um) == (marked, (1, 2, 3))
