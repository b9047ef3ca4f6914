"""The solids of a result file as a checked mesh."""

import numpy as np

from porosity._notes import Notes
from porosity.stress_field.elements import AS_HEXAHEDRA, SOLIDS
from porosity.stress_field.mesh import Block, Mesh, merged
from porosity.stress_field.readers.contents import Contents, counted

_SUPPORTED = "Export linear or quadratic tetrahedra, hexahedra, wedges or pyramids."
# Over its edge's length. A node on a quarter circle stands 0.21 off the middle of its chord.
_MISPLACED = 0.22
_SAMPLE = 2000


def solid_mesh(contents: Contents, mm_per_unit: float, notes: Notes) -> Mesh:
    solids = [each for each in contents.cells if each.is_solid and len(each.rows)]
    if unknown := [each for each in solids if each.type not in (*SOLIDS, *AS_HEXAHEDRA)]:
        names = ", ".join(dict.fromkeys(each.type for each in unknown))
        raise contents.refusal(f"has elements that are not supported: {names}", _SUPPORTED)
    if not solids or contents.points.shape[1] != 3:
        raise contents.refusal(
            "has no solid elements", f"Shells, beams and plane models have no volume. {_SUPPORTED}"
        )
    if others := [each for each in contents.cells if not each.is_solid]:
        notes.warn(
            "non-solids-left-out",
            f"Elements that are no solids are left out, with their stresses: {counted(others)}.",
        )
    points = np.array(contents.points, float) * mm_per_unit
    placed = np.isfinite(points).all(axis=1)
    blocks = []
    for each in solids:
        name, order = AS_HEXAHEDRA.get(each.type, (each.type, None))
        size = len(SOLIDS[name].nodes) if order is None else max(order) + 1
        # Like VTK, take a linear element's first nodes where it lists more.
        nodes = each.nodes[:, :size].astype(np.int64)
        known = nodes.shape[1] == size and nodes.min() >= 0 and nodes.max() < len(points)
        if not known or not placed[nodes].all():
            raise contents.refusal(
                f"has {each.type} elements with missing nodes", "Export it again."
            )
        blocks.append(Block(SOLIDS[name], nodes if order is None else nodes[:, order], each.rows))
    # Nodes of no solid may lie anywhere, and would stretch the tolerances.
    used = np.zeros(len(points), bool)
    for block in blocks:
        used[block.nodes] = True
    points[~used] = points[used.argmax()]
    mesh = Mesh.of(points, merged(blocks), contents.element_count)
    if (repeated := _repeated(mesh)).any():
        notes.warn(
            "repeated-solids",
            f"Solids that repeat another at the same place ({repeated.sum():,}) are left out.",
        )
        mesh = Mesh.of(points, mesh.only(~repeated).solids, mesh.count)
    for block in mesh.solids:
        if _is_tangled(points, block):
            raise contents.refusal(
                f"has {block.kind.name} elements whose mid-side nodes lie on the wrong edges",
                "They are not in the format's order. Export the result another way.",
            )
    if np.bincount(mesh.joined[used]).max() > 1:
        notes.assume(
            "nodes-joined",
            "Nodes at the same place are joined, so faces that lie on each other are no surface.",
        )
    return mesh


def _repeated(mesh: Mesh) -> np.ndarray:
    """Whether each element has the corners of an earlier one, as where exported sets overlap."""
    tags = np.random.default_rng(0).integers(2**64, size=len(mesh.points), dtype=np.uint64)
    repeated = np.zeros(mesh.count, bool)
    for block in mesh.solids:
        first = np.unique(tags[mesh.joined[block.corners]].sum(axis=1), return_index=True)[1]
        repeated[np.delete(block.elements, first)] = True
    return repeated


def _is_tangled(points: np.ndarray, block: Block) -> bool:
    """Whether many elements have a node that is far from its own place, and near another's."""
    if block.kind.order == 1:
        return False
    places = points[block.nodes[:: 1 + len(block.nodes) // _SAMPLE]]
    ends = [places[:, list(each)] for each in block.kind.between]
    middles = np.stack([each.mean(axis=1) for each in ends], axis=1)
    lengths = np.stack([np.linalg.norm(np.ptp(each, axis=1), axis=1) for each in ends], axis=1)
    further = places[:, len(block.kind.corners) :]
    distances = np.linalg.norm(further[:, :, None] - middles[:, None], axis=3)
    own = distances.diagonal(axis1=1, axis2=2)
    astray = (own > _MISPLACED * lengths) & (distances.min(axis=2) < own / 3) & (lengths > 0)
    return bool(astray.any(axis=1).mean() > 0.25)
