"""A user's list of pores as a population.

`vocabulary` names the columns of a `pore_list`, `sizes` finds √area among them, and `defects` fills
the rest.
"""
