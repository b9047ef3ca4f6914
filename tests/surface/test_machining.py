import numpy as np
import pytest

from porosity.defects.population import Population, defect_table
from porosity.fatigue.material import Material
from porosity.surface.machining import plan_machining, porous_layer

STEEL = Material(group="steel", fatigue_limit_range_mpa=400, threshold_long_mpa_sqrt_m=6)


def el_haddad(size_um, y):
    return 6 / (y * np.sqrt(np.pi * (size_um * 1e-6 + (6 / (y * 400)) ** 2 / np.pi)))


def wall(ligaments, diameters):
    """Round pores under 100 mm² of a part surface whose middle lies 5 mm deep."""
    top, size = np.broadcast_arrays(np.asarray(ligaments, float), np.asarray(diameters, float))
    ids, volumes = np.arange(1, len(top) + 1), np.pi / 6 * size**3
    table = {
        **dict.fromkeys(("id", "cluster_id"), ids),
        **dict.fromkeys(("ecd_um", "max_diameter_um"), size),
        **dict.fromkeys(("sqrt_area_um", "sqrt_area_effective_um"), size * np.sqrt(np.pi) / 2),
        "volume_um3": volumes,
        "surface_distance_um": top,
        "location": "internal",
    }
    edges = np.linspace(0, 5000, 11)
    arrays = {
        "depth_edges_um": edges,
        "depth_part_volume_um3": np.full(10, 1e8 * 500),
        "depth_pore_volume_um3": np.histogram(top + size / 2, edges, weights=volumes)[0],
    }
    return Population(defect_table(table), "scan", arrays=arrays)


def test_a_cut_into_a_pore_lowers_the_limit_and_one_past_it_restores_it():
    cut = plan_machining(wall([1000], [400]), STEEL, -1, None)
    limits = [cut.at(depth)["limit_range_mpa"] for depth in (0, 900, 1100, 1420)]
    # The opened projection: a half circle on a rectangle that reaches the surface over r/4 of
    # metal.
    opened = el_haddad(np.sqrt(np.pi / 2 * 200**2 + 400 * 250), 0.65)
    inside = el_haddad(200 * np.sqrt(np.pi), 0.5)
    assert limits == pytest.approx([inside, inside, opened, 400])
    assert cut.at(0)["limit_range_opened_mpa"] == pytest.approx(opened)
    assert cut.least_cut_for(390) == 1400
    assert cut.least_cut_for(410) is None


def test_a_layer_under_a_sound_skin_is_found():
    """Pomberger's Figure 6: most pores lie 1 to 2 mm deep."""
    ligaments = np.append(np.linspace(1000, 1900, 200), np.linspace(100, 4800, 30))
    cut = plan_machining(wall(ligaments, 100), None, -1, 150)
    assert cut.layer_um == pytest.approx(1950, abs=20)
    assert cut.allowance_um == pytest.approx(2000, abs=20)
    assert cut.core_porosity_percent == pytest.approx(
        100 * 18 * np.pi / 6 * 1e6 / (3050 * 1e8), rel=0.02
    )


def test_even_pores_need_only_the_pits_removed():
    pores = wall(np.linspace(100, 4800, 100), 100)
    cut = plan_machining(pores, None, -1, 150)
    assert (cut.layer_um, cut.allowance_um) == (None, 160)
    assert plan_machining(pores, None, -1, None).allowance_um is None


def test_a_scan_without_pores_keeps_the_defect_free_limit():
    cut = plan_machining(wall([], []), STEEL, -1, 100)
    assert (cut.allowance_um, cut.at(100)["limit_range_mpa"]) == (100, 400)


def test_chance_passes_for_a_layer_about_once_in_twenty():
    random = np.random.default_rng(0)
    found = [
        porous_layer(random.random(200), random.lognormal(0, 1, 200)).any() for _ in range(600)
    ]
    assert 0.02 < np.mean(found) < 0.07
