"""A surface with few enough triangles to draw. For pictures only: nothing is measured on it."""

import math

import numpy as np

from porosity.defects.measures import wall_integrals
from porosity.geometry.shape import Mesh, Shape

_FACES_PER_CELL_AREA = 3.0


def simplify(shape: Shape, most_faces: int) -> Mesh:
    """Merge the vertices in each cell of a grid, piece by piece so that any pore fits in memory."""
    face_count, area = 0, 0.0
    for piece in shape.pieces():
        face_count += len(piece.faces)
        area += wall_integrals(piece.vertices, piece.faces, piece.vertices[0])[1]
    if face_count <= most_faces or not area > 0:
        return shape.mesh()
    cell = math.sqrt(_FACES_PER_CELL_AREA * area / most_faces)
    mesh = _merged(_join([_merged(piece, cell) for piece in shape.pieces()]), cell)
    while len(mesh.faces) > most_faces:
        cell *= 1.25
        mesh = _merged(mesh, cell)
    return mesh


def _join(meshes: list[Mesh]) -> Mesh:
    starts = np.cumsum([0] + [len(mesh.vertices) for mesh in meshes])
    faces = [mesh.faces + start for mesh, start in zip(meshes, starts, strict=False)]
    return Mesh(np.concatenate([mesh.vertices for mesh in meshes]), np.concatenate(faces))


def _merged(mesh: Mesh, cell: float) -> Mesh:
    cells = np.floor(mesh.vertices / cell).astype(np.int64)
    cells -= cells.min(axis=0)
    keys = np.ravel_multi_index(tuple(cells.T), tuple(cells.max(axis=0) + 1))
    _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    sums = np.column_stack([np.bincount(group, column) for column in mesh.vertices.T])
    faces = group[mesh.faces]
    return Mesh(sums / sizes[:, None], faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)])
