"""The notch analysis of one pore."""
