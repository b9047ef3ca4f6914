"""Findings and figures of the cast surface."""
