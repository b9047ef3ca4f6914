"""Findings and figures of extremes, reliability and stress fields."""
