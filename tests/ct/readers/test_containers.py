"""Compressed streams, NIfTI, HDF5, Zarr, NumPy and DICOM."""

import json
import sys

import numpy as np
import pytest

from porosity import InputError
from porosity.ct.readers import open_scan
from porosity.ct.readers.decoding.stream import Stream
from tests.ct.readers.writers import small_scan, write
from tests.ct.readers.writers.dicom import dicom_slices


def test_slabs_that_overtake_each_other_unpack_a_stream_once(tmp_path, monkeypatch):
    starts, blocks = [], Stream.blocks
    monkeypatch.setattr(Stream, "blocks", lambda self: starts.append(1) or blocks(self))
    volume = open_scan(write("nrrd_gzip", tmp_path, small_scan())[0]).volume
    for start, stop in [(3, 6), (0, 3), (9, 11), (6, 9)]:
        np.testing.assert_array_equal(volume.read(start, stop), small_scan()[start:stop])
    assert len(starts) == 1


def test_thin_slabs_unpack_each_layer_of_chunks_once(tmp_path, monkeypatch):
    from porosity.ct.readers.formats.hdf5 import Hdf5Volume

    reads, read = [], Hdf5Volume.read
    monkeypatch.setattr(Hdf5Volume, "read", lambda self, *z: reads.append(z) or read(self, *z))
    volume = open_scan(write("hdf5_chunked", tmp_path, small_scan())[0]).volume
    for z in (0, 1, 2, 4, 3, 5, 6, 7, 8, 9, 10):
        np.testing.assert_array_equal(volume.read(z, z + 1), small_scan()[z : z + 1])
    assert reads == [(0, 4), (4, 8), (8, 11)]


def test_a_wrong_checksum_is_refused(tmp_path):
    path, _ = write("nrrd_gzip", tmp_path, small_scan())
    path.write_bytes(path.read_bytes()[:-8] + bytes(8))
    with pytest.raises(InputError, match="damaged"):
        open_scan(path).volume.read(0, 11)


def test_nifti_is_rescaled_as_its_library_does(tmp_path):
    import nibabel

    image = nibabel.Nifti1Image(small_scan(float).T / -7e4, np.diag([0.01, 0.01, 0.01, 1]))
    image.set_data_dtype(np.int16)
    nibabel.save(image, tmp_path / "scan.nii")
    scan = open_scan(tmp_path / "scan.nii")
    assert scan.voxel_um == (10, 10, 10)
    expected = nibabel.load(tmp_path / "scan.nii").get_fdata().T
    np.testing.assert_allclose(scan.volume.read(0, 11), expected, rtol=1e-5)


def test_hdf5_lists_its_volumes_and_wants_a_unit(tmp_path):
    import h5py

    with h5py.File(tmp_path / "scan.h5", "w") as file:
        file["grey"], file["masks/pores"] = small_scan(), small_scan() > 12_000
        file["grey"].attrs["voxel_size"] = 0.007
        file["masks"].attrs.update({"voxel_size": 0.007, "unit": np.bytes_("mm")})
        file.create_dataset("unwritten", (9000, 9000, 9000), "u2", chunks=True)
    with pytest.raises(InputError, match=r"--dataset with one of: grey .*masks/pores"):
        open_scan(tmp_path / "scan.h5")
    assert "without a unit" in open_scan(tmp_path / "scan.h5", dataset="grey").voxel_size_source
    mask = open_scan(tmp_path / "scan.h5", dataset="/masks/pores")
    assert mask.voxel_um == (7, 7, 7)
    np.testing.assert_array_equal(mask.volume.read(0, 11), small_scan() > 12_000)
    with pytest.raises(InputError, match="promises more"):
        open_scan(tmp_path / "scan.h5", dataset="unwritten")


def test_python_objects_are_never_unpickled(tmp_path):
    np.save(tmp_path / "scan.npy", np.full((5, 5, 5), None))
    with pytest.raises(InputError, match="type object"):
        open_scan(tmp_path / "scan.npy")
    pytest.importorskip("zarr")
    path, _ = write("zarr_2", tmp_path, small_scan())
    metadata = json.loads((path / ".zarray").read_bytes()) | {"filters": [{"id": "pickle"}]}
    (path / ".zarray").write_text(json.dumps(metadata), encoding="utf-8")
    with pytest.raises(InputError, match="pickle"):
        open_scan(path)


def test_zarr_without_its_library_names_the_extra(tmp_path, monkeypatch):
    (tmp_path / "zarr.json").touch()
    monkeypatch.setitem(sys.modules, "zarr", None)
    with pytest.raises(InputError, match=r"porosity\[zarr\]"):
        open_scan(tmp_path)


@pytest.mark.parametrize(
    ("shift_mm", "message"),
    [
        (lambda z: 0.028 * (z > 4), r"missing .* 2 between IM\d+ and IM\d+ \(0.006 to 0.048 mm"),
        (lambda z: -0.014 * (z > 4), "same position"),
        (lambda z: 0.005 * max(z - 5, 0), "unevenly"),
    ],
)
def test_dicom_positions_must_be_even(shift_mm, message, tmp_path):
    def move(image, z):
        image.ImagePositionPatient[1] = round(image.ImagePositionPatient[1] + shift_mm(z), 6)

    with pytest.raises(InputError, match=message):
        open_scan(dicom_slices(tmp_path, small_scan(), change=move))


def test_one_of_several_dicom_series_is_asked_for(tmp_path):
    dicom_slices(tmp_path, small_scan(), series=2)
    dicom_slices(tmp_path, small_scan()[:5], series=7)
    with pytest.raises(InputError, match=r"2 \(11 slices\), 7 \(5 slices\)"):
        open_scan(tmp_path)
    assert open_scan(tmp_path, dataset="7").volume.shape == (5, 18, 25)


def test_a_tilted_dicom_series_gets_a_warning(tmp_path):
    def tilt(image, z):
        image.ImagePositionPatient[0] = round(0.014 * z, 6)

    assert "45.0°" in open_scan(dicom_slices(tmp_path, small_scan(), change=tilt)).warnings[0]


@pytest.mark.parametrize(
    ("name", "remedy"),
    [("a.zip", "Unpack"), ("a.raw.gz", "Unpack"), ("a.csv", "assess"), ("a.VGL", "Export")],
)
def test_files_that_are_not_read_get_their_own_remedy(name, remedy, tmp_path):
    (tmp_path / name).write_bytes(bytes(8))
    with pytest.raises(InputError, match=remedy):
        open_scan(tmp_path / name, shape="2,2,2", dtype="uint8")


def test_a_colour_image_in_an_array_is_no_volume(tmp_path):
    np.save(tmp_path / "a.npy", small_scan(shape=(20, 30, 3)))
    with pytest.raises(InputError, match="colour image"):
        open_scan(tmp_path / "a.npy")
