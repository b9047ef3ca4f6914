"""Findings and figures of notch studies."""
