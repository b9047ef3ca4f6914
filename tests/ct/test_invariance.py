"""How a scan lies, and what lies around it, does not change its inner pores."""

from functools import cache
from itertools import permutations

import numpy as np
import pytest
from scipy.spatial import KDTree

from tests.ct.drawn import AIR, METAL, analysed, ball, bumps, doubts, scan, turned

SHAPE = (56, 64, 72)
SEEDS = [0, 1, 2]
COUNT = 8


@cache
def casting(seed):
    """A tilted, rough block with a blind hole and a step; and its pores as found."""
    random = np.random.default_rng(seed)
    x, y, z = turned(SHAPE, random.uniform(0, 10), random.normal(size=3))
    block = np.minimum(np.minimum(28 - abs(x), 24 - abs(y)), 20 - abs(z)) + bumps(
        SHAPE, 0.4, 2, seed
    )
    hole, step = np.minimum(4 - np.hypot(x, y), z - 4), np.minimum(x - 22, z - 12)
    corners = np.array(list(np.ndindex(2, 2, 2))) * 2 - 1
    centres = (35.5, 31.5, 27.5) + corners * (13, 11, 8) + random.uniform(-2, 2, (COUNT, 3))
    pores = [ball(SHAPE, centre, random.uniform(2, 4)) for centre in centres]
    grey = scan(block, hole, step, *pores, seed=seed)
    found = analysed(grey)
    assert len(found) == COUNT
    return grey, places(found), found


def places(found):
    return found.table[["z_um", "y_um", "x_um"]].to_numpy()


def assert_same(seed, grey, moved=lambda places: places, copies=1):
    """``moved`` takes places (z, y, x) in ``grey`` back to the first scan."""
    _, before, first = casting(seed)
    second = analysed(grey)
    inner = (second.table["location"] != "cut").to_numpy()
    assert (inner.sum(), doubts(second)) == (copies * COUNT, [])
    distance, rows = KDTree(before).query(moved(places(second)[inner]))
    assert distance.max() < 0.1
    volumes = first.table["volume_um3"].to_numpy()[rows]
    assert second.table["volume_um3"].to_numpy()[inner] == pytest.approx(volumes, rel=0.05)
    return first, second


@pytest.mark.parametrize("seed", SEEDS)
def test_turning_and_mirroring(seed):
    random = np.random.default_rng(seed)
    order = list(permutations(range(3)))[1 + 2 * seed]
    flips = random.random(3) < 0.6
    grey = np.flip(casting(seed)[0], np.flatnonzero(flips)).transpose(order)

    def back(places):
        places = places[:, np.argsort(order)]
        return np.where(flips, np.array(SHAPE) - 1 - places, places)

    first, second = assert_same(seed, np.ascontiguousarray(grey), back)
    assert second.specimen_volume_mm3 == pytest.approx(first.specimen_volume_mm3, rel=0.002)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("filling", ["air", 0, np.nan])
def test_padding(seed, filling):
    widths = np.random.default_rng(seed).integers(3, 30, (3, 2))
    grey = np.pad(casting(seed)[0], widths, constant_values=np.nan)
    air = np.random.default_rng(seed).normal(AIR, 0.04 * (METAL - AIR), grey.shape)
    grey = np.where(np.isnan(grey), air if filling == "air" else filling, grey)
    first, second = assert_same(seed, grey, lambda places: places - widths[:, 0])
    assert second.specimen_volume_mm3 == pytest.approx(first.specimen_volume_mm3, rel=0.002)


@pytest.mark.parametrize(("seed", "tiles"), [(0, (1, 1, 2)), (1, (2, 2, 1))])
def test_tiling_gives_numbered_parts(seed, tiles):
    count = int(np.prod(tiles))
    first, tray = assert_same(seed, np.tile(casting(seed)[0], tiles), lambda p: p % SHAPE, count)
    parts = tray.provenance["parts"]
    assert tray.provenance["part_count"] == count
    assert tray.table["part_id"].value_counts().to_dict() == dict.fromkeys(
        range(1, count + 1), COUNT
    )
    for part in parts:
        assert part["volume_mm3"] == pytest.approx(first.specimen_volume_mm3, rel=0.002)
        assert part["surface_area_mm2"] == pytest.approx(first.surface_area_mm2, rel=0.02)
        assert part["porosity_percent"] == pytest.approx(first.porosity_percent, rel=0.02)
        own = tray.table[tray.table["part_id"] == part["part_id"]]
        assert abs(own[["x_um", "y_um"]].mean() - [part["x_um"], part["y_um"]]).max() < 3


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("cut", ["inside", "one side"])
def test_cropping(seed, cut):
    low = np.array([11, 12, 13]) if cut == "inside" else np.array([0, 12, 0])
    high = np.array(SHAPE) - (11, 12, 13)
    assert_same(seed, casting(seed)[0][tuple(map(slice, low, high))], lambda places: places + low)


@pytest.mark.parametrize("seed", SEEDS)
def test_inverting(seed):
    assert_same(seed, (30000 - casting(seed)[0]).astype(np.uint16))
