"""Isoparametric elements and their faces, with nodes in VTK's order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import permutations, product

import numpy as np


@dataclass(frozen=True, eq=False)
class Kind:
    """A reference element in the unit cube, whose first ``simplex_axes`` sum to at most 1.

    ``between`` names the corners that each further node lies amid, and ``powers`` the monomials
    that the shape functions span. ``faces`` pairs each face's kind with its corners.
    """

    name: str
    corners: np.ndarray
    between: Sequence[Sequence[int]]
    powers: np.ndarray
    simplex_axes: int
    faces: Sequence[tuple["Kind", Sequence[int]]]

    @property
    def order(self) -> int:
        return 2 if self.between else 1

    @cached_property
    def nodes(self) -> np.ndarray:
        further = [self.corners[list(ends)].mean(axis=0) for ends in self.between]
        return np.array([*self.corners, *further])

    @cached_property
    def _coefficients(self) -> np.ndarray:
        return np.linalg.inv(_monomials(self.nodes, self.powers))

    def shape(self, places: np.ndarray) -> np.ndarray:
        """The weight of each node (columns) at each reference place (rows)."""
        return _monomials(places, self.powers) @ self._coefficients

    def slopes(self, places: np.ndarray) -> np.ndarray:
        """The shape functions' derivatives, by place, reference axis and node."""
        steps = np.eye(self.corners.shape[1], dtype=int)
        lowered = [_monomials(places, np.maximum(self.powers - step, 0)) for step in steps]
        return (np.stack(lowered, axis=1) * self.powers.T) @ self._coefficients

    def clamp(self, places: np.ndarray) -> np.ndarray:
        """Places moved into the element."""
        inside = places.clip(0, 1)
        simplex = inside[:, : self.simplex_axes]
        simplex /= np.maximum(simplex.sum(axis=1, keepdims=True), 1)
        return inside

    def face_nodes(self, face: "Kind", corners: Sequence[int]) -> list[int]:
        known = {frozenset(ends): n for n, ends in enumerate(self.between, len(self.corners))}
        return [*corners, *(known[frozenset(corners[i] for i in ends)] for ends in face.between)]


@cache
def lattice(kind: Kind, divisions: int) -> tuple[np.ndarray, np.ndarray]:
    """The shape functions on a grid over the element, and the simplices that fill the grid."""
    axes, leading = kind.corners.shape[1], kind.simplex_axes
    # Kuhn's simplices fill a cube, and also its part x ≥ y ≥ z, which is a sheared simplex.
    steps = np.eye(axes, dtype=int)
    paths = np.array([np.cumsum([0 * steps[0], *turn], axis=0) for turn in permutations(steps)])
    cubes = np.array(list(product(range(divisions), repeat=axes)))
    vertices = (cubes[:, None, None] + paths).reshape(-1, axes + 1, axes)
    vertices = vertices[(np.diff(vertices.sum(axis=1)[:, :leading]) < 0).all(axis=1)]
    codes = vertices @ (divisions + 1) ** np.arange(axes)
    _, first, simplices = np.unique(codes.ravel(), return_index=True, return_inverse=True)
    places = vertices.reshape(-1, axes)[first] / divisions
    places[:, : leading - 1] -= places[:, 1:leading].copy()
    return kind.shape(places), simplices.reshape(-1, axes + 1)


def _monomials(places: np.ndarray, powers: np.ndarray) -> np.ndarray:
    raised = np.stack([np.ones_like(places), places, places**2], axis=-1)
    found = raised[:, 0, powers[:, 0]]
    for axis in range(1, places.shape[1]):
        found = found * raised[:, axis, powers[:, axis]]
    return found


def _kind(
    name: str,
    corners: str,
    between: str,
    spans: Callable[[tuple[int, ...]], bool],
    simplex_axes: int = 1,
    faces: str = "",
) -> Kind:
    """Each word of ``corners``, ``between`` and ``faces`` is a list of one-digit numbers."""

    def lists(words: str) -> list[list[int]]:
        return [[int(digit) for digit in word] for word in words.split()]

    places, amid = np.array(lists(corners), float), lists(between)
    powers = np.array([p for p in product(range(3), repeat=places.shape[1]) if spans(p)])
    sides = []
    for face in lists(faces):
        nodes = len(face) + sum(set(ends) <= set(face) for ends in amid)
        sides.append((next(each for each in _FACES if len(each.nodes) == nodes), face))
    return Kind(name, places, amid, powers, simplex_axes, sides)


_TRIANGLE, _QUAD = "00 10 01", "00 10 11 01"
_FACES = (
    _kind("triangle", _TRIANGLE, "", lambda p: sum(p) <= 1, 2),
    _kind("triangle6", _TRIANGLE, "01 12 20", lambda p: sum(p) <= 2, 2),
    _kind("quad", _QUAD, "", lambda p: max(p) <= 1),
    _kind("quad8", _QUAD, "01 12 23 30", lambda p: p.count(2) <= 1),
    _kind("quad9", _QUAD, "01 12 23 30 0123", lambda p: True),
)
_TETRA, _TETRA_FACES = "000 100 010 001", "021 013 123 203"
_WEDGE, _WEDGE_FACES = "000 100 010 001 101 011", "021 345 0143 1254 2035"
_WEDGE_EDGES = "01 12 20 34 45 53 03 14 25"
_HEX, _HEX_FACES = "000 100 110 010 001 101 111 011", "0473 1265 0154 3762 0321 4567"
_HEX_EDGES = "01 12 23 30 45 56 67 74 04 15 26 37"
SOLIDS = {
    kind.name: kind
    for kind in (
        _kind("tetra", _TETRA, "", lambda p: sum(p) <= 1, 3, _TETRA_FACES),
        _kind("tetra10", _TETRA, "01 12 20 03 13 23", lambda p: sum(p) <= 2, 3, _TETRA_FACES),
        _kind("wedge", _WEDGE, "", lambda p: max(p[0] + p[1], p[2]) <= 1, 2, _WEDGE_FACES),
        _kind(
            "wedge15",
            _WEDGE,
            _WEDGE_EDGES,
            lambda p: p[0] + p[1] <= 2 and sum(p) <= 3,
            2,
            _WEDGE_FACES,
        ),
        _kind(
            "wedge18",
            _WEDGE,
            f"{_WEDGE_EDGES} 0143 1254 2035",
            lambda p: p[0] + p[1] <= 2,
            2,
            _WEDGE_FACES,
        ),
        _kind("hexahedron", _HEX, "", lambda p: max(p) <= 1, 1, _HEX_FACES),
        _kind("hexahedron20", _HEX, _HEX_EDGES, lambda p: p.count(2) <= 1, 1, _HEX_FACES),
        _kind(
            "hexahedron27",
            _HEX,
            f"{_HEX_EDGES} {_HEX_FACES} 01234567",
            lambda p: True,
            1,
            _HEX_FACES,
        ),
    )
}
# Solids that are a hexahedron with its nodes reordered or collapsed.
AS_HEXAHEDRA = {
    "voxel": ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6]),
    "pyramid": ("hexahedron", [0, 1, 2, 3, 4, 4, 4, 4]),
    "pyramid13": ("hexahedron20", [0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12]),
}
