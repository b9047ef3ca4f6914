import numpy as np
import pytest

from porosity._parallel import Workers
from porosity.ct.part_surface.unrolled import MetalMask, NoBarError, Wall, unroll
from porosity.ct.voxels.volume import ArrayVolume
from porosity.surface.height_map import HeightMap
from porosity.surface.specimen import Procedure, measure
from tests.surface.simulated import bar

HALF = Wall(23000, 0)


@pytest.fixture(scope="module")
def grey():
    """A leaning bar with a pit on the seam, and a pore that no ray reaches."""
    return bar([(0.0, 500, 100, 150)], [(0, 400, 300, 50)], (100, 128, 128))


def pits(wall):
    surface = HeightMap(wall.radii_um, wall.pixel_um, "scan", is_unrolled=True)
    return measure("bar", surface, Procedure(500)).sub_areas.query("rank > 0").sort_values("rank")


@pytest.mark.parametrize("thinned", [1, 2])
def test_a_pit_on_the_seam_of_a_leaning_bar_is_measured_once(grey, thinned):
    wall = unroll(ArrayVolume(grey[::thinned]), (10, 10, 10 * thinned), HALF, Workers())
    assert wall.radius_um == pytest.approx(500, rel=0.005)
    found = pits(wall)
    assert found["sv_um"].iloc[0] == pytest.approx(100, rel=0.02)
    assert found["root_radius_um"].iloc[0] == pytest.approx(150, rel=0.1)
    assert found["sv_um"].iloc[1] < 5


def test_a_segmented_bar_is_unrolled(grey):
    mask = MetalMask(ArrayVolume(np.where(grey > 23000, 7, 0)), (0,))
    found = pits(unroll(mask, (10, 10, 10), Wall(0.5, 1), Workers()))
    assert found["sv_um"].iloc[0] == pytest.approx(100, abs=5)


def test_an_end_face_is_no_pit_and_places_refer_to_the_whole_scan(grey):
    ended = grey.copy()
    ended[:10], ended[10] = 8000, grey[10] * np.linspace(0.3, 1, 128)
    wall = unroll(ArrayVolume(ended), (10, 10, 10), HALF, Workers(), (100, 0, 20))
    assert pits(wall)["sv_um"].iloc[1] < 5
    # The axis passes x = 635 and y = 648 µm halfway along.
    arc, along, depth = wall.places(np.array([[200 + 635, 648 + 400, 1000 + 495]]))[0]
    assert (arc, depth) == pytest.approx((np.pi / 2 * 500, 100), abs=5)
    assert along == pytest.approx(495 - 10 * (100 - len(wall.radii_um)))


def test_other_shapes_are_refused(grey):
    block = np.full((20, 64, 64), 8000, np.uint16)
    block[:, 10:50, 10:50] = 38000
    with pytest.raises(NoBarError, match="not round"):
        unroll(ArrayVolume(block), (10, 10, 10), HALF, Workers())
    with pytest.raises(NoBarError, match="air all around"):
        unroll(ArrayVolume(grey[:, 30:]), (10, 10, 10), HALF, Workers())
