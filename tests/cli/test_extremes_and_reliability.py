import numpy as np
import pandas as pd
import pytest
from scipy import stats

from porosity.fatigue.assessment import assess_defects
from porosity.reliability.scan_assessment import with_reliability
from tests.browser import check_report
from tests.reliability.specimens import STEEL, el_haddad, even_sample, population

MATERIAL = """
group = "steel"
tensile_strength_mpa = 560
fatigue_limit_range_mpa = 430
threshold_long_mpa_sqrt_m = 8.5
"""


@pytest.fixture
def table(tmp_path):
    def write(sizes, column="sqrt_area_um", name="pores.csv"):
        pd.DataFrame({column: sizes}).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return write


@pytest.fixture
def steel(tmp_path):
    (tmp_path / "steel.toml").write_text(MATERIAL, encoding="utf-8")
    return tmp_path / "steel.toml"


@pytest.mark.parametrize("column", ["sqrt_area_um", "ecd_mm", "Killer size", "√area [mm]"])
def test_extremes_answers_in_the_columns_unit(cli, table, tmp_path, column):
    sizes = np.random.default_rng(0).gumbel(5, 1, 30)
    arguments = ("--column", column, "--distribution", "gumbel", "--no-report")
    fit = cli("extremes", table(sizes, column), *arguments, "--out", tmp_path / "out").summary
    location, scale = stats.gumbel_r.fit(sizes)
    assert fit["extremes"]["location"] == pytest.approx(location, rel=1e-5)
    assert fit["extremes"]["scale"] == pytest.approx(scale, rel=1e-5)


@pytest.mark.parametrize("distribution", ["gev", "pot"])
def test_extremes_scales_to_the_volume_and_draws_it(cli, table, tmp_path, distribution):
    sizes = even_sample(stats.genextreme(-0.43, 95.1, 20.1), 200)
    volumes = ("--control-volume", "647mm3", "--volume", "1294mm3")
    run = cli(
        "extremes", table(sizes), "--distribution", distribution, *volumes, "--out", tmp_path / "o"
    )
    fit = run.summary["extremes"]
    location, scale, shape = fit["in_control_volume"].values()
    assert fit["location"] == pytest.approx(location + scale / shape * (2**shape - 1))
    assert fit["return_level"] == pytest.approx(stats.genextreme(-shape, location, scale).median())
    assert "Largest size, 99 %" in check_report(run.out / "report.html").text


def test_reliability_pools_tables_and_draws_them(cli, table, steel, tmp_path):
    sizes = even_sample(stats.expon(0, 120), 2000)
    sources = [table(sizes[n::2], name=f"{n}.csv") for n in (0, 1)]
    options = ("--control-volume", "500mm3", "--volume", "100mm3", "--stress-range", 200)
    run = cli("reliability", *sources, "--material", steel, *options, "--out", tmp_path / "out")
    limits = run.summary["reliability"]["limit_range_mpa"]
    assert list(limits) == ["10", "50", "90", "99", "99.9"]
    assert limits["99"] == pytest.approx(el_haddad(120 * np.log(200 / -np.log(0.99))), rel=0.003)
    assert "Size effect" in check_report(run.out / "report.html").text


def test_a_table_without_a_volume_gets_a_result_that_states_the_assumption(
    cli, table, steel, tmp_path
):
    source = table(even_sample(stats.expon(0, 120), 200))
    run = cli("reliability", source, "--material", steel, "--out", tmp_path / "out")
    assert run.summary["reliability"]["volume_mm3"] is None
    assert any("--control-volume" in text for text in run.summary["assumptions"])


def test_refusals_write_nothing(cli, table, steel, tmp_path):
    few, out = table([50, 60, 70]), tmp_path / "out"
    for words, arguments in {
        "Too few data": ("extremes", few),
        "sqrt_area_um": ("extremes", few, "--column", "sqrt_area_mum"),
        "twice": ("extremes", few, few),
        "Too few defects": ("reliability", few, "--material", steel),
        "g21mn5": ("reliability", few, "--material", "cheese"),
        "--material": ("reliability", few),
    }.items():
        run = cli(*arguments, "--out", out)
        assert (run.code, words in run.stderr, out.exists()) == (2, True, False)


@pytest.mark.parametrize("sizes", [[], [500.0]])
def test_the_step_of_analyse_says_when_there_are_too_few_pores(sizes):
    step = with_reliability(assess_defects(population(sizes, volume=10), STEEL), None)
    assert step.reliability is None
    assert "Too few" in step.warnings[-1]
