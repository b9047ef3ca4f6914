"""Materials, and the fatigue limit that a defect leaves them.

`strength` carries a `material` to a stress ratio. `methods` builds each assessor's curve, `limits`
applies them to a population, and `assessment` adds the `verdict`. `sn` and `calibration` fit tests.

Other stages may import: assessment, defect_types, gkd, hollows, kitagawa, limits, material,
methods, murakami, notes, point_method, size_effect, strength, summary, verdict.
"""
