"""Extreme value distributions of defect size, with right-censored sizes.

`extremes` takes an `inventory` of each source, and fits its `block_maxima`, or its `tail` over a
`threshold`. `draws` give the confidence intervals.
"""
