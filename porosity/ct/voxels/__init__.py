"""Scans as slabs, runs and connected components: what every stage is built from."""
