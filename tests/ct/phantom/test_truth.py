"""The truth against closed forms, so that it can stand as the reference for everything else."""

from math import acos, pi, sqrt

import numpy as np
import pandas as pd
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from porosity.ct.phantom.bodies import Lobes, MeshBody, ellipsoid
from porosity.ct.phantom.simulation import simulate_scan, with_pores
from porosity.geometry.shape import Mesh

CENTRE = np.full(3, 49.5)
HALF_WIDTH = 45  # Of 100 voxels of 1 µm, 5 on each side are air.


def truth_of(body, part="bar", load_axis="z"):
    empty = simulate_scan(part, voxels=100, voxel_size="1um", pores=0, load_axis=load_axis)
    return with_pores(empty, [body]).truth.iloc[0]


def joined(*bodies):
    return Lobes(*(np.concatenate([vars(b)[n] for b in bodies]) for n in ("centres", "spreads")))


def test_an_ellipsoid_under_an_oblique_load():
    (a, b, c), (x, y, z) = (3, 5, 8), np.array([1, 2, 2]) / 3
    row = truth_of(ellipsoid(CENTRE, (a, b, c)), load_axis=(x, y, z))
    shadow = pi * sqrt((b * c * x) ** 2 + (a * c * y) ** 2 + (a * b * z) ** 2)
    assert row["sqrt_area_um"] == pytest.approx(sqrt(shadow))
    assert row["volume_um3"] == pytest.approx(4 / 3 * pi * a * b * c)
    assert row["surface_distance_um"] == pytest.approx(HALF_WIDTH - b)
    assert truth_of(ellipsoid(CENTRE, (a, b, c)))["shape_factor"] == pytest.approx(sqrt(a / b))


def test_the_raster_agrees_with_the_closed_form():
    body = ellipsoid(CENTRE, (3, 5, 8), Rotation.random(random_state=1).as_matrix())
    exact, raster = (truth_of(b, load_axis="1,0,1") for b in (body, joined(body, body)))
    for name in ("sqrt_area_um", "volume_um3", "shape_factor", "x_um", "y_um", "z_um"):
        assert raster[name] == pytest.approx(exact[name], rel=2e-3), name


def test_two_overlapping_spheres():
    r, d = 6, 7
    row = truth_of(joined(ellipsoid(CENTRE, r), ellipsoid(np.add(CENTRE, (d, 0, 0)), r)))
    lens_volume = pi * (4 * r + d) * (2 * r - d) ** 2 / 12
    lens_area = 2 * r * r * acos(d / (2 * r)) - d / 2 * sqrt(4 * r * r - d * d)
    assert row["volume_um3"] == pytest.approx(8 / 3 * pi * r**3 - lens_volume, rel=1e-3)
    assert row["sqrt_area_um"] == pytest.approx(sqrt(2 * pi * r * r - lens_area), rel=1e-3)


@pytest.mark.parametrize(
    ("offset", "load_axis", "location"),
    [((HALF_WIDTH - 3, 0, 0), "0,1,1", "surface"), ((30, 0, 47), "1,1,0", "cut")],
)
def test_a_sphere_that_loses_a_cap(offset, load_axis, location):
    r, cap = 7, 4
    row = truth_of(ellipsoid(CENTRE + offset, r), "block", load_axis)
    segment = r * r * acos((r - cap) / r) - (r - cap) * sqrt(2 * r * cap - cap * cap)
    assert row["location"] == location
    volume = 4 / 3 * pi * r**3 - pi * cap**2 * (3 * r - cap) / 3
    assert row["volume_um3"] == pytest.approx(volume, rel=4e-3)
    assert row["sqrt_area_um"] == pytest.approx(sqrt(pi * r * r - segment), rel=2e-3)


@pytest.mark.parametrize("load_axis", ["z", "x", "1,2,3"])
def test_a_sphere_about_the_bore_leaves_a_napkin_ring(load_axis):
    r, bore = 26, 0.45 * HALF_WIDTH
    row = truth_of(ellipsoid(CENTRE, r), "tube", load_axis)
    assert row["volume_um3"] == pytest.approx(4 / 3 * pi * (r * r - bore**2) ** 1.5, rel=3e-3)


def test_the_ligament_to_a_bore_sets_the_location():
    row = truth_of(ellipsoid(np.add(CENTRE, (0, 0.45 * HALF_WIDTH + 7, 0)), 6), "tube")
    assert row["surface_distance_um"] == pytest.approx(1)
    assert row["location"] == "near-surface"


def test_a_meshed_box_and_torus():
    box = trimesh.creation.box((6, 6, 10))
    row = truth_of(MeshBody(Mesh(box.vertices + CENTRE, box.faces), 1))
    assert (row["volume_um3"], row["sqrt_area_um"]) == pytest.approx((360, 6))
    ring = trimesh.creation.torus(10, 3, 128, 64)
    body = MeshBody(Mesh(ring.vertices + CENTRE, ring.faces), 1)
    assert truth_of(body)["sqrt_area_um"] == pytest.approx(sqrt(pi * (13**2 - 7**2)), rel=1e-3)
    assert truth_of(body, load_axis="x")["volume_um3"] == pytest.approx(ring.volume, rel=1e-3)


def test_matching_counts_missed_false_and_split_pores():
    phantom = simulate_scan(voxels=96, pores=5, radius_voxels=3)
    found = phantom.truth.iloc[:4].assign(sqrt_area_um=lambda t: 0.9 * t["sqrt_area_um"])
    splinter = found.iloc[:1].assign(x_um=lambda t: t["x_um"] + 5, sqrt_area_um=1.0)
    comparison = phantom.compare(pd.concat([splinter, found.iloc[::-1]]))
    assert comparison.missed["id"].tolist() == [5]
    assert comparison.false["sqrt_area_um"].tolist() == [1.0]
    assert comparison.summary["found_percent"] == 80
    assert comparison.summary["sqrt_area_bias_percent"] == pytest.approx(-10)
    assert phantom.compare(found.iloc[:0]).summary["missed_count"] == 5
