"""The wanted edge length at each point: small at chosen sources, growing with distance."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numba
import numpy as np

from porosity.geometry.curved_surface import Surface
from porosity.geometry.triangles import following, sides
from porosity.geometry.vectors import dots, lengths

GROWTH = 0.45
"""The gain in edge length per unit of distance from a source."""

_MOST_SOURCES = 50_000


@dataclass(frozen=True)
class SizeField:
    """``sources`` (4, n) holds x, y, z and the edge length there."""

    largest: float
    sources: np.ndarray = field(default_factory=lambda: np.zeros((4, 0), np.float32))
    growth: float = GROWTH

    def at(self, points: np.ndarray) -> np.ndarray:
        points = np.ascontiguousarray(points, np.float64)
        return np.minimum(_sizes(self.sources, points, self.growth), self.largest)

    def gmsh_callback(self) -> Callable[..., float]:
        sources, growth, largest = self.sources, self.growth, self.largest
        count = sources.shape[1]
        return lambda dim, tag, x, y, z, own: min(
            _size(sources, count, x, y, z, growth), largest, own
        )

    def refined(self, points: np.ndarray, sizes: np.ndarray) -> "SizeField":
        """A field that is also no coarser than ``sizes`` at ``points``."""
        added = np.column_stack([points, sizes])[sizes < self.largest]
        both = np.vstack([self.sources.T, added]).astype(np.float32)
        both = both[np.argsort(both[:, 3], kind="stable")]
        return replace(self, sources=_needed(np.ascontiguousarray(both.T), self.growth))


def curvature_sources(
    surface: Surface, turn: float, smallest: float
) -> tuple[np.ndarray, np.ndarray]:
    """Points, and the sizes at which an element there turns through ``turn`` radians.

    Where the metal bulges into the pore it carries little stress, and may turn twice as far.
    """
    along = sides(surface.vertices, surface.faces)
    normals = surface.normals[surface.faces]
    curvature = dots(following(normals) - normals, along) / (dots(along, along) + 1e-300)
    curvature = np.maximum(curvature, -curvature / 2)
    on_edge = surface.on_edge[surface.faces]
    curvature[on_edge | following(on_edge)] = 0
    sizes = np.maximum(turn / (curvature.max(axis=1) + 1e-12), smallest)
    # A narrow facet of a rounded rim needs that size all along its length.
    longest = np.arange(len(along)), lengths(along).argmax(axis=1)
    return _along(surface.vertices[surface.faces[longest]], along[longest], sizes)


def edge_sources(surface: Surface, size: float) -> tuple[np.ndarray, np.ndarray]:
    """Points along the sharp edges, each with ``size``."""
    start, end = surface.vertices[surface.sharp_edges].transpose(1, 0, 2)
    return _along(start, end - start, np.full(len(start), size))


def _along(
    starts: np.ndarray, spans: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Points on segments, no further apart than each segment's size, and the size at each."""
    wanted = lengths(spans) / sizes
    counts = np.ceil(wanted * min(_MOST_SOURCES / (wanted.sum() + 1), 1)).astype(int)
    segment = np.repeat(np.arange(len(counts)), counts)
    number = np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
    fraction = (number + 0.5) / counts[segment]
    return starts[segment] + fraction[:, None] * spans[segment], sizes[segment]


@numba.njit(cache=True, nogil=True, fastmath=True)
def _size(sources: np.ndarray, count: int, x: float, y: float, z: float, growth: float) -> float:
    px, py, pz, rate = np.float32(x), np.float32(y), np.float32(z), np.float32(growth)
    # Positive floats order like their bits, and only the minimum of integers is vectorised.
    best = np.float32(1e30).view(np.int32)
    for j in range(count):
        dx, dy, dz = sources[0, j] - px, sources[1, j] - py, sources[2, j] - pz
        size = np.float32(sources[3, j] + rate * np.sqrt(dx * dx + dy * dy + dz * dz))
        best = min(best, size.view(np.int32))
    return float(np.int32(best).view(np.float32))


@numba.njit(cache=True, nogil=True)
def _sizes(sources: np.ndarray, points: np.ndarray, growth: float) -> np.ndarray:
    sizes = np.empty(len(points))
    for i in range(len(points)):
        sizes[i] = _size(
            sources, sources.shape[1], points[i, 0], points[i, 1], points[i, 2], growth
        )
    return sizes


@numba.njit(cache=True, nogil=True)
def _needed(candidates: np.ndarray, growth: float) -> np.ndarray:
    """The columns, smallest size first, that those before them do not nearly imply."""
    count = 0
    for i in range(candidates.shape[1]):
        x, y, z = float(candidates[0, i]), float(candidates[1, i]), float(candidates[2, i])
        if _size(candidates, count, x, y, z, growth) >= 1.25 * candidates[3, i]:
            for k in range(4):
                candidates[k, count] = candidates[k, i]
            count += 1
    return candidates[:, :count].copy()
