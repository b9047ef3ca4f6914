"""Choose how a scan is segmented, do it, and say what was assumed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from porosity._errors import InputError
from porosity._notes import Notes
from porosity._parallel import Workers
from porosity._wording import figures
from porosity.ct.grey_levels.artefacts import artefact_notes
from porosity.ct.grey_levels.estimate import FAINTEST_PORE, GreyLevels
from porosity.ct.grey_levels.inserts import NO_INSERTS, find_inserts
from porosity.ct.segmentation.checks import (
    DARK,
    DARK_BESIDE_INSERTS,
    DARK_WITH_THRESHOLD,
    level_notes,
    unexplained_notes,
)
from porosity.ct.segmentation.label_images import label_rule
from porosity.ct.segmentation.mask import OUTSIDE, Mask, set_mask_aside
from porosity.ct.segmentation.thresholds import (
    FAINT_SHARE,
    NOISE_SIGMAS,
    GreyRule,
    Rule,
    ThresholdRule,
)
from porosity.ct.segmentation.voids import Voids, find_voids
from porosity.ct.subvoxel.crop import Crop, cut_crop
from porosity.ct.subvoxel.deconvolution import ImagingModel
from porosity.ct.subvoxel.psf import TYPICAL_BLUR, fit_psf
from porosity.ct.voxels.run_length import Grid
from porosity.ct.voxels.staging import BoxReader
from porosity.ct.voxels.volume import InvertedVolume, Volume

_CALIBRATION_PORES, _CALIBRATION_BOX = 12, 24
# The scan is sorted again if the pores' level was off by this share of the contrast.
_DIFFERENT_LEVEL = 0.15
# Small pores that are as dark as air show this share of its contrast, or less.
_LIKE_AIR = 0.7
# A holder stays this share of its own contrast clear of the grey value of the part's surface.
_CLEAR_OF_HOLDER = 0.3


@dataclass(frozen=True, eq=False)
class Segmentation:
    """``volume`` has bright material. ``imaging`` is None where surfaces follow whole voxels.

    ``facts`` go into the summary. A critical note means that the result cannot be trusted.
    """

    volume: Volume
    rule: Rule
    voids: Voids
    imaging: ImagingModel | None
    facts: dict[str, Any]
    notes: Notes


@dataclass(frozen=True, eq=False)
class Choices:
    """What the user said about segmenting. ``padding`` is auto, air or outside."""

    pore_label: int | None
    labels: bool
    threshold: float | None
    invert: bool | None
    padding: str
    open_pores: bool
    air_voxels: Sequence[np.ndarray]
    slab: int
    origin: np.ndarray


def segment(volume: Volume, whole: Volume, choices: Choices, workers: Workers) -> Segmentation:
    """``whole`` is the scan that ``volume`` was cut from."""
    notes = Notes()

    inserts = NO_INSERTS

    def voids_by(rule: Rule) -> Voids:
        given = (choices.slab, choices.air_voxels, inserts, workers)
        return find_voids(volume, rule, *given, open_pores=choices.open_pores)

    if choices.threshold is None:
        said = (choices.pore_label, choices.labels, choices.invert)
        if labels := label_rule(volume, *said, workers, notes):
            return Segmentation(volume, labels, voids_by(labels), None, {"method": "labels"}, notes)
    invert = choices.invert
    if not invert:
        mask, levels = set_mask_aside(volume, whole, choices.padding, workers, notes)
        if invert is None and choices.threshold is None and levels.phases.looks_inverted == "sure":
            invert, notes = True, Notes()
            notes.warn(
                "inverted",
                "The grey values are taken as inverted: a dark part lies in bright air. If the "
                "bright phase is the material, give --no-invert.",
            )
    if invert:
        volume = InvertedVolume(volume)
        mask, levels = set_mask_aside(
            volume, InvertedVolume(whole), choices.padding, workers, notes
        )
    as_stored: Callable[[float], float] = (
        volume.flip if isinstance(volume, InvertedVolume) else float
    )

    threshold, imaging = choices.threshold, None
    void = levels.pore if levels.air is None else levels.air
    facts: dict[str, Any] = {"method": "automatic" if threshold is None else "threshold"}
    rule: Rule
    if threshold is not None or void is None:
        wall = None if threshold is None else as_stored(threshold)
        rule = ThresholdRule(-math.inf if wall is None else wall, mask)
        _note_threshold(wall, levels, void, as_stored, notes)
        voids = voids_by(rule)
    else:
        inserts, levels = find_inserts(levels, void, Grid(volume.shape))
        if inserts is not NO_INSERTS:
            notes.assume(
                "inserts",
                "Denser material counts as inserts: part of the volume, with no defects of its "
                "own. Pores next to it are measured less well, and its streaks can hide sponge.",
            )
        rule, voids, imaging, facts["blur_measured"] = _by_grey_levels(
            volume, levels, mask, voids_by, notes
        )
        void, wall = imaging.void, (levels.material.quantile(0.5) + imaging.void) / 2
        facts |= {"smoothing_voxels": rule.smoothing, "blur_voxels": imaging.blur[::-1]}
    if void is not None:
        least = DARK if inserts is NO_INSERTS else DARK_BESIDE_INSERTS
        least = least if threshold is None else DARK_WITH_THRESHOLD
        pore_level = rule.pore_level if isinstance(rule, GreyRule) else void
        air = void if levels.air is None else levels.air
        notes.warnings += artefact_notes(volume, levels, air, choices.origin, workers)
        notes.warnings += unexplained_notes(levels, pore_level, voids, choices.origin, least=least)
    if threshold is None:
        notes.warnings += level_notes(levels, rule, as_stored, polarity_given=invert is not None)
    greys = {
        "metal_level": levels.material.quantile(0.5),
        "void_level": void,
        "air_level": levels.air,
        "threshold": wall,
    }
    facts |= {name: None if grey is None else as_stored(grey) for name, grey in greys.items()}
    facts |= {
        "noise": levels.noise[0.0],
        "padding": mask.padding and ("outside" if mask.role == OUTSIDE else "air"),
        "inverted": bool(invert),
    }
    return Segmentation(volume, rule, voids, imaging, facts, notes)


def _by_grey_levels(
    volume: Volume,
    levels: GreyLevels,
    mask: Mask,
    voids_by: Callable[[Rule], Voids],
    notes: Notes,
) -> tuple[GreyRule, Voids, ImagingModel, bool]:
    """Sort the scan by a first guess at the pores' grey value, and again if they show another."""
    material, air, guess = levels.material.quantile(0.5), levels.air, levels.pore
    if air is not None and (
        guess is None or not FAINTEST_PORE <= (material - guess) / (material - air) < _LIKE_AIR
    ):
        guess = air
    assert guess is not None
    rule = _grey_rule(levels, guess, mask)
    voids = voids_by(rule)
    imaging = ImagingModel(levels.material, guess, (TYPICAL_BLUR,) * 3, levels.noise[0.0])
    crops = _calibration_crops(volume, voids, imaging)
    imaging, has_plateau = fit_psf(imaging, crops, void_seen=guess == levels.phases.darkest)
    if air is not None and guess != air and not has_plateau:
        imaging, _ = fit_psf(replace(imaging, void=air), crops, void_seen=True)
    if not has_plateau and levels.phases.darkest is None:
        notes.warn(
            "void-level-unknown",
            "Neither air nor any wide pore shows the grey value of void, so the darkest spot "
            "stands for it. Sizes may be too large, and faint artefacts may count as pores.",
        )
    if abs(imaging.void - guess) > _DIFFERENT_LEVEL * (material - guess):
        rule = _grey_rule(levels, imaging.void, mask)
        voids = voids_by(rule)
    return rule, voids, imaging, bool(crops)


def _grey_rule(levels: GreyLevels, pore_level: float, mask: Mask) -> GreyRule:
    """The least smoothing that lifts a faint pore out of the noise, while smoothing still helps."""
    faint = FAINT_SHARE * (levels.material.quantile(0.05) - pore_level)
    sigmas = sorted(levels.noise)
    smoothing = sigmas[0]
    for sigma in sigmas[1:]:
        noise = levels.noise[smoothing]
        if NOISE_SIGMAS * noise <= faint or (
            smoothing >= 0.7 and levels.noise[sigma] > 0.75 * noise
        ):
            break
        smoothing = sigma
    air = pore_level if levels.air is None else levels.air
    if levels.air is not None and (holder := levels.phases.holder) is not None:
        material = levels.material.quantile(0.05)
        air = max(air, 2 * (holder + _CLEAR_OF_HOLDER * (material - holder)) - material)
    return GreyRule(levels.material, air, pore_level, smoothing, levels.noise[smoothing], mask)


def _calibration_crops(volume: Volume, voids: Voids, imaging: ImagingModel) -> list[Crop]:
    """The largest pores, whole ones first. Of a long one, a box at its first voxel."""
    pores = voids.seeds.bodies.extents
    awkward = pores.is_cut(voids.grid) | voids.seeds.is_open
    order = np.lexsort((-pores.voxels, awkward & (pores.voxels < 2000)))
    order = order[pores.voxels[order] >= 12][:_CALIBRATION_PORES]
    margin = imaging.margin + 2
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


def _note_threshold(
    threshold: float | None,
    levels: GreyLevels,
    void: float | None,
    as_stored: Callable[[float], float],
    notes: Notes,
) -> None:
    material = levels.material.quantile(0.5)
    shown = figures(as_stored(material), 4)
    if threshold is None:
        notes.warn(
            "no-contrast",
            f"No voxel is darker than the metal (grey value {shown}, noise "
            f"{figures(levels.noise[0.0], 2)}) by more than noise and cupping explain. With "
            "neither air nor a pore in view the contrast is unknown, and so is the detection "
            "limit.",
        )
    elif threshold >= material:
        raise InputError(
            f"--threshold {as_stored(threshold):g} is not below the metal's grey value of about "
            f"{shown}. Give a value between void and metal, or leave the option out."
        )
    elif void is not None:
        notes.warn(
            "manual-threshold",
            f"--threshold {as_stored(threshold):g} lies "
            f"{(material - threshold) / (material - void):.0%} of the way from metal ({shown}) to "
            f"void ({figures(as_stored(void), 4)}). One threshold for the whole scan sizes small "
            "pores too small from about 45 % on, and ignores cupping.",
        )
