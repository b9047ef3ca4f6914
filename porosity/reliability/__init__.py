"""From the defects that were seen to the survival of parts that were not.

`defect_model` fits `extreme_values` to each class of defects, `hazard` sets them against the
stress, `weakest_link` sums the risk, and `evaluation` reads off the limits. `part` does so in an FE
result, and `notched` in a grooved bar.

Other stages may import: extreme_values.
"""
