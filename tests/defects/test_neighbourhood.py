import math

import numpy as np
import pandas as pd
import pytest
import trimesh
from scipy.spatial.distance import cdist

from porosity.defects.measures import measure
from porosity.defects.neighbourhood import with_neighbourhood
from porosity.geometry.point_tree import PointTree, closest_pair
from porosity.geometry.shape import Mesh

Z = (0.0, 0.0, 1.0)


def spheres(*rows, ligament=np.nan, toward=(np.nan,) * 3, **options):
    shapes = {}
    for number, (*centre, radius) in enumerate(rows, 1):
        body = trimesh.creation.icosphere(4, radius).apply_translation(centre)
        shapes[number] = Mesh(body.vertices, body.faces)
    table = pd.DataFrame([{"id": i, **measure(s, Z).columns()} for i, s in shapes.items()])
    table = table.assign(location="internal", surface_distance_um=ligament)
    return with_neighbourhood(table, shapes, Z, np.tile(toward, (len(rows), 1)), **options)


@pytest.mark.parametrize("counts", [(1, 1), (5, 900), (700, 1300)])
def test_closest_pair_equals_brute_force(counts):
    random = np.random.default_rng(1)
    first, second = random.random((counts[0], 3)), random.random((counts[1], 3)) + 0.8
    distance, _, _ = closest_pair(PointTree.of(first), PointTree.of(second))
    assert distance == pytest.approx(cdist(first, second).min(), abs=1e-6)


def test_pores_interact_when_the_gap_is_below_the_smaller_diameter():
    table = spheres((0, 0, 0, 20), (39, 0, 0, 10), (-51, 0, 0, 10))
    assert table["cluster_id"].tolist() == [1, 1, 3]
    assert table["sqrt_area_effective_um"][2] == table["sqrt_area_um"][2]


def test_effective_area_of_a_pair_is_the_stadium_around_both():
    table = spheres((0, 0, 0, 10), (25, 0, 0, 10))
    stadium = math.sqrt(math.pi * 100 + 25 * 20)
    assert table["sqrt_area_effective_um"].tolist() == pytest.approx([stadium] * 2, rel=2e-3)


def test_pores_in_line_with_the_load_cast_one_shadow():
    table = spheres((0, 0, 0, 10), (0, 0, 25, 10))
    assert table["sqrt_area_effective_um"][0] == pytest.approx(math.sqrt(math.pi * 100), rel=2e-3)


def test_near_surface_pore_takes_in_its_ligament():
    table = spheres((0, 0, 0, 10), ligament=2.0, toward=(1, 0, 0))
    assert table["location"][0] == "near-surface"
    expected = math.sqrt(math.pi * 100 / 2 + 20 * 12)
    assert table["sqrt_area_effective_um"][0] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(("ratio", "location"), [(0.8, "internal"), (0.7, "near-surface")])
def test_the_ratio_decides_what_is_near(ratio, location):
    table = spheres((0, 0, 0, 10), ligament=3.0, toward=(1, 0, 0), near_surface_ratio=ratio)
    assert table["location"][0] == location
