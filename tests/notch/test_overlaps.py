import numpy as np
import pytest
import trimesh

import porosity
from porosity.notch.overlaps import join_overlapping


def balls_at(tmp_path, *centres):
    """Of radius 0.5 mm, in one file."""
    ball = trimesh.creation.icosphere(3, 0.5)
    bodies = [ball.copy().apply_translation(centre) for centre in centres]
    trimesh.util.concatenate(bodies).export(tmp_path / "balls.stl")
    return porosity.load(tmp_path / "balls.stl")


def test_a_chain_of_crossing_bodies_becomes_one_pore(tmp_path):
    pores = join_overlapping(balls_at(tmp_path, [0, 0, 0], [9, 0, 0], [1.6, 0, 0], [0.8, 0, 0]))
    assert pores.table["id"].tolist() == [1, 2] and set(pores.shapes) == {1, 2}
    chain = pores.table.iloc[0]
    shared = 2 * 500**2 * np.arccos(0.8) - 800 * 300
    projected_um2 = 3 * np.pi * 500**2 - 2 * shared
    assert chain["sqrt_area_um"] == pytest.approx(projected_um2**0.5, rel=0.01)
    assert chain["sqrt_area_effective_um"] == chain["sqrt_area_um"]
    assert chain["x_um"] == pytest.approx(800, abs=2)
    assert "Bodies 1, 3, 4 of the mesh intersect" in pores.warnings[-1]
    assert join_overlapping(pores) is pores


def test_near_neighbours_stay_apart(tmp_path):
    pores = balls_at(tmp_path, [0, 0, 0], [0.75, 0.75, 0])
    assert join_overlapping(pores) is pores
