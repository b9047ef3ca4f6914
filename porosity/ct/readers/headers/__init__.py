"""Text headers that describe voxels in another file."""
