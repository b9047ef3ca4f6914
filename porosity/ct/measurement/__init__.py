"""Measure the segmented pores and the part that holds them."""
