import numpy as np
import pandas as pd
import pytest

from porosity import InputError, Material
from porosity.fatigue.calibration.calibration import calibrate
from porosity.fatigue.methods import SELECTED, limit_range, select_method
from porosity.validation import calibration as simulated
from porosity.validation.sn import simulated_lives

LIMIT, THRESHOLD = "fatigue_limit_range_mpa", "threshold_long_mpa_sqrt_m"
SIZES = np.geomspace(20, 900, 12)


@pytest.fixture
def run(tmp_path):
    def run(*tables, **options):
        paths = [tmp_path / f"table{n}.csv" for n in range(len(tables))]
        for table, path in zip(tables, paths, strict=True):
            pd.DataFrame(table).to_csv(path, index=False)
        return calibrate(paths, **options)

    return run


@pytest.fixture
def random():
    return np.random.default_rng(0)


def el_haddad(size_um, limit=420, threshold=6, y=0.65):
    a0 = (threshold / (y * limit)) ** 2 / np.pi
    return threshold / (y * np.sqrt(np.pi * (size_um * 1e-6 + a0)))


def says(result, text):
    return any(text in warning for warning in result.warnings)


@pytest.mark.parametrize("model", simulated.CASES)
def test_the_bounds_hold_the_truth(model):
    # With 95 % confidence interval, more than 3 misses in 12 have a chance of 0.2 %.
    runs = [simulated.recovered(model, seed) for seed in range(100, 112)]
    for key, truth in simulated.CASES[model].truth.items():
        assert sum(found[key].low <= truth <= found[key].high for found in runs) >= 9
        assert np.median([found[key].high - found[key].low for found in runs]) < truth


def test_exact_limits_give_el_haddad_back_through_assess(run):
    sizes = np.append(SIZES, 0)
    inside = np.arange(13) % 2 == 1
    limits = el_haddad(sizes, y=np.where(inside, 0.5, 0.65))
    places = np.where(inside, "internal", "surface")
    table = {"Fatigue limit amplitude [MPa]": limits / 2, "√area [mm]": sizes / 1e3, "R": 0.1}
    (material,) = run(table | {"location": places}).materials
    assert (material.fatigue_limit_range_mpa, material.threshold_long_mpa_sqrt_m) == pytest.approx(
        (420, 6), rel=1e-3
    )
    assert limit_range(SELECTED, material, 0.1, sizes, places) == pytest.approx(limits, rel=1e-3)


def test_exact_lives_are_projected_along_their_slope(run):
    cycles = np.resize([2e5, 3e6, 8e5, 6e6, 1e5], 12)
    stress = el_haddad(SIZES) * (cycles / 1e7) ** (-1 / 6)
    result = run({"stress_range_mpa": stress, "cycles": cycles, "Defect size [µm]": SIZES})
    (fit,) = result.fits[0]
    assert fit["slope_k1"].value == pytest.approx(6, rel=1e-3)
    assert fit.y == pytest.approx(el_haddad(SIZES), rel=1e-3)
    assert says(result, "no location")


def test_exact_limits_give_murakami_back_at_two_ratios_and_locations(run):
    hardness, ratio = np.resize([80, 120, 170], 12), np.resize([-1, -1, 0.1, 0.1], 12)
    places = np.resize(["surface", "internal"], 12)
    c1 = 0.9 * np.where(places == "internal", 1.56 / 1.43, 1)
    limits = c1 * (hardness + 60) / SIZES ** (1 / 8) * ((1 - ratio) / 2) ** (0.226 + hardness / 1e4)
    table = {"amplitude": limits, "sqrt_area_um": SIZES, "HV": hardness, "R": ratio}
    (material,) = run(table | {"location": places}, model="murakami").materials
    found = material.murakami_c1, material.murakami_c2, material.murakami_m
    assert found == pytest.approx((0.9, 60, 4), rel=2e-3)
    ours = limit_range("murakami", material, -1, SIZES[1], "internal")
    assert ours == pytest.approx(2 * limits[1], rel=1e-3)


@pytest.mark.parametrize(
    ("sizes", "key", "truth"), [((1500, 6000), LIMIT, 420), ((0.5, 2), THRESHOLD, 6)]
)
def test_an_open_parameter_is_written_as_its_lower_bound(run, random, sizes, key, truth):
    result = run(simulated.el_haddad_tests(random, sizes))
    (material,) = result.materials
    assert says(result, "cannot tell El Haddad's")
    assert material.sources[key].status == "derived"
    assert getattr(material, key) == pytest.approx(result.fits[0][0][key].low, rel=1e-4)
    assert getattr(material, key) < truth


def test_one_hardness_cannot_part_c1_from_c2(run, random):
    result = run(simulated.murakami_tests(random, (110,)), model="murakami")
    (material,), ((fit,),) = result.materials, result.fits
    assert says(result, "C₁ and C₂ cannot be told apart")
    assert (material.murakami_c2, material.sources["murakami_c2"].status) == (120, "assumed")
    assert fit["murakami_c1"].low < 0.9 * 170 / 230 < fit["murakami_c1"].high


def test_one_size_cannot_part_c1_from_m(run, random):
    table = {"amplitude": 100 * random.lognormal(0, 0.02, 8), "sqrt_area_um": 64}
    result = run(table, model="murakami", hardness=80)
    assert says(result, "C₁ and m cannot be told apart")
    assert result.materials[0].murakami_c1 == pytest.approx(100 * 2 / 200, rel=0.03)


def test_each_temperature_has_its_material_with_hardness_from_yield(run):
    line = {"Rp0.2 [MPa]": [200, 250, 300], "HV10": [90, 100, 110]}
    tables = [
        {"amplitude": (hv + 120) / SIZES ** (1 / (2 * m)), "sqrt_area_um": SIZES}
        | {"Yield strength [MPa]": strength, "Temperature [°C]": heat + np.arange(12) % 3 - 1}
        for heat, strength, hv, m in ((23, 275, 105, 3.02), (150, 225, 95, 4.05))
    ]
    cold, hot = run(line, *tables, model="murakami").materials
    assert [(m.temperature_c, m.hardness_hv) for m in (cold, hot)] == [(23, 105), (150, 95)]
    assert (cold.murakami_m, hot.murakami_m, hot.murakami_c1) == pytest.approx((3.02, 4.05, 1))
    assert hot.sources["hardness_hv"].status == "derived"


def test_hardness_of_the_base_from_its_yield_strength(run):
    base = Material(group="steel", yield_strength_mpa=350)
    result = run({"yield": [200, 250, 300], "hardness": [90, 100, 110]}, material=base)
    assert result.materials[0].hardness_hv == pytest.approx(120)
    assert says(result, "extrapolated")


def test_schuschas_limits_give_m_and_a_warning_at_high_ratio(run):
    result = run({"R": [-1, 0, 0.5], "fatigue_limit_range_mpa": np.multiply([1, 0.79, 0.58], 410)})
    (material,) = result.materials
    assert material.mean_stress_sensitivity == pytest.approx(1 / 0.79 - 1, abs=5e-4)
    assert material.fatigue_limit_range_mpa == 410
    assert says(result, "At R = 0.5, the model's limit is 17% above")


def test_m_from_series_with_different_defects(run):
    sizes = np.append(SIZES[:8], SIZES[4:])
    limits = 900 / sizes**0.2 / np.repeat([1, 1.3], 8)
    result = run({"range": limits, "sqrt_area_um": sizes, "R": np.repeat([-1, 0], 8)})
    assert result.materials[0].mean_stress_sensitivity == pytest.approx(0.3, abs=1e-3)


@pytest.mark.parametrize(
    ("k_header", "k_unit", "rate_header", "rate_unit"),
    [
        ("ΔK [MPa√m]", 1, "da/dN [mm/cycle]", 1e-3),
        ("dK (N/mm^1.5)", 1e-3**0.5, "dadN_nm_per_cycle", 1e-9),
        ("Delta K (ksi√in)", 1.098843, "Growth rate (in/cycle)", 0.0254),
    ],
)
def test_klesnil_lukas_in_any_unit(run, k_header, k_unit, rate_header, rate_unit):
    k_range = np.array([3, 4, 5.1, 5.5, 7, 10, 15, 25])
    k_range[1] = 5
    rate = np.maximum(1e-11 * (k_range**3 - 125), 0)
    ((fit,),) = run({k_header: k_range / k_unit, rate_header: rate / rate_unit}).fits
    found = [estimate.value for estimate in fit.parameters.values()]
    assert found == pytest.approx([5, 1e-11, 3], rel=1e-4, abs=0)


def test_thresholds_at_several_ratios_give_newmans_c_th(run):
    ratios = np.array([-1, 0, 0.3, 0.5])
    a0, a1, a2, a3 = 0.32566, 0.08190, 0.85923, -0.26679
    opening = a0 + a1 * ratios + (ratios > 0) * (a2 * ratios**2 + a3 * ratios**3)
    thresholds = 5 * ((1 - opening) / ((1 - a0) * (1 - ratios))) ** -(1 + 0.4 * ratios)
    (material,) = run({"R": ratios, "ΔKth": thresholds}, stress_ratio=0).materials
    assert (material.threshold_long_mpa_sqrt_m, material.threshold_stress_ratio) == (5, 0)
    assert material.newman_c_th == pytest.approx(0.4, abs=1e-3)


@pytest.mark.parametrize(("weights", "lengths"), [((1,), (200,)), ((0.4, 0.6), (30, 750))])
def test_an_exact_r_curve(run, weights, lengths):
    extension = np.append(0, np.geomspace(5, 6000, 15))
    threshold = 4 - 3 * np.exp(-extension[:, None] / lengths) @ weights
    (material,) = run({"Δa [mm]": extension / 1e3, "ΔK_th [MPa√m]": threshold}).materials
    assert material.closure_weights == pytest.approx(weights, rel=1e-3)
    assert material.closure_lengths_um == pytest.approx(lengths, rel=1e-3)
    assert material.threshold_effective_mpa_sqrt_m == pytest.approx(1, rel=1e-3)


def test_an_r_curve_that_still_rises_is_not_extrapolated(run):
    extension = np.linspace(0, 300, 10)
    threshold = 8 - 5 * np.exp(-extension / 800)
    result = run({"crack_extension_um": extension, "threshold": threshold})
    assert result.materials[0].threshold_long_mpa_sqrt_m == pytest.approx(threshold[-1], rel=1e-3)
    assert says(result, "still rises")


@pytest.mark.parametrize(("measured", "written"), [(5, 5), (7, 6)])
def test_the_lower_threshold_is_written(run, measured, written):
    result = run({"range": el_haddad(SIZES), "sqrt_area_um": SIZES}, {"threshold": [measured]})
    assert result.materials[0].threshold_long_mpa_sqrt_m == pytest.approx(written, rel=1e-3)


@pytest.mark.parametrize("model", ["el-haddad", "murakami"])
def test_a_presets_closure_data_do_not_displace_the_fit(run, model):
    table = {"range": el_haddad(SIZES, 250, 3), "sqrt_area_um": SIZES}
    (material,) = run(table, material=Material.load("en-ac-46200-t6"), model=model).materials
    assert select_method(material).method == model
    assert material.tensile_strength_mpa == 300


def test_own_closure_data_are_kept_with_a_warning_where_unsafe(run, random):
    result = run(
        {"range": el_haddad(SIZES, 420, 3), "sqrt_area_um": SIZES}, simulated.r_curve_points(random)
    )
    assert select_method(result.materials[0]).method == "r-curve"
    assert says(result, "above the fit to these tests, which is unsafe")


def test_runouts_without_a_size_and_the_specimens_diameter_are_not_used(run, random):
    table = simulated.el_haddad_tests(random).assign(**{"Diameter [mm]": 6.0})
    runout = table["cycles"] == 1e7
    result = run(table.assign(sqrt_area_um=table["sqrt_area_um"].mask(runout)))
    assert len(result.fits[0][0].x) == 40 - runout.sum()
    assert says(result, f"Run-outs without a defect size ({runout.sum()})")
    plain = simulated_lives(random, np.repeat([290.0, 310, 400, 500], 4), 300)
    assert run(plain.assign(**{"Diameter [mm]": 6.0})).fits == ((),)


PARIS = {"dK": np.geomspace(10, 30, 8), "da/dN [m/cycle]": 1e-11 * np.geomspace(10, 30, 8) ** 3}
LIMITS = {"range": el_haddad(SIZES), "sqrt_area_um": SIZES}


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ({"colour": [1, 2]}, {}, "no table that a material can be calibrated from"),
        ({"range": [300, 200], "sqrt_area_um": [50, 500]}, {}, "it takes 4"),
        (LIMITS | {"cycles": 1e7}, {}, "remove the column of cycles"),
        (LIMITS | {"sqrt_area_um": -SIZES}, {}, "is negative"),
        (LIMITS | {"sqrt_area_um": 0}, {"hardness": 100}, "No test has a defect"),
        (LIMITS | {"location": "left"}, {}, "'left' in row 2"),
        ({"range": LIMITS["range"], "sqrt_area": SIZES}, {}, "--size-unit"),
        (LIMITS, {"model": "murakami"}, "--hardness"),
        ({"yield_strength_mpa": [200, 300]}, {}, "has no hardness"),
        (LIMITS, {"model": "gkd"}, "--model"),
        (LIMITS, {"group": "wood"}, "--group"),
        (LIMITS, {"hardness": -5}, "--hardness"),
        (PARIS, {}, "show no threshold"),
        (PARIS, {"model": "el-haddad"}, "needs defect sizes"),
        ({"dK": PARIS["dK"], "da/dN": PARIS["dK"]}, {}, "has no unit"),
        ({"Δa [µm]": SIZES, "threshold": 9 - np.log(SIZES)}, {}, "does not rise"),
    ],
)
def test_bad_input_is_refused(run, table, options, message):
    with pytest.raises(InputError, match=message):
        run(table, **options)


def test_each_source_names_only_its_own_table(run, random):
    (material,) = run(simulated.growth_rates(random), simulated.r_curve_points(random)).materials
    assert "fitted to table0.csv;" in material.sources["threshold_long_mpa_sqrt_m"].source
    assert material.sources["closure_weights"].source.endswith("fitted to table1.csv")


@pytest.mark.parametrize("header", ["Crack origin", "Defect position"])
def test_locations_under_a_looser_header(run, header):
    limits = {LIMIT: el_haddad(SIZES, y=0.5), "sqrt_area_um": SIZES, "Sampling position": "P1"}
    (material,) = run(limits | {header: "internal"}).materials
    assert material.threshold_long_mpa_sqrt_m == pytest.approx(6, rel=0.01)


@pytest.mark.parametrize(("longest", "warned"), [(1e6, True), (9e6, False)])
def test_limits_from_short_lives_alone_are_called_extrapolated(run, longest, warned):
    cycles = np.tile([longest, 3e5, 5e4], 4) * np.linspace(0.9, 0.99, 12)
    ranges = el_haddad(SIZES) * (1e7 / cycles) ** (1 / 7)
    result = run({"sqrt_area_um": SIZES, "stress_range_mpa": ranges, "cycles": cycles})
    assert says(result, "limits are extrapolated") == warned


def test_refusals_name_no_remedy_that_does_not_apply(run):
    with pytest.raises(InputError, match=r"it takes 4\. Add tests"):
        run({"sqrt_area_um": SIZES[:3], "stress_range_mpa": el_haddad(SIZES[:3])})
    table = {"hardness_hv": [90, 100, 120], "yield_strength_mpa": [200, 240, 310]}
    with pytest.raises(InputError, match="has its hardness already"):
        run(table, material="en-ac-46200-t6")
