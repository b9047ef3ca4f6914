"""Pores as cavities in an elastic body: K_t, opening angle and NSIF by finite elements.

`study` chooses the pores, and `places` makes a case of each. `jobs` runs `pore` on it, which uses
`fem`. `columns` and `statistics` gather the results.

Other stages may import: nothing.
"""
