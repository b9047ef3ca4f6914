"""Place the surface of each pore within the voxels, by deconvolving the PSF."""
