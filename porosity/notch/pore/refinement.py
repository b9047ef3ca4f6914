"""Solve, refine at the hot spots, and solve again until the limit settles. Lengths are in ECDs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from porosity.geometry.curved_surface import Surface
from porosity.geometry.sizing import SizeField, curvature_sources, edge_sources
from porosity.notch.fem.bar import Bar
from porosity.notch.pore.hot_spots import Reading
from porosity.notch.pore.model import Model, metal_sizes, solid_around, solved, surface_skin
from porosity.notch.pore.probe import Probe
from porosity.notch.pore.settings import ELEMENT_SIZE

SETTLED = 0.02
"""The change of the limit between two meshes below which it counts as settled."""

_MOST_PASSES = 7
_MOST_UNKNOWNS = 500_000
_NEW_VERTICES_A_PASS = 1600
_RAYS = 3000

# At the default element size: the radians that an element may turn through anywhere, where the
# limit is read and where K_t is; and its size at a sharp edge over the depth that is read.
_TURN, _HOT_TURN, _KT_TURN, _SIZE_OVER_DEPTH = 0.8, 0.25, 0.18, 0.5


@dataclass(frozen=True)
class Pass:
    """One solved mesh, with the stress on the pore surface and at the depth that sets the limit."""

    model: Model
    probe: Probe
    pore_surface: Reading
    deep: Reading
    bend_sizes: np.ndarray
    fineness: float
    change: float
    scatter: float

    @property
    def settled(self) -> bool:
        return self.deep.resolved and self.change < SETTLED

    @property
    def error(self) -> float:
        """An estimate of the limit's relative mesh error."""
        return max(min(self.change, 1.0), self.deep.overlooked, self.scatter)

    def at_depth(self, depth: float, most_rays: int) -> Reading:
        needed = np.maximum(self.bend_sizes, _SIZE_OVER_DEPTH * self.fineness * depth)
        # Near the pore surface only the hot places can govern, and far below it the stress is
        # smooth.
        among = np.arange(len(needed)) % 12 == 0
        for reading in (self.pore_surface, self.deep):
            among[np.argsort(-reading.stress)[: 2 * most_rays]] = True
        stress = self.probe.stress_below(depth, most_rays, self.bend_sizes, among)
        return Reading(stress, self.probe.sizes, needed)


def passes(
    surface: Surface,
    bar: Bar,
    *,
    element_size: float,
    depth: float,
    poisson_ratio: float,
    algorithm: str,
) -> Iterator[Pass]:
    """Ever finer solutions, for a stress that is read ``depth`` below the pore surface.

    A smaller ``element_size`` makes every size smaller in proportion, the hot spots' too.
    """
    fineness = min(element_size / ELEMENT_SIZE.value, 1.0)
    size = _first_sizes(surface, bar, element_size)
    metal = metal_sizes(bar, fineness)
    depth_size = _SIZE_OVER_DEPTH * fineness * depth
    bends = _resolving(surface, element_size, _HOT_TURN * fineness, depth_size / 8)
    for_kt = _resolving(surface, element_size, _KT_TURN * fineness, element_size / 12)
    last: Pass | None = None
    for number in range(_MOST_PASSES):
        skin, size = surface_skin(surface, size, last.model.skin if last else None)
        model = solved(skin, solid_around(surface, skin, bar, metal, algorithm), poisson_ratio)
        probe = Probe(model, size, bar, poisson_ratio)
        points, sizes = probe.points, probe.sizes
        bend_sizes = bends.at(points)
        pore_surface = Reading(probe.surface_stress(), sizes, for_kt.at(points))
        deep = Reading(
            probe.stress_below(depth, int(_RAYS / fineness**2), bend_sizes),
            sizes,
            np.maximum(bend_sizes, depth_size),
        )
        change = abs(max(deep.peak, 1) / max(last.deep.peak, 1) - 1) if last else np.inf
        # At a blunt pore surface the stress is smooth, so a node above its neighbours shows the
        # mesh.
        blunt = bend_sizes[deep.node] > 2 * depth
        scatter = probe.excess_over_neighbours(deep.stress, deep.node) if blunt else 0.0
        last = Pass(model, probe, pore_surface, deep, bend_sizes, fineness, change, scatter)
        yield last
        done = last.settled and (pore_surface.resolved or number >= 2)
        # It takes two meshes to tell the error, however large the first is.
        if done or (number and model.solid.nodes.size > _MOST_UNKNOWNS / fineness):
            return
        budget = _NEW_VERTICES_A_PASS / fineness**2
        nodes, smaller = deep.to_refine(points, budget)
        size = size.refined(points[nodes], smaller)
        # gmsh's edges come out about 1.4 times as long as asked.
        below = points[nodes] + depth / 2 * probe.normals[nodes]
        metal = metal.refined(below, np.maximum(smaller, 0.7 * depth_size) / 1.4)
        if number == 0 or not pore_surface.resolved:
            nodes, smaller = pore_surface.to_refine(points, budget / 2)
            size = size.refined(points[nodes], smaller)


def _first_sizes(surface: Surface, bar: Bar, element_size: float) -> SizeField:
    # Below half the default size the hot spots alone follow the bends more closely.
    scale = min(max(element_size / ELEMENT_SIZE.value, 0.5), 1.25)
    smallest = max(element_size, ELEMENT_SIZE.value / 2) / 3
    size = _resolving(surface, element_size, _TURN * scale, min(smallest, element_size))
    return size.refined(surface.vertices, np.maximum(bar.ligament(surface.vertices), 2e-3))


def _resolving(surface: Surface, largest: float, turn: float, smallest: float) -> SizeField:
    """Sizes that follow the curvature, down to ``smallest`` at tight bends and sharp edges."""
    size = SizeField(largest).refined(*curvature_sources(surface, turn, smallest))
    return size.refined(*edge_sources(surface, smallest))
