from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from porosity._errors import InputError
from porosity.fatigue.material import Material
from porosity.fatigue.methods import limit_range
from porosity.fatigue.point_method import envelope_name
from porosity.fatigue.size_effect import strength_ratio
from porosity.reliability.assessment import assess_reliability
from tests.reliability.specimens import (
    PLAIN_MPA,
    STEEL,
    el_haddad,
    el_haddad_size,
    even_sample,
    population,
    virtual_specimens,
)

EXPONENTIAL = even_sample(stats.expon(0, 120), 3000)


def warned(result, words):
    return any(words in text for text in result.warnings)


def two_classes(internal, surface, **fields):
    locations = ["internal"] * len(internal) + ["surface"] * len(surface)
    return population(np.append(internal, surface), locations, 1000, **fields)


@pytest.mark.parametrize("volume", [10, 1000, 50_000])
def test_random_exponential_sizes_give_the_closed_form(volume):
    sizes = np.random.default_rng(0).exponential(120, 3000)
    result = assess_reliability(
        population(sizes), STEEL, control_volume="1000mm3", volume=f"{volume}mm3"
    )
    for percent in (10, 50, 90, 99):
        size = 120 * np.log(3 * volume / -np.log(percent / 100))
        assert result.limit_range_mpa[percent] == pytest.approx(el_haddad(size), rel=0.03)


def test_limits_failure_probability_and_killer_equal_those_of_virtual_specimens():
    internal, surface = stats.lognorm(0.5, 0, 220), stats.expon(0, 130)
    scan = two_classes(even_sample(internal, 8000), even_sample(surface, 1000))
    result = assess_reliability(scan, STEEL, volume="10mm3", stress_range_mpa=290)
    limits, sizes, places = virtual_specimens(
        {"internal": (80, internal), "surface": (10, surface)}, 20_000, np.random.default_rng(1)
    )
    for percent in (10, 50, 90):
        expected = np.percentile(limits, 100 - percent)
        assert result.limit_range_mpa[percent] == pytest.approx(expected, rel=0.01)
    assert result.failure_probability == pytest.approx(np.mean(limits < 290), abs=0.02)
    assert result.killer_sqrt_area_um[50] == pytest.approx(np.median(sizes), rel=0.02)
    fractions = result.killer_location_shares
    assert fractions["surface"] == pytest.approx(np.mean(places == "surface"), abs=0.02)


def test_surface_defects_scale_with_a_given_area():
    scan = two_classes(EXPONENTIAL, even_sample(stats.expon(0, 90), 600), surface_area_mm2=300)
    result = assess_reliability(scan, STEEL, volume="100mm3", surface_area="900mm2")

    def expected(stress):
        internal = 300 * np.exp(-el_haddad_size(stress, "internal") / 120)
        return internal + 1800 * np.exp(-el_haddad_size(stress) / 90)

    median = optimize.brentq(lambda stress: expected(stress) - np.log(2), 50, PLAIN_MPA)
    assert result.limit_range_mpa[50] == pytest.approx(median, rel=0.002)


def test_a_scan_without_a_surface_warns_or_derives_the_surface_layer():
    crop = population(EXPONENTIAL, "internal", 1000)
    assert warned(assess_reliability(crop, STEEL), "--surface-area")
    result = assess_reliability(crop, STEEL, surface_area="300mm2", stress_range_mpa=200)
    size = el_haddad_size(200)
    # ∫ h(a)·n(a) da for exponential sizes, with h = r/0.8.
    layer = 300 * 3 * np.exp(-size / 120) * (size + 120) / 1000 / np.sqrt(np.pi) / 0.8
    expected = layer + 3000 * np.exp(-el_haddad_size(200, "internal") / 120)
    assert result.failure_probability == pytest.approx(1 - np.exp(-expected), rel=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_no_limit_exceeds_the_plain_one_and_larger_volumes_are_never_stronger(seed):
    random = np.random.default_rng(seed)
    count = int(10 ** random.uniform(1.3, 3))
    sizes = random.lognormal(random.uniform(1, 8), random.uniform(0.1, 1), count)
    places = random.choice(
        ["internal", "near-surface", "surface", "cut"], count, p=[0.7, 0.1, 0.1, 0.1]
    )
    material = Material.load(("g21mn5", "en-ac-46200-t6")[seed % 2])
    method = (None, "kitagawa", "r-curve", "murakami", "gkd")[seed // 2]
    if method == "r-curve":
        material = replace(material, closure_weights=(0.4, 0.6), closure_lengths_um=(40, 800))
    results = [
        assess_reliability(population(sizes, places, 100), material, method=method, volume=volume)
        for volume in ("0.01mm3", "100mm3", "101mm3", "1e6mm3")
    ]
    limits = np.array(
        [each.limits[["lower_mpa", "limit_range_mpa", "upper_mpa"]] for each in results]
    )
    assert 0 < limits.min() <= limits.max() <= material.fatigue_limit_range_mpa
    assert (np.diff(limits, axis=0) <= 0).all()
    assert (np.diff(limits, axis=1) <= 0).all()
    assert (np.diff(limits, axis=2) >= 0).all()
    assert (
        max(each.size_effect["limit_range_mpa"].max() for each in results)
        <= material.fatigue_limit_range_mpa
    )


def test_killer_defects_give_oberreiters_scaling():
    sizes = even_sample(stats.genextreme(-0.43, 95.1, 20.1), 400)
    result = assess_reliability(
        population(sizes), STEEL, distribution="gev", control_volume="647mm3", volume="1294mm3"
    )
    assert result.killer_sqrt_area_um[50] == pytest.approx(122.1, rel=0.01)  # Table 3, model B
    assert result.limit_range_mpa[50] == pytest.approx(el_haddad(122.1), rel=0.002)
    kappa = np.log(2) / np.log(el_haddad(103.1) / el_haddad(122.1))
    assert result.size_effect.loc["local", "kappa"] == pytest.approx(kappa, rel=0.03)
    fkm = result.size_effect.loc["fkm", "limit_range_mpa"]
    assert fkm == pytest.approx(el_haddad(103.1) * 2**-0.1, rel=0.002)


def test_block_maxima_of_a_whole_volume_agree_with_its_peaks():
    pores = population(EXPONENTIAL, volume=1000)
    peaks, blocks = (assess_reliability(pores, STEEL, distribution=d) for d in ("pot", "gumbel"))
    assert blocks.limit_range_mpa[50] == pytest.approx(peaks.limit_range_mpa[50], rel=0.03)


def test_sonsinos_limit_stops_falling_at_his_threshold_volume():
    ratios = strength_ratio([647, 8000, 1e6], 647, 10, 8000)
    assert ratios == pytest.approx([1, (647 / 8000) ** 0.1, (647 / 8000) ** 0.1])


def test_pooling_equals_one_scan_of_both_volumes():
    halves = [population(EXPONENTIAL[start::2], volume=500) for start in (0, 1)]
    pooled, whole = (
        assess_reliability(source, STEEL, volume="300mm3")
        for source in ([*halves], population(EXPONENTIAL, volume=1000))
    )
    assert pooled.limit_range_mpa == pytest.approx(whole.limit_range_mpa)
    sound = assess_reliability([*halves, population([], volume=1000)], STEEL, volume="600mm3")
    assert sound.limit_range_mpa == pytest.approx(whole.limit_range_mpa)


def test_interacting_pores_count_once():
    twins = {"cluster_id": np.arange(6000) // 2, "sqrt_area_effective_um": EXPONENTIAL.repeat(2)}
    pairs = population(EXPONENTIAL.repeat(2) / 2, volume=1000, columns=twins)
    singles = population(EXPONENTIAL, volume=1000)
    assert assess_reliability(pairs, STEEL).limit_range_mpa == pytest.approx(
        assess_reliability(singles, STEEL).limit_range_mpa
    )


@pytest.mark.parametrize("location", ["internal", "surface"])
def test_one_giant_among_small_pores_governs(location):
    places = ["internal"] * 3000 + [location]
    result = assess_reliability(population([*EXPONENTIAL / 4, 5000], places, 1000), STEEL)
    assert 0.8 < result.limit_range_mpa[50] / el_haddad(5000, location) <= 1


def test_the_small_pores_do_not_set_the_spread_of_a_giant():
    sizes = [*np.linspace(600, 1000, 10), 4500]
    result = assess_reliability(population(sizes, volume=3000), STEEL)
    # One excess of 3500 µm, continued exponentially from one defect of 4500 µm.
    critical = 4500 - 3500 * np.log(-np.log(0.99))
    assert result.limit_range_mpa[99] == pytest.approx(el_haddad(critical), rel=0.005)
    assert result.limits.loc[99, "lower_mpa"] < 0.5 * result.limit_range_mpa[99]
    assert warned(result, "no tail fits")


def test_a_tail_heavier_than_the_fit_allows_is_warned_of():
    heavy = even_sample(stats.genpareto(0.8, 20, 10), 1000)
    assert warned(assess_reliability(population(heavy, volume=1000), STEEL), "heaviest tail")
    assert not assess_reliability(population(EXPONENTIAL, volume=1000), STEEL).warnings


@pytest.mark.parametrize(("sizes", "volume"), [([200] * 50, "1000mm3"), (EXPONENTIAL, "0.01mm3")])
def test_limits_without_scatter_are_not_passed_off_as_safe(sizes, volume):
    result = assess_reliability(population(sizes, volume=1000), STEEL, volume=volume)
    assert warned(result, "own scatter is not included")


def test_repeated_sizes_count_once():
    sizes = np.random.default_rng(1).lognormal(5, 0.5, 200)
    match = {"match": {"rounds": 10, "source_pores": 200}}
    copies = population(np.tile(sizes, 10), volume=1000, origin="generated", provenance=match)
    once, repeated = (
        assess_reliability(each, STEEL, volume="500mm3").limit_range_mpa
        for each in (population(sizes, volume=100), copies)
    )
    assert repeated == pytest.approx(once)


def test_a_limit_above_that_of_a_seen_defect_is_warned_of():
    scan = population(EXPONENTIAL, volume=1000)
    assert warned(assess_reliability(scan, STEEL, volume="1mm3"), "Defect 3000")
    assert not warned(assess_reliability(scan, STEEL, volume="10cm3"), "Defect 3000")
    assert warned(assess_reliability(scan, STEEL, volume="1000cm3"), "1,000 times")


def test_a_critical_size_below_the_detection_limit_is_warned_of():
    scan = population(EXPONENTIAL + 80, volume=1000, detection_limit_um=80)
    assert warned(assess_reliability(scan, STEEL, volume="0.1mm3"), "detection limit")
    assert not warned(assess_reliability(scan, STEEL), "detection limit")


def test_a_nearly_sound_volume_fails_at_the_defect_free_limit():
    result = assess_reliability(
        population(EXPONENTIAL, volume=1000), STEEL, volume="0.1mm3", stress_range_mpa=431
    )
    assert result.limit_range_mpa[50] == PLAIN_MPA
    assert result.failure_probability == 1
    assert result.killer_location_shares["defect-free"] == pytest.approx(np.exp(-0.3), rel=0.01)


def test_generated_pores_without_a_specimen_are_one_part_each():
    sizes = stats.uniform(2000, 4000)
    result = assess_reliability(population(even_sample(sizes, 500), origin="generated"), STEEL)
    for percent in (10, 50, 90):
        expected = el_haddad(sizes.ppf(percent / 100))
        assert result.limit_range_mpa[percent] == pytest.approx(expected, rel=0.005)
    assert result.killer_sqrt_area_um[50] == pytest.approx(4000, rel=0.01)
    equal = assess_reliability(population([5000] * 20, origin="generated"), STEEL)
    assert list(equal.limit_range_mpa.values()) == pytest.approx([el_haddad(5000)] * 5, rel=0.003)


def test_the_gkd_uses_stored_notch_results():
    factors = even_sample(stats.uniform(2.5, 1.5), 200)
    envelopes = {envelope_name(n): np.array([[1, 1e4], [k, k]]) for n, k in enumerate(factors, 1)}
    pores = population([5000] * 200, "internal", origin="generated")
    solved = replace(pores, table=pores.table.assign(notch_status="ok"), arrays=envelopes)
    before, after = (assess_reliability(each, STEEL, method="gkd") for each in (pores, solved))
    unsolved = limit_range("gkd", STEEL, -1, 5000, "internal")
    assert before.limit_range_mpa[50] == pytest.approx(unsolved, rel=0.003)
    assert after.limit_range_mpa[50] == pytest.approx(PLAIN_MPA / 3.25, rel=0.005)
    assert after.limit_range_mpa[90] == pytest.approx(PLAIN_MPA / 3.85, rel=0.005)


@pytest.mark.parametrize(
    ("sizes", "options", "words"),
    [
        (EXPONENTIAL[:9], {}, "Too few defects"),
        ([], {}, "Too few defects"),
        ([-3, *EXPONENTIAL], {}, "-3"),
        (EXPONENTIAL, {"volume": "5mm3"}, "--control-volume"),
        (EXPONENTIAL, {"control_volume": "5mm3", "surface_area": "5mm2"}, "--control-area"),
        (EXPONENTIAL, {"method": "guess"}, "el-haddad"),
        (EXPONENTIAL, {"method": "r-curve"}, "closure_weights"),
        (EXPONENTIAL, {"stress_range_mpa": float("nan")}, "--stress-range"),
        (EXPONENTIAL, {"stress_ratio": 1}, "stress ratio"),
        (EXPONENTIAL, {"scatter": 0.9}, "--scatter"),
    ],
)
def test_bad_input_is_named(sizes, options, words):
    with pytest.raises(InputError, match=words):
        assess_reliability(population(sizes), STEEL, **options)
