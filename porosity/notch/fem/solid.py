"""Curved 10-node tetrahedra between a pore's surface and the body around it."""

from dataclasses import dataclass

import numpy as np

from porosity.geometry.curved_surface import Surface
from porosity.geometry.mesh_repair import edge_ends, edge_keys
from porosity.geometry.remesh import MeshingError, Skin
from porosity.geometry.triangles import area_vectors, following, twins
from porosity.geometry.vectors import unit
from porosity.notch.fem.element import EDGES, GAUSS_POINTS, NODES, jacobians

# The least ratio of a curved element's Jacobian to the straight one's.
_LEAST_JACOBIAN = 0.25


@dataclass(frozen=True)
class Solid:
    """Corner nodes come first; then one node for each row of ``edges``.

    ``pore_surface`` and ``outside`` are 6-node triangles: three corners, then the middles of their
    sides. The pore surface's corners are the first nodes, numbered as in its skin.
    """

    nodes: np.ndarray
    elements: np.ndarray
    edges: np.ndarray
    pore_surface: np.ndarray
    outside: np.ndarray

    @property
    def corner_count(self) -> int:
        return len(self.nodes) - len(self.edges)


def straight_solid(
    points: np.ndarray, tetrahedra: np.ndarray, pore_surface: np.ndarray, outside: np.ndarray
) -> Solid:
    """Put a node in the middle of each edge of 4-node ``tetrahedra``."""
    spans = points[tetrahedra[:, 1:]] - points[tetrahedra[:, :1]]
    inverted = (np.cross(spans[:, 0], spans[:, 1]) * spans[:, 2]).sum(axis=1) < 0
    tetrahedra = np.where(inverted[:, None], tetrahedra[:, [1, 0, 2, 3]], tetrahedra)
    keys, middles = np.unique(
        edge_keys(tetrahedra[:, EDGES[:, 0]], tetrahedra[:, EDGES[:, 1]]), return_inverse=True
    )
    edges = edge_ends(keys)

    def with_middles(faces: np.ndarray) -> np.ndarray:
        wanted = edge_keys(faces, following(faces))
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        if (keys[found] != wanted).any():
            raise MeshingError("gmsh changed the surface mesh")
        return np.hstack([faces, found + len(points)])

    return Solid(
        np.vstack([points, points[edges].mean(axis=1)]),
        np.ascontiguousarray(np.hstack([tetrahedra, middles.reshape(-1, 6) + len(points)])),
        edges,
        with_middles(pore_surface),
        with_middles(outside),
    )


def curve(solid: Solid, pore_surface: tuple[Surface, Skin], outside: tuple[Surface, Skin]) -> None:
    """Move the boundary's mid-side nodes onto their surfaces, as far as the elements stay sound."""
    straight = solid.nodes.copy()
    offsets = np.zeros_like(straight)
    for (surface, skin), triangles in (
        (pore_surface, solid.pore_surface),
        (outside, solid.outside),
    ):
        once = skin.faces < following(skin.faces)
        normals = unit(area_vectors(skin.vertices, skin.faces))
        facing = (normals[:, None] + normals[twins(skin.faces) // 3])[once]
        middles = triangles[:, 3:][once]
        moved, _ = surface.project(straight[middles], facing, skin.sharp[once])
        offsets[middles] = moved - straight[middles]
    checked = solid.elements[offsets[solid.elements].any(axis=(1, 2))]
    least = _LEAST_JACOBIAN * jacobians(straight[checked], GAUSS_POINTS[:1])[:, 0]
    places = np.vstack([NODES, GAUSS_POINTS])
    pending = np.arange(len(checked))
    for sweep in range(50):
        nodes = checked[pending]
        worst = jacobians(straight[nodes] + offsets[nodes], places).min(axis=1)
        if not (worst < least[pending]).any():
            break
        eased = np.zeros(len(straight), bool)
        eased[nodes[worst < least[pending], 4:]] = True
        offsets[eased] *= 0.7 if sweep < 8 else 0.0
        pending = np.flatnonzero(eased[checked].any(axis=1))
    solid.nodes[:] = straight + offsets
