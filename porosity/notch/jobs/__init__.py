"""FE jobs that may crash or hang.

`runner` starts each in a `child` process, and `checkpoint` keeps the solutions.
"""
