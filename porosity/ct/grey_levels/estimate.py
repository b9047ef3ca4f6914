"""Find the grey values of material, air and pores, and the noise, without help."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import ndimage

from porosity._errors import InputError
from porosity._parallel import Workers
from porosity.ct.grey_levels.background import MaterialLevel, fit_material_level
from porosity.ct.grey_levels.layout import border_of, enclosed, eroded
from porosity.ct.grey_levels.noise import measure_noise
from porosity.ct.grey_levels.overview import Overview, take_overview
from porosity.ct.grey_levels.padding import Padding
from porosity.ct.grey_levels.phases import Phases, find_phases, thinned
from porosity.ct.grey_levels.smoothing import smoothed_slices
from porosity.ct.grey_levels.spread import spread
from porosity.ct.voxels.staging import slabs_of
from porosity.ct.voxels.volume import Volume

_SIGNIFICANT_SIGMAS = 7.5
_SEARCH_SMOOTHING = 0.7
# Air covers this share of the border. Pores of 30 % porosity cover less.
_AIR_AT_BORDER = 0.35
FAINTEST_PORE = 0.2
"""The least contrast of a pore, as a share of the contrast to air. Streaks stay below it."""
_SPOTS = 12


@dataclass(frozen=True, eq=False)
class GreyLevels:
    """``air`` and ``pore`` are None where the scan shows none. ``noise`` is by smoothing σ.

    ``pore`` is a first guess, from the darkest closed spots. ``cell_noise`` is the overview's.
    """

    overview: Overview
    phases: Phases
    material: MaterialLevel
    air: float | None
    pore: float | None
    noise: dict[float, float]
    cell_noise: float


def estimate_levels(volume: Volume, padding: Padding | None, workers: Workers) -> GreyLevels:
    overview = take_overview(volume, padding, workers)
    cells = overview.cells
    valid = ~np.isnan(cells)
    if not valid.any():
        raise InputError("The scan holds only padding or NaN. Check the file and --roi.")
    phases = find_phases(cells)
    material = (cells >= phases.floor) & (cells < phases.ceiling)
    typical = float(np.median(thinned(cells[material])))
    darkest = float(np.nanmin(cells)) if phases.darkest is None else phases.darkest
    level, sound = fit_material_level(overview, material, typical - darkest)
    noise = measure_noise(volume, overview, sound, level)
    deficit = level.at_cells(overview) - cells
    cell_noise = spread(-thinned(deficit[sound]))
    is_air_seen = (cells[border_of(valid)] < phases.floor).mean() > _AIR_AT_BORDER
    air = phases.darkest if is_air_seen else None
    least = max(6 * cell_noise, 0.5 * FAINTEST_PORE * (typical - darkest))
    spots = deficit > least
    pore = _darkest_spots(cells, deficit, spots if air is None else enclosed(spots, valid))
    if air is None and phases.darkest is not None:
        pore = phases.darkest
    elif air is None and (pore is None or not eroded(spots, 2).any()):
        pore = _darkest_voxel(volume, level, noise, padding, workers)
    return GreyLevels(overview, phases, level, air, pore, noise, cell_noise)


def _darkest_spots(cells: np.ndarray, deficit: np.ndarray, spots: np.ndarray) -> float | None:
    """The grey value in the middle of the spots that lack the most material."""
    labels, count = ndimage.label(spots)
    if not count:
        return None
    labels, lack, grey = labels[spots], deficit[spots], cells[spots]
    largest = np.argsort(-np.bincount(labels, lack))[: min(count, _SPOTS)]
    return float(np.quantile([np.quantile(grey[labels == n], 0.05) for n in largest], 0.2))


def _darkest_voxel(
    volume: Volume,
    level: MaterialLevel,
    noise: dict[float, float],
    padding: Padding | None,
    workers: Workers,
) -> float | None:
    """The void's grey value from the darkest spot, if noise and cupping cannot explain it."""
    typical = level.quantile(0.5)
    lowest = typical - 1.5 * (level.quantile(0.95) - typical) - 1e-5 * abs(typical)
    search = partial(_darkest, volume, padding, typical)
    found = workers.map(search, slabs_of(volume.shape[0], 64), "Looking for voids")
    raw, smooth = np.min(list(found), axis=0).tolist()
    raw_noise, smooth_noise = noise[0.0], noise[_SEARCH_SMOOTHING]
    if lowest < min(
        raw + _SIGNIFICANT_SIGMAS * raw_noise, smooth + _SIGNIFICANT_SIGMAS * smooth_noise
    ):
        return None
    # The least of many noisy values lies below their mean.
    return min(raw + 3.5 * raw_noise, smooth + 2 * smooth_noise)


def _darkest(
    volume: Volume, padding: Padding | None, material: float, slab: tuple[int, int]
) -> list[float]:
    return [
        min(
            float(plane.min())
            for plane, _ in smoothed_slices(volume, *slab, sigma, padding, lambda _: material)
        )
        for sigma in (0.0, _SEARCH_SMOOTHING)
    ]
