"""The grey values against the truth and against the artefacts that were asked for."""

from dataclasses import replace

import numpy as np
import pytest
import tifffile
from scipy import ndimage
from scipy.special import ndtr

from porosity.ct.phantom.parts import PARTS
from porosity.ct.phantom.simulation import simulate_scan, with_pores
from porosity.ct.voxels import tiff_writer

CLEAN = {"noise": 0, "dtype": "float32"}


def density(phantom):
    return (phantom.read().astype(float) - 0.2) / 0.42


@pytest.mark.parametrize("part", PARTS)
def test_grey_values_conserve_the_volume_of_the_part_and_of_each_pore(part):
    opened = {"surface_pores": 2, "shallow_pores": 2} if part in PARTS[:3] else {}
    phantom = simulate_scan(
        part, voxels=(168, 160, 48), voxel_size="5,5,8um", pores=5, radius_voxels=(1.5, 2.5),
        branched=0.5, pairs=1, cut_pores=1, blur_voxels=0, **opened, **CLEAN,
    )  # fmt: skip
    sound = density(with_pores(phantom, []))
    assert sound.clip(0).sum() * 200 / 1e9 == pytest.approx(phantom.specimen_volume_mm3, rel=2e-3)

    void = sound - density(phantom)
    labels, count = ndimage.label(void > 1e-4, np.ones((3, 3, 3)))
    truth = phantom.truth.sort_values("x_um")
    assert count == len(truth) == 8 + sum(opened.values())
    numbers = np.arange(1, count + 1)
    centroids = np.array(ndimage.center_of_mass(void, labels, numbers))[:, ::-1] * (5, 5, 8)
    order = np.argsort(centroids[:, 0])
    assert centroids[order] == pytest.approx(truth[["x_um", "y_um", "z_um"]].to_numpy(), abs=0.4)
    volumes = 200 * ndimage.sum_labels(void, labels, numbers)[order]
    assert volumes == pytest.approx(truth["volume_um3"].to_numpy(), rel=5e-3)


def test_blur_equals_a_filter_over_the_whole_scan_for_any_slab():
    settings = {"voxels": 64, "pores": 4, "radius_voxels": 2, "surface_pores": 2, **CLEAN}
    settings["large_pore"] = "400um"
    sharp = density(simulate_scan(blur_voxels=0, **settings))
    blurred = simulate_scan(blur_voxels=1, **settings)
    expected = ndimage.gaussian_filter(sharp, 1, mode="nearest")
    assert np.abs(density(blurred) - expected).max() < 1e-4
    slabs = [blurred.read(z, z + 7) for z in range(0, 64, 7)]
    assert np.abs(np.concatenate(slabs) - blurred.read()).max() < 1e-6


def test_a_flat_wall_is_an_error_function():
    row = density(simulate_scan("block", voxels=100, pores=0, blur_voxels=2, **CLEAN))[0, 20, :15]
    assert row == pytest.approx(ndtr((np.arange(15) - 4.5) / 2), abs=3e-3)


def test_each_artefact_has_the_strength_asked_for():
    def image(part="crop", **artefact):
        return density(simulate_scan(part, voxels=(101, 101, 40), pores=0, **CLEAN | artefact))

    assert image(noise=0.1).std() == pytest.approx(0.1, rel=0.01)
    assert image(drift=0.15)[[0, -1], 5, 5] == pytest.approx([0.925, 1.075])
    cupped = image("bar", cupping=0.35)[0, 50]
    assert cupped[[50, 80]] == pytest.approx([0.65, 1 - 0.35 * (1 - (30 / 45.45) ** 2)], abs=1e-4)
    rings = image(rings=0.03)
    assert rings.std() == pytest.approx(0.03, rel=1e-3)
    assert rings[0, 50, 75] == pytest.approx(rings[9, 65, 70])
    assert image(inclusions=1, radius_voxels=5).max() == pytest.approx(1.6, abs=1e-3)


def test_an_interior_scan_is_zero_only_outside_its_field_of_view():
    grey = simulate_scan("interior", voxels=64, pores=3, noise=0.3, dtype="uint8").read()
    y, x = np.indices((64, 64)) - 31.5
    assert ((grey == 0) == (np.hypot(x, y) > 32)).all()


def test_a_fifth_of_the_volume_can_be_pores_that_do_not_touch():
    phantom = simulate_scan("crop", voxels=80, porosity=20, blur_voxels=0, **CLEAN)
    void = 1 - density(phantom)
    assert 100 * void.mean() == pytest.approx(20, abs=0.1)
    assert ndimage.label(void > 0.1, np.ones((3, 3, 3)))[1] == len(phantom.truth)


def test_a_large_pore_can_run_through_the_whole_scan():
    phantom = simulate_scan(voxels=(48, 48, 120), pores=0, large_pore="1m", **CLEAN)
    assert phantom.truth["location"].tolist() == ["cut"]
    void = density(with_pores(phantom, [])) - density(phantom) > 0.5
    assert void.any(axis=(1, 2)).all()
    assert ndimage.label(void)[1] == 1


def test_back_projection_hardens_the_beam_and_keeps_the_geometry():
    def slices(photons):
        scan = simulate_scan(voxels=(64, 56, 16), pores=0, photons=photons, dtype="float32")
        return (scan.read(0, 2) - 0.2) / 0.42

    clean = slices(1e12)
    assert clean[0, 27, 31] < 0.97 * clean[0, 27, 50]
    assert ndimage.center_of_mass(clean[0] > 0.5) == pytest.approx((27.5, 31.5), abs=0.1)
    # Photon noise falls with the root of the dose.
    assert (slices(1e4) - clean).std() / (slices(16e4) - clean).std() == pytest.approx(4, rel=0.1)


def test_the_seed_fixes_the_scan():
    first, again, other = (simulate_scan(voxels=48, radius_voxels=2, seed=s) for s in (1, 1, 2))
    assert np.array_equal(first.read(), again.read())
    assert not np.array_equal(first.read(), other.read())


def test_embedded_pores_keep_their_size():
    from porosity import generate

    generated = generate(count=2, ecd="1mm", seed=0)
    phantom = simulate_scan(pores_from=generated, **CLEAN)
    truth = phantom.truth.set_index("source_id").sort_index()
    for name in ("sqrt_area_um", "volume_um3"):
        assert truth[name].to_numpy() == pytest.approx(generated.table[name].to_numpy(), rel=3e-3)
    void = (density(with_pores(phantom, [])) - density(phantom)).sum()
    assert void * np.prod(phantom.voxel_size_um) == pytest.approx(truth["volume_um3"].sum(), 3e-3)
    with pytest.raises(ValueError, match="needs pores with shapes"):
        simulate_scan(pores_from=replace(generated, shapes={}))


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "float32"])
@pytest.mark.parametrize("big", [False, True])
def test_the_tiff_carries_its_voxel_size(tmp_path, monkeypatch, dtype, big):
    from porosity.ct.readers import open_scan

    if big:
        monkeypatch.setattr(tiff_writer, "_CLASSIC_TIFF_BYTES", 0)
    phantom = simulate_scan(voxels=(30, 20, 16), voxel_size="7,7.5,14um", dtype=dtype)
    phantom.write_tiff(tmp_path / "scan.tif")
    with tifffile.TiffFile(tmp_path / "scan.tif") as tiff:
        assert tiff.is_bigtiff == tiff.is_ome == big
        assert np.array_equal(tiff.asarray(), phantom.read())
    assert open_scan(tmp_path / "scan.tif").voxel_um == pytest.approx((7, 7.5, 14))
