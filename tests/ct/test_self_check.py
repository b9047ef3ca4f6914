"""A segmentation that cannot be trusted says so, and is never accepted."""

from dataclasses import replace

import numpy as np
import pytest

from porosity import InputError, assess
from tests.ct.drawn import AIR, METAL, analysed, ball, bumps, doubts, radii, rod, scan, solid

SHAPE = (56, 80, 80)
BAR = rod(SHAPE, 32)
PORES = [ball(SHAPE, (30, 30, 14), 5), ball(SHAPE, (52, 48, 40), 3)]
MANY = [ball(SHAPE, (12 + 18 * (n % 4), 14 + 25 * (n // 4), 28), 2.5 + n % 3) for n in range(12)]


def sponge(darkness, edge):
    region = 1 / (1 + np.exp(-ball(SHAPE, (40, 44, 36), 12) / edge))
    return scan(BAR, PORES[0], noise=0.02) - darkness * (METAL - AIR) * region


def porous_insert():
    void = ball(SHAPE, (40, 40, 28), 6)
    host = scan(rod(SHAPE, 36), void, ball(SHAPE, (12, 40, 28), 4.5), noise=0.02)
    return host + 1.5 * (scan(rod(SHAPE, 16), void, noise=0) - AIR)


UNTRUSTED = {
    "dense-material-porous": porous_insert,
    "dark-unexplained": lambda: sponge(0.28, 0.4),
    "dark-unexplained, soft": lambda: sponge(0.33, 3),
    "too-noisy": lambda: scan(BAR, *PORES) + bumps(SHAPE, 0.13 * (METAL - AIR), 2),
    "polarity-unsure": lambda: METAL - scan(solid(SHAPE), *MANY),
    "polarity-unsure, sound": lambda: METAL - scan(BAR),
    "polarity-unsure, one side": lambda: (
        METAL - scan(rod(SHAPE, 70, (0, 40)), *MANY[::4], *MANY[1::4])
    ),
    "porosity-implausible": lambda: scan(BAR, rod(SHAPE, 25))[0],
    "void-may-be-bore": lambda: scan(BAR, rod(SHAPE, 18))[:2],
}


@pytest.mark.parametrize("name", UNTRUSTED)
def test_a_doubt_leads_the_warnings_and_bars_acceptance(name):
    found = analysed(UNTRUSTED[name]())
    assert name.partition(",")[0] in doubts(found)
    assert found.warnings[0].severity == "critical"
    assert assess(found, "g21mn5", stress_range_mpa=1).verdict == "inconclusive"


def test_many_bodies_of_unlike_size_are_not_trusted():
    chips = [ball(SHAPE, (56 + 14 * (n % 2), 12 + 14 * (n // 2), 28), 6) for n in range(10)]
    grey = scan(np.max([rod(SHAPE, 20, (24, 40)), *chips], 0), PORES[0])
    assert doubts(analysed(grey, invert=False)) == ["many-fragments"]


def test_a_void_level_outside_the_data_is_not_trusted(monkeypatch):
    def misfit(imaging, crops, void_seen):
        return replace(imaging, void=METAL + 500.0), True

    monkeypatch.setattr("porosity.ct.segmentation.segment.fit_psf", misfit)
    assert "levels-implausible" in doubts(analysed(scan(BAR, *PORES)))


def test_a_lone_small_pore_does_not_show_the_grey_value_of_void():
    found = analysed(scan(solid(SHAPE), ball(SHAPE, (40, 40, 28), 1.8), noise=0.01))
    assert "void-level-unknown" in [warning.code for warning in found.warnings]


def test_a_threshold_is_placed_between_metal_and_void_or_refused():
    grey = scan(BAR, *PORES)
    warnings = analysed(grey, threshold=METAL - 0.4 * (METAL - AIR)).warnings
    assert any("lies 40% of the way" in warning for warning in warnings)
    with pytest.raises(InputError, match="not below the metal"):
        analysed(grey, threshold=METAL + 1000)


def test_a_plain_scan_is_trusted_and_accepted():
    found = analysed(scan(BAR, *PORES))
    assert (doubts(found), assess(found, "g21mn5", stress_range_mpa=1).verdict) == ([], "accept")


def test_invert_settles_a_dark_material_without_air():
    found = analysed(METAL - scan(solid(SHAPE), *MANY), invert=True)
    assert (len(found), doubts(found)) == (len(MANY), [])


def test_no_invert_overrules_the_recognition():
    grey = METAL - scan(BAR, *PORES)
    assert radii(analysed(grey)) == pytest.approx([5, 3], rel=0.03)
    assert not analysed(grey, invert=False).provenance["segmentation"]["inverted"]


def test_a_threshold_is_in_the_file_s_own_grey_values():
    grey = (40000 - scan(BAR, *PORES)).astype(np.uint16)
    found = analysed(grey, invert=True, threshold=28000)
    assert radii(found) == pytest.approx([5, 3], rel=0.1)
    assert found.provenance["segmentation"]["metal_level"] == pytest.approx(18000, rel=0.01)


def test_a_part_in_a_large_mount_is_not_passed_over_as_an_insert():
    grey = scan(rod(SHAPE, 38), noise=0.1) * 0.3 + scan(
        rod(SHAPE, 16), ball(SHAPE, (40, 40, 28), 6)
    )
    found = analysed(grey)
    assert doubts(found) or radii(found) == pytest.approx([6], rel=0.1)


def test_a_threshold_that_misses_a_wide_void_is_not_trusted():
    grey = sponge(0.65, 0.4)
    assert doubts(analysed(grey, threshold=AIR + 0.2 * (METAL - AIR))) == ["dark-unexplained"]
    assert doubts(analysed(grey, threshold=AIR + 0.6 * (METAL - AIR))) == []
