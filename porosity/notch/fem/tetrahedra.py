"""gmsh fills the metal with tetrahedra. Only the child process calls this: gmsh can abort."""

import numpy as np

from porosity.geometry.remesh import MeshingError, Skin
from porosity.geometry.sizing import SizeField
from porosity.geometry.triangles import shells
from porosity.notch.fem.solid import Solid, straight_solid

ALGORITHMS = {"hxt": 10, "delaunay": 1}
_TRIANGLE, _TETRAHEDRON = 2, 4


def fill(pore_surface: Skin, outside: Skin, size: SizeField, algorithm: str) -> Solid:
    """Mesh between two closed skins, whose triangles are kept."""
    import gmsh

    boundary = np.vstack([pore_surface.vertices, outside.vertices])
    outer_faces = outside.faces + len(pore_surface.vertices)
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        options = {
            "General.Terminal": 0,
            "General.NumThreads": 1,
            "Mesh.Algorithm3D": ALGORITHMS[algorithm],
            "Mesh.MeshSizeExtendFromBoundary": 1,
            "Mesh.AngleToleranceFacetOverlap": 0.001,
            "Mesh.Renumber": 0,
        }
        for name, value in options.items():
            gmsh.option.setNumber(name, value)
        loops = []
        # HXT tells volumes apart by their surfaces, so each part of a pore needs its own.
        for tag, faces in enumerate([outer_faces, *shells(pore_surface.faces)], 1):
            gmsh.model.addDiscreteEntity(2, tag)
            own = np.unique(faces)
            gmsh.model.mesh.addNodes(2, tag, own + 1, boundary[own].ravel())
            gmsh.model.mesh.addElementsByType(tag, _TRIANGLE, [], faces.ravel() + 1)
            loops.append(gmsh.model.geo.addSurfaceLoop([tag]))
        gmsh.model.geo.addVolume(loops)
        gmsh.model.geo.synchronize()
        gmsh.model.mesh.setSizeCallback(size.gmsh_callback())
        gmsh.model.mesh.generate(3)
        numbers, coordinates, _ = gmsh.model.mesh.getNodes()
        corners = gmsh.model.mesh.getElementsByType(_TETRAHEDRON)[1].astype(np.int64) - 1
    except Exception as error:  # gmsh raises nothing more specific.
        raise MeshingError(f"gmsh: {error}") from None
    finally:
        gmsh.finalize()
    points = np.zeros((int(numbers.max()), 3))
    points[numbers.astype(np.int64) - 1] = coordinates.reshape(-1, 3)
    used, corners = np.unique(corners, return_inverse=True)
    if not np.array_equal(points[used[: len(boundary)]], boundary):
        raise MeshingError("gmsh did not fill the body")
    return straight_solid(points[used], corners.reshape(-1, 4), pore_surface.faces, outer_faces)
