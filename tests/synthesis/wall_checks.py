"""Checks of a pore surface that use none of the package's own geometry."""

import numpy as np
import trimesh
from PIL import Image, ImageDraw
from scipy.spatial import KDTree


def as_read_from_stl(mesh):
    """In mm and single precision, with coinciding vertices merged."""
    return trimesh.Trimesh((mesh.vertices / 1000).astype(np.float32), mesh.faces)


def is_one_outward_body(mesh):
    body = as_read_from_stl(mesh)
    return (
        body.is_watertight
        and body.is_winding_consistent
        and body.volume > 0
        and body.body_count == 1
    )


def drawn_ecd(mesh, pixels=3000):
    """The ECD of the projection along z, from a drawing of the triangles that face up."""
    points = mesh.vertices[:, :2] - mesh.vertices[:, :2].min(axis=0)
    scale = (pixels - 1) / points.max()
    picture = Image.new("1", (pixels, pixels))
    pen = ImageDraw.Draw(picture)
    upward = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False).face_normals[:, 2] > 0
    for corners in (points * scale)[mesh.faces[upward]].reshape(-1, 6).tolist():
        pen.polygon(corners, fill=1)
    return 2 * np.sqrt(np.count_nonzero(np.asarray(picture)) / np.pi) / scale


def crossing_count(mesh):
    """How often an edge passes through a triangle that it is no part of."""
    body = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False)
    edges, ends = body.edges_unique, mesh.vertices[body.edges_unique]
    centres = body.triangles_center
    reach = np.linalg.norm(body.triangles - centres[:, None], axis=2).max(axis=1)
    half = body.edges_unique_length / 2
    near = KDTree(ends.mean(axis=1)).sparse_distance_matrix(
        KDTree(centres), reach.max() + half.max(), output_type="ndarray"
    )
    near = near[near["v"] <= half[near["i"]] + reach[near["j"]]]
    near = near[~(edges[near["i"], :, None] == mesh.faces[near["j"], None]).any(axis=(1, 2))]
    (start, end), (a, b, c) = (
        x.swapaxes(0, 1) for x in (ends[near["i"]], body.triangles[near["j"]])
    )

    def side(p, q, r, s):
        return np.sign(np.einsum("ij,ij->i", np.cross(q - p, r - p), s - p))

    through_plane = side(a, b, c, start) * side(a, b, c, end) < 0
    turns = sum(side(start, end, p, q) for p, q in ((a, b), (b, c), (c, a)))
    return int(np.count_nonzero(through_plane & (np.abs(turns) == 3)))
