"""Linear elasticity on quadratic tetrahedra.

`solid` meshes the body, `elasticity` assembles it, and `solver` solves it by multigrid.
"""
