"""A closed mesh or a STEP file as a design."""

import pickle
from pathlib import Path

import numba
import numpy as np

from porosity._errors import InputError
from porosity._processes import end, start_python
from porosity._units import micrometres_per
from porosity.ct.phantom.castings.design import Design
from porosity.ct.phantom.castings.solids import Solid
from porosity.defects.mesh_file import read_triangles
from porosity.geometry.box_tree import STACK, box_tree
from porosity.geometry.proximity import Triangles

_STEP_SUFFIXES = (".step", ".stp")
SUFFIXES = (".stl", ".ply", ".obj", *_STEP_SUFFIXES)

# Of the part's size: corners this close are one. Single precision rounds a tenth of it away.
_WELD = 1e-6
# Of the part's size: rays are moved by this, so that none runs along an edge of a regular mesh.
_NUDGE = np.array([1.2345e-7, 2.7183e-7, 0.0])


def read_design(path: Path, mesh_unit: str | None) -> Design:
    """The part in mm, centred on the origin. Its cavities are part of its shape."""
    if not path.is_file():
        raise InputError(f"--part {path} is no file. Check the path.")
    if path.suffix.lower() in _STEP_SUFFIXES:
        vertices, faces = _tessellated(path)
    else:
        unit = micrometres_per(mesh_unit or "mm")
        if unit is None:
            raise InputError(f"--mesh-unit {mesh_unit!r} is no length unit. Give um, mm, cm or m.")
        vertices, faces = read_triangles(path)
        vertices = vertices * (unit / 1e3)
    vertices, faces = _welded(vertices, faces)
    if (
        not len(faces)
        or np.linalg.matrix_rank(vertices - vertices[0], _WELD * np.ptp(vertices)) < 3
    ):
        raise InputError(f"{path} is flat and encloses nothing. Export the part as a solid.")
    return Design(_solid(vertices, faces, _is_oriented(path, faces)), hull=vertices)


def _tessellated(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """In a child process, since OpenCASCADE prints, and can crash on a damaged file."""
    child = start_python("-m", f"{__package__}.step_child", str(path.resolve()))
    try:
        answer, _ = child.communicate()
    finally:
        end(child)
    result = pickle.loads(answer) if answer else "OpenCASCADE crashed"
    if isinstance(result, str):
        raise InputError(
            f"{path} cannot be read as STEP ({result}). Export it again as a solid, or as STL."
        )
    return result


def _welded(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    corners = vertices[faces].reshape(-1, 3)
    corners -= (corners.min(axis=0) + corners.max(axis=0)) / 2
    cells = np.rint(corners / (_WELD * np.ptp(corners) or 1.0)).astype(np.int64)
    _, firsts, numbers = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    faces = numbers.reshape(-1, 3)
    return corners[firsts], faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]


def _is_oriented(path: Path, faces: np.ndarray) -> bool:
    """Whether neighbouring triangles all turn the same way. An open mesh is refused."""
    starts, ends = faces.ravel(), np.roll(faces, 1, axis=1).ravel()
    keys = np.minimum(starts, ends) * (faces.max() + 1) + np.maximum(starts, ends)
    _, edges, uses = np.unique(keys, return_inverse=True, return_counts=True)
    if rim := np.count_nonzero(uses % 2):
        raise InputError(
            f"{path} is not closed: {rim:,} of its edges have no neighbouring triangle, so it has "
            "no inside. Export the part as a solid, or close its holes in a mesh editor."
        )
    return not np.bincount(edges, np.sign(ends - starts)).any()


def _solid(vertices: np.ndarray, faces: np.ndarray, oriented: bool) -> Solid:
    """The winding number unites bodies that overlap. Without orientation only parity is left."""
    triangles, corners = Triangles(vertices, faces), vertices[faces]
    tree, nudge = box_tree(corners), _NUDGE * np.ptp(vertices)

    def distance(*coordinates: np.ndarray) -> np.ndarray:
        points = np.column_stack(coordinates).astype(float)
        winding = _winding(corners, *tree, points + nudge)
        inside = (winding if oriented else winding % 2) != 0
        return np.where(inside, -1, 1) * triangles.nearest(points)[2]

    return Solid(distance)


@numba.njit(cache=True, nogil=True)
def _winding(
    corners: np.ndarray, boxes: np.ndarray, items: np.ndarray, points: np.ndarray
) -> np.ndarray:
    """Of the triangles above each point, those that face up less those that face down."""
    winding = np.zeros(len(points), np.int64)
    stack = np.empty(STACK, np.int64)
    counted_for = np.full(len(corners), -1)  # The tree repeats some triangles.
    for n in range(len(points)):
        x, y, z = points[n, 0], points[n, 1], points[n, 2]
        stack[0], size = 1, 1
        while size:
            size -= 1
            node = stack[size]
            if not (
                boxes[node, 0] <= x <= boxes[node, 3] and boxes[node, 1] <= y <= boxes[node, 4]
            ):
                continue
            if node < len(items):
                stack[size], stack[size + 1] = 2 * node, 2 * node + 1
                size += 2 if z <= boxes[node, 5] else 0
                continue
            face = items[node - len(items)]
            if counted_for[face] != n:
                counted_for[face] = n
                winding[n] += _crossing_above(corners[face], x, y, z)
    return winding


@numba.njit(cache=True, nogil=True)
def _crossing_above(triangle: np.ndarray, x: float, y: float, z: float) -> int:
    sides, height = 0, 0.0
    for corner in range(3):
        b, c = (corner + 1) % 3, (corner + 2) % 3
        weight = (triangle[b, 0] - x) * (triangle[c, 1] - y)
        weight -= (triangle[b, 1] - y) * (triangle[c, 0] - x)
        sides += (weight > 0) - (weight < 0)
        height += weight * (triangle[corner, 2] - z)
    return sides // 3 if abs(sides) == 3 and sides * height > 0 else 0
