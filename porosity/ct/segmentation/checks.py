"""The segmentation checks its own answer. A critical note means that it cannot be trusted."""

import math
from collections.abc import Callable

import numpy as np
from scipy import ndimage

from porosity._notes import Note
from porosity._wording import figures
from porosity.ct.grey_levels.estimate import GreyLevels
from porosity.ct.grey_levels.layout import enclosed, eroded, grown
from porosity.ct.part_surface.hollow import FEWEST_SLICES
from porosity.ct.segmentation.thresholds import NOISE_SIGMAS, GreyRule, Rule
from porosity.ct.segmentation.voids import Voids
from porosity.ct.voxels.run_sets import holds, union

# A wide region this share of the contrast darker than its material needs an explanation.
# Inserts cast streaks, and a user who gives a threshold has said what is no void.
DARK, DARK_BESIDE_INSERTS, DARK_WITH_THRESHOLD = 0.2, 0.35, 0.5
_FEWEST_DARK_CELLS = 4
# Above this share of the contrast, noise alone passes for pores.
_MOST_NOISE = 0.6
_MOST_POROSITY_PERCENT = 40
# Parts on a tray are alike. This many bodies that are not are particles, or inverted pores.
_MANY_BODIES, _UNLIKE, _MOST_FRAGMENTS = 8, 5, 0.1


def level_notes(
    levels: GreyLevels, rule: Rule, as_stored: Callable[[float], float], *, polarity_given: bool
) -> list[Note]:
    """Whether the grey levels are plausible, and belong to the right phases."""
    notes, phases = [], levels.phases
    has_voids = isinstance(rule, GreyRule)
    is_bare = phases.floor == -np.inf
    if phases.looks_inverted != "no" and not polarity_given and not (is_bare and has_voids):
        notes.append(
            Note.critical(
                "polarity-unsure",
                "It is not clear whether the material is the bright or the dark phase. Give "
                "--invert if it is dark, and --no-invert if it is bright.",
            )
        )
    if phases.holder is not None:
        text = (
            f"A second material (grey value about {figures(as_stored(phases.holder), 4)}) "
            "lies between air and metal, and counts as air. If it belongs to the part, select "
            "it with --roi or give --threshold."
        )
        notes.append(
            Note.critical("second-material", text)
            if phases.holder_may_be_part
            else Note.warning("second-material", text)
        )
    if phases.insert_may_be_part:
        notes.append(
            Note.critical(
                "dense-material-porous",
                "A denser material is taken for an insert, but has voids of its own. If it is the "
                "part and the lighter one its mount, select it with --roi or give --threshold.",
            )
        )
    if not isinstance(rule, GreyRule):
        return notes
    contrast = levels.material.quantile(0.05) - rule.pore_level
    darkest = float(np.nanmin(levels.overview.cells))
    if contrast <= 0 or darkest - rule.pore_level > 3 * (contrast + rule.pore_level - darkest):
        notes.append(
            Note.critical(
                "levels-implausible",
                "The grey values that were fitted for material and void do not lie within the "
                "scan's own. Choose an even region with --roi, or give --threshold.",
            )
        )
    elif NOISE_SIGMAS * rule.noise > _MOST_NOISE * contrast:
        notes.append(
            Note.critical(
                "too-noisy",
                f"Even after smoothing, the material's noise and grain are "
                f"{rule.noise / contrast:.0%} of its contrast to the pores, so pores may be false "
                "or broken up. Scan with more dose, or bin the voxels.",
            )
        )
    return notes


def unexplained_notes(
    levels: GreyLevels, pore_level: float, voids: Voids, origin: np.ndarray, *, least: float
) -> list[Note]:
    """Whether anything wide and dark is neither air nor pore, by the level or by one threshold."""
    overview, level = levels.overview, levels.material
    cells, typical = overview.cells, level.quantile(0.5)
    contrast = typical - pore_level
    # Against the level with its own dips filled, in case it has followed a soft-edged one.
    deficit = level.without_dips().at_cells(overview) - cells
    below_threshold = enclosed(cells < typical - contrast / 2, ~np.isnan(cells))
    dark = (deficit > max(least * contrast, 3 * levels.cell_noise)) | below_threshold
    keys = overview.voxels(dark) @ voids.grid.steps
    known = holds(voids.air, keys)
    for z in range(0, voids.grid.shape[0], 64):
        rows = slice(*np.searchsorted(keys, np.array([z, z + 64]) * voids.grid.plane))
        known[rows] |= holds(union(voids.seeds.bodies.between(z, z + 64)[0]), keys[rows])
    explained = np.zeros_like(dark)
    explained[dark] = known
    labels, _ = ndimage.label(eroded(dark & ~grown(explained, 2)))
    sizes = np.bincount(labels.ravel())[1:]
    if sizes.max(initial=0) < _FEWEST_DARK_CELLS:
        return []
    region = labels == sizes.argmax() + 1
    place = ",".join(str(round(n)) for n in (overview.voxels(region).mean(axis=0) + origin)[::-1])
    share = max(np.median(deficit[region]), 0) if not below_threshold[region].all() else None
    amount = "over half" if share is None else f"{share / contrast:.0%}"
    return [
        Note.critical(
            "dark-unexplained",
            f"The material around voxel {place} is darker by {amount} of the contrast, and is no "
            "pore. If this is sponge shrinkage that the scan does not resolve, it is a defect that "
            "the results lack: scan it finer, or take it in with a --threshold above it. If it is "
            "a streak between inserts, scan the part at another tilt or with a harder beam.",
        )
    ]


def result_notes(voids: Voids, pore_voxels: np.ndarray, is_open: np.ndarray) -> list[Note]:
    """Whether parts and pores are those of castings. ``pore_voxels`` are the pores' volumes."""
    notes, parts, slices = [], voids.parts, min(voids.grid.shape)
    porosity_percent = 100 * pore_voxels.sum() / parts.voxels.sum()
    widest = math.sqrt(4 / math.pi * pore_voxels[~is_open].max(initial=0) / slices)
    if slices < FEWEST_SLICES and widest > voids.wall_thickness:
        notes.append(
            Note.critical(
                "void-may-be-bore",
                "The largest void is wider than the part's walls are thick. So few slices cannot "
                "tell a pore from a bore or a cavity: mark those with --air x,y,z.",
            )
        )
    if porosity_percent > _MOST_POROSITY_PERCENT:
        notes.append(
            Note.critical(
                "porosity-implausible",
                f"A porosity of {porosity_percent:.0f} % is no casting's. If the largest pore is "
                "a bore or the air, mark it with --air x,y,z. If the material is dark, give "
                "--invert.",
            )
        )
    unlike = len(parts) >= _MANY_BODIES and parts.voxels[0] > _UNLIKE * np.median(parts.voxels)
    if unlike or parts.fragment_share > _MOST_FRAGMENTS:
        notes.append(
            Note.critical(
                "many-fragments",
                "The material falls into many pieces of unlike size. If these are the pores, give "
                "--invert. If they are parts, analyse each with --roi.",
            )
        )
    return notes
