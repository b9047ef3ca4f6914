"""What the grey values of a scan mean: padding, the level of the material, and its noise."""
