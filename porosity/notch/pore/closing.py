"""A pore's surface rebuilt on a grid, with thin metal bridges and crevices closed.

Bridges thinner than a scan or the automaton resolves give a K_t of 4 to 15 and would govern,
though they only break and shed their load. Closing never takes anything from the pore.
"""

import numba
import numpy as np
from scipy import ndimage

from porosity.defects.measures import wall_integrals
from porosity.geometry.curved_surface import Surface
from porosity.geometry.isosurface import isosurface
from porosity.geometry.mesh_repair import signed_volume
from porosity.geometry.proximity import Triangles
from porosity.geometry.shape import Mesh
from porosity.geometry.taubin import taubin_smooth
from porosity.geometry.triangles import compacted, shells, sides
from porosity.geometry.vectors import lengths

_CELLS_PER_ECD = 56
_MOST_CELLS = 6_000_000
_BAND = 2.0
_SPECK = 1e-3


def rebuilt(mesh: Mesh, radius: float, *, smooth: bool, cell_scale: float = 1.0) -> Mesh:
    """The surface after closing by a ball of ``radius``, in ECDs. Overlapping parts are united.

    A ``smooth`` mesh is first interpolated, so that a small pore's facets leave no edges.
    """
    volume, area = wall_integrals(mesh.vertices, mesh.faces, mesh.vertices[0])[:2]
    box = np.ptp(mesh.vertices, axis=0) + 2 * radius
    cell = min(1 / _CELLS_PER_ECD, 0.8 * abs(volume) / area)
    cell = cell_scale * max(cell, (box.prod() / _MOST_CELLS) ** (1 / 3))
    while smooth and np.median(lengths(sides(mesh.vertices, mesh.faces))) > 3 * cell:
        mesh = Mesh(*Surface(mesh.vertices, mesh.faces, keep_edges=False).subdivided())
    margin = radius + 4 * cell
    # The odd offsets keep grid lines off the edges of meshes with round coordinates.
    origin = mesh.vertices.min(axis=0) - margin - cell * np.array([0.1234, 0.3457, 0.2719])
    counts = np.ceil((mesh.vertices.max(axis=0) + margin - origin) / cell).astype(int) + 1
    vertices = (mesh.vertices - origin) / cell
    steps = _winding_steps(vertices, mesh.faces, np.zeros(counts[::-1], np.int16))
    inside = np.cumsum(steps, axis=0) > 0
    depth = _depth_in_pore(inside, vertices, mesh.faces)
    closed = _closed(inside, radius / cell)
    # The blur rounds the sharp waist that closing leaves on a bridge that only just survives.
    blur = max(0.3 * radius / cell, 0.7)
    added = (ndimage.gaussian_filter(closed.astype(np.float32), blur) - 0.5) * 2.5 * blur
    field = np.maximum(depth, added - 0.25)
    pore = field > 0
    field[_without_islands(pore) & ~pore] = _BAND
    return without_ripple(_without_specks(isosurface(field, 0.0, origin, np.full(3, cell))))


def _without_specks(mesh: Mesh) -> Mesh:
    """The grid cuts specks off tips that are thinner than a cell. Smoothing would shrivel them."""
    parts = shells(mesh.faces)
    volumes = np.array([signed_volume(mesh.vertices, faces) for faces in parts])
    kept = [
        faces for faces, own in zip(parts, volumes, strict=True) if own > _SPECK * volumes.max()
    ]
    used, faces = compacted(np.vstack(kept))
    return Mesh(mesh.vertices[used], faces)


def _depth_in_pore(inside: np.ndarray, vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """The signed distance to the pore surface in cells, exact next to it."""
    near = ndimage.maximum_filter(inside, 3) & ~ndimage.minimum_filter(inside, 3)
    distance = np.full(inside.shape, _BAND, np.float32)
    distance[near] = Triangles(vertices, faces).nearest(np.argwhere(near)[:, ::-1])[2]
    return np.where(inside, distance, -distance)


def _closed(inside: np.ndarray, radius: float) -> np.ndarray:
    grown = _without_islands(ndimage.distance_transform_edt(~inside) <= radius)
    return ndimage.distance_transform_edt(grown) > radius


def _without_islands(pore: np.ndarray) -> np.ndarray:
    metal, _ = ndimage.label(~pore)
    return metal != metal[0, 0, 0]


def without_ripple(mesh: Mesh) -> Mesh:
    """Take out what the grid left."""
    return taubin_smooth(mesh, (0.6, -0.62) * 15)


@numba.njit(cache=True, nogil=True)
def _winding_steps(vertices: np.ndarray, faces: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Add 1 to ``steps`` (z, y, x) where a line along z enters the pore, and −1 where it leaves."""
    for a, b, c in faces:
        ax, ay, az = vertices[a, 0], vertices[a, 1], vertices[a, 2]
        ux, uy, uz = vertices[b, 0] - ax, vertices[b, 1] - ay, vertices[b, 2] - az
        vx, vy, vz = vertices[c, 0] - ax, vertices[c, 1] - ay, vertices[c, 2] - az
        area = ux * vy - uy * vx
        if area == 0:
            continue
        for y in range(int(ay + min(0, uy, vy)) + 1, int(ay + max(0, uy, vy)) + 1):
            for x in range(int(ax + min(0, ux, vx)) + 1, int(ax + max(0, ux, vx)) + 1):
                s = ((x - ax) * vy - (y - ay) * vx) / area
                t = (ux * (y - ay) - uy * (x - ax)) / area
                if s >= 0 and t >= 0 and s + t <= 1:
                    steps[int(az + s * uz + t * vz) + 1, y, x] += 1 if area < 0 else -1
    return steps
