"""What a scan's padding stands for, and the grey levels once it is set aside."""

import math
from dataclasses import dataclass, replace

import numpy as np

from porosity._notes import Notes
from porosity._parallel import Workers
from porosity.ct.grey_levels.estimate import GreyLevels, estimate_levels
from porosity.ct.grey_levels.padding import Padding, find_padding
from porosity.ct.voxels.run_length import NO_RUNS
from porosity.ct.voxels.volume import Volume

# Padding lies outside the field of view; or it is a grey value of void like any other; or it is a
# mask of the air, which pores do not look like.
OUTSIDE, VOID, AIR = "outside", "void", "air"

# A reconstruction circle nearly fills the slice. A smaller one is a masked part.
_FIELD_OF_VIEW_FILL, _FIELD_OF_VIEW_FILL_IF_DARK = 0.94, 0.98
# Grey values within this share of the contrast are alike.
_ALIKE = 0.15


@dataclass(frozen=True)
class Mask:
    padding: Padding | None
    role: str = OUTSIDE

    def padding_and_air(self, masked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return (NO_RUNS, masked) if self.role == AIR else (masked, NO_RUNS)


def set_mask_aside(
    volume: Volume, whole: Volume, choice: str, workers: Workers, notes: Notes
) -> tuple[Mask, GreyLevels]:
    """``whole`` is the scan that ``volume`` was cut from: its padding may be out of view."""
    padding = find_padding(whole)
    levels = estimate_levels(volume, padding, workers)
    if padding is None:
        return Mask(None), levels
    material = levels.material.quantile(0.5)
    darkest = float(np.nanmin(levels.overview.cells))
    is_dark = darkest - padding.value <= _ALIKE * (material - padding.value) and (
        padding.value - darkest <= 0.5 * (material - darkest)
    )
    if padding.is_enclosed_too and not is_dark and levels.phases.darkest is None:
        # No wide pore has a grey value of its own, so the voids may have been set to this one.
        return Mask(None), estimate_levels(volume, None, workers)
    if is_dark and (padding.soft or padding.is_enclosed_too):
        padding = replace(padding, soft=False, is_enclosed_too=False)
        levels = estimate_levels(volume, padding, workers)
    is_air = choice == "air" if choice != "auto" else _is_air(padding, levels, is_dark)
    border = f"The constant value {padding.value:g} around the scan is taken as"
    if not is_air:
        notes.assume(
            "padding-outside",
            f"{border} padding, whose edge is no surface. If it is the air around the part, give "
            "--padding air.",
        )
        return Mask(padding), levels
    is_sure = is_dark or choice != "auto" or levels.pore is None
    (notes.assume if is_sure else notes.warn)(
        "padding-air",
        f"{border} air, so its edge is a surface. If it only pads the field of view, give "
        "--padding outside.",
    )
    return Mask(padding, VOID if is_dark else AIR), levels


def _is_air(padding: Padding, levels: GreyLevels, is_dark: bool) -> bool:
    if padding.at_ends_only:
        return is_dark
    if is_dark:
        return padding.fill < _FIELD_OF_VIEW_FILL_IF_DARK
    is_bright = padding.value > np.nanmin(levels.overview.cells)
    if math.isnan(padding.value) or is_bright or levels.air is not None:
        return False
    return padding.fill < _FIELD_OF_VIEW_FILL if levels.pore is None else padding.fill == 0
