"""The process that tessellates a STEP file. It pickles vertices in mm and faces, or a reason."""

import os
import pickle
import sys

import numpy as np

# The chords of a circle then lie within 0.2 % of its radius.
_CHORDS_A_CIRCLE = 48
# Of the part's size. The smallest is about a voxel, so that small fillets do not take all the time.
_SMALLEST_EDGE, _LARGEST_EDGE = 0.003, 0.05
_TRIANGLE = 2


def tessellate(path: str) -> tuple[np.ndarray, np.ndarray]:
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    gmsh.model.occ.importShapes(path, format="step")
    gmsh.model.occ.synchronize()
    if not gmsh.model.getEntities(3):
        raise ValueError("it holds no solid")
    size = np.ptp(np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3)), axis=0).max()
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", _CHORDS_A_CIRCLE)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.MeshSizeMin", _SMALLEST_EDGE * size)
    gmsh.option.setNumber("Mesh.MeshSizeMax", _LARGEST_EDGE * size)
    gmsh.model.mesh.generate(2)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    vertices = np.zeros((int(tags.max()) + 1, 3))
    vertices[tags] = coordinates.reshape(-1, 3)
    faces = []
    for solid in gmsh.model.getEntities(3):
        for _, face in gmsh.model.getBoundary([solid], oriented=True):
            triangles = gmsh.model.mesh.getElementsByType(_TRIANGLE, abs(face))[1].reshape(-1, 3)
            faces.append(triangles[:, :: np.sign(face)])
    return vertices, np.concatenate(faces).astype(np.int64)


def main(path: str) -> None:
    # gmsh and its libraries print, so the answer gets a descriptor of its own.
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(2, 1)
        try:
            pickle.dump(tessellate(path), answer)
        except (ImportError, OSError) as error:
            pickle.dump(f"gmsh cannot be loaded: {error}", answer)
        except Exception as error:  # gmsh raises nothing narrower.
            pickle.dump(" ".join(str(error).split()), answer)


if __name__ == "__main__":
    main(sys.argv[1])
