"""The settings of an analysis, checked before a voxel is read."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import psutil

from porosity._errors import InputError
from porosity._notes import Notes
from porosity._units import Triple, length_triple_um
from porosity.ct.segmentation.segment import Choices
from porosity.ct.voxels.staging import Region
from porosity.ct.voxels.volume import Scan

_PLAUSIBLE_VOXEL_UM = (0.02, 2000.0)
_VOXELS_A_SLAB = 16_000_000
# A slab's grey values stream through slice by slice, so only its runs take memory. These bytes a
# voxel hold for a sponge, with the finished slabs that wait for their turn.
_BYTES_A_VOXEL = 16
_PADDING_CHOICES = ("auto", "air", "outside")
_OPEN_PORE_CHOICES = ("auto", "none")


def voxel_size_of(scan: Scan, given: str | None, name: str, notes: Notes) -> tuple[Triple, str]:
    """The voxel size in µm, and where it came from. It is never guessed."""
    if given is None:
        if scan.voxel_um is None:
            raise InputError(
                f"{name} has no voxel size: {scan.voxel_size_source}. Give it with --voxel-size, "
                "such as --voxel-size 7um, or 7,7,14um for x,y,z."
            )
        size, source = scan.voxel_um, scan.voxel_size_source
    else:
        size, source = length_triple_um(given, "--voxel-size"), "--voxel-size"
        if scan.voxel_um is not None and not np.allclose(size, scan.voxel_um, rtol=0.01):
            notes.warn(
                "voxel-size-differs",
                f"--voxel-size {given} is used, but {scan.voxel_size_source} gives "
                f"{voxel_text(scan.voxel_um)}.",
            )
    if min(size) < _PLAUSIBLE_VOXEL_UM[0] or max(size) > _PLAUSIBLE_VOXEL_UM[1]:
        notes.warn(
            "voxel-size-unusual",
            f"A voxel of {voxel_text(size)} is unusual for CT. Check its unit.",
        )
    notes.assume("voxel-size-source", f"The voxel size is {voxel_text(size)}, from {source}.")
    return size, source


def voxel_text(size: Triple) -> str:
    return " × ".join(f"{side:.5g}" for side in (size if len(set(size)) > 1 else size[:1])) + " µm"


def choices_for(
    region: Region,
    *,
    pore_label: int | None,
    labels: bool,
    threshold: float | None,
    invert: bool | None,
    padding: str,
    open_pores: str,
    air: Sequence[str | Sequence[int]],
    slab: int | None,
    workers: int,
) -> Choices:
    if pore_label is not None and threshold is not None:
        raise InputError(
            "--pore-label is for segmented scans and --threshold for grey values. Give one."
        )
    if labels and (pore_label is not None or threshold is not None):
        raise InputError(
            "--labels takes each value for one pore, so it goes with neither --pore-label nor "
            "--threshold. Give one of them."
        )
    if invert and (labels or pore_label is not None):
        raise InputError(
            "--invert is for grey values and masks. --labels and --pore-label already say which "
            "voxels are pores. Give one of them."
        )
    if open_pores not in _OPEN_PORE_CHOICES:
        raise InputError(f"--open-pores {open_pores!r} is unknown. Give auto or none.")
    if threshold is not None and not math.isfinite(threshold):
        raise InputError(f"--threshold {threshold} must be a grey value.")
    if padding not in _PADDING_CHOICES:
        raise InputError(f"--padding {padding!r} is unknown. Give {', '.join(_PADDING_CHOICES)}.")
    if slab is not None and slab < 1:
        raise InputError(f"--slab {slab} must be 1 or more slices.")
    pixels = region.shape[1] * region.shape[2]
    thickness = slab or slab_thickness(pixels, psutil.virtual_memory().available // workers)
    places = air if isinstance(air, Iterable) and not isinstance(air, str) else [air]
    voxels = [_voxel(text, region) for text in places]
    return Choices(
        pore_label,
        labels,
        threshold,
        invert,
        padding,
        open_pores == "auto",
        voxels,
        thickness,
        np.array(region.corner),
    )


def slab_thickness(pixels: int, free_bytes: int) -> int:
    """Thick enough that its halo costs little, as far as one worker's memory allows."""
    efficient = min(max(_VOXELS_A_SLAB // pixels, 16), 64)
    return max(min(efficient, free_bytes // (_BYTES_A_VOXEL * pixels)), 1)


def _voxel(place: object, region: Region) -> np.ndarray:
    text = ",".join(map(str, place)) if isinstance(place, list | tuple | np.ndarray) else str(place)
    try:
        x, y, z = (int(part) for part in text.split(","))
    except ValueError:
        raise InputError(
            f"--air {text!r} cannot be read. Give x,y,z in whole voxels, such as 80,80,10."
        ) from None
    voxel = np.array([z, y, x]) - region.corner
    if (voxel < 0).any() or (voxel >= region.shape).any():
        raise InputError(f"--air {text} lies outside the scan or its --roi. Give x,y,z in voxels.")
    return voxel
