"""Small scans drawn from signed distances, independently of the package's own phantoms."""

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from porosity import analyse

AIR, METAL = 2000, 22000


def axes(shape):
    """x, y and z in voxels, for a (z, y, x) shape."""
    z, y, x = np.ogrid[: shape[0], : shape[1], : shape[2]]
    return x + 0.0, y + 0.0, z + 0.0


def ball(shape, centre, radius):
    """Positive inside."""
    x, y, z = axes(shape)
    return radius - np.sqrt((x - centre[0]) ** 2 + (y - centre[1]) ** 2 + (z - centre[2]) ** 2)


def rod(shape, radius, centre=None):
    x, y, z = axes(shape)
    cx, cy = centre or ((shape[2] - 1) / 2, (shape[1] - 1) / 2)
    return radius - np.hypot(x - cx, y - cy) + 0 * z


def scan(part, *voids, noise=0.04, blur=0.8, seed=0):
    """Grey values of a part with voids taken out of it."""
    for void in voids:
        part = np.minimum(part, -void)
    metal = ndimage.gaussian_filter(np.clip(part + 0.5, 0, 1), blur, mode="nearest")
    metal += np.random.default_rng(seed).normal(0, noise, metal.shape)
    return (AIR + (METAL - AIR) * metal).astype(np.float32)


def solid(shape):
    return np.full(shape, 9.0)


def turned(shape, degrees, axis=(1, 0.6, 0.2)):
    """x, y and z about the scan's centre, in a frame that is turned by ``degrees``."""
    turn = Rotation.from_rotvec(np.radians(degrees) * np.array(axis) / np.linalg.norm(axis))
    centred = [c - (n - 1) / 2 for c, n in zip(axes(shape), shape[::-1], strict=True)]
    return [sum(w * c for w, c in zip(row, centred, strict=True)) for row in turn.as_matrix()]


def bumps(shape, rms, length, seed=0):
    """A random field of that RMS height, smooth over ``length`` voxels."""
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), length)
    return rms * field / field.std()


def analysed(grey, **options):
    """With voxels of 1 µm, so that all results are in voxels."""
    return analyse(grey, voxel_size="1um", **options)


def undecided(found):
    return found.provenance["undecided"]


def doubts(found):
    facts = found.provenance["segmentation"]
    assert facts["reliable"] == (not facts["doubt_codes"])
    return facts["doubt_codes"]


def radii(found):
    return (found.table["ecd_um"] / 2).tolist()
