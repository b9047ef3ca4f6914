import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from porosity import InputError
from porosity.defects.population import LOCATIONS
from porosity.fatigue import gkd, murakami
from porosity.fatigue.material import Material
from porosity.fatigue.methods import METHODS, SELECTED, critical_size, limit_range, select_method
from porosity.fatigue.strength import plain_limit_range
from tests.fatigue.samples import steel

PLACES = [("internal", 0.5), ("near-surface", 0.65), ("surface", 0.65), ("cut", 0.65)]
SIZES_UM = np.geomspace(0.1, 1e5, 400)
# Closure that builds up so steeply that the R-curve rises again.
STEEP = steel(
    threshold_long_mpa_sqrt_m=10,
    threshold_effective_mpa_sqrt_m=1,
    closure_weights=[1],
    closure_lengths_um=[1000],
)


@pytest.mark.parametrize(("location", "y"), PLACES)
@pytest.mark.parametrize("size_um", [5, 150, 4000])
def test_the_kitagawa_curves_equal_their_closed_forms(location, y, size_um):
    a = size_um * 1e-6
    a0, a0_effective = ((k / (y * 430)) ** 2 / math.pi for k in (8.5, 3.2))
    grown = max(a - a0_effective, 0)
    resistance = 3.2 + 5.3 * (1 - 0.4 * math.exp(-grown / 40e-6) - 0.6 * math.exp(-grown / 800e-6))
    expected = {
        "kitagawa": 8.5 / (y * math.sqrt(math.pi * a)),
        "el-haddad": 8.5 / (y * math.sqrt(math.pi * (a + a0))),
        "r-curve": resistance / (y * math.sqrt(math.pi * a)),
    }
    for method, limit in expected.items():
        assert limit_range(method, steel(), -1, size_um, location) == approx(min(limit, 430))


@pytest.mark.parametrize(
    ("location", "c1"), [("surface", 1.43), ("near-surface", 1.41), ("internal", 1.56)]
)
@pytest.mark.parametrize("ratio", [-1, 0.1])
def test_murakami_equals_its_closed_form(location, c1, ratio):
    amplitude = c1 * 290 / 600 ** (1 / 6) * ((1 - ratio) / 2) ** (0.226 + 0.017)
    assert limit_range("murakami", steel(), ratio, 600, location) == approx(2 * amplitude)


def test_aigners_exponent_follows_temperature_and_never_strengthens():
    cold = Material.load("en-ac-46200-t6")
    for temperature, m in ((20, 3.02), (85, 3.535), (150, 4.05)):
        hot = replace(cold, temperature_c=temperature)
        small, large = limit_range("murakami", hot, -1, [200, 800])
        assert small / large == approx(4 ** (1 / (2 * m)))
        assert small < limit_range("murakami", cold, -1, 200)


def test_irwins_plastic_zone():
    assert murakami.plastic_zone_um(10, 400) == approx(1e6 * 100 / (math.pi * 400**2))
    hot, cold = (murakami.cyclic_plastic_zone_um(10, strength) for strength in (357.2, 400))
    assert cold == approx(1e6 * 100 / (4 * math.pi * 400**2))
    assert 100 * (hot / cold - 1) == approx(25.4, abs=0.05)  # Aigner, for 10.7 % less yield


def test_williams_eigenvalue_matches_the_tables_and_a_root_finder():
    tabled = gkd.williams_eigenvalue([0, 45, 90, 135, 171.5, 180])
    assert tabled == approx([0.5, 0.5050, 0.5445, 0.6736, 0.9137, 1], abs=5e-5)
    for angle in range(5, 180, 7):
        metal = 2 * math.pi - math.radians(angle)
        root = brentq(lambda x, q=metal: math.sin(x * q) + x * math.sin(q), 0.5, 1)
        assert gkd.williams_eigenvalue(angle) == approx(root, abs=1e-10)


def test_the_gkd_equals_fracture_mechanics_at_0_degrees():
    radius_m = SIZES_UM * 1e-6 / math.sqrt(math.pi)
    expected = np.minimum(430, 8.5 / np.sqrt(math.pi * radius_m))
    assert limit_range("gkd", steel(), -1, SIZES_UM, opening_angle_deg=0) == approx(expected)
    assert gkd.notch_threshold(430, 8.5, 0.5) == approx(8.5 * math.sqrt(1000))


def test_the_gkd_equals_schuschas_equation_4_for_both_types():
    a0_um, ecd_um = 1e6 * (8.5 / 430) ** 2 / math.pi, 6000
    limits = {}
    for kind, gamma, depth in (("crack-like", 0.4950, 1500), ("globular", 0.3264, 3000)):
        limits[kind] = 430 * (2 ** (1 / (2 * gamma) - 1) * a0_um / depth) ** gamma
    limits["unknown"] = min(limits.values())
    size = ecd_um * math.sqrt(math.pi) / 2
    ours = limit_range("gkd", steel(), -1, size, "internal", list(limits))
    assert ours == approx(list(limits.values()), rel=2e-4)


def test_the_46200_r_curve_hardly_depends_on_its_assumed_plain_limit():
    alloy = Material.load("en-ac-46200-t6")
    low, high = (
        limit_range("r-curve", replace(alloy, fatigue_limit_range_mpa=plain), -1, 103)
        for plain in (240, 400)
    )
    assert low == approx(high, rel=0.02)


@pytest.mark.parametrize(
    ("material", "small", "large"),
    [
        (steel(), "r-curve", "gkd"),
        (steel(closure_weights=None), "el-haddad", "gkd"),
        (steel(group="cast-aluminium"), "r-curve", "r-curve"),
        (steel(threshold_long_mpa_sqrt_m=None), "murakami", "murakami"),
    ],
)
def test_the_headline_follows_the_data(material, small, large):
    choice = select_method(material)
    assert (choice.method, choice.large_internal_method) == (small, large)
    assert limit_range(SELECTED, material, -1, 700) == limit_range(small, material, -1, 700)


def test_steel_constants_are_never_the_headline_for_aluminium():
    with pytest.raises(InputError, match="threshold_long_mpa_sqrt_m"):
        select_method(Material(group="cast-aluminium", hardness_hv=120))
    fitted = Material(group="cast-aluminium", hardness_hv=120, murakami_c1=0.7)
    assert select_method(fitted).method == "murakami"


def test_a_murakami_headline_falls_like_a_crack_beyond_its_range():
    at_end, beyond = limit_range(SELECTED, Material(group="steel", hardness_hv=200), -1, [1e3, 4e3])
    assert (at_end, beyond) == approx((2 * 1.43 * 320 / 1000 ** (1 / 6), at_end / 2))


def test_a_given_angle_can_only_lower_the_headline():
    pore = (steel(), -1, 6000, "internal", "globular")
    assert limit_range(SELECTED, *pore, 171) == limit_range(SELECTED, *pore)
    assert limit_range(SELECTED, *pore, 0) == limit_range("gkd", *pore, 0)


def test_a_rising_r_curve_does_not_excuse_a_larger_defect():
    raw = limit_range("r-curve", STEEP, -1, SIZES_UM)
    assert (np.diff(raw) > 0).any()
    lowest = np.minimum.accumulate(raw)
    assert limit_range(SELECTED, STEEP, -1, SIZES_UM) == approx(lowest, rel=1e-4)
    stress = 1.01 * limit_range(SELECTED, STEEP, -1, 400)
    assert critical_size("r-curve", STEEP, -1, stress) == approx(SIZES_UM[raw < stress][0], 0.04)


@st.composite
def materials(draw):
    tensile = draw(st.floats(150, 750))
    threshold = draw(st.floats(2, 15))
    weight = draw(st.floats(0, 1))
    return Material(
        group=draw(st.sampled_from(["cast-steel", "cast-aluminium", "steel"])),
        mean_stress_model=draw(st.sampled_from(["fkm", "goodman", "gerber", "soderberg"])),
        hardness_hv=draw(st.floats(50, 700)),
        tensile_strength_mpa=tensile,
        yield_strength_mpa=tensile * draw(st.floats(0.4, 1)),
        fatigue_limit_range_mpa=tensile * draw(st.floats(0.3, 1.3)),
        threshold_long_mpa_sqrt_m=threshold,
        threshold_effective_mpa_sqrt_m=threshold * draw(st.floats(0.1, 1)),
        closure_weights=[weight, 1 - weight],
        closure_lengths_um=[draw(st.floats(1, 100)), draw(st.floats(100, 5000))],
    )


any_case = given(
    material=materials(),
    ratio=st.floats(-5, 0.95) | st.floats(1.1, 10),
    location=st.sampled_from(LOCATIONS),
    kind=st.sampled_from(["crack-like", "globular", "unknown"]),
    angle=st.none() | st.floats(0, 175),
)
seeded = settings(derandomize=True, max_examples=200, deadline=None)


@seeded
@any_case
def test_no_limit_exceeds_the_plain_one_or_rises_with_size(material, ratio, location, kind, angle):
    for method in (*METHODS, SELECTED):
        limits = limit_range(method, material, ratio, SIZES_UM, location, kind, angle)
        assert ((limits > 0) & (limits <= plain_limit_range(material, ratio))).all()
        assert method == "r-curve" or (limits[1:] <= limits[:-1] * (1 + 1e-6)).all()


@seeded
@any_case
def test_the_critical_size_just_endures_its_stress(material, ratio, location, kind, angle):
    plain = plain_limit_range(material, ratio)
    stresses = plain * np.array([0.02, 0.2, 0.5, 0.8, 0.99])
    for method in (*METHODS, SELECTED):
        at, defect = (method, material, ratio), (location, kind, angle)
        sizes = critical_size(*at, stresses, *defect)
        assert (limit_range(*at, sizes * (1 - 1e-6), *defect) >= stresses).all()
        assert (limit_range(*at, sizes * (1 + 1e-6), *defect) < stresses).all()
        assert critical_size(*at, [1.001 * plain, 0], *defect).tolist() == [0, math.inf]
