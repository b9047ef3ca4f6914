import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pandas as pd
import pytest

import porosity
from porosity.ct.readers import open_scan
from porosity.ct.voxels.volume import RawVolume
from tests.ct.readers.writers import WRITERS, small_scan, write

MAPPED = (
    *("tiff", "bigtiff_big_endian", "imagej", "imagej_single_directory", "raw_big_endian"),
    *("mhd_big_endian", "nhdr_given_by_its_data", "nifti_2", "hdf5", "npy", "npz", "phoenix"),
)


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_voxels_and_its_voxel_size(name, tmp_path):
    if "zarr" in name:
        pytest.importorskip("zarr")
    _, voxel_um, bits = WRITERS[name]
    array = small_scan(f"uint{bits}")
    path, options = write(name, tmp_path, array)
    scan = open_scan(path, **options)
    assert scan.volume.shape == array.shape
    assert scan.voxel_um == (pytest.approx(voxel_um) if voxel_um else None)
    assert scan.voxel_size_source
    assert not scan.warnings or name == "tiff_stack_in_parts"
    assert isinstance(scan.volume, RawVolume) or name not in MAPPED

    slabs = [(0, 11), (4, 7), (0, 3), (10, 11), (2, 9)]
    for volume in (scan.volume, pickle.loads(pickle.dumps(scan.volume))):
        with ThreadPoolExecutor(3) as pool:
            read = list(pool.map(lambda slab, volume=volume: volume.read(*slab), slabs))
        for (start, stop), slab in zip(slabs, read, strict=True):
            assert slab.dtype == volume.dtype
            np.testing.assert_array_equal(slab, array[start:stop])


@cache
def porous_bar():
    """A bar in air with two blurred spheres, in grey values that fit eight bits."""
    z, y, x = np.indices((32, 44, 48))
    depth = 19 - np.hypot(x - 24, y - 22)
    for (cx, cy, cz), radius in (((28, 18, 10), 5), ((18, 26, 22), 3.5)):
        depth = np.minimum(depth, np.sqrt((x - cx) ** 2 + (y - cy) ** 2 + (z - cz) ** 2) - radius)
    noise = np.random.default_rng(0).normal(0, 2, z.shape)
    return (130 + 80 * np.clip(depth, -1, 1) + noise).astype(np.uint8)


@cache
def pores_of_the_array(voxel_size):
    return porosity.analyse(porous_bar(), voxel_size=voxel_size).table


@pytest.mark.parametrize("name", WRITERS)
def test_one_scan_in_every_format_gives_the_same_pores(name, tmp_path, cli):
    if "zarr" in name:
        pytest.importorskip("zarr")
    _, voxel_um, bits = WRITERS[name]
    (tmp_path / "scan").mkdir()
    path, options = write(name, tmp_path / "scan", porous_bar().astype(f"uint{bits}"))
    size = ",".join(map(str, voxel_um or (7.0, 7.0, 7.0))) + "um"
    options |= {} if voxel_um else {"voxel_size": size}
    words = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    run = cli("analyse", path, *words, "--no-report", "--out", tmp_path / "out")
    assert run.summary["pore_count"] == 2
    assert any("The voxel size is" in text for text in run.summary["assumptions"])
    table = porosity.load(tmp_path / "out").table
    pd.testing.assert_frame_equal(table, pores_of_the_array(size), rtol=1e-4)


def test_a_tiff_loads_no_other_formats_library(tmp_path):
    path, _ = write("tiff", tmp_path, small_scan())
    code = (
        "import sys; from porosity.ct.readers import open_scan; open_scan(sys.argv[1]);"
        "print({'h5py', 'nibabel', 'nrrd', 'pydicom', 'zarr', 'PIL', 'pandas'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", code, path], capture_output=True, check=True)
    assert run.stdout.strip() == b"set()"


def test_public_scans(public_data):
    import tifffile

    cement = public_data("cement-ct") / "cement_128x128x128.tif"
    scan = open_scan(cement)
    assert scan.voxel_um is None
    np.testing.assert_array_equal(scan.volume.read(0, 128), tifffile.imread(cement))
    labels = open_scan(public_data("cylinder-labels") / "cylinder_machined_semantic")
    assert labels.volume.shape == (21, 150, 150)
    assert labels.voxel_um is None
    assert "14.0084" in labels.voxel_size_source
