"""A mesh of solids in mm, and its outer faces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from porosity.stress_field.elements import Kind

# Nodes closer than this fraction of the part's size are one node.
_COINCIDENT = 1e-8
_STRAIGHT = 1e-3


@dataclass(frozen=True)
class Block:
    """Solids or faces of one kind. ``elements`` numbers each solid, or the solid behind a face."""

    kind: Kind
    nodes: np.ndarray
    elements: np.ndarray

    @property
    def corners(self) -> np.ndarray:
        return self.nodes[:, : len(self.kind.corners)]

    def only(self, rows: np.ndarray | slice) -> "Block":
        return Block(self.kind, self.nodes[rows], self.elements[rows])


@dataclass(frozen=True, eq=False)
class Mesh:
    """Element numbers run up to ``count``, with gaps where elements were left out.

    ``joined`` gives all nodes at one place the same number. Files repeat nodes between their
    pieces, and for stresses that are not averaged.
    """

    points: np.ndarray
    solids: Sequence[Block]
    faces: Sequence[Block]
    joined: np.ndarray
    count: int

    @classmethod
    def of(cls, points: np.ndarray, solids: Sequence[Block], count: int) -> "Mesh":
        joined = _join(points)
        return cls(points, solids, _outer_faces(solids, joined), joined, count)

    @cached_property
    def used(self) -> np.ndarray:
        """Whether each node belongs to a solid."""
        used = np.zeros(len(self.points), bool)
        for block in self.solids:
            used[block.nodes] = True
        return used

    @cached_property
    def centres(self) -> np.ndarray:
        """By element number; NaN in the gaps."""
        centres = np.full((self.count, 3), np.nan)
        for block in self.solids:
            weights = block.kind.shape(block.kind.corners.mean(axis=0, keepdims=True))[0]
            parts = zip(weights, block.nodes.T, strict=True)
            centres[block.elements] = sum(weight * self.points[nodes] for weight, nodes in parts)
        return centres

    @cached_property
    def curved(self) -> np.ndarray:
        """Whether each element has a node off the middle of its corners."""
        curved = np.zeros(self.count, bool)
        for block in self.solids:
            for node, ends in enumerate(block.kind.between, len(block.kind.corners)):
                corners = [self.points[block.nodes[:, end]] for end in ends]
                off = self.points[block.nodes[:, node]] - sum(corners) / len(ends)
                edge = corners[1] - corners[0]
                squares = [np.einsum("ij,ij->i", each, each) for each in (off, edge)]
                curved[block.elements] |= squares[0] > _STRAIGHT**2 * squares[1]
        return curved

    @property
    def present(self) -> np.ndarray:
        return ~np.isnan(self.centres[:, 0])

    @property
    def box(self) -> np.ndarray:
        """The lowest and the highest x, y and z."""
        points = self.points[self.used]
        return np.array([points.min(axis=0), points.max(axis=0)])

    def only(self, kept: np.ndarray) -> "Mesh":
        """The elements marked in ``kept``. Where they were cut from the others is no surface."""

        def of_kept(blocks: Sequence[Block]) -> list[Block]:
            return [b.only(kept[b.elements]) for b in blocks if kept[b.elements].any()]

        return replace(self, solids=of_kept(self.solids), faces=of_kept(self.faces))

    def highest(self, nodal: np.ndarray) -> np.ndarray:
        """The highest of each element's nodal values."""
        found = np.zeros(self.count)
        for block in self.solids:
            found[block.elements] = nodal[block.nodes].max(axis=1)
        return found


def face_normals(points: np.ndarray, faces: Block) -> np.ndarray:
    """Normals as long as the faces' areas. They may point in or out."""
    corners = points[faces.corners]
    return np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]) / 2


def _join(points: np.ndarray) -> np.ndarray:
    low = points.min(axis=0)
    cell = _COINCIDENT * (np.ptp(points, axis=0).max() or 1.0)
    cells = np.round((points - low) / cell).astype(np.int64)
    order = np.lexsort((cells[:, 0], cells[:, 1] << 32 | cells[:, 2]))
    is_first = np.append(True, np.diff(cells[order], axis=0).any(axis=1))
    joined = np.empty(len(points), np.int64)
    joined[order] = order[is_first][np.cumsum(is_first) - 1]
    return joined


def _outer_faces(solids: Sequence[Block], joined: np.ndarray) -> list[Block]:
    """Faces that no two solids share, told by a sum of 64 random bits for each distinct corner."""
    words = np.random.default_rng(0).integers(0, 2**64, len(joined), np.uint64)
    sides = [(block, *face) for block in solids for face in block.kind.faces]
    keys, has_area = [], []
    for block, _, corners in sides:
        nodes = joined[block.nodes[:, corners]]
        # A collapsed hexahedron repeats corners.
        distinct = nodes != np.roll(nodes, 1, axis=1)
        keys.append((words[nodes] * distinct).sum(axis=1))
        has_area.append(distinct.sum(axis=1) >= 3)
    _, which, counts = np.unique(np.concatenate(keys), return_inverse=True, return_counts=True)
    is_outer = (counts[which] == 1) & np.concatenate(has_area)
    ends = np.cumsum([len(each) for each in keys])
    faces = []
    for (block, kind, corners), rows in zip(sides, np.split(is_outer, ends[:-1]), strict=True):
        nodes = block.nodes[rows][:, block.kind.face_nodes(kind, corners)]
        faces.append(Block(kind, nodes, block.elements[rows]))
    return merged(faces)


def merged(blocks: Sequence[Block]) -> list[Block]:
    """One block for each kind that has any element."""
    by_kind: dict[Kind, list[Block]] = {}
    for block in blocks:
        if len(block.nodes):
            by_kind.setdefault(block.kind, []).append(block)
    return [
        Block(kind, np.concatenate([b.nodes for b in of]), np.concatenate([b.elements for b in of]))
        for kind, of in by_kind.items()
    ]
