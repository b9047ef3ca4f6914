"""The hulls that limit a pore's overall shape, laid out on the automaton's grid."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np
from scipy import ndimage

# The rule wears away anything under about four cells thick. So a hull's short axes get more
# than their fraction of cells, and the cells are flattened afterwards.
_CELL_FRACTION_EXPONENT = 0.65
_LEAST_CELL_FRACTION = 0.25
_LOBE_WIDTH_OF_GRID = 0.05
_STAR_ARMS = (5, 8)
_STAR_CORE_RADIUS = 0.6


@dataclass(frozen=True, eq=False)
class LaidHull:
    """``depth`` (z, y, x) is positive inside and 1 at the core.

    The rows of ``cell_edges`` are a cell's x, y and z edges in the hull's own frame.
    """

    depth: np.ndarray
    cell_edges: np.ndarray


class Hull(Protocol):
    """A shape whose own axis is z."""

    @property
    def name(self) -> str: ...

    def lay_out(self, grid: int, rng: np.random.Generator) -> LaidHull:
        """The hull with ``grid`` cells along its longest side."""


@dataclass(frozen=True)
class Ellipsoid:
    """Type B. ``aspect`` is the length along the axis over the width."""

    aspect: float = 1.8
    name: ClassVar[str] = "ellipsoid"

    def lay_out(self, grid: int, rng: np.random.Generator) -> LaidHull:
        x, y, z, cell_edges = _unit_box(self.aspect, grid)
        return LaidHull(1 - np.sqrt(x * x + y * y + z * z), cell_edges)


@dataclass(frozen=True)
class Star:
    """Type A: a lens with arms of random length. ``aspect`` is its thickness over its width."""

    aspect: float = 0.18
    name: ClassVar[str] = "star"

    def lay_out(self, grid: int, rng: np.random.Generator) -> LaidHull:
        x, y, z, cell_edges = _unit_box(self.aspect, grid)
        arms = int(rng.integers(*_STAR_ARMS, endpoint=True))
        bearings = (np.arange(arms) + rng.random() + rng.uniform(-0.25, 0.25, arms)) / arms
        # How far each cell lies beside each arm, in spacings between arms.
        beside = ((np.arctan2(y, x)[..., None] / (2 * np.pi) - bearings + 0.5) % 1 - 0.5) * arms
        lengths = rng.uniform(0.8, 1.0, arms) - _STAR_CORE_RADIUS
        reach = _STAR_CORE_RADIUS + (lengths * np.exp(-((beside / 0.3) ** 2))).max(axis=-1)
        return LaidHull(1 - np.sqrt((x * x + y * y) / reach**2 + z * z), cell_edges)


@dataclass(frozen=True)
class Profile:
    """A curve turned about the axis: ``radii`` at rising ``heights``, both in one unit."""

    heights: tuple[float, ...]
    radii: tuple[float, ...]
    name: ClassVar[str] = "profile"

    def lay_out(self, grid: int, rng: np.random.Generator) -> LaidHull:
        length, widest = self.heights[-1] - self.heights[0], max(self.radii)
        x, y, z, cell_edges = _unit_box(length / (2 * widest), grid)
        reach = np.interp(self.heights[0] + (z + 1) / 2 * length, self.heights, self.radii)
        return LaidHull(depth_inside(np.hypot(x, y) < reach / widest), cell_edges)


def cell_counts(extents: np.ndarray, grid: int) -> np.ndarray:
    """The number of cells along each side of a box."""
    fractions = np.maximum(
        (extents / extents.max()) ** _CELL_FRACTION_EXPONENT, _LEAST_CELL_FRACTION
    )
    return np.rint(grid * fractions).astype(int)


def depth_inside(inside: np.ndarray) -> np.ndarray:
    """The distance from the nearest cell outside, as a fraction of the greatest."""
    distance = ndimage.distance_transform_edt(np.pad(inside, 1))[1:-1, 1:-1, 1:-1]
    return (distance / max(distance.max(), 1.0)).astype(np.float32)


def lobed(depth: np.ndarray, lobes: float, grid: int, rng: np.random.Generator) -> np.ndarray:
    """The cells of a hull that remain once smooth random concavities are cut into it.

    Two passes of the rule reach only two cells, so alone they leave the hull's outline as it is.
    """
    if lobes == 0:
        return depth > 0
    noise = rng.standard_normal(depth.shape, np.float32)
    noise = ndimage.gaussian_filter(noise, _LOBE_WIDTH_OF_GRID * grid, mode="wrap", truncate=2.5)
    concavities = lobes * (0.3 + 0.5 * (noise - noise.mean()) / noise.std())
    return depth > np.maximum(concavities, 0)


def _unit_box(aspect: float, grid: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The cells' centres between −1 and 1, ready to broadcast, and the cell's edges."""
    extents = np.array([1.0, 1.0, aspect])
    counts = cell_counts(extents, grid)
    z, y, x = np.ix_(*((2 * np.arange(count) + 1) / count - 1 for count in counts[::-1]))
    return x, y, z, np.diag(extents / counts)
