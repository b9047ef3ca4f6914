"""Meshes, isosurfaces, projections and search trees."""
