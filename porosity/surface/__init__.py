"""The cast surface layer: pits from height maps, the pores under them, and machining.

`readers` and `scans` give a `height_map`. `specimen` removes its `form` and measures its
`sub_areas`. `pits`, `mixed` and `machining` follow from those, and `assessment` joins them.

Other stages may import: nothing.
"""
