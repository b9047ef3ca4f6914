"""Three-vectors: as tuples inside numba kernels, where arrays would allocate, and as rows."""

import numba
import numpy as np

Vector = tuple[float, float, float]


@numba.njit(cache=True, nogil=True)
def row(points: np.ndarray, i: int) -> Vector:
    return points[i, 0], points[i, 1], points[i, 2]


@numba.njit(cache=True, nogil=True)
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@numba.njit(cache=True, nogil=True)
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@numba.njit(cache=True, nogil=True)
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def dots(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i->...", a, b)


def lengths(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(dots(vectors, vectors))


def unit(vectors: np.ndarray) -> np.ndarray:
    """Rows scaled to length one. A zero row stays zero."""
    return vectors / np.maximum(lengths(vectors), 1e-300)[..., None]


def sum_at(indices: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """Add up the rows of ``values`` (..., k) by their ``indices`` (...), into (count, k)."""
    columns = values.reshape(indices.size, -1).T
    return np.column_stack([np.bincount(indices.ravel(), column, count) for column in columns])
