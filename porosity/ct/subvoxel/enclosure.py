"""Whether material encloses a dark spot, as it does a void and does not a streak or a seam."""

import numpy as np
from scipy import ndimage

from porosity.ct.subvoxel.crop import OTHER, OWN, Crop, Occupants
from porosity.ct.subvoxel.deconvolution import ImagingModel, contrast_of
from porosity.ct.voxels.blur import blurred
from porosity.ct.voxels.run_length import paint

CLOSED, OPEN, SEAM, DIP, STREAK = "closed", "open", "seam", "dip", "streak"
# A void ends where the darkness has fallen to this share of its own.
_RIM_LEVEL = 0.6
# From this share of the pores' contrast a spot is void beyond doubt.
_PLAIN_VOID = 0.7
# This many σ past its wall, a void's blur has faded to 1 %. A streak keeps this share or more.
_FADED_SIGMAS, _STREAK_TAIL = 2.6, 0.16
# A grey value this share of the contrast above the material's is an insert's.
_DENSER = 0.5


def enclosure_of(crop: Crop, occupants: Occupants, imaging: ImagingModel) -> str:
    """Where the spot's darkness leads: nowhere, to the air (open, or a faint seam), or far off."""
    contrast = contrast_of(crop, imaging, own_void=False)
    noise = imaging.noise / max(contrast.metal - contrast.void, 1e-30)
    darkness = blurred(contrast.share, (round(min(0.4 + 4 * noise, 0.9), 1),) * 3)[crop.in_scan]
    marks = crop.marks[crop.in_scan]
    own = np.where(marks == OWN, darkness, 0)
    peak = min(float(own.max()), 1)
    air = np.zeros(marks.shape, np.uint8)
    paint(air, np.maximum(crop.low, 0), occupants.grid, occupants.air, 1)
    corners = np.ones((3, 3, 3), bool)
    neighbours = ndimage.binary_dilation((marks == OTHER) & (air == 0), corners, 2)
    dark = (darkness > _RIM_LEVEL * peak) & (air == 0) & (~neighbours | (marks == OWN))
    labels, _ = ndimage.label(dark, corners)
    reached = dark & np.isin(labels, labels[own >= 0.9 * peak])
    if (reached & ndimage.binary_dilation(air)).any():
        return OPEN if peak >= _PLAIN_VOID else SEAM
    outer = np.ones(crop.marks.shape, bool)
    outer[1:-1, 1:-1, 1:-1] = False
    return DIP if peak < _PLAIN_VOID and (reached & outer[crop.in_scan]).any() else CLOSED


def is_streak(crop: Crop, imaging: ImagingModel) -> bool:
    """Whether a spot at an insert fades into the material, with no wall between.

    Beam hardening makes such a spot as dark as air, so that only its edge tells it from a void.
    """
    assert crop.grey is not None
    material = imaging.metal.over(crop.low, crop.marks.shape)
    share = ((material - crop.grey) / (material - imaging.void)).astype(np.float32)
    darkness = np.where(crop.marks == OWN, blurred(np.maximum(share, 0), (0.6,) * 3), 0)
    peak = min(float(darkness.max()), 1)
    distance = ndimage.distance_transform_edt(darkness <= _RIM_LEVEL * peak)
    faded = max(_FADED_SIGMAS * max(imaging.blur), 2)
    insert = share < -_DENSER
    if peak >= _PLAIN_VOID and not (insert & (distance <= faded + 2)).any():
        return False
    others = ndimage.binary_dilation(insert | (crop.marks > OWN), iterations=2)
    shell = share[~others & (distance > faded) & (distance <= faded + 1)]
    return not len(shell) or bool(np.median(shell) > _STREAK_TAIL * peak)
