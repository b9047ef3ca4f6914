"""Meshes, isosurfaces, projections and search trees. It knows nothing of pores or scans.

`shape` is the mesh that the rest works on. `isosurface` and `mesh_repair` make one, `taubin`,
`remesh` and `sizing` change it, and `projection`, `proximity` and the trees measure it.

Other stages may import: box_tree, curved_surface, isosurface, mesh_repair, point_tree, projection,
proximity, remesh, shape, sizing, taubin, triangles, vectors.
"""
