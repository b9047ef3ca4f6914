"""Linear elasticity on quadratic tetrahedra."""
