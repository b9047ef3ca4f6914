"""Single slices and stacks of a few."""

import math

import numpy as np
import pytest

from tests.ct.drawn import analysed, axes, bumps, doubts, radii, rod, scan, solid, undecided


@pytest.mark.parametrize("radius", [6, 28, 45])
def test_a_wide_disc_has_its_size(radius):
    shape = (1, 160, 160)
    assert radii(analysed(scan(solid(shape), rod(shape, radius)))) == pytest.approx(
        [radius], rel=0.015
    )


@pytest.mark.parametrize("slices", [1, 2, 4, 8])
@pytest.mark.parametrize("kind", ["round", "ragged", "crack"])
def test_an_open_pore_is_found_or_undecided(slices, kind):
    shape = (slices, 140, 140)
    x, y, _ = axes(shape)
    bar = rod(shape, 60)
    void = {
        "round": rod(shape, 9, (124, 70)),
        "ragged": np.maximum(
            rod(shape, 10, (112, 70)) + bumps((1, 140, 140), 2, 2),
            np.minimum(2 - abs(y - 70), x - 112),
        ),
        "crack": np.minimum(1.2 - abs(y - 70 - 2 * np.sin(x / 4)), x - 105) + 0 * bar,
    }[kind]
    found = analysed(scan(bar, void))
    sizes = [*found.table["sqrt_area_um"], *(hollow["sqrt_area_um"] for hollow in undecided(found))]
    area = np.clip(np.minimum(bar, void)[0] + 0.5, 0, 1).sum()
    assert sizes == pytest.approx([math.sqrt(area)], rel=0.1, abs=1)


@pytest.mark.parametrize("slices", [1, 3])
def test_a_slot_and_a_step_are_shape(slices):
    shape = (slices, 120, 120)
    x, y, z = axes(shape)
    plate = np.minimum(50 - abs(x - 60), 45 - abs(y - 60)) + 0 * z
    found = analysed(scan(plate, np.minimum(5 - abs(x - 40), 45 - y), np.minimum(x - 80, y - 80)))
    assert (len(found), undecided(found), doubts(found)) == (0, [], [])


@pytest.mark.parametrize("slices", [2, 4])
def test_voids_through_a_few_slices_are_pores_and_no_bores(slices):
    shape = (slices, 100, 100)
    found = analysed(scan(solid(shape), rod(shape, 27), rod(shape, 6, (97, 20))))
    assert found.table["location"].tolist() == ["cut", "cut"]
    assert radii(found)[0] == pytest.approx(27, rel=0.02)
