"""Hulls from closed meshes: the mesh itself, or a scanned pore's envelope."""

from dataclasses import dataclass

import numba
import numpy as np
from scipy import ndimage

from porosity.geometry.shape import Mesh
from porosity.synthesis.hulls import LaidHull, cell_counts, depth_inside

# Rays are cast a little beside the cells' centres, so that none meets a regular mesh's edge.
_RAY_OFFSET = (1.1e-5, 1.7e-5, 0.0)


@dataclass(frozen=True, eq=False)
class MeshHull:
    """A hull laid out once, for the grid that it was made with."""

    name: str
    laid: LaidHull

    def lay_out(self, grid: int, rng: np.random.Generator) -> LaidHull:
        return self.laid


def mesh_hull(mesh: Mesh, grid: int) -> MeshHull:
    """The inside of a closed mesh."""
    inside, _, cell_edges = _on_grid(mesh, grid, margin=0)
    return MeshHull("mesh", LaidHull(depth_inside(inside), cell_edges))


def envelope_hull(mesh: Mesh, grid: int, closing: float) -> MeshHull:
    """A skin over a pore that spans its concavities and holes.

    It is what a ball cannot reach from outside. ``closing`` is the ball's radius over ``grid``.
    """
    radius = closing * grid
    inside, on_surface, cell_edges = _on_grid(mesh, grid, margin=int(radius) + 2)
    # With the cells on the pore surface, so that an arm thinner than a cell is not lost.
    skin = inside | on_surface
    if radius >= 1:
        unreached = ndimage.distance_transform_edt(~skin) <= radius
        skin |= ndimage.distance_transform_edt(unreached) > radius
    (box,) = ndimage.find_objects(skin.view(np.uint8))
    return MeshHull("envelope", LaidHull(depth_inside(skin[box]), cell_edges))


def _on_grid(mesh: Mesh, grid: int, margin: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cells inside the mesh, those that hold a vertex, and the cell's edges.

    The grid follows the principal axes, so that an oblique plate or needle fills it.
    """
    axes = _principal_axes(mesh)
    points = mesh.vertices @ axes.T
    extents = np.ptp(points, axis=0)
    counts = cell_counts(extents, grid)
    in_cells = (points - points.min(axis=0)) / extents * counts + margin - 0.5
    crossings = np.zeros(counts[::-1] + 2 * margin + (1, 0, 0), np.int32)
    _add_crossings(crossings, in_cells + _RAY_OFFSET, mesh.faces)
    inside = np.cumsum(crossings, axis=0)[:-1] != 0
    on_surface = np.zeros_like(inside)
    x, y, z = np.clip(np.rint(in_cells).astype(int), margin, counts + margin - 1).T
    on_surface[z, y, x] = True
    return inside, on_surface, axes * (extents / counts)[:, None]


def _principal_axes(mesh: Mesh) -> np.ndarray:
    """The right-handed axes of the pore surface's second moments, as rows."""
    corners = (mesh.vertices - mesh.vertices.mean(axis=0))[mesh.faces]
    areas = np.linalg.norm(
        np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1
    )
    # The middles of its three edges integrate a quadratic over a triangle exactly.
    middles = (corners + np.roll(corners, 1, axis=1)).reshape(-1, 3) / 2
    axes = np.linalg.eigh(np.cov(middles.T, aweights=np.repeat(areas, 3)))[1].T
    axes[2] = np.cross(axes[0], axes[1])
    return axes


@numba.njit(cache=True, nogil=True)
def _add_crossings(crossings: np.ndarray, points: np.ndarray, faces: np.ndarray) -> None:
    """Add ±1 to the first cell above each place where a ray along z passes through the surface."""
    depth, height, width = crossings.shape
    for face in range(len(faces)):
        a, b, c = points[faces[face, 0]], points[faces[face, 1]], points[faces[face, 2]]
        ux, uy, vx, vy = b[0] - a[0], b[1] - a[1], c[0] - a[0], c[1] - a[1]
        turn = ux * vy - uy * vx
        if turn == 0:
            continue
        left, right = min(a[0], b[0], c[0]), max(a[0], b[0], c[0])
        low, high = min(a[1], b[1], c[1]), max(a[1], b[1], c[1])
        for y in range(max(int(np.ceil(low)), 0), min(int(high) + 1, height)):
            for x in range(max(int(np.ceil(left)), 0), min(int(right) + 1, width)):
                u = ((x - a[0]) * vy - (y - a[1]) * vx) / turn
                v = (ux * (y - a[1]) - uy * (x - a[0])) / turn
                if u >= 0 and v >= 0 and u + v <= 1:
                    z = a[2] + u * (b[2] - a[2]) + v * (c[2] - a[2])
                    crossings[min(max(int(np.ceil(z)), 0), depth - 1), y, x] += (
                        1 if turn < 0 else -1
                    )
