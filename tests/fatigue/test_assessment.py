import math
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from pandas.testing import assert_frame_equal
from pytest import approx

from porosity import InputError, assess
from porosity.defects.measures import measure
from porosity.fatigue.defect_types import defect_types
from porosity.fatigue.material import Material
from porosity.fatigue.point_method import envelope_name
from porosity.geometry.shape import Mesh
from tests.fatigue.samples import pores, steel

PLAIN_STEEL = steel(group="steel", closure_weights=None)


def el_haddad(size_um, y=0.65):
    return 8.5 / (y * math.sqrt(math.pi * size_um * 1e-6 + (8.5 / (y * 430)) ** 2))


def said(sentences, words):
    return any(words in sentence for sentence in sentences)


def test_a_smaller_surface_pore_governs_a_larger_internal_one():
    result = assess(pores([900, 700, 50], ["internal", "surface", "surface"]), PLAIN_STEEL)
    expected = [el_haddad(900, 0.5), el_haddad(700), el_haddad(50)]
    assert result.table["limit_range_mpa"].tolist() == approx(expected)
    assert result.table["limit_amplitude_mpa"].tolist() == approx(np.divide(expected, 2))
    assert (result.governing.id, result.governing.method) == (2, "el-haddad")
    assert result.verdict is None


def test_the_effective_size_is_assessed_and_the_input_is_untouched():
    population = pores([100], "near-surface", {"sqrt_area_effective_um": [300.0]})
    before = population.table.copy()
    assert assess(population, PLAIN_STEEL).governing.limit_range_mpa == approx(el_haddad(300))
    assert_frame_equal(population.table, before)


def test_the_allowable_size_parts_accepted_from_rejected_pores():
    load = {"stress_range_mpa": 150, "safety_factor": 1.5}
    allowable = assess(pores([10]), PLAIN_STEEL, **load).allowable_sqrt_area_um
    assert el_haddad(allowable["surface"]) == approx(225)
    assert el_haddad(allowable["internal"], 0.5) == approx(225)
    result = assess(pores(allowable["surface"] * np.array([0.999, 1.001])), PLAIN_STEEL, **load)
    assert result.table["verdict"].tolist() == ["accept", "reject"]
    assert result.table["safety_factor"].tolist() == approx([1.5, 1.5], rel=1e-3)
    assert result.verdict == "reject"


def test_a_scan_without_pores_is_limited_by_its_detection_limit():
    clean = pores([], detection_limit_um=400.0)
    result = assess(clean, PLAIN_STEEL)
    assert result.governing.kind == "undetected"
    assert result.governing.limit_range_mpa == approx(el_haddad(400))
    assert said(result.warnings, "No pore was found")
    verdicts = [assess(clean, PLAIN_STEEL, stress_range_mpa=s).verdict for s in (200, 350, 500)]
    assert verdicts == ["accept", "inconclusive", "reject"]


def test_nothing_is_accepted_without_pores_or_a_detection_limit():
    result = assess(pores([]), PLAIN_STEEL, stress_range_mpa=100)
    assert (result.verdict, result.governing.limit_range_mpa) == ("inconclusive", 430)


def test_an_undetectable_surface_pore_can_govern_the_found_ones():
    result = assess(pores([900], "internal"), PLAIN_STEEL, smallest_detectable="1mm")
    assert result.governing.limit_range_mpa == approx(el_haddad(500 * math.sqrt(math.pi)))
    assert result.governing.id is None


def test_a_governing_cut_pore_proves_nothing():
    result = assess(pores([500, 100], ["cut", "surface"]), PLAIN_STEEL, stress_range_mpa=100)
    assert result.verdict == "inconclusive"
    assert said(result.warnings, "id 1, is cut")
    result = assess(pores([100, 500], ["cut", "surface"]), PLAIN_STEEL, stress_range_mpa=100)
    assert result.verdict == "accept"


def test_each_pore_can_have_its_own_stress():
    result = assess(pores([800, 100, 100]), PLAIN_STEEL, stress_range_mpa=[50, 300, 0])
    assert (result.governing.id, result.verdict) == (2, "accept")
    assert result.governing.safety_factor == approx(el_haddad(100) / 300)
    unknown = assess(pores([800, 100]), PLAIN_STEEL, stress_range_mpa=[math.nan, 300])
    assert unknown.table["verdict"].tolist() == ["inconclusive", "accept"]
    assert unknown.verdict == "inconclusive"


def test_an_undetected_pore_stands_at_the_parts_peak_stress():
    population = pores([800], detection_limit_um=400.0)
    result = assess(population, PLAIN_STEEL, stress_range_mpa=[0], peak_range_mpa=350)
    assert (result.governing.kind, result.verdict) == ("undetected", "inconclusive")
    assert result.governing.safety_factor == approx(el_haddad(400) / 350)


@pytest.mark.parametrize("stresses", [[100], [100, -1], [0, 0], [math.nan] * 2, [1, math.inf]])
def test_bad_stresses_are_refused(stresses):
    with pytest.raises(InputError, match="range"):
        assess(pores([10, 20]), PLAIN_STEEL, stress_range_mpa=stresses)


def test_no_column_of_an_earlier_assessment_survives():
    population = pores([100, 3000], "internal", {"note": ["a", "b"]})
    first = assess(population, steel(), stress_ratio=0, stress_range_mpa=100).table
    first["limit_range_nsif_mpa"] = 1.0
    soft = steel(threshold_long_mpa_sqrt_m=None)
    again = assess(replace(population, table=first), soft).table
    assert_frame_equal(again, assess(population, soft).table)


@pytest.mark.parametrize(
    ("axes", "tilt_deg", "expected"),
    [
        ((1, 1, 1), 0, "globular"),
        ((1, 1, 2), 0, "globular"),
        ((1, 1, 0.2), 0, "crack-like"),
        ((1, 1, 0.2), 45, "crack-like"),
    ],
)
def test_the_type_comes_from_the_shape(axes, tilt_deg, expected):
    body = trimesh.creation.icosphere(2).apply_scale(np.multiply(axes, 1000))
    body.apply_transform(trimesh.transformations.rotation_matrix(np.radians(tilt_deg), (1, 0, 0)))
    columns = measure(Mesh(np.array(body.vertices), np.array(body.faces)), (0, 0, 1)).columns()
    table = pores([columns["sqrt_area_um"]], "internal", columns).table
    assert defect_types(table).tolist() == [expected]
    contrary = {"globular": "crack-like", "crack-like": "globular"}[expected]
    assert defect_types(table.assign(defect_type=contrary)).tolist() == ["unknown"]


def test_a_table_has_only_the_types_it_states():
    columns = {"volume_um3": 7.5e5, "defect_type": ["A", "Globular", None, "gas"]}
    table = pores([100] * 4, "internal", columns).table
    assert defect_types(table).tolist() == ["crack-like", "globular", "unknown", "unknown"]


@pytest.mark.parametrize("plain", [430, 300])
def test_a_stored_fe_result_is_read_for_the_material_in_hand(plain):
    depths = np.geomspace(1, 3000, 30)
    arrays = {envelope_name(1): np.array([depths, 8 * depths**-0.2])}
    columns = {"notch_status": ["ok", "failed"]}
    population = pores([6000, 6000], "internal", columns, arrays=arrays)
    table = assess(population, steel(fatigue_limit_range_mpa=plain)).table
    half_a0_um = 1e6 * (8.5 / plain) ** 2 / math.pi / 2
    for column in ("limit_range_nsif_mpa", "limit_range_gkd_mpa", "limit_range_mpa"):
        assert table[column][0] == approx(plain / (8 * half_a0_um**-0.2))
    assert table["limit_method"].tolist() == ["nsif", "gkd"]


@pytest.mark.parametrize(
    ("material", "size", "options", "words"),
    [
        (steel(), 1500, {}, "Murakami's model holds up to"),
        (steel(hardness_hv=50), 100, {}, "70 to 720 HV"),
        (steel(), 100, {"opening_angle_deg": 171}, "unsafe"),
        (steel(), 100, {"stress_ratio": -2}, "compressive"),
        (steel(), 100, {"stress_ratio": 0.7}, "above 0.5"),
        (steel(hardness_hv=None), 100, {}, "Skipped Murakami: the material lacks hardness_hv"),
        ("en-ac-46200-t6", 100, {}, "can give aluminium twice"),
        ("en-ac-46200-t6", 100, {}, "tested on cast steel"),
        ("en-ac-46200-t6", 100, {}, "rests on assumed values of fatigue_limit_range_mpa"),
        ("en-ac-46200-t6", 100, {"stress_ratio": 0.7}, "above the effective 1.06"),
    ],
)
def test_use_outside_a_range_is_warned_of(material, size, options, words):
    assert said(assess(pores([size]), material, **options).warnings, words)


def test_a_hardness_alone_serves_at_any_stress_ratio():
    result = assess(pores([1, 500]), Material(group="steel", hardness_hv=200), stress_ratio=0)
    expected = 0.5**0.246 * np.array([3.2 * 200, 2 * 1.43 * 320 / 500 ** (1 / 6)])
    assert result.table["limit_range_murakami_mpa"].tolist() == approx(expected)
    assert said(result.warnings, "lacks fatigue_limit_range_mpa, threshold_long_mpa_sqrt_m")


def test_methods_beside_the_headline_share_one_warning():
    alloy = replace(Material.load("en-ac-46200-t6"), sources={})
    (warning,) = assess(pores([1500]), alloy).warnings
    assert warning.startswith("For comparison only")
    assert all(words in warning for words in ("1000 µm", "steels", "GKD"))


@pytest.mark.parametrize(
    ("margin", "required", "warns"), [(1.01, 1, True), (1.3, 1.2, False), (2, 1, False)]
)
def test_a_narrow_pass_is_warned_of_unless_a_margin_was_chosen(margin, required, warns):
    limit = assess(pores([500]), steel()).governing.limit_range_mpa
    result = assess(pores([500]), steel(), stress_range_mpa=limit / margin, safety_factor=required)
    assert result.verdict == "accept"
    assert said(result.warnings, "thin margin") == warns


def test_a_murakami_headline_respects_a_given_threshold():
    metal = Material(group="steel", hardness_hv=170, threshold_long_mpa_sqrt_m=4)
    result = assess(pores([900]), metal, stress_range_mpa=100)
    assert result.governing.limit_range_mpa == approx(4 / (0.65 * math.sqrt(math.pi * 900e-6)))
    assert result.allowable_sqrt_area_um["internal"] == approx(1e6 / math.pi * (4 / 50) ** 2)


def test_use_inside_every_range_is_not():
    assert assess(pores([500]), steel(), stress_ratio=0).warnings == ()


@pytest.mark.parametrize(
    ("population", "words"),
    [(pores([10, -5]), "Defect 2 has .* = -5"), (pores([10], "inside"), "location = inside")],
)
def test_a_bad_defect_is_named(population, words):
    with pytest.raises(InputError, match=words):
        assess(population, steel())
