"""A pore that the part's surface cuts open: what lies in the metal of a larger body."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from porosity.ct.phantom.bodies import Lobes
from porosity.ct.phantom.castings.lattice import Lattice
from porosity.ct.phantom.rays import Rays, Spans, frame_along

_RAYS_ACROSS = 96
_POINTS_ON_AN_ELLIPSOID, _POINTS_ON_A_LOBE = 600, 60


@dataclass(frozen=True, eq=False)
class OpenPore:
    """``outward`` is the normal of the part's surface at the mouth."""

    body: Lobes
    metal: Lattice
    outward: np.ndarray
    kind: str
    part_id: int

    def bounds(self, frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.body.bounds(frame)

    def outline(self) -> np.ndarray:
        return self.body.outline()

    def between_heights(self, low: float, high: float) -> "OpenPore":
        return self

    def spans(self, rays: Rays) -> Spans:
        return self.metal.clipped(self.body.spans(rays), rays)

    @cached_property
    def mouth_and_body_um(self) -> tuple[float, float]:
        """The diameters of the circles with their projected areas, seen along the normal."""
        frame = frame_along(self.outward)
        low, high = self.bounds(frame)
        step = (high - low)[:2] / _RAYS_ACROSS
        rays = Rays(frame, low[:2] + step / 2, step, np.full(2, _RAYS_ACROSS))
        whole = self.body.spans(rays)
        spans = self.metal.clipped(whole, rays)
        into_air = spans.ray[~np.isin(spans.stop, whole.stop)]
        mouth, body = (len(np.unique(hit)) * step.prod() for hit in (into_air, spans.ray))
        return 2 * math.sqrt(mouth / math.pi), 2 * math.sqrt(body / math.pi)


def wall_points(body: Lobes) -> np.ndarray:
    """Points (n, 3) spread over each lobe, on a Fibonacci spiral."""
    count = _POINTS_ON_AN_ELLIPSOID if len(body.centres) == 1 else _POINTS_ON_A_LOBE
    z = (2 * np.arange(count) + 1) / count - 1
    angle = np.arange(count) * math.pi * (3 - math.sqrt(5))
    ball = np.array([np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z])
    points = body.centres[:, :, None] + np.linalg.cholesky(body.spreads) @ ball
    return points.transpose(0, 2, 1).reshape(-1, 3)
