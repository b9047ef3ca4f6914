"""A gas pore that the surface has cut open: a piece of an ellipsoid that ends in a lip."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

# The RMS distance from the ellipsoid that voxels and a pore's own lumps may have.
_MISFIT, _MISFIT_PER_RADIUS = 0.14, 0.025
# The RMS angle between its normals and the surface's. Voxels alone give 4°, and most drilled holes
# 9° or more. A lumpy bowl may have the first of two if shallow, and the second if deep as a hole.
_SMOOTH_DEG, _SMOOTH_MISFIT, _LUMPY_DEG = 5.4, 0.48, (11.0, 7.0)
_MOST_ELONGATED, _ROUNDS = 4, 8
# The length of the mean normal: 0.5 for a hemisphere, and 0.3 for a hole twice as deep.
_DEEP = 0.4
# Blur makes a small drilled hole half of an ellipsoid that is this long, or flat, and this round.
_LONG, _ROUND = 1.15, 1.12
# Such a bowl needs more points to prove it, unless it strays no more than voxels make it.
_FEWEST_POINTS, _FEWEST_IF_LIKE_HOLE, _VOXEL_DEG = 14, 100, 4.3
# Over the first share of a surface must face away by more than the second, as a sine.
_OVERHANGING, _OVERHANG_SINE = 0.03, 0.2
# At a lip the surface folds back. At the bottom of a hole, or in a fillet, it runs on smoothly.
# A smooth bowl needs less of a lip: it may lie in a groove.
_LIP_ANGLE_DEG, _LIP_WIDTH, _LEAST_LIP = (25, 14), (1.5, 3.5), (0.65, 0.45)
_LIP_PER_ROUGHNESS = 0.5
# Keeps a shallow cap, which fixes few of the ellipsoid's terms, close to a sphere. It
# is shallow, and then flat, from these lengths of its mean normal on.
_ROUNDNESS_WEIGHT, _CAP, _FLAT_CAP = 0.3, 0.65, 0.78
# In voxels: a normal is known to 0.05 radians where a place is known to 0.1.
_NORMAL_WEIGHT = 2.0


@dataclass(frozen=True, eq=False)
class Bowl:
    """The points p with ``(p - centre) @ form @ (p - centre) = 1``, within ``tolerance``.

    A shaft is as deep as a drilled hole, and has no undercut.
    """

    centre: np.ndarray
    form: np.ndarray
    tolerance: float
    is_smooth: bool = False
    is_shaft: bool = False

    def lined_by(self, points: np.ndarray, normals: np.ndarray) -> np.ndarray:
        """Which points of a surface lie on the ellipsoid and face into it."""
        beyond, outward = self.beyond(points)
        return (np.abs(beyond) < self.tolerance) & ((normals * outward).sum(axis=1) < -0.3)

    def beyond(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """About how far points lie outside the ellipsoid, and its outward normal there."""
        offsets = points - self.centre
        slopes = offsets @ self.form
        scale = np.sqrt((slopes * offsets).sum(axis=1))
        steepness = np.maximum(np.linalg.norm(slopes, axis=1), 1e-12)
        return (scale - 1) * scale / steepness, slopes / steepness[:, None]

    def placed(self, origin: np.ndarray, side: int, flat_axis: int | None) -> "Bowl":
        """From blocks of ``side`` voxels to the scan's own. An ellipse is drawn out along z."""
        centre, form = self.centre * side, self.form / side**2
        if flat_axis is not None:
            centre = np.insert(centre, flat_axis, 0)
            form = np.insert(np.insert(form, flat_axis, 0, 0), flat_axis, 0, 1)
        return replace(
            self, centre=centre + origin, form=form, tolerance=self.tolerance * side + 0.5
        )


def fit_bowl(
    points: np.ndarray, normals: np.ndarray, is_deep: np.ndarray, depth: float, roughness: float
) -> Bowl | None:
    """From the surface in and around a hollow of ``depth``, of which ``is_deep`` lies in it."""
    if (grown := _grow(points, normals, is_deep)) is None:
        return None
    bowl, on_bowl, inner = grown
    beyond, outward = bowl.beyond(points[inner])
    angles = np.arccos(-(normals[inner] * outward).sum(axis=1).clip(-1, 1))
    astray = math.degrees(np.sqrt(np.mean(angles**2)))
    misfit = np.sqrt(np.mean(beyond**2)) / bowl.tolerance
    mean_normal = normals[on_bowl].mean(axis=0)
    height = np.ptp(points[on_bowl] @ mean_normal) / max(np.linalg.norm(mean_normal), 1e-9)
    is_undercut = _overhang(normals[on_bowl]) > _OVERHANGING
    if depth > height + _LIP_WIDTH[1] and not is_undercut:
        return None  # A cap far below the mouth is the tip of a drilled hole.

    is_deep_bowl = bool(np.linalg.norm(mean_normal) < _DEEP)
    is_like_hole = _is_like_hole(bowl, mean_normal)
    may_be_hole = is_like_hole and not is_undercut and astray > _VOXEL_DEG
    fewest = (_FEWEST_IF_LIKE_HOLE if may_be_hole else _FEWEST_POINTS) * (1 + 2 * roughness)
    if inner.sum() < fewest ** ((points.shape[1] - 1) / 2):
        return None
    is_smooth = bool(astray < _SMOOTH_DEG and misfit < _SMOOTH_MISFIT)
    is_lumpy = astray < _LUMPY_DEG[is_deep_bowl] and misfit < 1 and not is_like_hole
    least_lip = _LEAST_LIP[bool(is_smooth and np.linalg.norm(mean_normal) < _CAP)]
    if not is_undercut:
        # A rough skin folds back here and there by itself.
        least_lip = min(least_lip + _LIP_PER_ROUGHNESS * roughness, 0.9)
    if not (is_smooth or is_lumpy) or _lip_share(points, normals, on_bowl) < least_lip:
        return None
    is_shaft = is_deep_bowl and not is_undercut
    return replace(bowl, tolerance=2 * bowl.tolerance, is_smooth=is_smooth, is_shaft=is_shaft)


def _is_like_hole(bowl: Bowl, mean_normal: np.ndarray) -> bool:
    """Round about the mouth's axis, and long as a drilled hole or flat as a recess."""
    cap = float(np.linalg.norm(mean_normal))
    frame = np.linalg.svd(mean_normal[None])[2]
    form = frame @ bowl.form @ frame.T
    along, across = form[0, 0] ** -0.5, np.linalg.eigvalsh(form[1:, 1:]) ** -0.5
    is_round = across[0] < _ROUND * across[-1]
    is_long = cap < _DEEP and along > _LONG * across[0]
    return bool(is_round and (is_long or (cap < _CAP and _LONG * along < across[-1])))


def _grow(
    points: np.ndarray, normals: np.ndarray, is_deep: np.ndarray
) -> tuple[Bowl, np.ndarray, np.ndarray] | None:
    """The ellipsoid, the points that follow it, and those of them that the lip does not round."""
    on_bowl = inner = is_deep
    grown = None
    for _ in range(_ROUNDS):
        bowl = _ellipsoid(points[inner], normals[inner])
        if bowl is None:
            return None
        beyond, outward = bowl.beyond(points)
        fits = (-(normals * outward).sum(axis=1) > 0.9) & (np.abs(beyond) < 2 * bowl.tolerance)
        before, on_bowl = on_bowl, is_deep | (fits & _near(points, on_bowl, 2.5))
        inner = on_bowl & ~_near(points, ~on_bowl, _LIP_WIDTH[0])
        inner = inner if inner.sum() >= _FEWEST_POINTS else on_bowl
        grown = bowl, on_bowl, inner
        if on_bowl.sum() == before.sum():
            break
    return grown


def _near(points: np.ndarray, chosen: np.ndarray, distance: float) -> np.ndarray:
    return np.isfinite(KDTree(points[chosen]).query(points, distance_upper_bound=distance)[0])


def _overhang(normals: np.ndarray) -> float:
    """The share of a surface that faces away from the best direction to draw a tool or a core."""
    directions = np.vstack([normals[:: len(normals) // 150 + 1], normals.mean(axis=0)])
    if normals.shape[1] == 3:
        directions = np.vstack([directions, np.cross(directions, np.roll(directions, 37, axis=0))])
    directions = directions[np.linalg.norm(directions, axis=1) > 0.05]
    heights = normals @ directions.T / np.linalg.norm(directions, axis=1)
    return float(min((sign * heights > _OVERHANG_SINE).mean(axis=0).min() for sign in (1, -1)))


def _lip_share(points: np.ndarray, normals: np.ndarray, on_bowl: np.ndarray) -> float:
    """The share of the surface around the bowl that has folded back from it."""
    gap, nearest = KDTree(points[on_bowl]).query(points, distance_upper_bound=_LIP_WIDTH[1])
    around = (gap > _LIP_WIDTH[0]) & np.isfinite(gap)
    if not around.any():
        return 0.0
    edge = np.flatnonzero(on_bowl)[nearest[around]]
    # A shallow bowl meets the surface at a small angle.
    angle = _LIP_ANGLE_DEG[bool(np.linalg.norm(normals[on_bowl].mean(axis=0)) > _FLAT_CAP)]
    turns = (normals[around] * normals[edge]).sum(axis=1) < math.cos(math.radians(angle))
    spreading = (normals[around] - normals[edge]) * (points[around] - points[edge])
    return float(np.mean(turns & (spreading.sum(axis=1) > 0)))


def _ellipsoid(points: np.ndarray, normals: np.ndarray) -> Bowl | None:
    """Least squares of |p|² + (traceless terms) + b·p + c = 0, with gradients along the normals."""
    if len(points) < 2 * points.shape[1]:
        return None
    middle = points.mean(axis=0)
    scale = float(np.sqrt(np.square(points - middle).sum(axis=1).mean()))
    unit, count = (points - middle) / scale, points.shape[1]
    eye = np.eye(count)
    shears = [np.outer(eye[i], eye[j]) + np.outer(eye[j], eye[i]) for i, j in _pairs(count)]
    forms = np.array([*shears, *(np.diag(eye[i] - eye[j]) / 1.3 for i, j in _pairs(count))])
    terms = np.column_stack([np.einsum("ni,kij,nj->nk", unit, forms, unit), unit, unit[:, 0] ** 0])
    shallowness = max(float(np.linalg.norm(normals.mean(axis=0))) - _CAP, 0)
    roundness = 0.02 + _ROUNDNESS_WEIGHT * len(points) * shallowness**2
    ridge = roundness * (np.arange(terms.shape[1]) < len(forms)) + 1e-9
    across = (eye - normals[:, :, None] * normals[:, None]) * _NORMAL_WEIGHT / scale
    slopes = np.zeros((len(unit), count, terms.shape[1]))
    slopes[..., : len(forms)] = 2 * np.einsum("kij,nj->nik", forms, unit)
    slopes[..., len(forms) : -1] = eye
    terms = np.vstack([terms, (across @ slopes).reshape(-1, terms.shape[1])])
    known = np.r_[(unit**2).sum(axis=1), (across @ (2 * unit[..., None])).ravel()]
    fit = np.linalg.solve(terms.T @ terms + np.diag(ridge), -terms.T @ known)
    form = eye + np.tensordot(fit[: len(forms)], forms, 1)
    least, *_, most = np.linalg.eigvalsh(form)
    if least * _MOST_ELONGATED**2 < most:
        return None
    centre = -np.linalg.solve(form, fit[len(forms) : -1]) / 2
    form = form / max(centre @ form @ centre - fit[-1], 1e-9) / scale**2
    return Bowl(middle + scale * centre, form, _MISFIT + _MISFIT_PER_RADIUS * scale)


def _pairs(count: int) -> list[tuple[int, int]]:
    return [(i, j) for i in range(count) for j in range(i)]
