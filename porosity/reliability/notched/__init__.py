"""Miyazaki's model of a notched bar with dense inhomogeneities. Numbers in () are his equations.

`assessment` turns the `settings` into a `groove` and `particles`, and `survival` sums the risk of
`cracks` over the `root_field`.
"""
