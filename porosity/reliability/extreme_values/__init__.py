"""Extreme value distributions of defect size."""
