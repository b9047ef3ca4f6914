import math

import pytest
from scipy.stats import norm

from porosity import InputError, Material
from porosity.fatigue.material import Source
from porosity.fatigue.material_basis import calibration_needed, scatter_deviation


@pytest.mark.parametrize(
    ("name", "group", "more", "trusted"),
    [
        ("C45", "steel", {}, True),
        ("42CrMo4 +QT", "steel", {}, True),
        ("S355J2", "steel", {}, True),
        ("SAE 4140", "steel", {}, True),
        ("my steel", "cast-steel", {}, True),
        ("EN-GJS-400", "nodular-iron", {}, True),
        ("my steel", "steel", {"murakami_steel": True}, True),
        ("LPBF 316L", "steel", {"murakami_c1": 0.9}, True),
        ("my steel", "steel", {}, False),
        ("LPBF 316L", "steel", {}, False),
        ("SLM 42CrMo4", "steel", {}, False),
        ("X5CrNi18-10", "steel", {}, False),
        ("GX5CrNiMo19-11-2", "cast-steel", {}, False),
        ("C45", "steel", {"hardness_hv": 800}, False),
        ("C45", "steel", {"murakami_steel": False}, False),
        ("Ti-6Al-4V", "titanium", {"murakami_steel": True}, False),
    ],
)
def test_a_hardness_alone_holds_only_for_murakamis_steels(name, group, more, trusted):
    material = Material(name=name, group=group, **{"hardness_hv": 220} | more)
    assert (calibration_needed(material, "murakami") is None) == trusted


@pytest.mark.parametrize("group", ["additive-aluminium", "stainless-steel", "titanium"])
def test_the_starting_groups_do_not_rest_on_assumed_values(group):
    values = {"fatigue_limit_range_mpa": 400, "threshold_long_mpa_sqrt_m": 4}
    assumed = {"threshold_long_mpa_sqrt_m": Source("assumed")}
    assert calibration_needed(Material(group=group, **values), "el-haddad") is None
    reason = calibration_needed(Material(group=group, **values, sources=assumed), "el-haddad")
    assert "demands calibration" in reason


def test_the_scatter_spans_ten_to_ninety_percent():
    deviation = scatter_deviation(Material(group="other", scatter_ts=1.3))
    assert math.exp(deviation * (norm.ppf(0.9) - norm.ppf(0.1))) == pytest.approx(1.3)
    assert scatter_deviation(Material(group="other")) == 0


@pytest.mark.parametrize(
    "values",
    [{"scatter_ts": 0.8}, {"calibration_uncertainty": 5}, {"calibrated_sqrt_area_um": (90, 40)}],
)
def test_senseless_values_are_refused(values):
    with pytest.raises(InputError, match=next(iter(values))):
        Material(group="other", **values)
