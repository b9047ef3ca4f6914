"""Results on the mesh, as a VTU file for ParaView."""

from collections.abc import Mapping
from pathlib import Path

import meshio
import numpy as np
from meshio._mesh import topological_dimension

from porosity.stress_field.mesh import Mesh

# meshio 5.3 can write this type, but has left it out of one table.
topological_dimension.setdefault("wedge15", 3)


def write_vtu(
    path: Path, mesh: Mesh, by_node: Mapping[str, np.ndarray], by_element: Mapping[str, np.ndarray]
) -> None:
    """Lengths are in mm. Nodes that belong to no solid are left out."""
    numbers = (np.cumsum(mesh.used) - 1).astype(np.int32)
    meshio.vtu.write(
        path,
        meshio.Mesh(
            mesh.points[mesh.used],
            [(block.kind.name, numbers[block.nodes]) for block in mesh.solids],
            {name: values[mesh.used].astype(np.float32) for name, values in by_node.items()},
            {name: [of[b.elements] for b in mesh.solids] for name, of in by_element.items()},
        ),
    )
