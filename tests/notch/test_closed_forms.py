"""Whole studies at default settings, of cavities whose stresses are known."""

import numpy as np
import pytest

import porosity
from porosity.geometry.shape import Mesh
from porosity.notch.jobs.checkpoint import stored_solution
from tests.notch.bodies import double_cone, spheroid
from tests.notch.studies import (
    A0,
    PLAIN,
    THRESHOLD,
    flags,
    goodier,
    needs_gmsh,
    result,
    sphere_study,
)

pytestmark = needs_gmsh

SPHERE_KT = (27 - 15 * 0.3) / (14 - 10 * 0.3)


def test_a_sphere():
    row = sphere_study().table.iloc[0]
    assert row["kt"] == pytest.approx(SPHERE_KT, rel=0.03)
    assert row["opening_angle_deg"] == pytest.approx(2 * np.degrees(np.arccos(1 / 12)), abs=1)
    assert row["limit_range_nsif_mpa"] == pytest.approx(PLAIN / goodier(3, A0 / 2), rel=0.03)
    assert np.hypot(row["hot_spot_x_um"], row["hot_spot_y_um"]) == pytest.approx(3000, rel=0.01)
    assert not flags(row) and row["notch_mesh_error_percent"] < 3


def test_the_mesh_error_of_a_blunt_wall_is_of_the_size_of_the_true_one():
    row = sphere_study().table.iloc[0]
    true = 100 * abs(row["limit_range_nsif_mpa"] * goodier(3, A0 / 2) / PLAIN - 1)
    assert row["notch_mesh_error_percent"] > true / 2


def test_the_stored_stress_follows_goodier_at_every_depth():
    depths, stresses = stored_solution(sphere_study().pores.arrays, 1).envelope
    assert depths[0] < 10 and depths[-1] > 6000
    assert stresses == pytest.approx(goodier(3000, depths), rel=0.03)


def test_the_limit_is_the_notch_threshold_over_the_nsif():
    row = sphere_study().table.iloc[0]
    gamma = 1 - row["williams_eigenvalue"]
    # Schuscha (3), with 2^γ for the misprinted 2γ, and (9).
    threshold = 2**0.5 / 2**gamma * np.pi ** (0.5 - gamma)
    threshold *= PLAIN ** (1 - 2 * gamma) * THRESHOLD ** (2 * gamma)
    assert row["limit_range_nsif_mpa"] == pytest.approx(threshold / row["nsif_mm_gamma"], rel=1e-6)


def test_assess_reads_the_result_for_another_material(tmp_path):
    path = tmp_path / "other.toml"
    keys = "fatigue_limit_range_mpa = 300\nthreshold_long_mpa_sqrt_m = 12\n"
    path.write_text(f'name = "other"\ngroup = "cast-steel"\n{keys}', encoding="utf-8")
    limit = porosity.assess(sphere_study().pores, path).table["limit_range_gkd_mpa"].iloc[0]
    assert limit == pytest.approx(300 / goodier(3, 1000 * (12 / 300) ** 2 / np.pi / 2), rel=0.03)


@pytest.mark.parametrize(("axial_over_radial", "by_eshelby"), [(0.5, 3.313), (2.0, 1.440)])
def test_spheroids(axial_over_radial, by_eshelby):
    assert result(spheroid(6000, axial_over_radial))["kt"] == pytest.approx(by_eshelby, rel=0.03)


def test_a_large_sphere_has_the_plain_limit_over_kt():
    limit = result(spheroid(50_000))["limit_range_nsif_mpa"]
    assert limit == pytest.approx(PLAIN / SPHERE_KT, rel=0.03)


def test_a_tiny_sphere_far_from_the_origin_falls_back_on_el_haddad():
    ball, place = spheroid(30), np.array([40_000.0, -7000.0, 90_000.0])
    row = result(Mesh(ball.vertices + place, ball.faces))
    assert row["kt"] == pytest.approx(SPHERE_KT, rel=0.03)
    spot = row[["hot_spot_x_um", "hot_spot_y_um", "hot_spot_z_um"]].to_numpy(float)
    assert np.linalg.norm(spot - place) == pytest.approx(15, rel=0.01)
    el_haddad = THRESHOLD / (0.5 * np.sqrt(np.pi * (0.015 * np.pi**0.5 + A0 / 0.5**2)))
    assert row["limit_range_nsif_mpa"] == pytest.approx(el_haddad, rel=1e-3)
    assert flags(row) == {"el-haddad"}


@pytest.mark.parametrize("angle", [60, 90, 135])
def test_a_double_cone_keeps_its_sharp_rim(angle):
    row = result(double_cone(1000, angle))
    assert row["opening_angle_deg"] == pytest.approx(angle, abs=3)
    assert flags(row) == {"sharp-edge"}
    assert row["hot_spot_z_um"] == pytest.approx(0, abs=0.01)


def test_a_thin_flat_cavity_has_the_limit_of_a_penny_shaped_crack():
    row = result(spheroid(6000, 0.01))
    penny = THRESHOLD / (2 / np.pi * np.sqrt(np.pi * 3))
    assert row["limit_range_nsif_mpa"] == pytest.approx(penny, rel=0.10)
    assert "not-converged" not in flags(row)
