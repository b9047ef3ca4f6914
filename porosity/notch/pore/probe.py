"""The stress on a pore's surface, and below it along rays that leave it at right angles."""

import numpy as np

from porosity.geometry.proximity import Triangles
from porosity.geometry.sizing import SizeField
from porosity.geometry.triangles import (
    area_vectors,
    compacted,
    following,
    mean_edge_lengths,
    quartered,
    vertex_normals,
)
from porosity.geometry.vectors import dots, lengths, unit
from porosity.notch.fem.bar import Bar
from porosity.notch.fem.elasticity import lame_constants, largest_principal, tensors
from porosity.notch.fem.locator import Locator
from porosity.notch.pore.model import Model

# A ray that comes nearer than this fraction of its length to other pore surface is no longer that
# deep.
_LEAST_CLEARANCE = 0.8
_BALL_OVER_DEPTH = 0.5
# Two elements each way, since mid-side nodes count.
_PATCH_RINGS = 4
_GOLDEN = (1 + 5**0.5) / 2
_ICOSAHEDRON = unit(
    np.array([np.roll([0, a, b * _GOLDEN], k) for a in (1, -1) for b in (1, -1) for k in range(3)])
)


class Probe:
    """Reads a solved model. Its arrays run over the pore surface's nodes, mid-side nodes included.

    ``faces`` are flat triangles between those. At a sharp edge further rays fan out to the flanks.
    """

    def __init__(self, model: Model, size: SizeField, bar: Bar, poisson_ratio: float) -> None:
        self._model, self._bar, self._poisson_ratio = model, bar, poisson_ratio
        skin, pore_surface = model.skin, model.solid.pore_surface
        self._nodes, self.faces = compacted(quartered(pore_surface[:, :3], pore_surface[:, 3:]))
        self.points = model.solid.nodes[self._nodes]
        self.normals = vertex_normals(self.points, self.faces)
        self.sizes = np.maximum(
            size.at(self.points), 1.5 * mean_edge_lengths(self.points, self.faces)
        )
        edge_nodes = np.searchsorted(
            self._nodes, [pore_surface[:, k : k + 3][skin.sharp] for k in (0, 3)]
        )
        self.on_edge = np.isin(np.arange(len(self.points)), edge_nodes)
        flanks = unit(area_vectors(skin.vertices, skin.faces))[np.nonzero(skin.sharp)[0]]
        fans = [
            unit(self.normals[edge_nodes[0]] + fraction * flanks) for fraction in (0.4, 1.0, 2.5)
        ]
        self._feet = np.concatenate([np.arange(len(self.points)), *[edge_nodes[0]] * len(fans)])
        self._directions = np.vstack([self.normals, *fans])
        self._triangles = Triangles(self.points, self.faces)
        self._locator = Locator(model.solid)

    def surface_stress(self) -> np.ndarray:
        """The largest principal stress. Off sharp edges, each node shares with its neighbours.

        Single nodes scatter by 2 %, and the highest of hundreds would overstate K_t.
        """
        nodal = largest_principal(self._model.stress[self._nodes])
        starts, ends = self.faces.ravel(), following(self.faces).ravel()
        shared = (np.bincount(starts, nodal[ends]) + nodal) / (np.bincount(starts) + 1)
        return np.where(self.on_edge, nodal, shared)

    def stress_below(
        self, depth: float, most_rays: int, bend_sizes: np.ndarray, among: np.ndarray | None = None
    ) -> np.ndarray:
        """The stress that would open a crack ``depth`` below each node; 0 where it cannot govern.

        That is the largest normal stress across the ray. The largest principal stress would not
        do: ahead of a crack it peaks 60° off the crack's plane, 30 % above K/√(2πr). A ray that
        leaves the bar is read at the bar's side. ``bend_sizes`` is the element size that the pore
        surface's curvature asks for at each node, and ``among`` marks the only nodes to read.
        """
        chosen = slice(None) if among is None else among[self._feet]
        nodes, directions = self._feet[chosen], self._directions[chosen]
        feet = self.points[nodes]
        points = self._bar.held_inside(feet + depth * directions)
        stress = tensors(self._locator.interpolate(self._model.stress, points))
        rough = np.nan_to_num(_across(stress, directions))
        order = np.argsort(-rough)[: np.count_nonzero(rough > 0)]
        rays = np.zeros(0, int)
        for batch in np.array_split(order, 1 + len(order) // most_rays):
            clearance = self._triangles.nearest(points[batch])[2]
            deep = clearance > _LEAST_CLEARANCE * lengths(points[batch] - feet[batch])
            rays = np.concatenate([rays, batch[deep]])
            if len(rays) >= most_rays / 2:
                break
        fine = _across(self._mean_stress(points[rays], depth), directions[rays])
        fine, rough = np.where(np.isnan(fine), rough[rays], fine), rough[rays]
        # A ball inside one element averages nothing. There nodal stresses are the better guide,
        # unless the pore surface is so sharp that they hold part of the singularity.
        in_one_element = self.sizes[nodes[rays]] > 2 * depth
        blunt = bend_sizes[nodes[rays]] > 2 * depth
        best = np.where(in_one_element, np.where(blunt, rough, np.minimum(rough, fine)), fine)
        highest = np.zeros(len(self.points))
        np.maximum.at(highest, nodes[rays], best)
        return highest

    def excess_over_neighbours(self, stress: np.ndarray, node: int) -> float:
        """By what fraction a node's stress exceeds the smooth one around it. Zeros were not read.

        The nearest nodes share its error, so a quadratic through a wider patch counts too.
        """
        if stress[node] <= 0:
            return 0.0
        nearest, patch = (self._around(node, rings) for rings in (1, _PATCH_RINGS))
        nearest, patch = nearest[stress[nearest] > 0], patch[stress[patch] > 0]
        tangents = np.linalg.svd(self.normals[node][None])[2][1:]
        u, v = tangents @ (self.points[patch] - self.points[node]).T / self.sizes[node]
        terms = np.column_stack([np.ones_like(u), u, v, u * u, u * v, v * v])
        weights, _, rank, _ = np.linalg.lstsq(terms, np.log(stress[patch]), rcond=None)
        fitted = np.exp(weights[0]) if rank == len(weights) else np.inf
        return float(stress[node] / min(stress[nearest].mean(), fitted) - 1)

    def metal_behind(self, node: int, reach: float) -> float:
        """How far the normal at a pore surface node runs through metal, up to ``reach``."""
        depths = np.linspace(0, reach, 101)[2:]
        points = self.points[node] + depths[:, None] * self.normals[node]
        outside = np.isnan(self._locator.interpolate(self._model.displacement, points)[:, 0])
        return float(depths[outside.argmax()]) if outside.any() else reach

    def _around(self, node: int, rings: int) -> np.ndarray:
        nodes = np.array([node])
        for _ in range(rings):
            nodes = np.unique(self.faces[np.isin(self.faces, nodes).any(axis=1)])
        return nodes

    def _mean_stress(self, points: np.ndarray, depth: float) -> np.ndarray:
        """The mean stress in a ball, from displacements on its surface by the divergence theorem.

        Near a sharp edge it scatters a third as much as nodal stresses do. Ahead of a crack it
        lies about 1 % above the stress at the ball's centre.
        """
        radius = _BALL_OVER_DEPTH * depth
        shell = (points[:, None] + radius * _ICOSAHEDRON).reshape(-1, 3)
        moved = self._locator.interpolate(self._model.displacement, shell).reshape(-1, 12, 3)
        gradient = _ICOSAHEDRON.T @ moved / (4 * radius)
        lame, shear = lame_constants(self._poisson_ratio)
        dilatation = np.trace(gradient, axis1=1, axis2=2)[:, None, None] * np.eye(3)
        return shear * (gradient + gradient.transpose(0, 2, 1)) + lame * dilatation


def _across(stress: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """The largest normal stress at right angles to each direction."""
    u = unit(np.cross(directions, np.eye(3)[np.abs(directions).argmin(axis=1)]))
    v = np.cross(directions, u)
    on_u, on_v = np.einsum("nij,nj->ni", stress, u), np.einsum("nij,nj->ni", stress, v)
    uu, uv, vv = dots(u, on_u), dots(v, on_u), dots(v, on_v)
    return (uu + vv) / 2 + np.hypot((uu - vv) / 2, uv)
