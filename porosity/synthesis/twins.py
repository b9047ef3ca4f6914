"""Calibrate the automaton, so that pores grown in one pore's envelope resemble that pore.

The fill sets the sphericity, and a slight stretch along the load sets the volume. The loosest
envelope that allows both is taken, since it leaves the most to chance.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from porosity._progress import track
from porosity._units import Triple
from porosity.defects.measures import Measures, measure
from porosity.geometry.shape import Mesh
from porosity.synthesis.envelope import MeshHull, envelope_hull
from porosity.synthesis.growth import (
    Z_AXIS,
    Automaton,
    Pore,
    Recipe,
    UnworkableError,
    grow_surface,
    load_frame,
    transformed,
)
from porosity.synthesis.variants import pore_seed

# (closing, grid), from loose and coarse to tight and fine.
_ENVELOPES = (
    (0.15, 50),
    (0.15, 32),
    (0.07, 50),
    (0.07, 32),
    (0.04, 50),
    (0.07, 72),
    (0.0, 50),
    (0.03, 72),
    (0.0, 72),
    (0.06, 104),
    (0.03, 104),
    (0.0, 104),
    (0.0, 150),
)
_FILLS = (0.46, 1.0)
_BISECTIONS = 6
_TRIAL_PORES, _FINAL_TRIAL_PORES = 3, 8
_TRIAL_ATTEMPTS = 2
_SPHERICITY_TOLERANCE = 0.03
_OUTLINE_TOLERANCE = 0.12
_MOST_STRETCH = 1.3
# Only a copy is as smooth as a smooth pore. Aiming a little lower leaves the twins different.
_SPHERICITY_AIM = 0.985
_TWIN_DRAWS = 10
_TWIN_TOLERANCE = 0.09


@dataclass(frozen=True)
class Calibration:
    """The settings that grow a pore's twins. ``misfit`` is at most 1 for a good match."""

    target: Measures
    hull: MeshHull
    automaton: Automaton
    closing: float
    stretch: float
    sphericity_ratio: float
    misfit: float

    @property
    def holds_bulk(self) -> bool:
        """Whether the twins come close in volume and sphericity, whatever their outline."""
        within_reach = 1 / _MOST_STRETCH < self.stretch < _MOST_STRETCH
        return within_reach and abs(self.sphericity_ratio - 1) <= 2 * _SPHERICITY_TOLERANCE


@dataclass(frozen=True)
class Twin:
    """One twin to be grown. A draw far from the pore's volume or sphericity is repeated."""

    calibration: Calibration
    seed: int
    ecd_um: float
    load_axis: Triple

    def grow(self) -> Pore:
        c, rng = self.calibration, np.random.default_rng(self.seed)
        recipe = Recipe(c.hull, c.automaton, 0, self.ecd_um, self.load_axis, stretch=c.stretch)
        draws = []
        for _ in range(_TWIN_DRAWS):
            draws.append(replace(recipe, seed=pore_seed(rng)).grow())
            if self._miss(draws[-1]) <= _TWIN_TOLERANCE:
                break
        return min(draws, key=self._miss)

    def _miss(self, pore: Pore) -> float:
        target = self.calibration.target
        volume = pore.row["volume_um3"] / self.ecd_um**3 / _bulk(target)
        return max(abs(volume - 1), abs(pore.row["sphericity"] / target.sphericity - 1))


def calibrate_twins(pore: Mesh, load_axis: Triple) -> Calibration:
    """Search envelope, grid and fill. The result depends on the pore alone, not on a seed."""
    upright = transformed(pore, load_frame(load_axis))
    target = measure(upright, Z_AXIS)
    found: list[Calibration] = []
    for closing, grid in track(_ENVELOPES, "Calibrating the twins", len(_ENVELOPES)):
        best = _best_fill(envelope_hull(upright, grid, closing), grid, closing, target)
        # The search can end on a few lucky draws, so more of them have the last word.
        if best is not None:
            best = _trial(best.hull, best.automaton, closing, target, _FINAL_TRIAL_PORES)
        if best is not None:
            found.append(best)
            if best.misfit <= 1:
                break
    if not found:
        raise UnworkableError(
            "--like: the pore is in several pieces or too thin for the automaton to follow. "
            "Choose another with --pore, or give its size with --ecd and no --like."
        )
    # Where nothing matches in full, volume and sphericity come before the outline.
    return min(found, key=lambda calibration: (not calibration.holds_bulk, calibration.misfit))


def _best_fill(hull: MeshHull, grid: int, closing: float, target: Measures) -> Calibration | None:
    low, high = _FILLS
    trials = []
    for _ in range(_BISECTIONS):
        # Nearly all of the fill's effect lies at the low end of its range.
        fill = round(low + 0.35 * (high - low), 4)
        trial = _trial(hull, Automaton(grid=grid, fill=fill), closing, target, _TRIAL_PORES)
        if trial is not None:
            trials.append(trial)
        if trial is None or trial.sphericity_ratio < _SPHERICITY_AIM:
            low = fill
        else:
            high = fill
    return min(trials, key=lambda trial: trial.misfit, default=None)


def _trial(
    hull: MeshHull, automaton: Automaton, closing: float, target: Measures, count: int
) -> Calibration | None:
    try:
        pore_surfaces = [
            grow_surface(hull, automaton, seed, _TRIAL_ATTEMPTS) for seed in range(count)
        ]
    except UnworkableError:
        return None
    measures = [measure(pore_surface, Z_AXIS) for pore_surface in pore_surfaces]
    wanted = _bulk(target) / float(np.mean([_bulk(own) for own in measures]))
    stretch = min(max(wanted, 1 / _MOST_STRETCH), _MOST_STRETCH)
    stretched = [
        measure(transformed(pore_surface, np.diag([1, 1, stretch])), Z_AXIS)
        for pore_surface in pore_surfaces
    ]
    ratio = float(np.mean([own.sphericity for own in stretched])) / target.sphericity
    outline = np.mean([_outline(own) for own in stretched], axis=0) / _outline(target)
    misfit = max(
        abs(math.log(ratio)) / _SPHERICITY_TOLERANCE,
        float(np.abs(np.log([wanted, *outline])).max()) / _OUTLINE_TOLERANCE,
    )
    return Calibration(target, hull, automaton, closing, stretch, ratio, misfit)


def _outline(measures: Measures) -> tuple[float, float]:
    return measures.length_along_load_um / measures.ecd_um, measures.shape_factor


def _bulk(measures: Measures) -> float:
    """The volume at an ECD of 1."""
    return measures.volume_um3 / measures.ecd_um**3
