"""Marching cubes for many small fields: a closed surface in microseconds, off the interpreter lock.

The case table is derived here. Where a cube's face is ambiguous its two pore corners are
joined, so neighbouring cubes always agree and the pore surface has no holes.
"""

from functools import cache
from itertools import product

import numba
import numpy as np

from porosity.geometry.shape import Mesh, kernel_array

# Corner c of a cube lies at x = c & 1, y = c >> 1 & 1, z = c >> 2. Edge 3c + a leaves it along a.
_MOST_TRIANGLES = 5


def isosurface(
    field: np.ndarray, level: float, origin_um: np.ndarray, voxel_um: np.ndarray
) -> Mesh:
    """The pore surface around the values of ``field`` (z, y, x) that exceed ``level``.

    ``origin_um`` is the (x, y, z) of ``field[0, 0, 0]``. The pore surface is closed if the field's
    outermost voxels lie below the level.
    """
    origin, voxel = np.array(origin_um, float), np.array(voxel_um, float)
    return Mesh(
        *_march(kernel_array(field, np.float32), float(level), origin, voxel, *_case_table())
    )


def isosurface_vertices(field: np.ndarray, level: float) -> np.ndarray:
    """The pore surface's vertices (x, y, z) in voxels, several times faster without its faces."""
    return _vertices(kernel_array(field, np.float32), float(level))


def _cube_faces() -> list[list[int]]:
    """Each face's corners, anticlockwise seen from outside the cube."""
    faces = []
    for axis, side in product(range(3), (0, 1)):
        u, v = 1 << (axis + 1) % 3, 1 << (axis + 2) % 3
        corners = [(side << axis) + step for step in (0, u, u + v, v)]
        faces.append(corners if side else corners[::-1])
    return faces


def _edge(a: int, b: int) -> int:
    return 3 * min(a, b) + (a ^ b).bit_length() - 1


def _loops(case: int, faces: list[list[int]]) -> list[list[int]]:
    """The closed polygons, as lists of cut edges, in which the pore surface crosses a cube."""
    following = {}
    for corners in faces:
        inside = [case >> corner & 1 for corner in corners]
        for i in range(4):
            if inside[i] and not inside[i - 1]:
                left = next(j for j in range(i - 2, i - 5, -1) if inside[j % 4]) % 4
                following[_edge(corners[i - 1], corners[i])] = _edge(
                    corners[left], corners[(left + 1) % 4]
                )
    loops = []
    while following:
        loop = [next(iter(following))]
        while (edge := following.pop(loop[-1])) != loop[0]:
            loop.append(edge)
        loops.append(loop)
    return loops


@cache
def _case_table() -> tuple[np.ndarray, np.ndarray]:
    faces = _cube_faces()
    face_edges = [{_edge(face[i - 1], face[i]) for i in range(4)} for face in faces]

    def diagonals_in_a_face(fan: list[int]) -> int:
        # The neighbouring cube could draw the same diagonal, and four triangles would share it.
        return sum({fan[0], other} <= edges for other in fan[2:-1] for edges in face_edges)

    triangles = np.zeros((256, _MOST_TRIANGLES, 3), np.int32)
    counts = np.zeros(256, np.int32)
    for case in range(256):
        for loop in _loops(case, faces):
            fan = min((loop[i:] + loop[:i] for i in range(len(loop))), key=diagonals_in_a_face)
            for i in range(1, len(fan) - 1):
                triangles[case, counts[case]] = fan[0], fan[i], fan[i + 1]
                counts[case] += 1
    return triangles, counts


@numba.njit(cache=True, nogil=True, inline="always")
def _crossing(start: float, end: float, level: float) -> float:
    # Off the corners, or vertices of different edges would coincide.
    return min(max((level - start) / (end - start), 0.002), 0.998)


@numba.njit(cache=True, nogil=True)
def _vertices(field: np.ndarray, level: float) -> np.ndarray:
    nz, ny, nx = field.shape
    values = field.ravel()
    # Few edges cross the level, so they are listed first, without a branch.
    crossed = np.empty(3 * len(values) + 1, np.int64)
    count = 0
    for axis, step in enumerate((1, nx, nx * ny)):
        for i in range(len(values) - step):
            crossed[count] = 4 * i + axis
            count += (values[i] > level) != (values[i + step] > level)
    vertices = np.empty((count, 3))
    kept = 0
    for k in range(count):
        i, axis = crossed[k] >> 2, crossed[k] & 3
        z, y, x = i // (nx * ny), i // nx % ny, i % nx
        if (x, y, z)[axis] + 1 < (nx, ny, nz)[axis]:
            vertices[kept, 0], vertices[kept, 1], vertices[kept, 2] = x, y, z
            vertices[kept, axis] += _crossing(values[i], values[i + (1, nx, nx * ny)[axis]], level)
            kept += 1
    return vertices[:kept]


@numba.njit(cache=True, nogil=True)
def _march(
    field: np.ndarray,
    level: float,
    origin: np.ndarray,
    voxel: np.ndarray,
    triangles: np.ndarray,
    counts: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    nz, ny, nx = field.shape
    values, plane = field.ravel(), ny * nx
    cases = _cases(values, level, nx, plane)
    face_count = 0
    for row in range((nz - 1) * ny):
        for i in range(row * nx, row * nx + (nx - 1 if row % ny < ny - 1 else 0)):
            face_count += counts[cases[i]]

    edge_offsets = np.empty(24, np.int64)
    for edge in range(24):
        corner = edge // 3
        first = (corner & 1) + (corner >> 1 & 1) * nx + (corner >> 2) * plane
        edge_offsets[edge] = 3 * first + edge % 3
    faces = np.empty((face_count, 3), np.int32)
    vertices = np.empty((3 * face_count, 3))
    vertex_on_edge = np.zeros(3 * len(values), np.int32)
    face = vertex_count = 0
    for z in range(nz - 1):
        for y in range(ny - 1):
            for x in range(nx - 1):
                cube = z * plane + y * nx + x
                case = cases[cube]
                for triangle in range(counts[case]):
                    for i in range(3):
                        edge = triangles[case, triangle, i]
                        slot = 3 * cube + edge_offsets[edge]
                        if vertex_on_edge[slot] == 0:
                            corner, axis, start = edge // 3, edge % 3, slot // 3
                            end = start + (1 if axis == 0 else nx if axis == 1 else plane)
                            vertices[vertex_count, 0] = x + (corner & 1)
                            vertices[vertex_count, 1] = y + (corner >> 1 & 1)
                            vertices[vertex_count, 2] = z + (corner >> 2)
                            vertices[vertex_count, axis] += _crossing(
                                values[start], values[end], level
                            )
                            vertex_count += 1
                            vertex_on_edge[slot] = vertex_count
                        faces[face, i] = vertex_on_edge[slot] - 1
                    face += 1
    placed = np.empty((vertex_count, 3))
    for vertex in range(vertex_count):
        for axis in range(3):
            placed[vertex, axis] = vertices[vertex, axis] * voxel[axis] + origin[axis]
    return placed, faces


@numba.njit(cache=True, nogil=True)
def _cases(values: np.ndarray, level: float, row: int, plane: int) -> np.ndarray:
    """For the cube that starts at each voxel, a bit for each corner above the level."""
    cases, previous = np.empty(len(values), np.uint8), np.empty(len(values), np.uint8)
    for i in range(len(values)):
        cases[i] = values[i] > level
    for step, shift in ((1, 1), (row, 2), (plane, 4)):
        cases, previous = previous, cases
        ahead = previous[step:]
        for i in range(len(ahead)):
            cases[i] = previous[i] | ahead[i] << shift
    return cases
