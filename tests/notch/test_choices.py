"""Which pores are solved, and how a sweep varies them."""

import numpy as np
import pytest

import porosity
from porosity.defects.population import Population, defect_table
from porosity.notch.places import most_critical
from porosity.notch.pore.settings import Length
from porosity.notch.sweeps import combinations, varied_pores
from tests.notch.bodies import as_population, spheroid

# Y²·√area: 75, 125, 25, 84.5, 380 and 62.5.
SCANNED = {
    "id": [1, 2, 3, 4, 5, 6],
    "sqrt_area_um": [300.0, 200, 100, 200, 900, 250],
    "sqrt_area_effective_um": [300.0, 500, 500, 200, 900, 250],
    "cluster_id": [1, 2, 2, 4, 5, 6],
    "location": ["internal", "internal", "internal", "near-surface", "cut", "internal"],
}


@pytest.mark.parametrize(
    ("count", "rows"), [(1, [4, 1]), (3, [4, 1, 3, 0]), (99, [4, 1, 3, 0, 5, 2])]
)
def test_the_most_critical_count_their_cluster_and_the_surface(count, rows):
    assert most_critical(Population(defect_table(SCANNED), "scan"), count) == rows


def test_a_sweep_takes_every_combination():
    choices = combinations(["element-size=500,250um", "stress-ratio=-1,0,0"])
    assert [(choice["element_size"], choice["stress_ratio"]) for choice in choices] == [
        (Length(size, False), ratio) for size in (500, 250) for ratio in (-1, 0)
    ]


def test_a_tilted_spheroid_casts_an_ellipse_and_a_scaled_one_keeps_its_shape():
    pores = as_population(spheroid(1000, 0.2))
    shorter_axis = np.hypot(np.cos(np.radians(60)), 0.2 * np.sin(np.radians(60)))
    tilted = varied_pores(pores, None, 60).table
    assert tilted["ecd_um"][0] == pytest.approx(1000 * shorter_axis**0.5, rel=0.005)
    scaled = varied_pores(pores, 50.0, 0).table
    assert scaled["volume_um3"][0] == pytest.approx(np.pi / 6 * 50**3 * 0.2, rel=0.005)


def test_the_stress_ratio_cannot_be_swept_without_a_material():
    with pytest.raises(porosity.InputError, match="--material"):
        porosity.study_notches(as_population(spheroid(100)), sweep={"stress_ratio": [-1, 0]})


def test_pores_like_a_table_without_locations_say_how_they_can_be_solved(tmp_path):
    (tmp_path / "sizes.csv").write_text("sqrt_area_um\n300\n500\n", encoding="utf-8")
    pores = porosity.generate(like=porosity.load(tmp_path / "sizes.csv"), workers=1)
    statuses = porosity.study_notches(pores, workers=1).table["notch_status"]
    assert statuses.str.endswith("--location internal").tolist() == [True, True]
