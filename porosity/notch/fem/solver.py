"""Conjugate gradients for quadratic tetrahedra, preconditioned on two levels.

Block Gauss–Seidel smooths all nodes. The corner nodes alone, as linear elements, form the coarse
level, which one cycle of algebraic multigrid solves approximately.
"""

from collections.abc import Callable

import numba
import numpy as np
import pyamg
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from porosity.notch.fem.elasticity import lower_stiffness
from porosity.notch.fem.solid import Solid

_MOST_ITERATIONS = 1500


class SolverError(RuntimeError):
    """The iteration did not reach its tolerance."""


def solve(
    solid: Solid,
    poisson_ratio: float,
    forces: np.ndarray,
    fixed: np.ndarray,
    tolerance: float = 1e-6,
) -> np.ndarray:
    """Displacements (n, 3) for E = 1 under nodal ``forces``, zero where ``fixed`` (n, 3) is true.

    ``tolerance`` bounds the error's energy norm, relative to the solution's.
    """
    order, corner_order = _banded_order(solid)
    rank = np.argsort(order)
    elements = rank[solid.elements]
    elements = elements[np.argsort(elements.min(axis=1))]
    lower = lower_stiffness(solid.nodes[order], elements, poisson_ratio)
    _hold(lower, fixed[order])
    spread = _linear_interpolation(solid)[order][:, corner_order]
    coarse_cycle = _coarse_cycle(lower, spread, solid.nodes[corner_order], fixed[order])
    pattern = lower.indptr, lower.indices, lower.data
    inverses = np.linalg.inv(lower.data[lower.indptr[1:] - 1])
    gather, free = spread.T.tocsr(), ~fixed[order]

    def precondition(residual: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        smoothed, left = _forward_sweep(*pattern, inverses, residual)
        smoothed += (spread @ coarse_cycle(gather @ (left * free))) * free
        return _backward_sweep(*pattern, inverses, residual, smoothed)

    return _conjugate_gradients(precondition, forces[order] * free, tolerance)[rank]


def _conjugate_gradients(
    precondition: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    residual: np.ndarray,
    tolerance: float,
) -> np.ndarray:
    """``precondition`` returns its result and the stiffness matrix times that result."""
    solution = np.zeros_like(residual)
    direction, response = precondition(residual)
    first = energy = np.vdot(residual, direction)
    for _ in range(_MOST_ITERATIONS):
        if abs(energy) <= tolerance**2 * first:
            return solution
        step = energy / np.vdot(direction, response)
        if not step > 0:
            break
        solution += step * direction
        residual -= step * response
        search, product = precondition(residual)
        before, energy = energy, np.vdot(residual, search)
        direction = search + energy / before * direction
        response = product + energy / before * response
    raise SolverError("the equations did not converge")


def _linear_interpolation(solid: Solid) -> sparse.csr_array:
    """From values at the corners to values at all nodes."""
    corners = np.arange(solid.corner_count)
    parents = np.vstack([np.column_stack([corners, corners]), solid.edges])
    rows = np.repeat(np.arange(len(parents)), 2)
    return sparse.csr_array((np.full(len(rows), 0.5), (rows, parents.ravel())))


def _banded_order(solid: Solid) -> tuple[np.ndarray, np.ndarray]:
    """All nodes, and the corners, in an order that keeps neighbours close in memory."""
    count = solid.corner_count
    graph = sparse.csr_array((np.ones(len(solid.edges)), solid.edges.T), shape=(count, count))
    corner_order = reverse_cuthill_mckee(graph, symmetric_mode=False)
    rank = np.argsort(corner_order)
    place = np.concatenate([rank, rank[solid.edges].min(axis=1)])
    return np.argsort(place, kind="stable"), corner_order


def _hold(lower: sparse.bsr_array, fixed: np.ndarray) -> None:
    """Cut the fixed unknowns' coupling to all others."""
    rows = np.repeat(np.arange(len(fixed)), np.diff(lower.indptr))
    held = fixed.sum(axis=1) > 0
    touched = np.flatnonzero(held[rows] | held[lower.indices])
    rows, columns = rows[touched], lower.indices[touched]
    cut = fixed[rows][:, :, None] | fixed[columns][:, None, :]
    lower.data[touched] *= ~cut | ((rows == columns)[:, None, None] & np.eye(3, dtype=bool))


def _coarse_cycle(
    lower: sparse.bsr_array, spread: sparse.csr_array, corners: np.ndarray, fixed: np.ndarray
) -> Callable[[np.ndarray], np.ndarray]:
    spread = spread.tocsr()
    blocks = spread.data[:, None, None] * np.eye(3)
    blocks *= ~np.repeat(fixed, np.diff(spread.indptr), axis=0)[:, :, None]
    pattern = spread.indices.astype(np.int32), spread.indptr.astype(np.int32)
    interpolation = sparse.bsr_array((blocks, *pattern))
    diagonal = lower.indptr[1:] - 1
    lower.data[diagonal] /= 2
    half = interpolation.T @ (lower @ interpolation)
    lower.data[diagonal] *= 2
    matrix = sparse.bsr_array(half + half.T, blocksize=(3, 3))
    rotations = np.cross(np.eye(3)[:, None], corners).transpose(1, 2, 0)
    rigid = np.concatenate([np.broadcast_to(np.eye(3), rotations.shape), rotations], axis=2)
    hierarchy = pyamg.smoothed_aggregation_solver(
        matrix,
        rigid.reshape(-1, 6),
        # Local weights need no random start, so that a solve repeats exactly.
        smooth=("jacobi", {"weighting": "local", "omega": 2.0}),
        presmoother=("block_gauss_seidel", {"sweep": "forward"}),
        postsmoother=("block_gauss_seidel", {"sweep": "backward"}),
        improve_candidates=None,
        max_coarse=150,
        coarse_solver="splu",
    )
    cycle = hierarchy.aspreconditioner()
    return lambda residual: cycle.matvec(residual.ravel()).reshape(-1, 3)


@numba.njit(cache=True, nogil=True, fastmath=True)
def _gathered(
    columns: np.ndarray, blocks: np.ndarray, first: int, last: int, values: np.ndarray
) -> tuple[float, float, float]:
    """The blocks ``first`` to ``last`` of a row, times the values in their columns."""
    x = y = z = 0.0
    for k in range(np.uint64(first), np.uint64(last)):
        j = np.uint64(columns[k])
        u, v, w = values[j, 0], values[j, 1], values[j, 2]
        x += blocks[k, 0, 0] * u + blocks[k, 0, 1] * v + blocks[k, 0, 2] * w
        y += blocks[k, 1, 0] * u + blocks[k, 1, 1] * v + blocks[k, 1, 2] * w
        z += blocks[k, 2, 0] * u + blocks[k, 2, 1] * v + blocks[k, 2, 2] * w
    return x, y, z


@numba.njit(cache=True, nogil=True, fastmath=True)
def _scatter(
    columns: np.ndarray,
    blocks: np.ndarray,
    first: int,
    last: int,
    value: tuple[float, float, float],
    sums: np.ndarray,
) -> None:
    """Add the transposes of those blocks, times the row's ``value``, to their columns' sums."""
    u, v, w = value
    for k in range(np.uint64(first), np.uint64(last)):
        j = np.uint64(columns[k])
        for i in range(3):
            sums[j, i] += blocks[k, 0, i] * u + blocks[k, 1, i] * v + blocks[k, 2, i] * w


@numba.njit(cache=True, nogil=True, fastmath=True)
def _forward_sweep(
    starts: np.ndarray,
    columns: np.ndarray,
    blocks: np.ndarray,
    inverses: np.ndarray,
    right: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Gauss–Seidel from zero, and the residual that it leaves."""
    values, left = np.empty((len(right), 3)), np.zeros((len(right), 3))
    for n in range(len(right)):
        first, last = starts[n], starts[n + 1] - 1
        x, y, z = _gathered(columns, blocks, first, last, values)
        x, y, z = right[n, 0] - x, right[n, 1] - y, right[n, 2] - z
        for i in range(3):
            values[n, i] = inverses[n, i, 0] * x + inverses[n, i, 1] * y + inverses[n, i, 2] * z
        _scatter(columns, blocks, first, last, (-values[n, 0], -values[n, 1], -values[n, 2]), left)
    return values, left


@numba.njit(cache=True, nogil=True, fastmath=True)
def _backward_sweep(
    starts: np.ndarray,
    columns: np.ndarray,
    blocks: np.ndarray,
    inverses: np.ndarray,
    right: np.ndarray,
    values: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Gauss–Seidel from the last row up, in place, and the matrix times the result.

    With K = L + D + Lᵀ the sweep makes (D + Lᵀ)·new = right − L·old, so K·new is
    right + L·(new − old): half a product.
    """
    upper, change = np.zeros((len(right), 3)), np.empty((len(right), 3))
    for n in range(len(right) - 1, -1, -1):
        first, last = starts[n], starts[n + 1] - 1
        x, y, z = _gathered(columns, blocks, first, last, values)
        x, y = right[n, 0] - x - upper[n, 0], right[n, 1] - y - upper[n, 1]
        z = right[n, 2] - z - upper[n, 2]
        for i in range(3):
            new = inverses[n, i, 0] * x + inverses[n, i, 1] * y + inverses[n, i, 2] * z
            change[n, i], values[n, i] = new - values[n, i], new
        _scatter(columns, blocks, first, last, (values[n, 0], values[n, 1], values[n, 2]), upper)
    product = upper
    for n in range(len(right)):
        x, y, z = _gathered(columns, blocks, starts[n], starts[n + 1] - 1, change)
        product[n, 0], product[n, 1], product[n, 2] = (
            right[n, 0] + x,
            right[n, 1] + y,
            right[n, 2] + z,
        )
    return values, product
