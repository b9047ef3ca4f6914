"""Stiffness and stress of isotropic 10-node tetrahedra, for a Young's modulus of 1."""

import numba
import numpy as np
from scipy import sparse

from porosity.geometry.vectors import cross, dot, row
from porosity.notch.fem.element import GAUSS_POINTS, TO_NODES, shape_gradients

_GRADIENTS = shape_gradients(GAUSS_POINTS)


def lame_constants(poisson_ratio: float) -> tuple[float, float]:
    shear = 1 / (2 * (1 + poisson_ratio))
    return 2 * shear * poisson_ratio / (1 - 2 * poisson_ratio), shear


def lower_stiffness(
    nodes: np.ndarray, elements: np.ndarray, poisson_ratio: float
) -> sparse.bsr_array:
    """The 3 × 3 blocks on and below the diagonal. Each row ends with its diagonal block."""
    starts = np.arange(0, elements.size + 1, 10, dtype=np.int32)
    incidence = sparse.csr_array(
        (np.ones(elements.size, bool), elements.ravel().astype(np.int32), starts),
        shape=(len(elements), len(nodes)),
    )
    pattern = sparse.tril(incidence.T @ incidence, format="csr")
    pattern.sort_indices()
    starts, columns = pattern.indptr.astype(np.int32), pattern.indices.astype(np.int32)
    blocks = _assemble(nodes, elements, _GRADIENTS, *lame_constants(poisson_ratio), starts, columns)
    return sparse.bsr_array((blocks, columns, starts), shape=(3 * len(nodes),) * 2)


def nodal_stress(
    nodes: np.ndarray, elements: np.ndarray, displacement: np.ndarray, poisson_ratio: float
) -> np.ndarray:
    """xx, yy, zz, xy, yz, zx (n, 6): extrapolated from the Gauss points, averaged over elements."""
    lame, shear = lame_constants(poisson_ratio)
    sums = _summed_strains(nodes, elements, _GRADIENTS, TO_NODES, displacement)
    strain = sums / np.bincount(elements.ravel(), minlength=len(nodes))[:, None]
    stress = 2 * shear * strain
    stress[:, :3] += lame * strain[:, :3].sum(axis=1, keepdims=True)
    return stress


def tensors(stress: np.ndarray) -> np.ndarray:
    """Rows of six components as matrices (..., 3, 3)."""
    return stress[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def largest_principal(stress: np.ndarray) -> np.ndarray:
    return np.linalg.eigvalsh(tensors(stress))[..., -1]


@numba.njit(cache=True, nogil=True, fastmath=True)
def _gradients(
    nodes: np.ndarray, element: np.ndarray, local: np.ndarray, work: np.ndarray, out: np.ndarray
) -> float:
    """Fill ``out`` (10, 3) with the shape functions' gradients, and return the Jacobian."""
    for i in range(3):
        for j in range(3):
            total = 0.0
            for a in range(10):
                total += local[a, i] * nodes[element[a], j]
            work[i, j] = total
    u, v, w = row(work, 0), row(work, 1), row(work, 2)
    vw, wu, uv = cross(v, w), cross(w, u), cross(u, v)
    jacobian = dot(u, vw)
    for a in range(10):
        for j in range(3):
            out[a, j] = (local[a, 0] * vw[j] + local[a, 1] * wu[j] + local[a, 2] * uv[j]) / jacobian
    return jacobian


@numba.njit(cache=True, nogil=True, fastmath=True)
def _assemble(
    nodes: np.ndarray,
    elements: np.ndarray,
    local: np.ndarray,
    lame: float,
    shear: float,
    starts: np.ndarray,
    columns: np.ndarray,
) -> np.ndarray:
    blocks = np.zeros((len(columns), 3, 3))
    work, weights, gradients = np.empty((3, 3)), np.empty(4), np.empty((4, 10, 3))
    for element in elements:
        for q in range(4):
            weights[q] = _gradients(nodes, element, local[q], work, gradients[q]) / 24
        for a in range(10):
            for b in range(10):
                if element[b] > element[a]:
                    continue
                for i in range(3):
                    for j in range(3):
                        total = 0.0
                        for q in range(4):
                            total += weights[q] * gradients[q, a, i] * gradients[q, b, j]
                        work[i, j] = total
                slot = starts[element[a]]
                while columns[slot] != element[b]:
                    slot += 1
                for i in range(3):
                    blocks[slot, i, i] += shear * (work[0, 0] + work[1, 1] + work[2, 2])
                    for j in range(3):
                        blocks[slot, i, j] += lame * work[i, j] + shear * work[j, i]
    return blocks


@numba.njit(cache=True, nogil=True, fastmath=True)
def _summed_strains(
    nodes: np.ndarray,
    elements: np.ndarray,
    local: np.ndarray,
    to_nodes: np.ndarray,
    displacement: np.ndarray,
) -> np.ndarray:
    sums = np.zeros((len(nodes), 6))
    work, gradients = np.empty((3, 3)), np.empty((10, 3))
    for element in elements:
        for q in range(4):
            _gradients(nodes, element, local[q], work, gradients)
            for k, (i, j) in enumerate(((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0))):
                strain = 0.0
                for a in range(10):
                    strain += displacement[element[a], i] * gradients[a, j]
                    strain += displacement[element[a], j] * gradients[a, i]
                for a in range(10):
                    sums[element[a], k] += to_nodes[a, q] * strain / 2
    return sums
