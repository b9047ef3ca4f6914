"""The notch analysis of one pore.

`analysis` takes a `case` through `preparation`, the `model` and its `refinement` at the
`hot_spots`. `probe` reads the stresses, and `section` the opening angle.
"""
