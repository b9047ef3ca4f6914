"""Faults of a grey scan that would hide pores or shrink them."""

from functools import partial

import numpy as np
from scipy import ndimage

from porosity._notes import Note
from porosity._parallel import Workers
from porosity._wording import listed
from porosity.ct.grey_levels.estimate import GreyLevels
from porosity.ct.voxels.staging import slabs_of, slices_of
from porosity.ct.voxels.volume import Volume

_SAMPLES_ALONG = 24
_FEWEST_IN_METAL = 20
_JUMP = 0.1
_CLIPPED_SHARE = 0.25
_WRAPPING_STEP = 0.7


def artefact_notes(
    volume: Volume, levels: GreyLevels, void: float, origin: np.ndarray, workers: Workers
) -> list[Note]:
    """``origin`` (z, y, x) places a region in its scan."""
    material = levels.material.quantile(0.5)
    slabs = slabs_of(volume.shape[0], 64)
    samples = np.concatenate(list(workers.map(partial(_sampled, volume), slabs)))
    usual = ndimage.median_filter(np.nan_to_num(samples, nan=void), (5, 1), mode="nearest")
    in_metal = (usual > (material + void) / 2) & (usual < levels.phases.ceiling)
    # A face that lies along the slices is brighter or darker too.
    in_metal = ndimage.minimum_filter(in_metal, (7, 1), mode="nearest")
    notes = []
    odd = _odd_slices(samples - usual, in_metal, _JUMP * (material - void), levels.noise[0.0])
    if odd:
        named = listed(z + origin[0] for z in odd)
        notes.append(
            Note.critical(
                "odd-slice",
                f"The metal's grey value jumps in slice {named}. Pores there may be wrong or "
                "missing, and a dark slice may count as a crack. Mend the slice, or use --roi.",
            )
        )
    top = np.iinfo(volume.dtype).max if volume.dtype.kind in "iu" else np.inf
    if (samples[in_metal] >= top).sum() > _CLIPPED_SHARE * in_metal.sum():
        notes.append(
            Note.critical(
                "clipped",
                f"The metal's grey values are clipped at {top}, so pores come out too small, "
                "which is unsafe. Export the scan with a wider range of grey values.",
            )
        )
    if volume.dtype.kind == "i" and _wraps(volume):
        notes.append(
            Note.critical(
                "wrapped-integers",
                "Neighbouring voxels jump across the whole range of signed integers, so the scan "
                "is likely unsigned, and the results wrong. For a raw file, give such a --dtype.",
            )
        )
    return notes


def _wraps(volume: Volume) -> bool:
    middle = volume.shape[0] // 2
    steps = np.abs(np.diff(volume.read(middle, middle + 1).astype(float)))
    return bool((steps > _WRAPPING_STEP * 256.0**volume.dtype.itemsize).sum() > _FEWEST_IN_METAL)


def _sampled(volume: Volume, slab: tuple[int, int]) -> np.ndarray:
    """The same few voxels of each slice, as a row."""
    rows, columns = (slice(None, None, max(n // _SAMPLES_ALONG, 1)) for n in volume.shape[1:])
    return np.array([p[rows, columns].astype(np.float32).ravel() for p in slices_of(volume, *slab)])


def _odd_slices(excess: np.ndarray, in_metal: np.ndarray, least: float, noise: float) -> list[int]:
    odd = []
    for z in np.flatnonzero(in_metal.sum(axis=1) >= _FEWEST_IN_METAL).tolist():
        values = np.nan_to_num(excess[z, in_metal[z]])
        if abs(np.median(values)) > max(least, 6 * noise / np.sqrt(len(values))):
            odd.append(z)
    return odd
