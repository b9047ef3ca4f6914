import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from porosity.defects.measures import measure
from porosity.synthesis.automaton import run_automaton, step
from porosity.synthesis.pore_surface import largest_part, smooth_surface
from tests.synthesis.wall_checks import as_read_from_stl, is_one_outward_body


def convolved_step(cells, birth, survival):
    moore = np.ones((3, 3, 3), int)
    moore[1, 1, 1] = 0
    neighbours = ndimage.convolve(cells.astype(int), moore, mode="constant")
    return np.where(cells, neighbours >= survival, neighbours >= birth)


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(
    st.tuples(*[st.integers(1, 20)] * 3),
    st.floats(0, 1),
    st.integers(1, 26),
    st.integers(0, 26),
    st.integers(0, 1000),
)
def test_the_kernel_equals_a_convolution(shape, fill, birth, survival, seed):
    cells = np.random.default_rng(seed).random(shape) < fill
    assert np.array_equal(step(cells, birth, survival), convolved_step(cells, birth, survival))


def test_the_fill_is_the_share_of_void_and_no_pass_leaves_the_hull():
    hull = np.zeros((50, 50, 50), bool)
    hull[5:45, 5:45, 5:45] = True
    start = run_automaton(hull, 0.3, 14, 13, 0, np.random.default_rng(0))
    assert start[hull].mean() == pytest.approx(0.3, abs=0.01)
    assert np.array_equal(run_automaton(hull, 0.9, 1, 0, 3, np.random.default_rng(0)), hull)


@pytest.mark.parametrize("fill", [0.51, 0.55, 0.7])
def test_smoothing_keeps_the_volume(fill):
    cells = run_automaton(np.ones((30, 30, 40), bool), fill, 14, 13, 2, np.random.default_rng(1))
    body = largest_part(cells)
    volume = measure(smooth_surface(body), (0.0, 0.0, 1.0)).volume_um3
    assert volume == pytest.approx(ndimage.binary_fill_holes(body).sum(), rel=0.01)


@pytest.mark.parametrize("fill", [0.35, 0.5, 0.65, 0.8])
def test_even_raw_noise_gives_one_body(fill):
    for seed in range(3):
        cells = np.random.default_rng(seed).random((12, 12, 12)) < fill
        assert is_one_outward_body(smooth_surface(largest_part(cells)))


def test_metal_that_floats_in_the_pore_is_removed():
    cells = np.ones((20, 20, 20), bool)
    cells[5:15, 5:15, 5:15] = False
    assert as_read_from_stl(smooth_surface(cells)).volume * 1e9 == pytest.approx(20**3, rel=0.01)
