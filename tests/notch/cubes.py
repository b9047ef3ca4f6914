"""The unit cube in 10-node tetrahedra, made without gmsh."""

from itertools import permutations

import numpy as np

from porosity.notch.fem.solid import straight_solid


def cube(cells, jitter=0.0):
    """Six tetrahedra a cell. Inner corners move by up to ``jitter`` cells along each axis."""
    grid = np.array(list(np.ndindex(*(cells + 1,) * 3)))
    inner = ((grid > 0) & (grid < cells)).all(axis=1, keepdims=True)
    points = (grid + inner * np.random.default_rng(1).uniform(-jitter, jitter, grid.shape)) / cells
    strides = [(cells + 1) ** 2, cells + 1, 1]
    paths = np.array([np.cumsum([0, *order]) for order in permutations(strides)])
    tetrahedra = (np.flatnonzero((grid < cells).all(axis=1))[:, None, None] + paths).reshape(-1, 4)
    faces = np.sort(tetrahedra[:, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]].reshape(-1, 3))
    faces, counts = np.unique(faces, axis=0, return_counts=True)
    return straight_solid(points, tetrahedra, faces[:0], faces[counts == 1])


def on_boundary(solid):
    return np.isin(np.arange(len(solid.nodes)), solid.outside)
