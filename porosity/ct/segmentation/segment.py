"""Choose how a scan is segmented, do it, and say what was assumed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from porosity._errors import InputError
from porosity._parallel import Workers
from porosity._wording import figures
from porosity.ct.grey_levels.artefacts import fault_warnings
from porosity.ct.grey_levels.estimate import Survey, survey
from porosity.ct.grey_levels.overview import take_overview
from porosity.ct.grey_levels.padding import Padding, find_padding
from porosity.ct.segmentation.label_images import label_rule
from porosity.ct.segmentation.thresholds import (
    FAINT_SHARE,
    NOISE_SIGMAS,
    GreyRule,
    Rule,
    ThresholdRule,
)
from porosity.ct.segmentation.voids import Voids, find_voids
from porosity.ct.subvoxel.crop import Crop, cut_crop
from porosity.ct.subvoxel.deconvolution import Optics
from porosity.ct.subvoxel.psf import TYPICAL_BLUR, calibrated
from porosity.ct.voxels.staging import BoxReader
from porosity.ct.voxels.volume import Volume

_CALIBRATION_PORES, _CALIBRATION_BOX = 12, 24
_DIFFERENT_LEVEL = 0.15


@dataclass(frozen=True, eq=False)
class Segmentation:
    """``optics`` is None where walls follow whole voxels. ``facts`` go into the summary."""

    rule: Rule
    voids: Voids
    optics: Optics | None
    facts: dict[str, Any]
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Choices:
    """What the user said about segmenting. ``padding`` is auto, air or outside."""

    pore_label: int | None
    threshold: float | None
    padding: str
    air_voxels: Sequence[np.ndarray]
    slab: int
    origin: np.ndarray


def segment(volume: Volume, whole: Volume, choices: Choices, workers: Workers) -> Segmentation:
    """``whole`` is the scan that ``volume`` was cut from: its padding may be out of view."""

    def voids_by(rule: Rule) -> Voids:
        return find_voids(volume, rule, choices.slab, choices.air_voxels, workers)

    if choices.threshold is None and (labels := label_rule(volume, choices.pore_label, workers)):
        return Segmentation(labels[0], voids_by(labels[0]), None, {"method": "labels"}, *labels[1:])
    padding = find_padding(whole)
    value = None if padding is None else padding.value
    overview = take_overview(volume, padding, workers)
    found = survey(volume, overview, value, workers)
    is_air, assumptions, warnings = _meaning_of(padding, found, choices.padding)
    facts: dict[str, Any] = {
        "metal_level": found.metal.quantile(0.5),
        "void_level": found.void,
        "noise": found.noise[0.0],
        "padding": None if padding is None else "air" if is_air else "outside",
    }
    rule: Rule
    if choices.threshold is not None or found.void is None:
        rule = ThresholdRule(
            -math.inf if choices.threshold is None else choices.threshold, value, is_air
        )
        facts |= {"method": "threshold" if choices.threshold is not None else "automatic"}
        warnings += _threshold_warnings(choices.threshold, found)
        return Segmentation(
            rule,
            voids_by(rule),
            None,
            facts | {"threshold": choices.threshold},
            assumptions,
            warnings,
        )

    rule = _grey_rule(found, found.void, value, is_air)
    voids = voids_by(rule)
    optics = Optics(found.metal, found.void, (TYPICAL_BLUR,) * 3, found.noise[0.0])
    crops = _calibration_crops(volume, voids, optics)
    optics, plateau_seen = calibrated(optics, crops, void_seen=found.void_seen)
    contrast = facts["metal_level"] - found.void
    if abs(optics.void - found.void) > _DIFFERENT_LEVEL * contrast:
        has_air = found.void_seen and len(voids.air) > 0
        rule = _grey_rule(
            replace(found, void=found.void if has_air else optics.void), optics.void, value, is_air
        )
        voids = voids_by(rule)
    facts |= {
        "method": "automatic",
        "void_level": optics.void,
        "threshold": (facts["metal_level"] + optics.void) / 2,
        "smoothing_voxels": rule.smoothing,
        "blur_voxels": optics.blur[::-1],
        "blur_measured": bool(crops),
    }
    warnings += _grey_warnings(found, rule, void_known=found.void_seen or plateau_seen)
    warnings += fault_warnings(volume, found, choices.origin, workers)
    return Segmentation(rule, voids, optics, facts, assumptions, warnings)


def _grey_rule(found: Survey, pore_level: float, padding: float | None, is_air: bool) -> GreyRule:
    """The least smoothing that lifts a faint pore out of the noise, while smoothing still helps."""
    assert found.void is not None
    faint = FAINT_SHARE * (found.metal.quantile(0.05) - pore_level)
    sigmas = sorted(found.noise)
    smoothing = sigmas[0]
    for sigma in sigmas[1:]:
        noise = found.noise[smoothing]
        if NOISE_SIGMAS * noise <= faint or (
            smoothing >= 0.7 and found.noise[sigma] > 0.75 * noise
        ):
            break
        smoothing = sigma
    return GreyRule(
        found.metal, found.void, pore_level, smoothing, found.noise[smoothing], padding, is_air
    )


def _calibration_crops(volume: Volume, voids: Voids, optics: Optics) -> list[Crop]:
    """The largest pores, whole ones first. Of a long one, a box at its first voxel."""
    pores = voids.pores
    awkward = pores.is_cut(voids.grid) | voids.is_pit
    order = np.lexsort((-pores.voxels, awkward & (pores.voxels < 2000)))
    order = order[pores.voxels[order] >= 12][:_CALIBRATION_PORES]
    margin = optics.margin + 2
    crops = []
    for pore in order.tolist():
        first = voids.grid.voxels(pores.first_key[pore])
        low = np.clip(
            first - _CALIBRATION_BOX // 2,
            pores.low[pore],
            np.maximum(pores.high[pore] - _CALIBRATION_BOX, pores.low[pore]),
        )
        low, high = low - margin, np.minimum(low + _CALIBRATION_BOX, pores.high[pore]) + margin
        start, stop = int(low[0]), int(high[0])
        crops.append(
            cut_crop(voids.occupants(start, stop), BoxReader(volume, start, stop), pore, low, high)
        )
    return crops


def _meaning_of(
    padding: Padding | None, found: Survey, choice: str
) -> tuple[bool, list[str], list[str]]:
    """Whether padding is air around a masked part, with the assumption or warning that says so."""
    if padding is None:
        return False, [], []
    metal = found.metal.quantile(0.5)
    like_void = found.void is not None and (
        abs(padding.value - found.void) <= _DIFFERENT_LEVEL * (metal - found.void)
    )
    like_metal = padding.value > (metal + (found.void or 0)) / 2 > (found.void or 0)
    if choice != "auto":
        is_air = choice == "air"
    elif padding.at_ends_only:
        is_air = like_void
    elif math.isnan(padding.value) or like_metal:
        is_air = False
    elif found.void is None:
        is_air = padding.fill < 0.94
    else:
        is_air = padding.fill < 0.98 if like_void else padding.fill == 0
    border = f"The constant value {padding.value:g} around the scan is taken as"
    if not is_air:
        return (
            False,
            [
                f"{border} padding, whose edge is no surface. If it is the air around the part, "
                "give --padding air."
            ],
            [],
        )
    note = (
        f"{border} air, so its edge is a surface. If it only pads the field of view, give "
        "--padding outside."
    )
    return True, [note], [] if like_void or found.void is None or choice != "auto" else [note]


def _threshold_warnings(threshold: float | None, found: Survey) -> list[str]:
    metal = found.metal.quantile(0.5)
    if threshold is None:
        return [
            f"No voxel is darker than the metal (grey value {figures(metal, 4)}, noise "
            f"{figures(found.noise[0.0], 2)}) by more than noise and cupping explain. With "
            "neither air nor a pore in view the contrast is unknown, and so is the detection limit."
        ]
    if threshold >= metal:
        raise InputError(
            f"--threshold {threshold:g} is not below the metal's grey value of about "
            f"{figures(metal, 4)}. Give a value between void and metal, or leave the option out."
        )
    if found.void is None:
        return []
    share = (metal - threshold) / (metal - found.void)
    text = (
        f"--threshold {threshold:g} lies {share:.0%} of the way from metal "
        f"({figures(metal, 4)}) to void ({figures(found.void, 4)}). One threshold for the whole "
        "scan sizes small pores too small from about 45 % on, and ignores cupping."
    )
    return [text]


def _grey_warnings(found: Survey, rule: GreyRule, *, void_known: bool) -> list[str]:
    warnings = []
    contrast = found.metal.quantile(0.05) - rule.pore_level
    if NOISE_SIGMAS * rule.noise > 0.6 * contrast:
        warnings.append(
            f"Even after smoothing, the metal's noise and grain are {rule.noise / contrast:.0%} "
            "of its contrast to the pores. Some small pores may be false: check the slices in "
            "the report."
        )
    if not void_known:
        warnings.append(
            "Neither air nor any wide pore shows the grey value of void, so the darkest spot "
            f"stands for it ({figures(rule.pore_level, 4)}). Sizes may be too large, and faint "
            "artefacts may count as pores."
        )
    if found.second_material is not None:
        warnings.append(
            f"A second material (grey value about {figures(found.second_material, 4)}) lies "
            "between air and metal, and counts as air. If it belongs to the part, select it with "
            "--roi or give --threshold."
        )
    return warnings
