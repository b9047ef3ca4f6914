"""Nodal stresses from one stress an element, so that the peak at the surface is not lost."""

import numba
import numpy as np
from scipy import sparse

from porosity.stress_field.mesh import Mesh

# Holds the slope at zero along a direction in which an element has no neighbours.
_DAMPING = 0.01


def at_nodes(mesh: Mesh, values: np.ndarray) -> np.ndarray:
    """Exact for a linear field, and with no overshoot beside a step.

    Each element extends its value to its nodes with the slope that fits its neighbours. A node
    takes the mean of its elements' values, moved just as far as all their extensions agree on.
    """
    count, width = len(mesh.points), values.shape[1]
    middle = mesh.box.mean(axis=0)
    points, centres = mesh.points - middle, np.nan_to_num(mesh.centres - middle)
    slopes = _slopes(mesh, points, centres, values)
    low, high = np.full((count, width), np.inf), np.full((count, width), -np.inf)
    total, shared = np.zeros((count, width)), np.zeros(count)
    for block in mesh.solids:
        nodes = mesh.joined[block.nodes]
        _extend(nodes, block.elements, points, centres, values, slopes, low, high, total, shared)
    mean = total / np.maximum(shared, 1)[:, None]
    return np.where(shared[:, None] > 0, mean.clip(low, high), 0.0)[mesh.joined]


def _slopes(mesh: Mesh, points: np.ndarray, centres: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Least squares over the elements that share a corner, by element, axis and component."""
    rows = np.concatenate([np.repeat(b.elements, b.corners.shape[1]) for b in mesh.solids])
    columns = np.concatenate([mesh.joined[b.corners].ravel() for b in mesh.solids])
    touches = sparse.csr_array((np.ones(len(rows)), (rows, columns)), (mesh.count, len(points)))

    def around(terms: np.ndarray) -> np.ndarray:
        return (touches @ (touches.T @ terms.reshape(len(terms), -1))).reshape(terms.shape)

    def outer(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return left[:, :, None] * right[:, None, :]

    weight, near = around(np.ones((mesh.count, 1))), around(centres)

    def moments(of: np.ndarray) -> np.ndarray:
        """Σ (x − x₀)(v − v₀) over the neighbours."""
        own = outer(weight * centres - near, of) - outer(centres, around(of))
        return around(outer(centres, of)) + own

    spread = moments(centres)
    for block in mesh.solids:
        reach = points[block.corners] - centres[block.elements, None]
        spread[block.elements] += _DAMPING * (reach.transpose(0, 2, 1) @ reach) / reach.shape[1]
    spread += np.eye(3) * (1e-12 * np.trace(spread, axis1=1, axis2=2) + 1e-100)[:, None, None]
    return np.linalg.inv(spread) @ moments(values)


@numba.njit(cache=True, nogil=True)
def _extend(
    nodes: np.ndarray,
    elements: np.ndarray,
    points: np.ndarray,
    centres: np.ndarray,
    values: np.ndarray,
    slopes: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    total: np.ndarray,
    shared: np.ndarray,
) -> None:
    for row, element in enumerate(elements):
        for node in nodes[row]:
            shared[node] += 1
            for part in range(values.shape[1]):
                value = values[element, part]
                total[node, part] += value
                for axis in range(3):
                    reach = points[node, axis] - centres[element, axis]
                    value += slopes[element, axis, part] * reach
                low[node, part] = min(low[node, part], value)
                high[node, part] = max(high[node, part], value)
