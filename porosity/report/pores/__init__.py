"""Findings and figures of scanned, simulated and generated pores."""
