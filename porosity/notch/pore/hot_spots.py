"""Stresses read from a mesh that is fine in some places only, and where to refine it next."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

RESOLVED = 1.4
"""Elements up to this many times the needed size count as fine enough."""

_LARGEST_STEP = 4.0


def likely_excess(coarseness: ArrayLike) -> np.ndarray:
    """The fraction by which elements of this many times the needed size may read too high."""
    return np.minimum(0.15 * (np.asarray(coarseness) - 1), 0.3)


@dataclass(frozen=True)
class Reading:
    """A stress at each pore surface node, the element size there, and the size that it would need.

    Ahead of a penny-shaped crack, elements of twice the needed size read up to 15 % high and those
    of four times up to 30 %. Still larger ones miss the stress's rise and read low.
    """

    stress: np.ndarray
    sizes: np.ndarray
    needed: np.ndarray

    @property
    def coarseness(self) -> np.ndarray:
        return np.maximum(self.sizes / self.needed, 1)

    @property
    def at_least(self) -> np.ndarray:
        return self.stress / (1 + likely_excess(self.coarseness))

    @property
    def likely(self) -> np.ndarray:
        return self.stress * np.maximum(self.coarseness / 4, 1) ** 0.4

    @property
    def node(self) -> int:
        """The hot spot. Scatter in a coarse part of the mesh does not outrank a refined one."""
        return int(self.at_least.argmax())

    @property
    def peak(self) -> float:
        return float(self.stress[self.node])

    @property
    def resolved(self) -> bool:
        return bool(self.coarseness[self.node] < RESOLVED)

    @property
    def overlooked(self) -> float:
        """By what fraction the highest stress anywhere exceeds the hot spot's."""
        return float(self.stress.max() / self.peak - 1)

    def to_refine(self, points: np.ndarray, budget: float) -> tuple[np.ndarray, np.ndarray]:
        """Nodes and smaller sizes wherever the peak may lie, for about ``budget`` new vertices."""
        possible = self.likely * (1 + 0.03 * np.minimum(self.coarseness, 4))
        candidates = np.flatnonzero(possible > self.at_least.max())
        smaller = np.maximum(self.sizes / _LARGEST_STEP, np.minimum(self.needed, 0.7 * self.sizes))
        # Four nodes stand for one vertex, and the grading around a patch doubles its cost.
        cost = ((self.sizes / smaller) ** 2 - 1) / 2
        chosen = np.zeros(len(points), bool)
        tree = KDTree(points)
        for rank in (self.at_least, self.likely):
            left = budget / 2
            for node in candidates[np.argsort(-rank[candidates])]:
                near = np.array(tree.query_ball_point(points[node], self.sizes[node]))
                left -= cost[near[~chosen[near]]].sum()
                chosen[near] = True
                if left < 0:
                    break
        return np.flatnonzero(chosen), smaller[chosen]
