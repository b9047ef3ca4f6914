"""Grow a pore to given measures: elongation, shape factor, sphericity and volume.

Two stretches set the first two. Grid, fill and lobes together set the sphericity. A slant, which
enlarges the projected area of a given volume, brings the volume as close as the sphericity allows.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from porosity._units import Triple
from porosity.defects.measures import measure
from porosity.geometry.projection import convex_outline, longest_chord
from porosity.geometry.shape import Mesh
from porosity.synthesis.growth import Z_AXIS, Automaton, Pore, Recipe, grow_surface, transformed
from porosity.synthesis.hulls import Ellipsoid
from porosity.synthesis.variants import pore_seed

# From smooth to spongy: grid, fill, lobes, and the sphericity that they give in a round hull.
_PRESETS = np.array(
    [
        (16, 0.90, 0.0, 0.99),
        (20, 0.80, 0.2, 0.95),
        (20, 0.75, 0.4, 0.86),
        (28, 0.66, 0.5, 0.66),
        (34, 0.62, 0.6, 0.55),
        (42, 0.60, 0.7, 0.43),
        (56, 0.55, 0.8, 0.31),
        (64, 0.52, 0.8, 0.23),
        (96, 0.50, 0.8, 0.15),
    ]
)
_ROUGHNESS = -np.log(_PRESETS[:, 3])
_SLANT_PER_ROUGHNESS = 3.0
_TRIALS = 10
_SPHERICITY_TOLERANCE = 0.02
_SHAPE_FACTOR_TOLERANCE = 0.01
_WIDENINGS = 5
# A ragged projection comes from branches, so a slant may explain only a little of its size.
_LEAST_SOLIDITY = 0.95
_MOST_SPREAD_IF_RAGGED, _MOST_SPREAD = 1.15, 30.0
_BEARINGS = np.linspace(0, np.pi / 2, 7)


@dataclass(frozen=True)
class Proportions:
    """A pore's measures at an ECD of 1. All but the sphericity may be NaN, and left to chance."""

    sphericity: float
    elongation: float
    shape_factor: float
    volume: float
    max_diameter: float
    projected_solidity: float

    @classmethod
    def of(cls, pore: Mapping[str, Any]) -> "Proportions":
        """From a row of the defect table."""
        ecd, convex = pore["ecd_um"], pore["sqrt_area_convex_um"]
        values = (
            pore["sphericity"],
            pore["length_along_load_um"] / ecd,
            pore["shape_factor"],
            pore["volume_um3"] / ecd**3,
            pore["max_diameter_um"] / ecd,
            (pore["sqrt_area_um"] / convex) ** 2 if convex > 0 else math.nan,
        )
        return cls(*(value if 0 < value < math.inf else math.nan for value in values))


@dataclass(frozen=True)
class Lookalike:
    """One pore to be grown to its proportions."""

    seed: int
    ecd_um: float
    load_axis: Triple
    wanted: Proportions

    def grow(self) -> Pore:
        rng = np.random.default_rng(self.seed)
        roughness = smoothest = float(_ROUGHNESS[0])
        trials = []
        for trial in range(_TRIALS):
            recipe = Recipe(Ellipsoid(1.0), _automaton(roughness), pore_seed(rng), self.ecd_um)
            pore_surface = grow_surface(recipe.hull, recipe.automaton, recipe.seed)
            # Below the smoothest preset, only less slant can make the pore rounder.
            slant_fraction = min(1 + _SLANT_PER_ROUGHNESS * (roughness - smoothest), 1)
            pore_surface, stretch = _proportioned(pore_surface, self.wanted, slant_fraction)
            too_smooth = math.log(measure(pore_surface, Z_AXIS).sphericity / self.wanted.sphericity)
            trials.append((abs(too_smooth), pore_surface, replace(recipe, stretch=stretch)))
            # Shorter steps as it goes, since chance then makes most of the miss.
            following = roughness + too_smooth / (1 + trial / 3)
            following = np.clip(following, smoothest - 1 / _SLANT_PER_ROUGHNESS, _ROUGHNESS[-1])
            if abs(too_smooth) <= _SPHERICITY_TOLERANCE or following == roughness:
                break
            roughness = float(following)
        _, pore_surface, recipe = min(trials, key=lambda trial: trial[0])
        # Or all pores would be slanted and widened the same way.
        azimuth = float(rng.uniform(0, 360))
        pore_surface = transformed(
            pore_surface, Rotation.from_euler("z", azimuth, degrees=True).as_matrix().T
        )
        return replace(recipe, load_axis=self.load_axis, azimuth_deg=azimuth).finish(pore_surface)


def _proportioned(
    pore_surface: Mesh, wanted: Proportions, slant_fraction: float
) -> tuple[Mesh, float]:
    """The pore surface slanted and stretched, and its stretch along the load."""
    if math.isfinite(wanted.volume + wanted.elongation + wanted.shape_factor):
        own = measure(pore_surface, Z_AXIS)
        # No stretch along or across the load changes this ratio of volume to projected area and
        # length.
        spread = own.volume_um3 / (own.ecd_um**2 * own.length_along_load_um)
        spread /= wanted.volume / wanted.elongation
        solid = wanted.projected_solidity >= _LEAST_SOLIDITY
        spread = min(max(spread, 1), _MOST_SPREAD if solid else _MOST_SPREAD_IF_RAGGED)
        widening = max(own.shape_factor / wanted.shape_factor, 1)
        pore_surface = transformed(
            pore_surface, _slant(spread ** max(slant_fraction, 0), widening, wanted)
        )
    if math.isfinite(wanted.shape_factor):
        pore_surface = _with_shape_factor(pore_surface, wanted.shape_factor)
    if not math.isfinite(wanted.elongation):
        return pore_surface, 1.0
    own = measure(pore_surface, Z_AXIS)
    stretch = wanted.elongation * own.ecd_um / own.length_along_load_um
    return transformed(pore_surface, np.diag([1, 1, stretch])), stretch


def _slant(spread: float, widening: float, wanted: Proportions) -> np.ndarray:
    """The map that gives a ball 1/``spread`` of its volume, and a projection ``widening`` as long.

    The projection's long side may follow the slant, as a needle's, or cross it, as a plate's. The
    longest chord decides.
    """
    lean = np.array([[1 / spread, 0, 0], [0, 1, 0], [math.sqrt(1 - spread**-2), 0, 1]])
    maps = [
        lean @ turn @ np.diag([widening, 1 / widening, 1])
        for turn in Rotation.from_rotvec(np.outer(_BEARINGS, Z_AXIS)).as_matrix()
    ]
    chords = np.linalg.norm(np.multiply(maps, [1, 1, wanted.elongation]), 2, axis=(1, 2))
    return maps[int(np.argmin(np.nan_to_num(np.abs(chords - wanted.max_diameter))))]


def _automaton(roughness: float) -> Automaton:
    grid, fill, lobes = (float(np.interp(roughness, _ROUGHNESS, _PRESETS[:, i])) for i in range(3))
    return Automaton(grid=round(grid), fill=round(fill, 4), lobes=round(lobes, 4))


def _with_shape_factor(pore_surface: Mesh, wanted: float) -> Mesh:
    """Stretch along the projection's longest chord. A ragged projection gets as round as it can."""
    outline = convex_outline(np.ascontiguousarray(pore_surface.vertices[:, :2]))
    ecd = measure(pore_surface, Z_AXIS).ecd_um
    matrix = np.eye(2)
    best_miss, best = math.inf, matrix
    for _ in range(_WIDENINGS):
        chord = np.array(longest_chord(outline @ matrix))
        length = np.hypot(*chord)
        ratio = ecd * math.sqrt(np.linalg.det(matrix)) / length / wanted
        if abs(math.log(ratio)) < best_miss:
            best_miss, best = abs(math.log(ratio)), matrix
        if best_miss <= _SHAPE_FACTOR_TOLERANCE:
            break
        # The chord grows with the stretch, and the ECD with its root.
        factor = ratio**2 if ratio > 1 else max(ratio**2, 0.93)
        matrix = matrix @ (np.eye(2) + (factor - 1) * np.outer(chord, chord) / length**2)
    full = np.eye(3)
    full[:2, :2] = best
    return transformed(pore_surface, full)
