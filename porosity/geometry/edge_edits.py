"""One sweep each of splitting, collapsing and flipping the edges of a closed triangle mesh."""

import numba
import numpy as np

from porosity.geometry.vectors import cross, dot, minus, row

SMOOTH, ON_EDGE, CORNER = 0, 1, 2
LONGEST = 4 / 3
SHORTEST = 0.7

# The cosine of the furthest that one edit may turn a face, or take it from the surface's normal.
_LEAST_ALIGNMENT = 0.7
_DEEPEST_CUT = 0.12


def split_faces(
    vertices: np.ndarray, faces: np.ndarray, sharp: np.ndarray, middles: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Faces and their sharp sides after cutting at the vertices ``middles`` (m, 3; −1 for none)."""
    while (pending := (middles >= 0).any(axis=1)).any():
        corners = vertices[faces[pending]]
        length = ((corners[:, [1, 2, 0]] - corners) ** 2).sum(axis=2)
        longest = np.where(middles[pending] >= 0, length, -1).argmax(axis=1)
        turned = (longest[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(faces[pending], turned, axis=1).T
        new, bc, ca = np.take_along_axis(middles[pending], turned, axis=1).T
        sharp_ab, sharp_bc, sharp_ca = np.take_along_axis(sharp[pending], turned, axis=1).T
        none, smooth = np.full(len(a), -1), np.zeros(len(a), bool)
        faces = np.vstack([faces[~pending], np.c_[a, new, c], np.c_[new, b, c]])
        middles = np.vstack([middles[~pending], np.c_[none, none, ca], np.c_[none, bc, none]])
        sharp = np.vstack(
            [sharp[~pending], np.c_[sharp_ab, smooth, sharp_ca], np.c_[sharp_ab, sharp_bc, smooth]]
        )
    return faces, sharp


@numba.njit(cache=True, nogil=True)
def _around(twin: np.ndarray, side: int) -> int:
    """The next side that leaves the same vertex."""
    return twin[side - side % 3 + (side + 2) % 3]


@numba.njit(cache=True, nogil=True)
def _next(side: int) -> int:
    return side - side % 3 + (side + 1) % 3


@numba.njit(cache=True, nogil=True)
def _judge(
    points: np.ndarray, normals: np.ndarray, kinds: np.ndarray, a: int, b: int, c: int
) -> tuple[float, float, tuple[float, float, float]]:
    """A triangle's shape (1 if equilateral), its agreement with the surface, and its normal."""
    u, v = minus(row(points, b), row(points, a)), minus(row(points, c), row(points, a))
    normal = cross(u, v)
    size = dot(normal, normal) ** 0.5 + 1e-300
    normal = (normal[0] / size, normal[1] / size, normal[2] / size)
    alignment = 1.0
    for corner in (a, b, c):
        if kinds[corner] == SMOOTH:
            alignment = min(alignment, dot(normal, row(normals, corner)))
    return 3**0.5 * size / (dot(u, u) + dot(v, v) - dot(u, v) + 1e-300), alignment, normal


@numba.njit(cache=True, nogil=True)
def collapse_edges(
    points: np.ndarray,
    normals: np.ndarray,
    sizes: np.ndarray,
    kinds: np.ndarray,
    start: np.ndarray,
    sharp: np.ndarray,
    twin: np.ndarray,
    short: np.ndarray,
) -> None:
    """Merge the start of each ``short`` side into its end, where that keeps the shape.

    ``start``, ``sharp`` and ``twin`` are flat over sides and change in place; a removed face's
    vertices become −1.
    """
    seen = np.full(len(points), -1)
    for side in short:
        gone, kept = start[side], start[_next(side)]
        if gone < 0 or kinds[gone] == CORNER or (kinds[gone] == ON_EDGE and not sharp[side]):
            continue
        gap = minus(row(points, gone), row(points, kept))
        if dot(gap, gap) > (SHORTEST * (sizes[gone] + sizes[kept]) / 2) ** 2:
            continue
        # On a rim that is tighter than the elements, merging across it would nibble it away.
        if kinds[gone] == SMOOTH and dot(gap, row(normals, gone)) > _DEEPEST_CUT * sizes[gone]:
            continue
        back = other = twin[side]
        degree = 0
        while degree == 0 or other != back:
            seen[start[_next(other)]] = side
            other, degree = _around(twin, other), degree + 1
        shared, allowed = 0, True
        shape_before = shape_after = fit_before = fit_after = 1.0
        other = _around(twin, side)
        while other != side and allowed:
            b, c = start[_next(other)], start[_next(_next(other))]
            shared, degree = shared + (seen[b] == side), degree + 1
            shape, fit, before = _judge(points, normals, kinds, gone, b, c)
            shape_before, fit_before = min(shape_before, shape), min(fit_before, fit)
            if c != kept:
                sliver = shape < 0.02
                shape, fit, after = _judge(points, normals, kinds, kept, b, c)
                shape_after, fit_after = min(shape_after, shape), min(fit_after, fit)
                gap = minus(row(points, c), row(points, kept))
                old = minus(row(points, c), row(points, gone))
                longest = max((LONGEST * (sizes[c] + sizes[kept]) / 2) ** 2, 1.1 * dot(old, old))
                turned = dot(before, after) < (0 if sliver else _LEAST_ALIGNMENT)
                allowed = dot(gap, gap) < longest and not turned
            other = _around(twin, other)
        # More than two shared neighbours would pinch the surface.
        if not allowed or shared != 2 or degree < 6:
            continue
        if shape_after < min(shape_before, 0.3) or fit_after < min(fit_before, _LEAST_ALIGNMENT):
            continue
        other = _around(twin, side)
        while other != side:
            start[other] = kept
            other = _around(twin, other)
        for removed in (side, back):
            one, two = twin[_next(removed)], twin[_next(_next(removed))]
            twin[one], twin[two] = two, one
            sharp[one] = sharp[two] = sharp[one] or sharp[two]
            start[removed] = start[_next(removed)] = start[_next(_next(removed))] = -1


@numba.njit(cache=True, nogil=True)
def flip_edges(
    points: np.ndarray,
    normals: np.ndarray,
    kinds: np.ndarray,
    start: np.ndarray,
    sharp: np.ndarray,
    twin: np.ndarray,
) -> None:
    """Turn each edge whose two triangles gain by it. The flat arrays change in place."""
    for ab in range(len(start)):
        ba = twin[ab]
        if ba < ab or sharp[ab]:
            continue
        bc, ad = _next(ab), _next(ba)
        ca, db = _next(bc), _next(ad)
        a, b, c, d = start[ab], start[ba], start[ca], start[db]
        shape_1, fit_1, old_1 = _judge(points, normals, kinds, a, b, c)
        shape_2, fit_2, old_2 = _judge(points, normals, kinds, b, a, d)
        shape_3, fit_3, new_1 = _judge(points, normals, kinds, d, c, a)
        shape_4, fit_4, new_2 = _judge(points, normals, kinds, c, d, b)
        if min(shape_3, shape_4) < 1.02 * min(shape_1, shape_2):
            continue
        if min(fit_3, fit_4) < min(fit_1, fit_2, _LEAST_ALIGNMENT):
            continue
        if dot(new_1, new_2) < min(dot(old_1, old_2), _LEAST_ALIGNMENT):
            continue
        ridge = dot(old_1, old_2) < 0.3 and min(shape_1, shape_2) > 0.02
        if ridge and min(fit_3, fit_4) < _LEAST_ALIGNMENT:
            continue
        other = _around(twin, ca)
        while other != ca and start[_next(other)] != d:
            other = _around(twin, other)
        if other != ca:
            continue
        start[ab], start[bc], start[ca] = d, c, a
        start[ba], start[ad], start[db] = c, d, b
        outside = (twin[ca], twin[ad], twin[db], twin[bc])
        for k, inside in enumerate((bc, ca, ad, db)):
            twin[inside], twin[outside[k]] = outside[k], inside
            sharp[inside] = sharp[outside[k]]
