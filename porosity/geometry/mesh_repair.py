"""Turn loose triangles into closed bodies that face outward."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from porosity.geometry.shape import Mesh

LARGEST_PATCH = 0.05
"""The fraction of a body's surface that may be filled in."""

_WELD = 1e-6  # of the mesh's size: about what single precision and ASCII files round away


@dataclass(frozen=True)
class Body:
    """A connected pore surface. ``open_fraction`` of it was missing, and has been filled."""

    mesh: Mesh
    turned_faces: int
    holes: int
    open_fraction: float
    one_sided: bool


def bodies_of(vertices: np.ndarray, faces: np.ndarray) -> list[Body]:
    """Weld, split, orient and close the triangles. Bodies come in the order of their faces."""
    vertices, merged = np.unique(vertices + 0.0, axis=0, return_inverse=True)
    faces = _distinct(merged.ravel()[faces])
    faces = _distinct(_welded(vertices, faces)[faces])
    if not len(faces):
        return []
    labels, flipped, one_sided = _orient(faces)
    order = np.argsort(labels, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    return [
        _closed(vertices, faces[group], flipped[group], bool(one_sided[group[0]]))
        for group in sorted(groups, key=lambda group: group[0])
    ]


def signed_volume(vertices: np.ndarray, faces: np.ndarray) -> float:
    a, b, c = (vertices - vertices[0])[faces.T]
    return float(np.einsum("ij,ij->", a, np.cross(b, c)) / 6)


def surface_area(vertices: np.ndarray, faces: np.ndarray) -> float:
    a, b, c = vertices[faces.T]
    return float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2)


def encloses(mesh: Mesh, point: np.ndarray) -> bool:
    """By the pore surface's solid angle (Van Oosterom and Strackee, 1983)."""
    a, b, c = (mesh.vertices - point)[mesh.faces.T]
    la, lb, lc = (np.linalg.norm(corner, axis=1) for corner in (a, b, c))
    below = la * lb * lc + (a * b).sum(1) * lc + (b * c).sum(1) * la + (c * a).sum(1) * lb
    return bool(np.arctan2((a * np.cross(b, c)).sum(1), below).sum() > 1.5 * np.pi)


def _distinct(faces: np.ndarray) -> np.ndarray:
    """Without faces that have collapsed to a line or repeat another."""
    corners = np.sort(faces, axis=1)
    order = np.lexsort(corners.T)
    repeated = np.zeros(len(faces), bool)
    repeated[order[1:]] = (corners[order[1:]] == corners[order[:-1]]).all(axis=1)
    return faces[~repeated & (np.diff(corners, axis=1) > 0).all(axis=1)]


def edge_keys(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """One integer for each edge, the same in both directions."""
    return np.minimum(starts, ends).astype(np.int64) << 32 | np.maximum(starts, ends)


def edge_ends(keys: np.ndarray) -> np.ndarray:
    """The lower and the higher vertex (n, 2) of each of :func:`edge_keys`."""
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def _edges(faces: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each face's three edges: start, end, and a key that both directions share."""
    start, end = faces.ravel(), faces[:, [1, 2, 0]].ravel()
    return start, end, edge_keys(start, end)


def _components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    graph = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def _welded(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """For each vertex, the one that stands for it: those on open edges join their near twins."""
    keys, counts = np.unique(_edges(faces)[2], return_counts=True)
    loose = np.unique(edge_ends(keys[counts == 1]))
    target = np.arange(len(vertices))
    if len(loose):
        reach = _WELD * np.ptp(vertices, axis=0).max()
        distance, nearest = KDTree(vertices[loose]).query(
            vertices[loose], 8, distance_upper_bound=reach
        )
        rows, columns = np.nonzero(np.isfinite(distance))
        labels = _components(len(loose), rows, nearest[rows, columns])
        target[loose] = loose[np.unique(labels, return_index=True)[1]][labels]
    return target


def _orient(faces: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each face's body, whether to turn it to agree with the rest, and whether that cannot be.

    Every face is two nodes of a graph, one a side. Sides that meet along an edge are joined.
    """
    start, _, keys = _edges(faces)
    order = np.argsort(keys, kind="stable")
    _, first, counts = np.unique(keys[order], return_index=True, return_counts=True)
    a, b = order[first[counts == 2]], order[first[counts == 2] + 1]
    count = len(faces)
    disagree = count * (start[a] == start[b])
    sides = _components(
        2 * count,
        np.concatenate([a // 3, a // 3 + count]),
        np.concatenate([b // 3 + disagree, b // 3 + count - disagree]),
    )
    front, back = sides[:count], sides[count:]
    return np.minimum(front, back), front > back, front == back


def _closed(vertices: np.ndarray, faces: np.ndarray, flipped: np.ndarray, one_sided: bool) -> Body:
    used, faces = np.unique(np.where(flipped[:, None], faces[:, ::-1], faces), return_inverse=True)
    vertices, faces = vertices[used], faces.reshape(-1, 3)
    start, end, keys = _edges(faces)
    edges, which = np.unique(keys, return_inverse=True)
    surplus = np.bincount(which, np.where(start < end, 1, -1))
    rim = edge_ends(edges)
    rim = np.where(surplus[:, None] > 0, rim, rim[:, ::-1])
    loops = _loops(np.repeat(rim, np.abs(surplus).astype(int), axis=0))
    fraction = 0.0
    if loops:
        vertices, patch = _patched(vertices, loops)
        faces = np.vstack([faces, patch])
        fraction = surface_area(vertices, patch) / (surface_area(vertices, faces) or 1.0)
    if signed_volume(vertices, faces) < 0:
        faces, flipped = faces[:, ::-1], ~flipped
    return Body(Mesh(vertices, faces), int(flipped.sum()), len(loops), fraction, one_sided)


def _loops(rim: np.ndarray) -> list[list[int]]:
    """Chain directed edges (n, 2) into loops. Holes that touch at a corner stay apart."""
    onward: dict[int, list[int]] = {}
    for start, end in rim.tolist():
        onward.setdefault(start, []).append(end)
    loops = []
    for first in onward:
        path, place = [first], {first: 0}
        while onward[path[-1]]:
            vertex = onward[path[-1]].pop()
            if vertex in place:
                loops.append(path[place[vertex] :])
                for _ in loops[-1][1:]:
                    del place[path.pop()]
            else:
                place[vertex] = len(path)
                path.append(vertex)
    return loops


def _patched(vertices: np.ndarray, loops: list[list[int]]) -> tuple[np.ndarray, np.ndarray]:
    """All vertices, and faces against each loop's direction: one, or a fan from its middle."""
    wide = [loop for loop in loops if len(loop) > 3]
    patch = [loop[::-1] for loop in loops if len(loop) == 3]
    for middle, loop in enumerate(wide, len(vertices)):
        patch += [[end, start, middle] for start, end in pairwise([*loop, loop[0]])]
    return np.vstack([vertices, *(vertices[loop].mean(axis=0) for loop in wide)]), np.array(patch)
