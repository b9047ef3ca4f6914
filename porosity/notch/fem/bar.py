"""The round bar around a pore, along z, and its supports and load."""

from dataclasses import dataclass

import numpy as np

from porosity.geometry.curved_surface import Surface
from porosity.geometry.vectors import lengths
from porosity.notch.fem.solid import Solid

# Facets of 1.4° change the cross-section by 0.01 %, and a ligament by 0.004 % of the diameter.
_FACETS = 256


@dataclass(frozen=True)
class Bar:
    """Its axis passes through (``x``, ``y``), and its ends lie at z = ±``half_length``."""

    radius: float
    half_length: float
    x: float = 0.0
    y: float = 0.0

    def ligament(self, points: np.ndarray) -> np.ndarray:
        """The distance from each point to the bar's side; negative outside."""
        return self.radius - np.hypot(points[:, 0] - self.x, points[:, 1] - self.y)

    def held_inside(self, points: np.ndarray) -> np.ndarray:
        """``points``, with those beyond the side moved back to just below it."""
        radial = points[:, :2] - [self.x, self.y]
        excess = 1 - 0.9995 * self.radius / np.maximum(lengths(radial), 0.9995 * self.radius)
        return points - np.column_stack([radial * excess[:, None], np.zeros(len(points))])

    def surface(self) -> Surface:
        # One line of vertices lies where the side comes nearest to the origin.
        angles = np.arctan2(-self.y, -self.x) + 2 * np.pi * np.arange(_FACETS) / _FACETS
        ring = self.radius * np.column_stack([np.cos(angles), np.sin(angles)])
        plane = np.vstack([ring, [[0, 0]]]) + np.array([self.x, self.y])
        vertices = np.vstack(
            [np.c_[plane, np.full(_FACETS + 1, z)] for z in (-self.half_length, self.half_length)]
        )
        a = np.arange(_FACETS)
        b, hub, up = (a + 1) % _FACETS, np.full(_FACETS, _FACETS), _FACETS + 1
        faces = [np.c_[a, b, b + up], np.c_[a, b + up, a + up], np.c_[b, a, hub]]
        return Surface(vertices, np.vstack([*faces, np.c_[a, b, hub] + up]), keep_edges=True)


def unit_tension(solid: Solid) -> tuple[np.ndarray, np.ndarray]:
    """Nodal forces (n, 3) of a unit stress on the top end, and the fixed unknowns (n, 3).

    The bottom end slides on its plane; two of its nodes stop it from drifting and turning.
    """
    heights = solid.nodes[:, 2]
    near = 1e-9 * np.ptp(heights)
    top = solid.outside[(heights[solid.outside] > heights.max() - near).all(axis=1)]
    forces = np.zeros_like(solid.nodes)
    forces[:, 2] = np.bincount(top.ravel(), _end_loads(solid.nodes[top]).ravel(), len(heights))
    fixed = np.zeros(solid.nodes.shape, bool)
    fixed[:, 2] = heights < heights.min() + near
    bottom = np.flatnonzero(fixed[: solid.corner_count, 2])
    first, second = bottom[np.argsort(solid.nodes[bottom, 0])[[0, -1]]]
    fixed[first, :2] = fixed[second, 1] = True
    return forces, fixed


def _end_loads(triangles: np.ndarray) -> np.ndarray:
    """The integrals (m, 6) of the shape functions over 6-node triangles (m, 6, 3)."""
    roots, weights = np.polynomial.legendre.leggauss(3)
    roots, weights = (roots + 1) / 2, weights / 2
    loads = np.zeros(triangles.shape[:2])
    for s, weight_s in zip(roots, weights, strict=True):
        for fraction, weight_t in zip(roots, weights, strict=True):
            t = fraction * (1 - s)
            r = 1 - s - t
            values = [r * (2 * r - 1), s * (2 * s - 1), t * (2 * t - 1), 4 * r * s, 4 * s * t]
            by_s = np.array([1 - 4 * r, 4 * s - 1, 0, 4 * (r - s), 4 * t, -4 * t]) @ triangles
            by_t = np.array([1 - 4 * r, 0, 4 * t - 1, -4 * s, 4 * s, 4 * (r - t)]) @ triangles
            area = lengths(np.cross(by_s, by_t)) * weight_s * weight_t * (1 - s)
            loads += np.outer(area, [*values, 4 * t * r])
    return loads
