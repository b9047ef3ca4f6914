from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import porosity
from porosity.defects.measures import measure
from porosity.defects.population import defect_table
from porosity.defects.record import write_record
from porosity.defects.repeats import without_repeats
from porosity.defects.selection import select
from porosity.geometry.shape import Mesh
from tests.synthesis.foreign_pores import FOREIGN_PORES
from tests.synthesis.wall_checks import as_read_from_stl, drawn_ecd, is_one_outward_body


def sphericity(body):
    return np.pi ** (1 / 3) * (6 * body.volume) ** (2 / 3) / body.area


@pytest.mark.parametrize("name", ["sphere", "penny", "oblique_needle", "bubbles", "helix"])
def test_twins_match_a_pore_that_the_automaton_did_not_make(name, tmp_path):
    pore = FOREIGN_PORES[name]()
    pore.export(tmp_path / "pore.stl")
    twins = porosity.generate(4, like=tmp_path / "pore.stl", seed=1)
    bodies = [as_read_from_stl(mesh) for mesh in twins.shapes.values()]
    assert all(is_one_outward_body(mesh) for mesh in twins.shapes.values())
    assert drawn_ecd(twins.shapes[1]) == pytest.approx(1000 * drawn_ecd(pore), rel=0.01)
    assert np.mean([body.volume for body in bodies]) == pytest.approx(pore.volume, rel=0.1)
    assert np.mean([sphericity(body) for body in bodies]) == pytest.approx(
        sphericity(pore), rel=0.1
    )
    assert twins.table["surface_area_um2"].is_unique
    assert not twins.warnings


@pytest.fixture(scope="module")
def scan():
    """Ellipsoids of all proportions and three branched pores, as a scan would list them."""
    rng = np.random.default_rng(0)
    ball = FOREIGN_PORES["sphere"]()
    bodies = [
        ball.copy().apply_scale(rng.lognormal(-2, 0.5) * rng.lognormal(0, 0.3, 3))
        for _ in range(37)
    ] + [FOREIGN_PORES[name]() for name in ("bubbles", "helix", "torus")]
    shapes = {10 + i: Mesh(body.vertices * 1000, body.faces) for i, body in enumerate(bodies)}
    rows = [
        {"id": i, "cluster_id": i} | measure(m, (1.0, 0.0, 0.0)).columns()
        for i, m in shapes.items()
    ]
    table = defect_table(rows).assign(location=["internal"] * 30 + ["surface"] * 9 + ["cut"])
    table["sqrt_area_effective_um"] = table["sqrt_area_um"]
    table.loc[:1, ["cluster_id", "sqrt_area_effective_um"]] = 10, 900.0
    return porosity.Population(
        table, "scan", shapes, (1.0, 0.0, 0.0), 500.0, 200.0, 30.0, warnings=("A ring artefact.",)
    )


def test_a_population_takes_the_sizes_shapes_locations_and_density_of_a_scan(scan):
    like = porosity.generate(80, like=scan, seed=1)
    table = like.table
    source = scan.table.set_index("id").loc[table["like_id"]].reset_index()
    assert table["like_id"].value_counts().tolist() == [2] * 40
    assert table["ecd_um"].is_unique
    for name, tolerance in [("ecd_um", 0.0501), ("length_along_load_um", 0.055)]:
        assert table[name].to_numpy() == pytest.approx(source[name], rel=tolerance)
    for name in ("shape_factor", "sphericity"):
        assert table[name].to_numpy() == pytest.approx(source[name], rel=0.15)
        assert (table[name] / source[name] - 1).abs().mean() < 0.03
    assert table["location"].tolist() == source["location"].tolist()
    pairs = table[table["like_id"].isin([10, 11])]
    assert pairs["cluster_id"].value_counts().tolist() == [2, 2]
    assert (pairs["sqrt_area_effective_um"] == 900).all()
    assert table["cluster_id"].nunique() == 78
    assert (like.specimen_volume_mm3, like.surface_area_mm2) == (1000, 400)
    assert (like.load_axis, like.detection_limit_um) == (scan.load_axis, 30)
    assert like.warnings == ("In the source: A ring artefact.",)
    reported = like.provenance["match"]["measures"]["sphericity"]
    assert reported["source"] == scan.table["sphericity"].median()
    assert reported["generated"] == table["sphericity"].median()


def test_statistics_count_each_size_of_the_source_once(scan):
    like, said = porosity.generate(100, like=scan, grid=14, fill=0.9, lobes=0), []
    once = without_repeats(like, said)
    assert np.sort(once.table["ecd_um"]) == pytest.approx(np.sort(scan.table["ecd_um"]))
    assert (once.specimen_volume_mm3, once.surface_area_mm2) == pytest.approx((500, 200))
    assert "only the first 40 pores" in said[0]
    assert without_repeats(scan, said) is scan
    steel = porosity.Material.load("g21mn5")
    ours, theirs = (
        porosity.assess_reliability(pores, steel, method="el-haddad", volume="5000mm3")
        for pores in (like, scan)
    )
    assert ours.limit_range_mpa == pytest.approx(theirs.limit_range_mpa, rel=0.01)
    ours, theirs = (porosity.fit_extremes(pores, distribution="pot") for pores in (like, scan))
    assert (ours.location, ours.scale) == pytest.approx((theirs.location, theirs.scale))


def test_a_sample_and_repeats_in_a_specimen_are_warned_of(cli, scan, tmp_path):
    (tmp_path / "scan").mkdir()
    write_record(select(scan, "ecd_um<0.25mm"), tmp_path / "scan" / "defects.sqlite")
    words = ("generate", "--like", tmp_path / "scan", "--grid", 14, "--fill", 0.9, "--lobes", 0)
    words += ("--specimen", "box:9,9,9mm", "--no-report", "--out", tmp_path / "like")
    assert "may lack its worst" in cli(*words, "--count", 3).stderr
    extended = cli(*words, "--count", 41).stderr
    assert "underrate large pores" in extended
    assert "may lack its worst" not in extended


def test_a_flat_pores_counterpart_keeps_its_type_at_the_very_border(scan):
    table = scan.table[5:11].copy()
    table["volume_um3"] = 0.499 * np.pi / 6 * table["ecd_um"] ** 3
    like = porosity.generate(like=replace(scan, table=table))
    assert set(like.table["defect_type"]) == {"crack-like"}


def test_the_worst_pore_is_the_largest_with_the_lowest_limit(scan):
    limits = np.where(scan.table["id"].isin([10, 11]), 100.0, 200.0)
    assessed = replace(scan, table=scan.table.assign(limit_range_mpa=limits))
    wanted = scan.table[:2].nlargest(1, "ecd_um")["id"].tolist()
    assert porosity.generate(1, like=assessed, pore="worst").table["like_id"].tolist() == wanted


def test_a_few_pores_are_a_fair_sample_even_of_one_large_cluster(scan):
    joined = replace(scan, table=scan.table.assign(cluster_id=10))
    ranks = scan.table.set_index("id")["ecd_um"].rank(pct=True)
    for seed in range(3):
        chosen = porosity.generate(8, like=joined, seed=seed, type="crack-like").table["like_id"]
        assert np.diff([0, *np.sort(ranks[chosen]), 1]).max() <= 0.25


def test_a_specimen_gets_the_scans_density(scan):
    like = porosity.generate(like=scan, where="ecd_um<1mm", specimen="box:5,5,10mm")
    assert len(like) == round((scan.table["ecd_um"] < 1000).sum() * 250 / 500)
    assert like.specimen_volume_mm3 == pytest.approx(250)
    assert like.table["x_um"].notna().all()


def test_twins_take_the_pores_surroundings_at_any_size(scan):
    pore = scan.table.iloc[0]
    twins = porosity.generate(2, like=scan, pore=10, ecd=f"{2 * pore['ecd_um']}um")
    assert twins.table["volume_um3"].mean() == pytest.approx(8 * pore["volume_um3"], rel=0.1)
    assert twins.table["sqrt_area_effective_um"].tolist() == pytest.approx([1800, 1800])
    assert twins.table["cluster_id"].is_unique
    assert set(twins.table["location"]) == {"internal"}
    assert twins.specimen_volume_mm3 is None


def test_a_table_of_sizes_gives_pores_whose_invented_shape_does_not_count(tmp_path):
    pd.DataFrame({"ecd_um": [100, 200, 400, 800]}).to_csv(tmp_path / "sizes.csv", index=False)
    like = porosity.generate(like=tmp_path / "sizes.csv")
    assert np.sort(like.table["ecd_um"]) == pytest.approx([100, 200, 400, 800], rel=0.05)
    assert set(like.table["defect_type"]) == {"unknown"}
    assert list(like.provenance["match"]["measures"]) == ["ecd_um"]


def test_a_poor_match_is_a_warning(scan):
    # No body is a sphere and ten times as long as wide.
    table = scan.table.assign(sphericity=1.0, length_along_load_um=10 * scan.table["ecd_um"])
    like = porosity.generate(5, like=replace(scan, table=table))
    assert any("more than 10 % in median sphericity" in text for text in like.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pore": 3}, "ids run from 10 to 49"),
        ({"pore": "worst"}, "needs every pore's fatigue limit"),
        ({"pore": 10, "fill": 0.6}, "--fill contradicts --like"),
        ({"ecd": "1mm"}, "takes no --ecd"),
        ({"load_axis": "z"}, "another load"),
    ],
)
def test_contradictions_are_refused(scan, options, message):
    with pytest.raises(porosity.InputError, match=message):
        porosity.generate(like=scan, **options)
