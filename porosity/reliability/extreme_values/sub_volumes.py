"""Cut a part into compact blocks that each hold the same volume of metal."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull, QhullError

_HULL_CELLS = 32


@dataclass(frozen=True)
class Occupancy:
    """The fraction of each grid cell that is part. Everything here is in the order x, y, z."""

    fractions: np.ndarray
    origin: np.ndarray
    cell: np.ndarray


def hull_occupancy(positions: np.ndarray) -> tuple[Occupancy, float] | None:
    """The positions' convex hull on a grid, and its volume. None if they span no volume."""
    try:
        hull = ConvexHull(positions)
    except QhullError:
        return None
    origin = positions.min(axis=0)
    cell = np.ptp(positions, axis=0) / _HULL_CELLS
    centres = origin + (np.indices((_HULL_CELLS,) * 3).reshape(3, -1).T + 0.5) * cell
    depth = np.full(len(centres), np.inf)
    for *normal, offset in hull.equations:
        depth = np.minimum(depth, -(centres @ normal + offset) / (np.abs(normal) @ cell))
    fractions = np.clip(depth + 0.5, 0, 1).reshape((_HULL_CELLS,) * 3)
    return Occupancy(fractions, origin, cell), float(hull.volume)


def block_numbers(positions: np.ndarray, occupancy: Occupancy, count: int) -> np.ndarray:
    """The block, from 0 to ``count`` − 1, that each position lies in.

    The part is split again and again across its longest side, through cells where needed.
    """
    points = (positions - occupancy.origin) / occupancy.cell
    numbers = np.zeros(len(points), int)
    whole = np.array([[0.0, length] for length in occupancy.fractions.shape])
    pending = [(whole, np.arange(len(points)), 0, count)]
    while pending:
        box, members, first, blocks = pending.pop()
        if blocks == 1 or not len(members):
            numbers[members] = first
            continue
        half = blocks // 2
        axis, plane = _split(occupancy, box, half / blocks)
        low, high = box.copy(), box.copy()
        low[axis, 1] = high[axis, 0] = plane
        below = points[members, axis] < plane
        pending.append((low, members[below], first, half))
        pending.append((high, members[~below], first + half, blocks - half))
    return numbers


def _split(occupancy: Occupancy, box: np.ndarray, fraction: float) -> tuple[int, float]:
    """The axis and the plane that leave ``fraction`` of the box's metal below."""
    cells = [slice(int(low), int(np.ceil(high))) for low, high in box]
    edges = [
        np.clip(np.arange(cell.start, cell.stop + 1), *limits)
        for cell, limits in zip(cells, box, strict=True)
    ]
    x, y, z = (np.diff(along) for along in edges)
    metal = occupancy.fractions[tuple(cells)] * x[:, None, None] * y[:, None] * z
    planes = []
    for axis, along in enumerate(edges):
        below = np.append(0.0, np.cumsum(metal.sum(axis=tuple({0, 1, 2} - {axis}))))
        planes.append(np.interp(np.array([0.05, fraction, 0.95]) * below[-1], below, along))
    low, plane, high = np.transpose(planes)
    longest = int(np.argmax((high - low) * occupancy.cell))
    return longest, float(plane[longest])
