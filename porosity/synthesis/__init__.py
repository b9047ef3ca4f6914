"""Artificial shrinkage pores, grown by a cellular automaton inside a hull.

`plan` checks a request and chooses a `design`. `growth` makes each pore, by `hulls`, `automaton`
and `pore_surface`. `assembly` makes the population, and `database` resumes or extends one.

Other stages may import: nothing.
"""
