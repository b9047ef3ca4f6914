"""The elements and the solver against exact solutions. Young's modulus is 1."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from porosity.notch.fem.bar import unit_tension
from porosity.notch.fem.elasticity import lower_stiffness, nodal_stress, tensors
from porosity.notch.fem.element import GAUSS_POINTS, jacobians, shape_values
from porosity.notch.fem.locator import Locator
from porosity.notch.fem.solver import solve
from tests.notch.cubes import cube, on_boundary

LAME, SHEAR = 0.3 / (1.3 * 0.4), 1 / 2.6


def hooke(gradient):
    volume_change = np.trace(gradient, axis1=-2, axis2=-1)[..., None, None]
    return SHEAR * (gradient + np.swapaxes(gradient, -1, -2)) + LAME * volume_change * np.eye(3)


def stiffness(solid):
    lower = sparse.tril(lower_stiffness(solid.nodes, solid.elements, 0.3).tocsr())
    return (lower + sparse.tril(lower, -1).T).tocsr()


@pytest.mark.parametrize("poisson_ratio", [0.0, 0.3, 0.45])
def test_patch_of_distorted_elements_in_tension(poisson_ratio):
    solid = cube(4, jitter=0.25)
    moved = solve(solid, poisson_ratio, *unit_tension(solid), tolerance=1e-11)
    stress = nodal_stress(solid.nodes, solid.elements, moved, poisson_ratio)
    assert np.abs(stress - [0, 0, 1, 0, 0, 0]).max() < 1e-7
    assert moved[:, 2] == pytest.approx(solid.nodes[:, 2], abs=1e-8)


def test_patch_in_any_uniform_strain():
    solid, gradient = cube(3, jitter=0.25), np.random.default_rng(2).normal(size=(3, 3))
    moved = solid.nodes @ gradient.T
    forces = (stiffness(solid) @ moved.ravel()).reshape(-1, 3)
    assert np.abs(forces[~on_boundary(solid)]).max() < 1e-12
    stress = tensors(nodal_stress(solid.nodes, solid.elements, moved, 0.3))
    assert np.abs(stress - hooke(gradient)).max() < 1e-11


def errors_of_a_sine_wave(cells):
    """For u = (0, 0, sin πx·sin πy·sin πz): the RMS errors of displacement and stress."""
    solid = cube(cells)
    corners = solid.nodes[solid.elements]
    values = shape_values(GAUSS_POINTS)
    (sx, sy, sz), (cx, cy, cz) = (
        f(np.pi * np.moveaxis(values @ corners, 2, 0)) for f in (np.sin, np.cos)
    )
    # Navier: f = −(λ + μ)·grad div u − μ·Δu.
    body = (LAME + SHEAR) * np.stack([-cx * sy * cz, -sx * cy * cz, sx * sy * sz], axis=2)
    body[..., 2] += 3 * SHEAR * sx * sy * sz
    weights = np.pi**2 * jacobians(corners, GAUSS_POINTS)[..., None] / 24
    forces = np.zeros_like(solid.nodes)
    np.add.at(forces, solid.elements, values.T @ (weights * body))
    moved = solve(solid, 0.3, forces, np.repeat(on_boundary(solid)[:, None], 3, axis=1), 1e-9)

    points = np.random.default_rng(3).random((2000, 3))
    sines, cosines = np.sin(np.pi * points), np.cos(np.pi * points)
    gradient = np.zeros((len(points), 3, 3))
    gradient[:, 2] = np.pi * sines.prod(axis=1, keepdims=True) * cosines / sines
    read = Locator(solid).interpolate
    stress = tensors(read(nodal_stress(solid.nodes, solid.elements, moved, 0.3), points))
    misfits = (
        read(moved, points) - np.outer(sines.prod(axis=1), [0, 0, 1]),
        stress - hooke(gradient),
    )
    return np.array([np.sqrt(np.mean(misfit**2)) for misfit in misfits])


def test_displacements_converge_with_the_third_power_and_stresses_with_the_second():
    rates = np.log2(errors_of_a_sine_wave(6) / errors_of_a_sine_wave(12))
    assert rates == pytest.approx([3, 2], abs=0.25)


def test_the_iteration_finds_the_direct_solution():
    solid = cube(5, jitter=0.25)
    forces, fixed = np.random.default_rng(4).normal(size=solid.nodes.shape), unit_tension(solid)[1]
    free = ~fixed.ravel()
    direct = spsolve(stiffness(solid)[free][:, free].tocsc(), forces.ravel()[free])
    moved = solve(solid, 0.3, forces, fixed)
    assert np.abs(moved.ravel()[free] - direct).max() < 1e-5 * np.abs(direct).max()
    assert not moved[fixed].any()


def test_a_point_outside_the_metal_has_no_value():
    solid = cube(2)
    found = Locator(solid).interpolate(solid.nodes, np.array([[0.3, 0.6, 0.9], [0.3, 0.6, 1.2]]))
    assert found[0] == pytest.approx([0.3, 0.6, 0.9]) and np.isnan(found[1]).all()
