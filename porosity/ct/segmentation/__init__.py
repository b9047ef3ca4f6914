"""Sort voxels into material and void, and voids into pores and air."""
