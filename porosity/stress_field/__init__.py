"""FE results of parts: their stresses, and their highly stressed volume.

`loading` turns what the `readers` give into a `stress_field`, and `load_cycle` puts it in service.
`integration` then gives the `stressed_volume`, and `locating` each `pore_stress`.

Other stages may import: integration, load_cycle, loading, pore_stress, selection, stress_field,
stressed_volume.
"""
