"""Files that ask for their values to be shown the other way round."""

import numpy as np
import pytest
import tifffile

from porosity.ct.readers import open_scan
from tests.ct.readers.test_tiff import saved, voxels
from tests.ct.readers.writers import small_scan
from tests.ct.readers.writers.dicom import dicom_slices

FALLING = np.tile(np.arange(255, -1, -1, dtype=np.uint16) * 257, (3, 1))


def codes(path):
    return [note.code for note in open_scan(path).assumptions]


@pytest.mark.parametrize("options", [{}, {"compression": "zlib"}, {"byteorder": ">"}])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_a_tiff_with_zero_as_white_gives_what_it_shows(tmp_path, dtype, options):
    shown = small_scan(dtype)
    path = saved(tmp_path, np.iinfo(dtype).max - shown, photometric="miniswhite", **options)
    np.testing.assert_array_equal(voxels(path), shown)
    assert codes(path) == ["grey-values-as-shown"]


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_signed_values_change_their_order(tmp_path, dtype):
    stored = (small_scan(float) / 4 - 100).astype(dtype)
    total = voxels(saved(tmp_path, stored, photometric="miniswhite")) + stored
    assert np.ptp(total) == 0


def test_slices_are_inverted_together_though_some_are_blank(tmp_path):
    shown = small_scan(np.uint8)
    shown[0] = 0
    for z, image in enumerate(shown):
        tifffile.imwrite(tmp_path / f"s{z:03d}.tif", 255 - image, photometric="miniswhite")
    np.testing.assert_array_equal(voxels(tmp_path), shown)


def test_a_falling_grey_palette_gives_its_shades(tmp_path):
    shown = small_scan(np.uint8)
    np.testing.assert_array_equal(voxels(saved(tmp_path, 255 - shown, colormap=FALLING)), shown)


@pytest.mark.parametrize("options", [{"photometric": "miniswhite"}, {"colormap": FALLING}])
def test_a_mask_keeps_its_numbers(tmp_path, options):
    mask = small_scan(np.uint8) % 2 * 255
    path = saved(tmp_path, mask, **options)
    np.testing.assert_array_equal(voxels(path), mask)
    assert codes(path) == []


@pytest.mark.parametrize("intercept", [0, -1000])
def test_monochrome1_is_inverted_unless_it_is_rescaled(tmp_path, intercept):
    def change(image, z):
        image.PhotometricInterpretation = "MONOCHROME1"
        image.BitsStored, image.HighBit = 12, 11
        image.RescaleSlope, image.RescaleIntercept = 1, intercept

    stored = small_scan() % 4096
    expected = stored - 1000.0 if intercept else 4095 - stored
    np.testing.assert_array_equal(voxels(dicom_slices(tmp_path, stored, change=change)), expected)
