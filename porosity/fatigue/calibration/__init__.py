"""A material from the user's own tests.

`calibration` reads the `tables`, and fills a `draft` for each temperature from `statics`,
`strengths` and `thresholds`. `check` then holds the material against the tests.
"""
