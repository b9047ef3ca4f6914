"""What a user of Python meets: DataFrames, masks, slices, names, errors, notes and figures."""

import copy
import dataclasses
import inspect
import json
import math
import pickle
import re

import numpy as np
import pandas as pd
import pydantic
import pytest

import porosity
from porosity import InputError
from porosity.fatigue import methods
from tests.defects.scanned import DOUBT, hollow, scan
from tests.fatigue.samples import steel
from tests.reliability.field.meshes import box, write

STEEL = steel()
TABLE = pd.DataFrame({"sqrt_area_um": [80.0, 400.0, 1500.0], "location": "internal"})
FUNCTIONS = [name for name in porosity.__all__ if inspect.isfunction(getattr(porosity, name))]


@pytest.fixture
def messages_as_written():
    """Here they are as a user of Python sees them."""


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"Nr": [7, 9], "Projected area [mm²]": [0.04, 0.25], "Note": ["=1+1", None]}),
        pd.DataFrame({"id": [7, 9], "sqrt_area_um": [200, 500]}).set_index("id"),
        pd.DataFrame({"id": [7, 9], "sqrt_area_mm": [0.2, 0.5]}, index=[4, 4]).convert_dtypes(),
        pd.DataFrame({"id": [7, 9], "sqrt_area_mm": [np.float64(0.2), "0,5"]}),
        pd.DataFrame([[7, 200], [9, 500]], columns=[["id", "sqrt_area"], ["", "[um]"]]),
    ],
)
def test_a_dataframe_is_read_as_a_table_is(frame):
    before = frame.copy()
    table = porosity.load(frame).table
    assert table["id"].tolist() == [7, 9]
    assert table["sqrt_area_um"].tolist() == pytest.approx([200, 500])
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame({"sqrt_area_um": [10, -3]}), "DataFrame.*'-3' in row 1 is negative"),
        (pd.DataFrame({"id": [1, 2], "sqrt_area_um": [10, None]}), "empty cell in row 1"),
        (pd.DataFrame({"sqrt_area": [10]}), "size_unit"),
        (pd.DataFrame({"weight": [10]}), "no column that is known"),
        (pd.DataFrame({"sqrt_area_um": []}), "no rows"),
        (pd.DataFrame(), "no named columns"),
    ],
)
def test_a_bad_dataframe_is_refused(frame, message):
    with pytest.raises(InputError, match=message):
        porosity.load(frame)


def test_a_dataframe_goes_wherever_a_table_does(tmp_path):
    sizes = pd.DataFrame({"sqrt_area_um": 50 + np.random.default_rng(1).exponential(60, 60)})
    profile = pd.DataFrame({"height": [0, 1, 2], "radius": [0.3, 0.8, 0.3]})
    for frame, call in (
        (sizes, lambda t: porosity.assess(t, STEEL).limit_range_mpa),
        (sizes, lambda t: porosity.fit_extremes(t).location),
        (sizes.set_axis(["HV"], axis=1), lambda t: porosity.fit_extremes(t, column="HV").location),
        (sizes, lambda t: porosity.assess_reliability(t, STEEL).limit_range_mpa[90]),
        (sizes, lambda t: porosity.generate(1, like=t, grid=20).table["ecd_um"][0]),
        (profile, lambda t: porosity.generate(1, hull=t, grid=20).table["volume_um3"][0]),
    ):
        frame.to_csv(tmp_path / "table.csv", index=False)
        assert call(frame) == pytest.approx(call(tmp_path / "table.csv"), rel=1e-9)


def test_a_height_map_may_be_an_array(tmp_path):
    y, x = np.mgrid[-100:100, -100:100] * 5.0
    heights = -60 * np.exp(-(x**2 + y**2) / (2 * 70**2))
    np.savetxt(tmp_path / "map.txt", heights)
    options = {"pixel_size": "5um", "height_unit": "um", "sub_area": "0.9mm"}
    by_array, by_file = (
        porosity.assess_surface(given, "en-ac-46200-t6", **options)
        for given in (heights, tmp_path / "map.txt")
    )
    assert by_array.limit_range_mpa == pytest.approx(by_file.limit_range_mpa)


@pytest.mark.parametrize(
    "doubted", [scan([50, 60], doubts=[DOUBT]), scan([50, 60], hollows=[hollow(1, 9000)])]
)
def test_a_scans_table_alone_is_not_accepted_either(doubted):
    rows = doubted.table[doubted.table["id"] == 1]
    assert porosity.assess(rows, STEEL, stress_range=200).verdict == "inconclusive"
    assert porosity.assess(scan([50, 60]).table, STEEL, stress_range=200).verdict == "accept"


def test_a_mask_selects_by_its_index():
    pores = porosity.load(TABLE)
    mask = pores.table["sqrt_area_um"] > 100
    for where in (mask, mask[::-1], mask.to_numpy(), mask.tolist(), mask.astype("boolean")):
        assert porosity.select(pores, where).table["id"].tolist() == [2, 3]
    for wrong in ([0, 1, 1], [True, False]):
        with pytest.raises(InputError, match="3 truth values"):
            porosity.select(pores, wrong)


def test_roi_takes_slices_in_an_arrays_order():
    labels = np.ones((20, 30, 40), np.uint8)
    labels[3:6, 4:8, 30:35], labels[12:15, 20:24, 5:10] = 2, 2
    options = {"voxel_size": "1um", "pore_label": 2}
    pores = porosity.analyse(labels, roi=np.s_[:10, :, 20:], **options)
    assert pores.table[["x_um", "y_um", "z_um"]].to_numpy() == pytest.approx(
        np.array([[32, 5.5, 4]])
    )
    with pytest.raises(InputError, match="no step"):
        porosity.analyse(labels, roi=np.s_[::2, :, :], **options)


def test_an_argument_answers_to_its_options_name_and_a_stress_takes_a_unit():
    by_option = porosity.assess(TABLE, STEEL, stress_range="29ksi", opening_angle=90)
    # 1 ksi is 1000 lbf on a square inch.
    assert by_option.stress_range_mpa == pytest.approx(29_000 * 4.4482216 / 25.4**2)
    assert by_option.inputs["opening_angle_deg"] == 90
    with pytest.raises(InputError, match="same argument"):
        porosity.assess(TABLE, STEEL, stress_range=100, stress_range_mpa=100)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: porosity.assess(TABLE, STEEL, safety_factor=0.5), "safety_factor=0.5 must be"),
        (lambda: porosity.assess(TABLE, STEEL, stress_range="3kg"), "stress_range '3kg' is no"),
        (lambda: porosity.assess(TABLE, STEEL, stress_range={}), "`stress_range` must be"),
        (lambda: porosity.assess(TABLE, STEEL, stress_ratio="R"), "stress_ratio must be a number"),
        (lambda: porosity.assess(TABLE, STEEL, transform="1,0,0mm"), "needs `stress_field`"),
        (lambda: porosity.assess(TABLE, STEEL, stress_range=True), "'True' is no stress"),
        (lambda: porosity.Material(group="steel", hardness_hv=-1), "hardness_hv = -1 cannot"),
        (lambda: porosity.save(STEEL, None), "out must be a path"),
        (lambda: porosity.assess(TABLE, 430), "int is no material"),
        (lambda: porosity.assess([80, 400], STEEL), "list is no source"),
        (lambda: porosity.analyse(np.ones((9, 9, 9))), "such as voxel_size='7um', or"),
        (lambda: porosity.analyse(np.ones((9, 9, 9)), voxel_size=(7, 7, 7)), "must be text"),
        (lambda: porosity.assess_reliability(TABLE, STEEL), r"porosity\.assess gives"),
        (lambda: porosity.generate(ecd="1mm", sweep=3), "sweep=3 is not understood"),
        (lambda: porosity.generate(ecd="1mm", where=3), "chooses pores of `like`"),
        (lambda: porosity.generate(ecd="1mm", grid=3), "grid=3 must be"),
        (lambda: porosity.export(TABLE, "nowhere", format="step"), "format='step' is unknown"),
        (lambda: porosity.fatigue_limit(100, STEEL, method="paris"), "'paris' is unknown"),
        (lambda: porosity.fatigue_limit(100, STEEL, location="top"), "location='top'"),
        (lambda: porosity.fatigue_limit(-1, STEEL), "sqrt_area must be"),
        (lambda: porosity.figures(TABLE), "DataFrame is no result"),
    ],
)
def test_a_refusal_is_in_pythons_terms(call, message):
    with pytest.raises(InputError, match=message) as refusal:
        call()
    assert "--" not in str(refusal.value)


def test_a_methods_limit_at_a_size_and_its_inverse():
    sizes, a0_um = np.array([0, 100, 2500]), 1e6 / math.pi * (8.5 / (0.5 * 430)) ** 2
    inner = {"method": "el-haddad", "location": "internal"}
    limits = 430 * np.sqrt(a0_um / (a0_um + sizes))
    assert porosity.fatigue_limit(sizes, STEEL, **inner) == pytest.approx(limits)
    assert porosity.fatigue_limit("2.5mm", STEEL, **inner) == pytest.approx(limits[2])
    assert porosity.allowable_size(limits[1], STEEL, **inner) == pytest.approx(100)


def test_a_new_assessor_is_one_class_and_one_row(monkeypatch):
    @dataclasses.dataclass(frozen=True)
    class CubeRoot:
        plain_mpa: float

        def limit(self, size_um):
            return self.plain_mpa / np.cbrt(np.maximum(size_um, 1))

        def size(self, stress_mpa):
            return (self.plain_mpa / stress_mpa) ** 3

    row = methods.Method("Cube root", ("hardness_hv",), lambda case: CubeRoot(case.plain_mpa))
    monkeypatch.setitem(methods.METHODS, "cube-root", row)
    result = porosity.assess(pd.DataFrame({"sqrt_area_um": [1000]}), STEEL, stress_range=100)
    assert result.table["limit_range_cube_root_mpa"].tolist() == pytest.approx([43])
    assert "Cube root" in [trace.name for trace in porosity.figures(result)["kitagawa"].data]


def test_notes_keep_their_codes_in_a_record_and_a_pickle(tmp_path):
    pores = porosity.load(pd.DataFrame({"volume_mm3": [0.1]}))
    said = [(note.code, note.severity) for note in (*pores.warnings, *pores.assumptions)]
    assert ("sqrt-area-estimated", "warning") in said and ("location-unknown", "info") in said
    porosity.save(pores, tmp_path, report=False)
    for again in (porosity.load(tmp_path), pickle.loads(pickle.dumps(pores))):
        assert [(n.code, n.severity) for n in (*again.warnings, *again.assumptions)] == said


def test_a_scan_assessed_later_has_the_warning_of_analyse():
    result = porosity.assess(scan([50, 60]), STEEL, stress_range=100)
    assert "scanned-metal-only" in [note.code for note in result.warnings]


def test_saving_spares_the_source(tmp_path):
    TABLE.to_csv(tmp_path / "pores.csv", index=False)
    with pytest.raises(InputError, match="would overwrite"):
        porosity.save(porosity.assess(tmp_path / "pores.csv", STEEL), tmp_path)
    porosity.save(porosity.load(TABLE), tmp_path / "all", report=False)
    with pytest.raises(InputError, match="chooses from"):
        porosity.save(porosity.assess(tmp_path / "all", STEEL, where="id=1"), tmp_path / "all")


def test_the_kitagawa_figure_holds_the_assessed_pores():
    result = porosity.assess(TABLE, STEEL)
    figure = porosity.figures(result)["kitagawa"]
    (points,) = (trace for trace in figure.data if trace.name == "Pores, internal")
    assert list(points.y) == result.table["limit_range_mpa"].tolist()
    assert "Kitagawa–Takahashi" in figure.layout.meta


def test_a_cell_leads_with_doubts_and_keeps_text_as_text():
    named = dataclasses.replace(STEEL, name="<script>alert(1)</script>")
    cell = porosity.assess(scan([50], doubts=[DOUBT]), named, stress_range=100)._repr_html_()
    assert cell.index(DOUBT) < cell.index("Verdict") < cell.index("inconclusive")
    assert "<script" not in cell and "&lt;script" in cell


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_is_described_in_full(name):
    function = getattr(porosity, name)
    text = inspect.getdoc(function)
    parts = re.findall(r"^(\w+)\n-+$", text, re.MULTILINE)
    assert parts == ["Parameters", "Returns", "References", "Examples"]
    described = text.partition("\nReturns\n")[0].partition("----------\n")[2]
    heads = ", ".join(re.findall(r"^\w.*", described, re.MULTILINE)).split(", ")
    assert sorted(heads) == sorted(inspect.signature(function).parameters)
    assert ">>>" in text and "+SKIP" not in text


def test_a_mask_of_a_sorted_dataframe_selects_that_frames_rows():
    frame = TABLE.sort_values("sqrt_area_um", ascending=False)
    for labelled in (frame, frame.set_axis(["a", "b", "c"])):
        mask = labelled["sqrt_area_um"] > 1000
        for source in (labelled, porosity.load(labelled), porosity.assess(labelled, STEEL)):
            assert porosity.select(source, mask).table["sqrt_area_um"].tolist() == [1500]
        assert porosity.select(labelled, mask[::-1]).table["sqrt_area_um"].tolist() == [1500]
        assert porosity.assess(labelled, STEEL, where=mask).governing.sqrt_area_um == 1500
    pores = porosity.load(frame)
    chosen = porosity.select(pores, pores.table["sqrt_area_um"] > 1000)
    assert chosen.table["sqrt_area_um"].tolist() == [1500]


@pytest.mark.parametrize("regions", [3, [None], [("z=0:5mm",)]])
def test_bad_regions_are_refused(tmp_path, regions):
    write(tmp_path / "part.vtu", *box(), lambda x, y, z: 50 + 2 * z)
    with pytest.raises(InputError, match="regions holds"):
        porosity.assess_part_reliability(TABLE, STEEL, tmp_path / "part.vtu", regions=regions)


def test_conditions_come_in_any_collection():
    for where in ({"id>1", "id<3"}, iter(["id>1", "id<3"])):
        assert porosity.select(TABLE, where).table["id"].tolist() == [2]


def test_saving_a_selection_spares_the_source(tmp_path):
    TABLE.to_csv(tmp_path / "pores.csv", index=False)
    chosen = porosity.select(porosity.load(tmp_path / "pores.csv"), "id=1")
    assert chosen.inputs["where"] == "id=1"
    for result in (chosen, porosity.assess(chosen, STEEL)):
        with pytest.raises(InputError, match="would overwrite"):
            porosity.save(result, tmp_path)


def test_different_defects_of_one_file_are_pooled_and_the_same_are_not(tmp_path):
    sizes = 50 + np.random.default_rng(1).exponential(60, (20, 2))
    path = tmp_path / "maxima.csv"
    pd.DataFrame(sizes, columns=["left [um]", "right [um]"]).to_csv(path, index=False)
    left, right = (porosity.load(path, size_column=f"{n}=sqrt-area") for n in ("left", "right"))
    assert porosity.fit_extremes([left, right]).sample_size == 40
    for twice in ([left, porosity.load(path, size_column="left=sqrt-area")], [left, path]):
        with pytest.raises(InputError, match="given twice"):
            porosity.fit_extremes(twice)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_the_assessment_of_a_scan_or_a_record_can_be_pickled(tmp_path, duplicate):
    labels = np.ones((20, 30, 40), np.uint8)
    labels[3:6, 4:8, 30:35], labels[12:15, 20:24, 5:7] = 2, 2
    scanned = porosity.analyse(labels, voxel_size="10um", pore_label=2)
    porosity.save(scanned, tmp_path, report=False)
    for pores in (scanned, porosity.load(tmp_path)):
        again = duplicate(porosity.assess(pores, STEEL, stress_range=100))
        assert (again.verdict, again.inputs["stress_range_mpa"]) == ("accept", 100)
        assert again.pores.shapes[2].to_bytes() == scanned.shapes[2].to_bytes()


def test_fits_to_maxima_can_be_pickled():
    sizes = pd.DataFrame({"sqrt_area_um": 50 + np.random.default_rng(1).gumbel(60, 20, 40)})
    for result in (porosity.fit_extremes(sizes), porosity.assess_reliability(sizes, STEEL)):
        again = pickle.loads(pickle.dumps(result))
        drawn = [next(iter(porosity.figures(each).values())).to_json() for each in (result, again)]
        assert drawn[0] == drawn[1]


def test_results_are_constructed_from_the_fields_of_the_first_release(tmp_path):
    result = porosity.assess(TABLE, STEEL, stress_range=100)
    assert porosity.Assessment(**vars(result)).verdict == "accept"
    built = porosity.Assessment(*list(vars(result).values())[:8])
    assert built.pores.table["sqrt_area_um"].tolist() == [80, 400, 1500]
    study = porosity.NotchStudy(result.pores, None, {"solved": 0}, ("Coarse.",), ())
    assert study.assessment is None and "Coarse." in study._repr_html_()

    sizes = pd.DataFrame({"sqrt_area_um": 50 + np.random.default_rng(1).gumbel(60, 20, 40)})
    fitted = porosity.assess_reliability(sizes, STEEL)
    rebuilt = porosity.Reliability(*list(vars(fitted).values())[:17], fitted._detail)
    porosity.save(rebuilt, tmp_path, report=False)
    limits = json.loads((tmp_path / "summary.json").read_bytes())["reliability"]["limit_range_mpa"]
    assert limits["50"] == pytest.approx(fitted.limit_range_mpa[50])


@pytest.mark.parametrize(
    "call",
    [
        lambda: porosity.assess([80, 400], STEEL),
        lambda: porosity.assess(TABLE, None),
        lambda: porosity.study_notches(None),
        lambda: porosity.save(STEEL, None),
    ],
)
def test_an_argument_of_the_wrong_type_is_also_a_type_error(call):
    with pytest.raises(TypeError) as refusal:
        call()
    assert isinstance(refusal.value, InputError)


@pytest.mark.parametrize(
    ("values", "message", "place"),
    [
        ({"hardness_hv": -1}, "^hardness_hv = -1 cannot", ("hardness_hv",)),
        ({"hardnes_hv": 170}, "Did you mean hardness_hv", ("hardnes_hv",)),
        ({"yield_strength_mpa": 500, "tensile_strength_mpa": 400}, "swapped", ()),
    ],
)
def test_a_bad_material_is_also_pydantics_error(values, message, place):
    with pytest.raises(pydantic.ValidationError, match=message) as refusal:
        porosity.Material(group="steel", **values)
    # Once Dask is imported, an error is pickled with its context.
    pickle.dumps(refusal.value.__context__)
    for error in (refusal.value, pickle.loads(pickle.dumps(refusal.value))):
        assert isinstance(error, InputError) and re.search(message, str(error))
        assert [each["loc"] for each in error.errors()] == [place]
