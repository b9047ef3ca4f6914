import numpy as np
import pytest
from scipy import stats

import porosity
from porosity.synthesis.sizes import parse_sizes


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("2..8mm", stats.uniform(2000, 6000)),
        ("500um-2mm", stats.uniform(500, 1500)),
        ("1e-1:2mm", stats.uniform(100, 1900)),
        ("lognormal:0.3mm,0.5", stats.lognorm(0.5, scale=300)),
        ("Weibull: 400um, 1.7", stats.weibull_min(1.7, scale=400)),
        ("gumbel:500,100um", stats.gumbel_r(500, 100)),
        ("gev:500um,100um,0.25", stats.genextreme(-0.25, 500, 100)),
        ("gev:100um,100um,-0.2", stats.genextreme(0.2, 100, 100)),
        ("gev:100um,100um,0.3", stats.genextreme(-0.3, 100, 100)),
    ],
)
def test_quantiles_are_scipys_without_the_part_below_zero(text, reference):
    sizes, fractions = parse_sizes(text), np.array([0.001, 0.1, 0.5, 0.9, 0.999])
    expected = reference.isf((1 - fractions) * reference.sf(0))
    assert [sizes.quantile(fraction) for fraction in fractions] == pytest.approx(expected, rel=1e-9)
    assert parse_sizes(str(sizes)) == sizes


def test_one_size_in_any_unit():
    assert parse_sizes("7e-3mm") == parse_sizes("7 µm")
    assert parse_sizes("6mm").quantile(0.3) == 6000


def test_generated_pores_follow_the_distribution():
    pores = porosity.generate(200, ecd="lognormal:300um,0.5", grid=14, fill=0.9, lobes=0, seed=4)
    assert stats.kstest(pores.table["ecd_um"], stats.lognorm(0.5, scale=300).cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("6", "no unit"),
        ("-6mm", "greater than zero"),
        ("0mm", "greater than zero"),
        ("6,5mm", "decimal point"),
        ("8..2mm", "small to large"),
        ("1e9mm", "between 1nm and 10m"),
        ("nan", "not understood"),
        ("normal:3mm,1mm", "lognormal:MEDIAN,SIGMA"),
        ("lognormal:3,0.5", "no unit"),
        ("lognormal:3mm,0.5mm", "sigma must be a number"),
        ("weibull:3mm,0", "above 0"),
        ("gev:3mm,1mm,2", "between -1 and 1"),
    ],
)
def test_bad_sizes_name_their_fault(text, message):
    with pytest.raises(porosity.InputError, match=message):
        parse_sizes(text)


def test_a_tail_beyond_all_reason_is_refused():
    with pytest.raises(porosity.InputError, match="lighter tail"):
        parse_sizes("lognormal:3mm,900").quantile(0.99)
