"""The shapes of simulated pores, in µm and (x, y, z): unions of ellipsoids, and closed meshes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from porosity.ct.phantom.rays import Rays, Spans, inside_spans, united
from porosity.geometry.shape import Mesh

_MOST_LOOSE_SPANS = 1_000_000


class Traceable(Protocol):
    """What can be rendered and measured with rays. ``Lobes`` explains the methods."""

    @property
    def kind(self) -> str: ...

    def bounds(self, frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...

    def outline(self) -> np.ndarray: ...

    def between_heights(self, low: float, high: float) -> "Traceable": ...

    def spans(self, rays: Rays) -> Spans: ...


@dataclass(frozen=True, eq=False)
class Lobes:
    """A union of ellipsoids. ``spreads`` (k, 3, 3) have the squared semi-axes as eigenvalues."""

    centres: np.ndarray
    spreads: np.ndarray

    @property
    def kind(self) -> str:
        return "ellipsoid" if len(self.centres) == 1 else "branched"

    @property
    def cover(self) -> "Lobes":
        """Ellipsoids that hold the body."""
        return self

    def moved(self, shift: np.ndarray) -> "Lobes":
        return Lobes(self.centres + shift, self.spreads)

    def bounds(self, frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least and greatest coordinates along the columns of ``frame``."""
        centres, reach = self.centres @ frame, self._reach(frame)
        return (centres - reach).min(axis=0), (centres + reach).max(axis=0)

    def farthest_point(self, direction: np.ndarray) -> np.ndarray:
        reach = self._reach(direction[:, None])
        points = self.centres + self.spreads @ direction / reach
        return points[np.argmax(points @ direction)]

    def outline(self, count: int = 360) -> np.ndarray:
        """Points (n, 2) around each lobe's shadow along z."""
        angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
        circle = np.array([np.cos(angles), np.sin(angles)])
        points = self.centres[:, :2, None] + np.linalg.cholesky(self.spreads[:, :2, :2]) @ circle
        return points.transpose(0, 2, 1).reshape(-1, 2)

    def between_heights(self, low: float, high: float) -> "Lobes":
        """Enough of the body to draw it from z = ``low`` to ``high``."""
        z, reach = self.centres[:, 2], np.sqrt(self.spreads[:, 2, 2])
        near = (z + reach >= low) & (z - reach <= high)
        return Lobes(self.centres[near], self.spreads[near]) if near.any() else self

    def spans(self, rays: Rays) -> Spans:
        centres, reach = self.centres @ rays.frame, self._reach(rays.frame)
        firsts, counts = rays.between((centres - reach)[:, :2], (centres + reach)[:, :2])
        forms = np.linalg.inv(rays.frame.T @ self.spreads @ rays.frame)
        parts: list[Spans] = []
        for lobe in zip(centres, forms, firsts, counts, strict=True):
            parts.append(_chords(rays, *lobe))
            if sum(len(part.ray) for part in parts[1:]) > _MOST_LOOSE_SPANS:
                parts = [united(parts)]
        return parts[0] if len(parts) == 1 else united(parts)

    def _reach(self, frame: np.ndarray) -> np.ndarray:
        return np.sqrt((self.spreads @ frame * frame).sum(axis=1))


def _chords(
    rays: Rays, centre: np.ndarray, form: np.ndarray, first: np.ndarray, count: np.ndarray
) -> Spans:
    """Solve pᵀ·form·p = 1 along each ray of a box."""
    i, j = first[0] + np.arange(count[0])[:, None], first[1] + np.arange(count[1])
    u = rays.first[0] + i * rays.step[0] - centre[0]
    v = rays.first[1] + j * rays.step[1] - centre[1]
    middle = -(form[0, 2] * u + form[1, 2] * v) / form[2, 2]
    across = form[0, 0] * u * u + 2 * form[0, 1] * u * v + form[1, 1] * v * v
    squared = middle * middle + (1 - across) / form[2, 2]
    hit = squared > 0
    middle, half = middle[hit] + centre[2], np.sqrt(squared[hit])
    return Spans((i * rays.count[1] + j)[hit], middle - half, middle + half)


def ellipsoid(centre: ArrayLike, semi_axes: ArrayLike, rotation: ArrayLike | None = None) -> Lobes:
    """One semi-axis gives a sphere. The columns of ``rotation`` are the directions of the axes."""
    axes = (np.eye(3) if rotation is None else np.asarray(rotation)) * np.asarray(semi_axes, float)
    return Lobes(np.array([centre], float), (axes @ axes.T)[None])


@dataclass(frozen=True, eq=False)
class MeshBody:
    """The inside of a closed wall, taken from the defect ``source_id`` of a population."""

    wall: Mesh
    source_id: int

    kind = "embedded"

    @cached_property
    def cover(self) -> Lobes:
        points = self.wall.vertices
        _, axes = np.linalg.eigh(np.cov(points.T))
        low, high = self.bounds(axes)
        centre, half = axes @ (low + high) / 2, (high - low) / 2
        scale = np.linalg.norm((points - centre) @ axes / half, axis=1).max()
        return ellipsoid(centre, scale * half, axes)

    def moved(self, shift: np.ndarray) -> "MeshBody":
        return replace(self, wall=Mesh(self.wall.vertices + shift, self.wall.faces))

    def bounds(self, frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        points = self.wall.vertices @ frame
        return points.min(axis=0), points.max(axis=0)

    def outline(self) -> np.ndarray:
        return self.wall.vertices[:, :2]

    def between_heights(self, low: float, high: float) -> "MeshBody":
        return self

    def spans(self, rays: Rays) -> Spans:
        corners = (self.wall.vertices @ rays.frame)[self.wall.faces]
        first, count = rays.between(corners[:, :, :2].min(axis=1), corners[:, :, :2].max(axis=1))
        tries = count.prod(axis=1)
        face = np.repeat(np.arange(len(corners)), tries)
        i, j = np.divmod(np.arange(len(face)) - (np.cumsum(tries) - tries)[face], count[face, 1])
        ray = (i + first[face, 0]) * rays.count[1] + j + first[face, 1]
        # Nudged, so that no ray runs through an edge of a mesh that lies on a regular grid.
        points = rays.across(ray) + rays.step * (1.2345e-6, 2.7183e-6)
        u, v = (corners[face, :, axis] - points[:, axis, None] for axis in (0, 1))
        weights = u[:, [1, 2, 0]] * v[:, [2, 0, 1]] - v[:, [1, 2, 0]] * u[:, [2, 0, 1]]
        hit = (weights > 0).all(axis=1) | (weights < 0).all(axis=1)
        weights, total = weights[hit], weights[hit].sum(axis=1)
        position = (weights * corners[face[hit], :, 2]).sum(axis=1) / total
        return inside_spans(ray[hit], position, total < 0)


Body = Lobes | MeshBody
