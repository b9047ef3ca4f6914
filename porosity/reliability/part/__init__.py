"""A part in its stress field.

`field_assessment` judges the pores that were found, `part_reliability` gives the survival of other
parts, and `risk` maps where they fail.
"""
