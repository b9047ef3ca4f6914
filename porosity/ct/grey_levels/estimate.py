"""Find the grey values of metal and of void, and the noise, without help."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import ndimage

from porosity._errors import InputError
from porosity._parallel import Workers
from porosity.ct.grey_levels.background import MetalLevel, dark_region, fit_metal_level
from porosity.ct.grey_levels.noise import measure_noise
from porosity.ct.grey_levels.overview import Overview
from porosity.ct.grey_levels.smoothing import smoothed_slices
from porosity.ct.voxels.staging import slabs_of
from porosity.ct.voxels.volume import Volume

_SIGNIFICANT_SIGMAS = 7.5
_SEARCH_SMOOTHING = 0.7
_INCLUSION_ABOVE = 0.5
_BINS = 256


@dataclass(frozen=True, eq=False)
class Survey:
    """``void`` is None in a scan of sound metal alone. ``void_seen`` means large voids gave it."""

    metal: MetalLevel
    void: float | None
    void_seen: bool
    noise: dict[float, float]
    second_material: float | None = None
    dark_region: tuple[np.ndarray, float] | None = None


def survey(
    volume: Volume, overview: Overview, padding_value: float | None, workers: Workers
) -> Survey:
    cells = overview.cells
    valid = ~np.isnan(cells)
    if not valid.any():
        raise InputError("The scan holds only padding or NaN. Check the file and --roi.")
    split, ceiling = _split_off_void(cells, valid)
    void = second = None
    if split is not None:
        interior = _eroded(cells < split)
        if interior.sum() >= 20:
            void, second = _darkest_material(
                cells[interior], float(np.median(cells[cells >= split]))
            )
    seen = void is not None
    if void is None:
        metal = valid & (cells <= ceiling) & (cells >= (-np.inf if split is None else split))
        level = fit_metal_level(overview, metal, None)
        noise = measure_noise(volume, overview, metal, level)
        void = _darkest_pore(volume, level, noise, padding_value, workers)
        if void is None:
            return Survey(level, None, False, noise)
        dark = cells < (level.at_cells(overview) + void) / 2
    else:
        dark = cells < split
    typical = float(np.median(cells[valid & ~dark]))
    contrast = typical - void
    unsound = dark | ~valid | (cells > typical + _INCLUSION_ABOVE * contrast)
    metal = ~unsound
    if min(overview.stride) <= 4 and _eroded(metal).sum() > 0.05 * metal.sum():
        metal = _eroded(metal)
    level = fit_metal_level(overview, metal, contrast)
    noise = measure_noise(volume, overview, metal, level)
    return Survey(level, void, seen, noise, second, dark_region(overview, metal, contrast))


def _split_off_void(cells: np.ndarray, valid: np.ndarray) -> tuple[float | None, float]:
    """The grey value between void and metal, if both are common, and the one below inclusions."""
    values = _thinned(cells[valid])
    steps = np.abs(np.diff(cells, axis=-1))
    scatter = float(np.median(_thinned(steps[~np.isnan(steps)]))) if np.isfinite(steps).any() else 0
    ceiling = np.inf
    for _ in range(4):
        values = values[values <= ceiling]
        split = _otsu(values)
        if split is None:
            break
        if (
            not is_body(valid & (cells >= split) & (cells <= ceiling))
            and (values >= split).mean() < 0.3
        ):
            ceiling = split
            continue
        return (split if _has_valley(values, split, scatter) else None), ceiling
    return None, ceiling


def is_body(mask: np.ndarray) -> bool:
    """Whether a mask is mostly one large piece, as a part is and scattered particles are not."""
    if mask.mean() > 0.3:
        return True
    labels, count = ndimage.label(mask)
    if not count:
        return False
    sizes = np.bincount(labels.ravel())[1:]
    large = np.flatnonzero(sizes >= 0.3 * sizes.max())
    boxes = ndimage.find_objects(labels)
    long = [
        i
        for i in large
        if any(
            n > 4 and s.stop - s.start >= n / 3 for s, n in zip(boxes[i], mask.shape, strict=True)
        )
    ]
    return bool(sizes[long].sum() >= 0.5 * sizes.sum())


def _thinned(values: np.ndarray) -> np.ndarray:
    return values[:: len(values) // 600_000 * 2 + 1]


def _otsu(values: np.ndarray) -> float | None:
    low, high = float(values.min()), float(values.max())
    if high - low <= 1e-6 * max(abs(low), abs(high)):
        return None
    counts, edges = np.histogram(values.astype(float), _BINS, (low, high))
    below = np.cumsum(counts)[:-1].astype(float)
    moment = np.cumsum(counts * np.arange(_BINS)).astype(float)
    between = (moment[-1] * below / len(values) - moment[:-1]) ** 2 / (
        below * (len(values) - below)
    )
    best = np.flatnonzero(between >= between.max() * (1 - 1e-9))
    return float(edges[best[len(best) // 2] + 1])


def _has_valley(values: np.ndarray, split: float, scatter: float) -> bool:
    """Whether there are two materials, rather than one that cupping or noise has spread."""
    dark, bright = np.median(values[values < split]), np.median(values[values >= split])
    if bright - dark < 5 * scatter:
        return False
    step = (float(bright) - float(dark)) / 8
    counts, _ = np.histogram(values, float(dark) + step * (np.arange(-2, 12) - 0.5))
    peak = min(counts[:4].max(), counts[-4:].max())
    return bool(counts[4:-4].min() < 0.6 * peak - 3 * np.sqrt(peak))


def _darkest_material(values: np.ndarray, metal: float) -> tuple[float, float | None]:
    """The grey value of air, and of a light material (a holder, resin) that counts as air."""
    values = _thinned(values)
    split = _otsu(values)
    if split is not None and min((values < split).mean(), (values >= split).mean()) > 0.03:
        air, other = (float(np.median(values[side])) for side in (values < split, values >= split))
        if other - air > 0.15 * (metal - air) and _has_valley(values, split, 0):
            return air, other
    return float(np.median(values)), None


def _eroded(mask: np.ndarray) -> np.ndarray:
    result = mask.copy()
    for axis in range(3):
        ahead, behind = ((slice(None),) * axis + (part,) for part in (slice(1, None), slice(-1)))
        result[ahead] &= mask[behind]
        result[behind] &= mask[ahead]
    return result


def _darkest_pore(
    volume: Volume,
    level: MetalLevel,
    noise: dict[float, float],
    padding_value: float | None,
    workers: Workers,
) -> float | None:
    """The void's grey value from the darkest spot, if noise and cupping cannot explain it."""
    typical = level.quantile(0.5)
    lowest_metal = typical - 1.5 * (level.quantile(0.95) - typical) - 1e-5 * abs(typical)
    search = partial(_darkest, volume, padding_value, typical)
    found = workers.map(search, slabs_of(volume.shape[0], 64), "Looking for voids")
    raw, smooth = np.min(list(found), axis=0).tolist()
    raw_noise, smooth_noise = noise[0.0], noise[_SEARCH_SMOOTHING]
    if lowest_metal < min(
        raw + _SIGNIFICANT_SIGMAS * raw_noise, smooth + _SIGNIFICANT_SIGMAS * smooth_noise
    ):
        return None
    # The least of many noisy values lies below their mean.
    return min(raw + 3.5 * raw_noise, smooth + 2 * smooth_noise)


def _darkest(
    volume: Volume, padding_value: float | None, metal: float, slab: tuple[int, int]
) -> list[float]:
    return [
        min(
            float(plane.min())
            for plane, _ in smoothed_slices(volume, *slab, sigma, padding_value, lambda _: metal)
        )
        for sigma in (0.0, _SEARCH_SMOOTHING)
    ]
