"""Constructive solid geometry with signed distances, in mm. They are negative in the solid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

Distance = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
Points = Sequence[Sequence[float]]

# Few enough points for the intermediate arrays to stay in the processor's cache.
_POINTS_AT_ONCE = 32_768
_TURNS_FROM_Z = {
    "x": (0, 90, 0), "-x": (0, -90, 0), "y": (-90, 0, 0), "-y": (90, 0, 0), "-z": (180, 0, 0)
}  # fmt: skip


@dataclass(frozen=True)
class Solid:
    """``a | b`` is the union, ``a & b`` the intersection, and ``a - b`` cuts b out of a."""

    distance: Distance

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """At points (n, 3). Near edges the magnitude may be less than the true distance."""
        values = np.empty(len(points), np.float32)
        for first in range(0, len(points), _POINTS_AT_ONCE):
            some = slice(first, first + _POINTS_AT_ONCE)
            values[some] = self.distance(*np.ascontiguousarray(points[some].T, np.float32))
        return values

    def __or__(self, other: "Solid") -> "Solid":
        return Solid(lambda *p: np.minimum(self.distance(*p), other.distance(*p)))

    def __and__(self, other: "Solid") -> "Solid":
        return Solid(lambda *p: np.maximum(self.distance(*p), other.distance(*p)))

    def __sub__(self, other: "Solid") -> "Solid":
        return Solid(lambda *p: np.maximum(self.distance(*p), -other.distance(*p)))

    def at(self, x: float = 0, y: float = 0, z: float = 0) -> "Solid":
        dx, dy, dz = float(x), float(y), float(z)
        return Solid(lambda u, v, w: self.distance(u - dx, v - dy, w - dz))

    def turned(self, x: float = 0, y: float = 0, z: float = 0) -> "Solid":
        """By these degrees about x, then y, then z."""
        back = rotation((x, y, z)).T.astype(np.float32)
        return Solid(lambda *p: self.distance(*(back @ np.array(p))))

    def facing(self, axis: str) -> "Solid":
        """With what pointed along z now along ``axis``, such as ``"-y"``."""
        return self.turned(*_TURNS_FROM_Z[axis])

    def mirrored(self, axes: str) -> "Solid":
        """The half on the positive side of each of ``axes``, and its mirror image."""

        def distance(*p: np.ndarray) -> np.ndarray:
            return self.distance(
                *(abs(c) if n in axes else c for n, c in zip("xyz", p, strict=True))
            )

        return Solid(distance)

    def around(self, count: int) -> "Solid":
        """``count`` copies about z of a solid that is symmetric about the positive x axis."""
        pitch = 2 * np.pi / count

        def distance(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
            radius, angle = _length(x, y), (np.arctan2(y, x) + pitch / 2) % pitch - pitch / 2
            return self.distance(radius * np.cos(angle), radius * np.sin(angle), z)

        return Solid(distance)

    def grown(self, by: float) -> "Solid":
        return Solid(lambda *p: self.distance(*p) - float(by))


def rotation(degrees: Sequence[float]) -> np.ndarray:
    return Rotation.from_euler("xyz", degrees, degrees=True).as_matrix()


def union(*solids: Solid, fillet: float = 0.0) -> Solid:
    """Where two of them meet at a right angle, the corner is filled with that radius."""

    def joined(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return -_rounded_corner(-a, -b, fillet) if fillet else np.minimum(a, b)

    return Solid(lambda *p: reduce(joined, (solid.distance(*p) for solid in solids)))


def box(length: float, width: float, low: float, high: float, corner: float = 0.0) -> Solid:
    """Centred on z, from z = ``low`` to ``high``, with its upright edges rounded."""

    def outline(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return _rounded_corner(abs(x) - length / 2, abs(y) - width / 2, corner)

    return _upright(outline, low, high)


def cylinder(diameter: float, low: float, high: float) -> Solid:
    return _upright(lambda x, y: _length(x, y) - diameter / 2, low, high)


def sphere(diameter: float) -> Solid:
    return Solid(lambda x, y, z: np.sqrt(x * x + y * y + z * z) - diameter / 2)


def prism(corners: Points, low: float, high: float) -> Solid:
    """A polygon of (x, y), from z = ``low`` to ``high``."""
    return _upright(lambda x, y: _to_polygon(x, y, corners), low, high)


def revolved(profile: Points) -> Solid:
    """A polygon of (radius, z) turned about z. One that starts and ends on the axis is full."""
    if profile[0][0] == profile[-1][0] == 0:
        profile = [*profile[1:], *((-r, z) for r, z in profile[-2:0:-1]), profile[0]]
    return Solid(lambda x, y, z: _to_polygon(_length(x, y), z, profile))


def strokes(lines: Sequence[Points], width: float, low: float, high: float) -> Solid:
    """What a round tool of that ``width`` sweeps along polylines of (x, y)."""

    def outline(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return reduce(np.minimum, (_to_polyline((x, y), line) for line in lines)) - width / 2

    return _upright(outline, low, high)


def pipe(path: Points, diameter: float) -> Solid:
    """What a ball sweeps along a polyline of (x, y, z)."""
    return Solid(lambda *p: _to_polyline(p, path) - diameter / 2)


def _upright(outline: Callable[..., np.ndarray], low: float, high: float) -> Solid:
    middle, half = (low + high) / 2, (high - low) / 2
    return Solid(lambda x, y, z: _rounded_corner(outline(x, y), abs(z - middle) - half, 0.0))


def _length(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.sqrt(x * x + y * y)  # Several times faster than np.hypot.


def _rounded_corner(a: np.ndarray, b: np.ndarray, radius: float) -> np.ndarray:
    """The distance to the intersection of two solids whose faces meet at a right angle."""
    a, b = a + radius, b + radius
    return _length(np.maximum(a, 0), np.maximum(b, 0)) + np.minimum(np.maximum(a, b), 0) - radius


def _to_polyline(point: Sequence[np.ndarray], line: Points) -> np.ndarray:
    least = np.full_like(point[0], np.inf)
    for start, stop in pairwise(np.array(line, np.float32)):
        offsets = [c - s for c, s in zip(point, start, strict=True)]
        pairs = list(zip(offsets, stop - start, strict=True))
        along = np.clip(sum(o * s for o, s in pairs) / ((stop - start) ** 2).sum(), 0, 1)
        np.minimum(least, sum((o - along * s) ** 2 for o, s in pairs), out=least)
    return np.sqrt(least)


def _to_polygon(x: np.ndarray, y: np.ndarray, corners: Points) -> np.ndarray:
    ring = [*corners, corners[0]]
    inside = np.zeros(len(x), bool)
    for (x0, y0), (x1, y1) in pairwise(ring):
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * ((x1 - x0) / (y1 - y0)))
    distance = _to_polyline((x, y), ring)
    return np.where(inside, -distance, distance)
