from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from porosity import InputError
from porosity.ct.readers import open_scan
from porosity.ct.readers.formats.slice_names import check_complete
from tests.ct.readers.writers import small_scan, write


def save(folder, array, name, convert=Image.fromarray, **options):
    for z, image in enumerate(array):
        convert(image).save(folder / name.format(z), **options)


def test_missing_slices_are_named(tmp_path):
    write("png_slices", tmp_path, small_scan())
    for name in ("0007.png", "0010.png", "0011.png"):
        (tmp_path / name).unlink()
    with pytest.raises(InputError, match=r"lacks 0007\.png, 0010\.png to 0011\.png"):
        open_scan(tmp_path)


def test_numbering():
    def check(*names):
        return check_complete([Path(f"{name}.tif") for name in names])

    assert check("part7_1_z0.014", "part7_2_z0.028", "part7_3_z0.042") == []
    assert "steps of 2" in check("s0", "s2", "s4")[0]
    with pytest.raises(InputError, match="same number"):
        check("s01", "s1", "s2")
    with pytest.raises(InputError, match=r'--dataset "bar2_\*\.tif"'):
        check("bar1_0", "bar1_1", "bar2_0", "bar2_1")


def test_two_series_are_never_mixed(tmp_path):
    array = small_scan()
    save(tmp_path, array, "grey_{}.tif")
    save(tmp_path, array // 2, "mask_{}.tif")
    with pytest.raises(InputError, match="--dataset"):
        open_scan(tmp_path)
    volume = open_scan(tmp_path, dataset="MASK*").volume
    np.testing.assert_array_equal(volume.read(0, 11), array // 2)


def test_ignored_images_are_listed_and_an_odd_slice_is_named(tmp_path):
    write("tiff_slices", tmp_path, small_scan())
    assert "left out: preview.png" in open_scan(tmp_path).assumptions[0]
    Image.new("I;16", (4, 4)).save(tmp_path / "Slice_9.TIF")
    with pytest.raises(InputError, match=r"Slice_9\.TIF is 4 × 4"):
        open_scan(tmp_path)


@pytest.mark.parametrize("suffix", ["png", "bmp"])
@pytest.mark.parametrize(
    "palette", [[0, 0, 0, 255, 0, 0, 0, 255, 0], [0] * 3 + [99] * 3 + [255] * 3]
)
def test_palette_labels_keep_their_numbers(suffix, palette, tmp_path):
    def coloured(image):
        picture = Image.fromarray(image)
        picture.putpalette(palette)
        return picture

    labels = small_scan(np.uint8) % 3
    save(tmp_path, labels, "{}." + suffix, coloured)
    np.testing.assert_array_equal(open_scan(tmp_path).volume.read(0, 11), labels)


@pytest.mark.parametrize("suffix", ["png", "bmp", "tif"])
def test_one_bit_masks(suffix, tmp_path):
    mask = small_scan(np.uint8) > 120
    save(tmp_path, mask, "{}." + suffix)
    np.testing.assert_array_equal(open_scan(tmp_path).volume.read(0, 11), mask)


def test_jpeg_is_read_with_a_warning(tmp_path):
    array = small_scan(np.uint8)
    save(tmp_path, array, "{}.JPG", lambda image: Image.fromarray(image).convert("RGB"), quality=98)
    scan = open_scan(tmp_path)
    assert "JPEG" in scan.warnings[0]
    np.testing.assert_allclose(scan.volume.read(0, 11).astype(int), array, atol=3)


def test_a_folder_without_slices_points_to_its_folders(tmp_path):
    for name in ("recon", "projections"):
        (tmp_path / name).mkdir()
        save(tmp_path / name, small_scan(), "{}.tif")
    with pytest.raises(InputError, match="projections, recon"):
        open_scan(tmp_path)
    Image.new("RGB", (9, 9)).save(tmp_path / "photo.jpg")
    with pytest.raises(InputError, match="projections, recon"):
        open_scan(tmp_path)


@pytest.mark.parametrize(
    ("name", "strays"),
    [
        ("AlSi_PP1_{}.tif", ["photo.jpg"]),
        ("{}.png", ["20240131.png"]),
        ("stack.tif", ["view1.png", "view2.png"]),
        ("s{}.png", [f"preview{z}.png" for z in range(50)]),
    ],
)
def test_stray_images_never_take_the_scans_place(name, strays, tmp_path):
    array = small_scan()
    if "{}" in name:
        save(tmp_path, array, name)
    else:
        tifffile.imwrite(tmp_path / name, array)
    for stray in strays:
        Image.new("RGB", (9, 9)).save(tmp_path / stray)
    scan = open_scan(tmp_path)
    np.testing.assert_array_equal(scan.volume.read(0, scan.volume.shape[0]), array)
    assert f"left out: {strays[0]}" in scan.assumptions[0]


def test_one_slice_of_many_and_joined_stacks_get_a_warning(tmp_path):
    write("tiff_stack_in_parts", tmp_path, small_scan())
    assert "separate scans" in open_scan(tmp_path).warnings[0]
    save(tmp_path, small_scan(), "s{}.png")
    assert "one of 11 numbered images" in open_scan(tmp_path / "s3.png").warnings[0]


def test_raw_slices_are_counted(tmp_path):
    _, options = write("raw_slices", tmp_path, small_scan())
    assert open_scan(tmp_path, shape="25,18", dtype="uint16").volume.shape == (11, 18, 25)
    with pytest.raises(InputError, match="give --shape X,Y and --dtype"):
        open_scan(tmp_path)
    (tmp_path / "slice10.raw").unlink()
    with pytest.raises(InputError, match="needs 11 slices"):
        open_scan(tmp_path, **options)
    (tmp_path / "slice4.raw").unlink()
    with pytest.raises(InputError, match=r"lacks slice4\.raw"):
        open_scan(tmp_path, **options)
