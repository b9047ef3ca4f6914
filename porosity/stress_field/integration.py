"""How much volume or surface lies between levels of stress.

Each element is divided into simplices. The tensor is interpolated to their vertices, its principal
stress is taken there, and within a simplex the fraction above a level is known in closed form.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numba
import numpy as np

from porosity.stress_field.elements import lattice
from porosity.stress_field.mesh import Block
from porosity.stress_field.stress_field import StressField
from porosity.stress_field.tensors import opening_stress

# Elements are sorted into tiers by their fraction of the peak, and each tier gets about this many
# simplices. A small hot spot in a large mesh is so divided as finely as a small mesh.
_TIERS = (0.4, 0.8)
_SIMPLICES_A_TIER = 1_500_000
_DIVISIONS = (32, 24, 16, 12, 8, 6, 4, 2)
# So many elements resolve a tier by their corners, so only the curved ones are divided.
_FINE_TIER = 150_000
_POINTS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Integral:
    """``bins`` has a row for each group, and a column below, between and above the levels.

    ``weighted`` is each element's sum over its bins, times their weights, and ``sizes`` without.
    """

    bins: np.ndarray
    weighted: np.ndarray
    sizes: np.ndarray

    @property
    def above(self) -> np.ndarray:
        """All that reaches each level."""
        return np.cumsum(self.bins.sum(axis=0)[::-1])[::-1][1:]


def integrate(
    field: StressField,
    blocks: Sequence[Block],
    fractions: np.ndarray,
    weights: np.ndarray | None = None,
    groups: np.ndarray | None = None,
) -> Integral:
    """Over solids in mm³, or faces in mm². ``fractions`` of the peak are the levels, rising.

    ``groups`` numbers each element's group from 0, and ``weights`` has the shape of the bins.
    """
    mesh = field.mesh
    groups = np.zeros(mesh.count, np.int64) if groups is None else groups
    shape = (int(groups.max()) + 1, len(fractions) + 1) if weights is None else weights.shape
    weights = np.ones(shape) if weights is None else np.ascontiguousarray(weights, float)
    # Rounding may not push a plateau that lies on a level below it.
    levels = np.asarray(fractions, float) * field.peak_mpa * (1 - 1e-9)
    bins, weighted, whole = np.zeros(shape), np.zeros(mesh.count), np.zeros(mesh.count)
    for part, shapes, simplices in _divided(field, blocks):
        tensors = (shapes @ field.tensors[part.nodes]).reshape(-1, 6)
        stress = opening_stress(tensors, field.compression_weight).reshape(len(part.nodes), -1)
        sizes = _sizes(shapes @ mesh.points[part.nodes], simplices)
        sums = _distribute(stress, sizes, simplices, levels, groups[part.elements], weights, bins)
        np.add.at(weighted, part.elements, sums)
        np.add.at(whole, part.elements, sizes.sum(axis=1))
    return Integral(bins, weighted, whole)


def _divided(
    field: StressField, blocks: Sequence[Block]
) -> Iterator[tuple[Block, np.ndarray, np.ndarray]]:
    tiers = np.searchsorted(_TIERS, field.highest / field.peak_mpa)
    counts = np.zeros(len(_TIERS) + 1)
    for block in blocks:
        counts += np.bincount(tiers[block.elements], minlength=len(counts))
    for block in blocks:
        whole, axes = len(lattice(block.kind, 1)[1]), block.kind.corners.shape[1]
        each = _SIMPLICES_A_TIER / (whole * np.maximum(counts, 1))
        fitting = [
            next((n for n in _DIVISIONS if n**axes <= most), block.kind.order) for most in each
        ]
        divisions = np.take(fitting, tiers[block.elements])
        if block.kind.order > 1 and (is_fine := counts > _FINE_TIER).any():
            divisions[is_fine[tiers[block.elements]] & ~field.mesh.curved[block.elements]] = 1
        for count in np.flatnonzero(np.bincount(divisions)).tolist():
            shapes, simplices = lattice(block.kind, count)
            rows, step = np.flatnonzero(divisions == count), _POINTS_AT_ONCE // len(shapes)
            for start in range(0, len(rows), step):
                yield block.only(rows[start : start + step]), shapes, simplices


@numba.njit(cache=True, nogil=True)
def _sizes(points: np.ndarray, simplices: np.ndarray) -> np.ndarray:
    """The volumes of tetrahedra or the areas of triangles, by element and simplex."""
    sizes = np.empty((len(points), len(simplices)))
    for row in range(len(points)):
        p = points[row]
        for at in range(len(simplices)):
            o, a, b, c = simplices[at, 0], simplices[at, 1], simplices[at, 2], simplices[at, -1]
            ax, ay, az = p[a, 0] - p[o, 0], p[a, 1] - p[o, 1], p[a, 2] - p[o, 2]
            bx, by, bz = p[b, 0] - p[o, 0], p[b, 1] - p[o, 1], p[b, 2] - p[o, 2]
            x, y, z = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
            if simplices.shape[1] == 3:
                sizes[row, at] = np.sqrt(x * x + y * y + z * z) / 2
            else:
                box = x * (p[c, 0] - p[o, 0]) + y * (p[c, 1] - p[o, 1]) + z * (p[c, 2] - p[o, 2])
                sizes[row, at] = abs(box) / 6
    return sizes


@numba.njit(cache=True, nogil=True)
def _distribute(
    stress: np.ndarray,
    sizes: np.ndarray,
    simplices: np.ndarray,
    levels: np.ndarray,
    groups: np.ndarray,
    weights: np.ndarray,
    bins: np.ndarray,
) -> np.ndarray:
    sums, flat, place = np.zeros(len(stress)), simplices.shape[1] == 3, 0
    for row in range(len(stress)):
        s, group = stress[row], groups[row]
        for at in range(len(simplices)):
            a, b, c = s[simplices[at, 0]], s[simplices[at, 1]], s[simplices[at, 2]]
            d = np.inf if flat else s[simplices[at, 3]]
            a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
            a, c, b, d = min(a, c), max(a, c), min(b, d), max(b, d)
            b, c = min(b, c), max(b, c)
            top = c if flat else d
            # Neighbouring simplices have like stresses, so the search starts from the last bin.
            while place > 0 and levels[place - 1] > a:
                place -= 1
            while place < len(levels) and levels[place] <= a:
                place += 1
            below, now = 0.0, place
            while True:
                last = now == len(levels) or levels[now] >= top
                if last:
                    fraction = 1.0
                elif flat:
                    fraction = _triangle_below(levels[now], a, b, c)
                else:
                    fraction = _tetrahedron_below(levels[now], a, b, c, d)
                size = max(fraction - below, 0.0) * sizes[row, at]
                bins[group, now] += size
                sums[row] += size * weights[group, now]
                if last:
                    break
                below, now = fraction, now + 1
    return sums


@numba.njit(cache=True, nogil=True)
def _triangle_below(level: float, a: float, b: float, c: float) -> float:
    """The fraction below a level between a and c, with the vertices' values a ≤ b ≤ c."""
    if level <= b:
        return (level - a) / (b - a) * (level - a) / (c - a)
    return 1 - (c - level) / (c - a) * (c - level) / (c - b)


@numba.njit(cache=True, nogil=True)
def _tetrahedron_below(level: float, a: float, b: float, c: float, d: float) -> float:
    """The same for a tetrahedron: a corner, a prism, or all but a corner."""
    if level <= b:
        return (level - a) ** 3 / ((b - a) * (c - a) * (d - a))
    if level >= c:
        return 1 - (d - level) ** 3 / ((d - a) * (d - b) * (d - c))
    rise = level - b
    cubic = rise**3 * (c - a + d - b) / ((c - b) * (d - b))
    return ((b - a) ** 2 + 3 * (b - a) * rise + 3 * rise**2 - cubic) / ((c - a) * (d - a))
