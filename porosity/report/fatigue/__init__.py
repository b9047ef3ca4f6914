"""Findings and figures of fatigue limits, S-N curves and calibration."""
