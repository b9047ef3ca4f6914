"""From a CT scan to a defect population. ``analysis.analyse`` runs the stages in order.

``readers`` open the file, and ``voxels`` holds it as slabs and runs. ``grey_levels`` tells material
from air, ``segmentation`` finds the voids, and ``part_surface`` sorts the open ones. ``subvoxel``
fits the PSF and deconvolves each pore, and ``measurement`` makes the table. ``phantom`` simulates
scans. Other packages use ``analysis``, ``readers``, ``voxels``, ``phantom`` and ``unrolled``.
"""
