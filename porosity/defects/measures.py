"""The size and shape columns of one pore, from its surface. Every source of pores uses these."""

import math
from dataclasses import dataclass

import numba
import numpy as np

from porosity._units import Triple
from porosity.defects.ecd import ecd_of
from porosity.geometry.projection import (
    convex_outline,
    longest_chord,
    outline_area,
    projected,
    projected_area,
    projection_plane,
)
from porosity.geometry.shape import Shape

_MOST_CHORD_ENDS = 200


@dataclass(frozen=True)
class Measures:
    """What a pore's surface alone tells. docs/glossary.md defines each name."""

    x_um: float
    y_um: float
    z_um: float
    volume_um3: float
    surface_area_um2: float
    sqrt_area_um: float
    sqrt_area_convex_um: float
    shadow_chord_um: float
    max_diameter_um: float
    length_along_load_um: float

    @property
    def ecd_um(self) -> float:
        return float(ecd_of(self.sqrt_area_um))

    @property
    def shape_factor(self) -> float:
        return min(self.ecd_um / self.shadow_chord_um, 1.0)

    @property
    def sphericity(self) -> float:
        sphere = math.pi ** (1 / 3) * (6 * max(self.volume_um3, 0.0)) ** (2 / 3)
        return min(sphere / self.surface_area_um2, 1.0)

    def columns(self) -> dict[str, float]:
        derived = {name: getattr(self, name) for name in ("ecd_um", "shape_factor", "sphericity")}
        return vars(self) | derived


def measure(shape: Shape, load_axis: Triple, points: np.ndarray | None = None) -> Measures:
    """Measure a closed, outward-facing surface under a load along the unit vector ``load_axis``.

    ``points`` are the shape's pore surface points, where the caller has them already.
    """
    if shape.is_one_piece:
        shape = shape.mesh()
    if points is None:
        points = shape.wall_points()
    # Sums about a point of the pore surface lose no digits far from the origin.
    volume, area, *moment = sum(
        (wall_integrals(piece.vertices, piece.faces, points[0]) for piece in shape.pieces()),
        np.zeros(5),
    ).tolist()
    x, y, z = (points[0] + np.array(moment) / volume if volume else points.mean(axis=0)).tolist()
    plane = projection_plane(load_axis)
    outline = convex_outline(projected(points, plane))
    convex = outline_area(outline)
    projected_um2 = min(projected_area(shape.pieces(), plane, outline, len(points)), convex)
    return Measures(
        x_um=x,
        y_um=y,
        z_um=z,
        volume_um3=volume,
        surface_area_um2=area,
        sqrt_area_um=math.sqrt(projected_um2),
        sqrt_area_convex_um=math.sqrt(convex),
        shadow_chord_um=math.hypot(*longest_chord(outline)),
        max_diameter_um=_longest_chord_3d(points),
        length_along_load_um=_length_along(points, *map(float, load_axis)),
    )


@numba.njit(cache=True, nogil=True)
def wall_integrals(vertices: np.ndarray, faces: np.ndarray, about: np.ndarray) -> np.ndarray:
    """Enclosed volume, surface area and the volume's three first moments about a point."""
    sums = np.zeros(5)
    for face in range(len(faces)):
        i, j, k = faces[face, 0], faces[face, 1], faces[face, 2]
        ax, ay, az = vertices[i, 0] - about[0], vertices[i, 1] - about[1], vertices[i, 2] - about[2]
        ux, uy = vertices[j, 0] - vertices[i, 0], vertices[j, 1] - vertices[i, 1]
        vx, vy = vertices[k, 0] - vertices[i, 0], vertices[k, 1] - vertices[i, 1]
        uz, vz = vertices[j, 2] - vertices[i, 2], vertices[k, 2] - vertices[i, 2]
        nx, ny, nz = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
        tetrahedron = (ax * nx + ay * ny + az * nz) / 6
        sums[0] += tetrahedron
        sums[1] += math.sqrt(nx * nx + ny * ny + nz * nz) / 2
        sums[2] += tetrahedron * (3 * ax + ux + vx) / 4
        sums[3] += tetrahedron * (3 * ay + uy + vy) / 4
        sums[4] += tetrahedron * (3 * az + uz + vz) / 4
    return sums


@numba.njit(cache=True)
def _length_along(points: np.ndarray, x: float, y: float, z: float) -> float:
    low, high = np.inf, -np.inf
    for i in range(len(points)):
        height = points[i, 0] * x + points[i, 1] * y + points[i, 2] * z
        low, high = min(low, height), max(high, height)
    return high - low


@numba.njit(cache=True, nogil=True)
def _longest_chord_3d(points: np.ndarray) -> float:
    """The longest chord of a sample of its possible ends, then moved among all the points."""
    a = _farthest(points, _farthest(points, 0))
    b = _farthest(points, a)
    longest, end = _squared_distance(points, a, b), a
    # Both ends of a longer chord lie far from the middle of this one.
    radii, reach = np.zeros(len(points)), 0.0
    for i in range(len(points)):
        for axis in range(3):
            radii[i] += (points[i, axis] - (points[a, axis] + points[b, axis]) / 2) ** 2
        reach = max(reach, radii[i])
    least = max(math.sqrt(longest) - math.sqrt(reach), 0.0) ** 2
    ends, count = np.empty(len(points), np.int64), 0
    for i in range(len(points)):
        ends[count] = i
        count += radii[i] >= least
    stride = 1 + count // max(_MOST_CHORD_ENDS, int(4 * math.sqrt(len(points))))
    for i in range(0, count, stride):
        for j in range(0, i, stride):
            squared = _squared_distance(points, ends[i], ends[j])
            if squared > longest:
                longest, end = squared, ends[i]
    for _ in range(4):
        start, end = end, _farthest(points, end)
        longest = max(longest, _squared_distance(points, start, end))
    return math.sqrt(longest)


@numba.njit(cache=True, nogil=True)
def _farthest(points: np.ndarray, start: int) -> int:
    reach, end = 0.0, start
    for j in range(len(points)):
        squared = _squared_distance(points, start, j)
        if squared > reach:
            reach, end = squared, j
    return end


@numba.njit(cache=True, nogil=True, inline="always")
def _squared_distance(points: np.ndarray, i: int, j: int) -> float:
    dx, dy = points[i, 0] - points[j, 0], points[i, 1] - points[j, 1]
    dz = points[i, 2] - points[j, 2]
    return dx * dx + dy * dy + dz * dz
