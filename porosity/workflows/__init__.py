"""The public functions that run several stages, one a file. Only ``porosity`` and ``cli`` use them.

A function of one stage stays in that stage's package.
"""
