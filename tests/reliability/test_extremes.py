import numpy as np
import pytest
from scipy import stats

from porosity._errors import InputError
from porosity.reliability.extreme_values.extremes import fit_extremes
from porosity.reliability.extreme_values.gev import Gev
from porosity.reliability.extreme_values.maxima_fit import Maxima, fit_maxima
from porosity.reliability.extreme_values.sub_volumes import Occupancy, block_numbers
from tests.reliability.specimens import even_sample, population


def gev_sample(shape, count, seed):
    return stats.genextreme.rvs(-shape, 500, 150, count, random_state=seed)


def height(sample, location, scale, shape):
    return stats.genextreme.logpdf(sample, -shape, location, scale).sum()


def tube_scan(count, seed, cut_share=0.0):
    """Exponential pores of scale 30 µm in a tube that fills 38 % of its grid."""
    random = np.random.default_rng(seed)
    y, x = np.mgrid[:20, :20] + 0.5
    pore_surface = (np.hypot(x - 10, y - 10) < 10) & (np.hypot(x - 10, y - 10) > 7.2)
    occupancy = np.repeat(pore_surface[None], 30, axis=0).astype(np.float32)
    cells = np.argwhere(occupancy)[random.integers(occupancy.sum(), size=count), ::-1]
    positions = (cells + random.random((count, 3))) * [200, 200, 500] + [-50, 0, 70]
    sizes = random.exponential(30, count)
    is_censored = random.random(count) < cut_share
    return population(
        np.where(is_censored, 0.7 * sizes, sizes),
        np.where(is_censored, "cut", "internal"),
        float(occupancy.sum()) * 0.02,
        dict(zip(("x_um", "y_um", "z_um"), positions.T, strict=True)),
        arrays={
            "occupancy": occupancy,
            "occupancy_cell_um": np.array([200.0, 200, 500]),
            "occupancy_origin_um": np.array([-50.0, 0, 70]),
        },
    )


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.43])
def test_the_distribution_equals_scipys_and_scales_as_a_power(shape):
    gev, sizes = Gev(95.1, 20.1, shape), np.linspace(20, 400, 50)
    reference = stats.genextreme(-shape, 95.1, 20.1)
    assert gev.cdf(sizes) == pytest.approx(reference.cdf(sizes))
    assert gev.quantile([0.1, 0.99]) == pytest.approx(reference.ppf([0.1, 0.99]))
    assert gev.scaled(7.5).cdf(sizes) == pytest.approx(reference.cdf(sizes) ** 7.5)
    assert gev.return_level(100) == pytest.approx(reference.isf(0.01))


def test_gev_fits_reach_the_peak_that_scipy_finds_from_the_true_parameters():
    for seed in range(20):
        shape = (-0.2, 0.0, 0.4)[seed % 3]
        sample = gev_sample(shape, 24, seed)
        ours = fit_maxima(Maxima.exact(sample), free_shape=True)
        c, location, scale = stats.genextreme.fit(sample, -shape, loc=500, scale=150)
        peak = height(sample, location, scale, -c)
        assert height(sample, ours.location, ours.scale, ours.shape) >= peak - 1e-6


def test_gumbel_fit_and_ks_test_equal_scipys():
    sample = gev_sample(0, 40, 1)
    fit = fit_extremes(sample, distribution="gumbel")
    assert (fit.location, fit.scale) == pytest.approx(stats.gumbel_r.fit(sample), rel=1e-5)
    test = stats.kstest(sample, stats.gumbel_r(fit.location, fit.scale).cdf)
    assert fit.ks_statistic == pytest.approx(test.statistic)
    assert fit.ks_p_value == pytest.approx(test.pvalue, abs=0.02)


def test_the_censored_fit_equals_scipys():
    sizes = gev_sample(0, 60, 2)
    at_most, at_least = sizes < 450, (np.arange(60) % 5 == 0) & (sizes >= 450)
    sizes = np.maximum(sizes, 450)
    ours = fit_maxima(Maxima(sizes, at_least, at_most, np.ones(60)), free_shape=False)
    data = stats.CensoredData(
        sizes[~at_most & ~at_least], left=sizes[at_most], right=sizes[at_least]
    )
    assert (ours.location, ours.scale) == pytest.approx(
        stats.gumbel_r.fit(data, loc=500, scale=150), rel=1e-4
    )


@pytest.mark.parametrize("distribution", ["gumbel", "gev", "pot"])
@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e3])
def test_units_do_not_change_a_fit(distribution, factor):
    sample = gev_sample(0.2, 150, 3)
    one, other = (fit_extremes(sample * f, distribution=distribution) for f in (1, factor))
    assert other.shape == pytest.approx(one.shape, abs=1e-5)
    assert other.quantiles.to_numpy() == pytest.approx(one.quantiles.to_numpy() * factor, rel=1e-3)


@pytest.mark.parametrize(("distribution", "samples"), [("gumbel", 100), ("pot", 200)])
def test_bounds_cover_the_truth_nine_times_in_ten(distribution, samples):
    random, covered = np.random.default_rng(4), 0
    for _ in range(samples):
        if distribution == "pot":
            sample, truth = (
                random.exponential(150, random.poisson(300)),
                150 * np.log(300 / np.log(2)),
            )
        else:
            sample, truth = random.gumbel(500, 150, 24), stats.gumbel_r(500, 150).median()
        row = fit_extremes(sample, distribution=distribution).quantiles.loc[50]
        covered += row["lower"] <= truth <= row["upper"]
    assert stats.binomtest(int(covered), samples, 0.9).pvalue > 0.01


def test_bounds_of_many_maxima_follow_the_fisher_information():
    fit = fit_extremes(gev_sample(0, 3000, 5), distribution="gumbel")
    lower, upper = fit.parameters.loc["scale", ["lower", "upper"]]
    assert (upper - lower) / 2 == pytest.approx(1.645 * 150 * np.sqrt(0.608 / 3000), rel=0.12)


def test_the_default_is_the_gev_only_where_the_data_show_a_shape():
    assert fit_extremes(even_sample(stats.gumbel_r(500, 150), 100)).distribution == "gumbel"
    heavy = even_sample(stats.genextreme(-0.4, 500, 150), 100)
    assert fit_extremes(heavy).shape == pytest.approx(0.4, abs=0.02)
    assert any("heavier" in text for text in fit_extremes(heavy, distribution="gumbel").warnings)


@pytest.mark.parametrize("step", [None, 5])
def test_exponential_peaks_give_the_closed_form_even_when_rounded(step):
    sizes = even_sample(stats.expon(20, 50), 5000)
    sizes = np.round(sizes / step) * step if step else sizes
    fit = fit_extremes(sizes, distribution="pot", control_volume="100mm3", volume="1cm3")
    assert fit.location == pytest.approx(20 + 50 * np.log(50_000), rel=0.005)
    assert (fit.scale, fit.shape) == pytest.approx((50, 0), rel=0.005)
    assert fit.sample_size > 4000


def test_a_lognormal_sample_is_fitted_far_out_and_its_bounds_hold_the_truth():
    truth = stats.lognorm(0.5, 0, 50)
    fit = fit_extremes(even_sample(truth, 5000), distribution="pot")
    assert fit.threshold > truth.ppf(0.85)
    for percent, row in fit.quantiles.iterrows():
        assert row["lower"] < truth.isf(-np.log(percent / 100) / 5000) < row["upper"]


def test_a_given_threshold_is_used_and_small_volumes_are_counted():
    truth = stats.expon(0, 50)
    fit = fit_extremes(
        even_sample(truth, 2000), tail_threshold="0.15mm", control_volume="1000mm3", volume="2mm3"
    )
    assert (fit.threshold, fit.sample_size) == (150, 100)
    assert fit.quantiles.loc[50, "size"] == pytest.approx(truth.isf(np.log(2) / 4), rel=0.01)
    assert any("only the sizes above" in text for text in fit.warnings)


def test_blocks_hold_equal_metal():
    random = np.random.default_rng(6)
    fractions = random.random((5, 4, 6)) * (random.random((5, 4, 6)) < 0.6)
    points = random.random((400_000, 3)) * fractions.shape
    points = points[random.random(len(points)) < fractions[tuple(points.astype(int).T)]]
    cell = np.array([1.0, 2, 3])
    counts = np.bincount(
        block_numbers(points * cell + 9, Occupancy(fractions, np.full(3, 9), cell), 13)
    )
    assert len(counts) == 13
    assert stats.chisquare(counts).pvalue > 0.01


@pytest.mark.parametrize(("count", "blocks"), [(20_000, 400), (1500, 2000)], ids=["full", "empty"])
def test_block_maxima_of_a_tube_give_the_closed_form(count, blocks):
    scan = tube_scan(count, 7)
    volume = scan.specimen_volume_mm3
    fit = fit_extremes(
        scan, distribution="gumbel", control_volume=f"{volume / blocks}mm3", volume=f"{volume}mm3"
    )
    assert fit.sample_size == blocks
    assert fit.censored == pytest.approx(blocks * np.exp(-count / blocks), abs=60)
    assert (fit.location, fit.scale) == pytest.approx((30 * np.log(count), 30), rel=0.08)


@pytest.mark.parametrize("distribution", ["gumbel", "pot"])
def test_cut_pores_never_make_the_largest_defect_smaller(distribution):
    whole, is_censored = (
        fit_extremes(tube_scan(5000, 8, fraction), distribution=distribution)
        for fraction in (0, 0.3)
    )
    assert is_censored.censored > 0
    assert 0.97 * whole.location < is_censored.location < 1.35 * whole.location


def test_a_table_with_positions_is_cut_within_their_hull():
    scan = tube_scan(3000, 9)
    table = population(
        scan.table["sqrt_area_um"], columns=scan.table[["x_um", "y_um", "z_um"]].to_dict("series")
    )
    fit = fit_extremes(table, distribution="gumbel")
    assert fit.volume_mm3 == pytest.approx(np.pi * 2**2 * 15, rel=0.07)
    assert fit.location == pytest.approx(30 * np.log(3000), rel=0.15)
    assert fit_extremes(table, control_volume="190mm3").volume_mm3 == pytest.approx(190)


def test_pooled_scans_add_their_volumes_and_unlike_ones_are_named():
    alike = fit_extremes([tube_scan(2000, 1), tube_scan(2000, 2)], distribution="gumbel")
    assert alike.volume_mm3 == pytest.approx(2 * tube_scan(1, 1).specimen_volume_mm3)
    assert not any("differ" in text for text in alike.warnings)
    unlike = fit_extremes([tube_scan(500, 1), tube_scan(4000, 2)], distribution="pot")
    assert any("source 2" in text for text in unlike.warnings)


@pytest.mark.parametrize("distribution", ["gumbel", "pot"])
def test_a_defect_far_beyond_the_fit_is_never_passed_over_in_silence(distribution):
    sizes = np.append(even_sample(stats.gumbel_r(100, 20), 300), 3000)
    assert any("3000" in text for text in fit_extremes(sizes, distribution=distribution).warnings)


def test_own_shadows_are_not_mistaken_for_effective_sizes():
    sizes = even_sample(stats.gumbel_r(500, 150), 24)
    pores = population(sizes, columns={"sqrt_area_effective_um": 1.5 * sizes})
    assert any("--column sqrt_area_effective_um" in text for text in fit_extremes(pores).warnings)
    assert not fit_extremes(pores, column="sqrt_area_effective_um", distribution="Gumbel").warnings


def test_bounded_fits_and_far_extrapolation_are_warned_of():
    sample = even_sample(stats.genextreme(0.3, 500, 150), 50)
    fit = fit_extremes(sample, distribution="gev", control_volume="1mm3", volume="100cm3")
    assert any("bounded" in text for text in fit.warnings)
    assert any("2,000 times" in text for text in fit.warnings)


@pytest.mark.parametrize(
    ("sizes", "options", "words"),
    [
        ([1, 2, 3], {}, "Too few data"),
        ([], {"distribution": "pot"}, "Too few data"),
        ([], {}, "Too few data"),
        ([5] * 30, {}, "different sizes"),
        ([-4, *range(1, 30)], {}, "-4"),
        (["a"] * 30, {}, "not numbers"),
        (range(1, 30), {"volume": "5mm3"}, "--control-volume"),
        (range(1, 30), {"control_volume": "5"}, "no unit"),
        (range(1, 30), {"distribution": "weibull"}, "gev, gumbel, pot"),
        (range(1, 30), {"confidence": float("nan")}, "--confidence"),
        (range(1, 30), {"tail_threshold": 25}, "Lower --tail-threshold"),
        (range(1, 30), {"tail_threshold": 2, "distribution": "gev"}, "belongs to"),
    ],
)
def test_bad_input_is_named(sizes, options, words):
    with pytest.raises(InputError, match=words):
        fit_extremes(list(sizes), **options)
