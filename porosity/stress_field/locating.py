"""The stress tensor at any point of a mesh."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from porosity.stress_field.elements import Kind
from porosity.stress_field.mesh import Block
from porosity.stress_field.stress_field import StressField

_ELEMENTS_AT_ONCE, _PAIRS_AT_ONCE = 100_000, 200_000
_NEWTON_STEPS = 12
# A curved element may bulge beyond its nodes by this fraction of its size.
_BULGE = {1: 1e-6, 2: 0.15}
# Result files round coordinates to about six digits.
_ROUNDING = 1e-5


def tensors_at(
    field: StressField, points: np.ndarray, reach: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each point's tensor, and its distance from the mesh in mm, which is 0 inside.

    A point outside takes the tensor of the mesh beside it. Beyond its ``reach`` both are NaN.
    """
    rounding = _ROUNDING * np.abs(field.mesh.box).max()
    tensors, gaps = np.full((len(points), 6), np.nan), np.full(len(points), np.inf)
    wanted = np.flatnonzero(np.isfinite(points).all(axis=1))
    _search(field, points, wanted, rounding, tensors, gaps)
    # Reaches are searched by powers of four, so that one large pore does not widen every search.
    classes = np.ceil(np.log2(np.maximum(reach, rounding)) / 2)
    outside = wanted[(gaps[wanted] > rounding) & (reach[wanted] > rounding)]
    for each in np.unique(classes[outside]):
        alike = outside[classes[outside] == each]
        _search(field, points, alike, reach[alike].max(), tensors, gaps)
    missed = gaps > np.maximum(reach, rounding)
    tensors[missed], gaps[missed] = np.nan, np.nan
    return tensors, np.where(gaps <= rounding, 0.0, gaps)


def _search(
    field: StressField,
    points: np.ndarray,
    wanted: np.ndarray,
    margin: float,
    tensors: np.ndarray,
    gaps: np.ndarray,
) -> None:
    """Improve ``tensors`` and ``gaps`` for the wanted points, from elements within the margin."""
    tree = cKDTree(points[wanted])
    for block in field.mesh.solids if len(wanted) else ():
        for start in range(0, len(block.nodes), _ELEMENTS_AT_ONCE):
            part = block.only(slice(start, start + _ELEMENTS_AT_ONCE))
            for rows, near in _pairs(field.mesh.points, part, tree, margin):
                nodes, which = part.nodes[rows], wanted[near]
                shapes, gap = _nearest(block.kind, field.mesh.points[nodes], points[which])
                np.minimum.at(gaps, which, gap)
                best = gap == gaps[which]
                tensors[which[best]] = (shapes[best, None] @ field.tensors[nodes[best]])[:, 0]


def _pairs(
    points: np.ndarray, block: Block, tree: cKDTree, margin: float
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Rows of the block, and the tree's points that lie in their boxes."""
    places = points[block.nodes.T]
    low, high = places.min(axis=0), places.max(axis=0)
    centres, halves = (low + high) / 2, (high - low) / 2
    halves += margin + _BULGE[block.kind.order] * halves.max(axis=1, keepdims=True)
    radii = halves.max(axis=1)
    counts = tree.query_ball_point(centres, radii, p=np.inf, return_length=True)
    busy = np.flatnonzero(counts)
    batches = np.cumsum(counts[busy]) // _PAIRS_AT_ONCE
    for rows in np.split(busy, np.flatnonzero(np.diff(batches)) + 1) if len(busy) else ():
        lists = tree.query_ball_point(centres[rows], radii[rows], p=np.inf)
        near = np.fromiter(chain.from_iterable(lists), np.int64)
        rows = np.repeat(rows, counts[rows])
        boxed = (np.abs(tree.data[near] - centres[rows]) <= halves[rows]).all(axis=1)
        yield rows[boxed], near[boxed]


def _nearest(kind: Kind, nodes: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shape functions at each point, moved into its element if need be, and by how far."""
    places = np.tile(kind.corners.mean(axis=0), (len(points), 1))
    moving = np.arange(len(points))
    for _ in range(_NEWTON_STEPS):
        at, own = places[moving], nodes[moving]
        miss = points[moving] - (kind.shape(at)[:, None] @ own)[:, 0]
        a, b, c = (kind.slopes(at) @ own).transpose(1, 0, 2)
        # Cramer's rule, which unlike a solver goes on where a collapsed corner is singular.
        adjugate = np.stack([np.cross(b, c), np.cross(c, a), np.cross(a, b)], axis=1)
        volume = (adjugate[:, 0] * a).sum(axis=1, keepdims=True)
        step = (adjugate @ miss[:, :, None])[:, :, 0] / np.where(volume == 0, np.inf, volume)
        places[moving] = (at + step).clip(-0.5, 1.5)
        moving = moving[np.abs(places[moving] - at).max(axis=1) > 1e-7]
    shapes = kind.shape(kind.clamp(places))
    return shapes, np.linalg.norm(points - (shapes[:, None] @ nodes)[:, 0], axis=1)
