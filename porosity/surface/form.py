"""The reference surface that pit depths are measured from.

The fits are robust, with Tukey's biweight: a least-squares surface sinks into the pits, and makes
them look shallower.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy import ndimage

from porosity.surface.height_map import HeightMap

HIGHEST_DEGREE = 8
_FITTED_POINTS = 40_000
_ROUNDS = 30
_FILTER_ROUNDS = 5
# Residuals over this many times their median size get no weight: three standard deviations.
_BIWEIGHT_REACH = 4.4478
# A bar may be off centre, oval or slightly square.
_HARMONICS = 4
# A Gaussian of this standard deviation passes half the amplitude at a wavelength of 1.
_SIGMA_PER_CUTOFF = math.sqrt(math.log(2) / 2) / math.pi
_CELLS_PER_CUTOFF = 60
# A cylinder is curved one way only, and a bowl at least this evenly both ways.
_EVEN_CURVATURES = 0.2
# A pit that is this fraction of the map at half its depth pulls even a robust plane down.
_WIDE_PIT = 0.1
_SPIKE_DEVIATIONS = 8
_SPIKE_SLOPE = 2.0


def levelled(surface: HeightMap, degree: int, cutoff_um: float | None = None) -> np.ndarray:
    """The heights less a polynomial form, and less the waves longer than ``cutoff_um``."""
    heights = surface.heights_um - _form(surface, degree)
    if cutoff_um is not None:
        heights -= _waviness(heights, surface, cutoff_um)
    return heights


def is_bowl(surface: HeightMap) -> bool:
    """Whether the form of degree 2 is hollow in every direction."""
    form, (x, y) = _form(surface, 2), surface.pixel_um
    xx, yy = np.diff(form[0, :3], 2)[0] / x**2, np.diff(form[:3, 0], 2)[0] / y**2
    xy = np.diff(np.diff(form[:2, :2], axis=0))[0, 0] / (x * y)
    least, most = np.linalg.eigvalsh([[xx, xy], [xy, yy]])
    return bool(least > _EVEN_CURVATURES * most > 0)


def has_wide_pit(heights: np.ndarray) -> bool:
    """Whether the deepest pit of levelled heights is a large part of them, clear of their edges."""
    pits, _ = ndimage.label(filled(heights) < np.nanmin(heights) / 2)
    pit = pits == pits.flat[np.nanargmin(heights)]
    return bool(pit.mean() > _WIDE_PIT and pit[1:-1, 1:-1].sum() == pit.sum())


def levelled_on_corners(heights: np.ndarray, surface: HeightMap) -> np.ndarray:
    """Levelled heights, less the plane through those outside the map's inscribed ellipse."""
    y, x = (np.linspace(-1, 1, count) for count in heights.shape)
    corners = np.where(np.hypot(x, y[:, None]) > 1, heights, np.nan)
    if np.isnan(corners).all():
        return heights
    return heights - _form(replace(surface, heights_um=corners), 1)


def form_left_um(heights: np.ndarray, surface: HeightMap, degree: int) -> float:
    """The most that a form of this degree would still take from levelled heights.

    It is 0 unless that form halves them, since any fit takes something from mere roughness.
    """
    step = max(math.isqrt(heights.size // (4 * _FITTED_POINTS)), 1)
    some = heights[::step, ::step]
    if np.isnan(some).all():
        return 0.0
    left = _form(replace(surface, heights_um=some), degree)
    if np.nanmedian(np.abs(some - left)) > np.nanmedian(np.abs(some)) / 2:
        return 0.0
    return float(np.abs(left[np.isfinite(some)]).max())


def spikes(heights: np.ndarray, pixel_um: tuple[float, float]) -> np.ndarray:
    """Points that stand alone above or below their neighbours, as optical outliers do."""
    jump = np.abs(heights - ndimage.median_filter(filled(heights), 3, mode="mirror"))
    least = max(_SPIKE_DEVIATIONS * noise_um(heights), _SPIKE_SLOPE * max(pixel_um))
    return jump > least


def filled(heights: np.ndarray) -> np.ndarray:
    """Each missing point takes the height of the nearest measured one."""
    missing = np.isnan(heights)
    if not missing.any():
        return heights
    nearest = ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
    return heights[tuple(nearest)]


def noise_um(heights: np.ndarray) -> float:
    """The standard deviation of white noise, from second differences along some rows."""
    bends = np.abs(np.diff(heights[:: len(heights) // 200 + 1], 2, axis=1))
    bends = bends[np.isfinite(bends)]
    return float(1.4826 * np.median(bends) / math.sqrt(6)) if bends.size else 0.0


def _form(surface: HeightMap, degree: int) -> np.ndarray:
    heights = surface.heights_um
    along_y = legvander(np.linspace(-1, 1, heights.shape[0]), degree)
    if surface.is_unrolled:
        turns = np.outer(np.arange(heights.shape[1]), np.arange(_HARMONICS + 1))
        angles = 2 * np.pi * turns / heights.shape[1]
        along_x = np.hstack([np.cos(angles), np.sin(angles[:, 1:])])
        used = np.ones((degree + 1, along_x.shape[1]), bool)
    else:
        along_x = legvander(np.linspace(-1, 1, heights.shape[1]), degree)
        used = np.add.outer(np.arange(degree + 1), np.arange(degree + 1)) <= degree
    rows, columns = _sample(heights)
    of_y, of_x = np.nonzero(used)
    terms, values = along_y[rows][:, of_y] * along_x[columns][:, of_x], heights[rows, columns]
    weights = np.ones(len(values))
    for _ in range(_ROUNDS):
        weighted = terms.T * weights
        fit = np.linalg.lstsq(weighted @ terms, weighted @ values, rcond=1e-12)[0]
        weights = _biweights(values - terms @ fit)
    coefficients = np.zeros(used.shape)
    coefficients[used] = fit
    return along_y @ coefficients @ along_x.T


def _sample(heights: np.ndarray) -> tuple[np.ndarray, ...]:
    """Measured points at random places: a stride could fall in step with tool marks."""
    measured = np.isfinite(heights)
    if (count := int(measured.sum())) <= _FITTED_POINTS:
        return np.nonzero(measured)
    drawn = np.random.default_rng(0).integers(
        heights.size, size=_FITTED_POINTS * heights.size // count
    )
    rows, columns = np.unravel_index(drawn, heights.shape)
    kept = measured[rows, columns]
    return rows[kept], columns[kept]


def _biweights(residuals: np.ndarray) -> np.ndarray:
    sizes = np.abs(residuals)
    reach = max(_BIWEIGHT_REACH * np.nanmedian(sizes), 1e-6 * np.nanmax(sizes), 1e-12)
    return np.nan_to_num(np.maximum(1 - (residuals / reach) ** 2, 0) ** 2)


def _waviness(heights: np.ndarray, surface: HeightMap, cutoff_um: float) -> np.ndarray:
    """A robust Gaussian mean surface, found on cells of a small part of the cutoff."""
    pixel = np.array(surface.pixel_um[::-1])
    cell = np.clip(cutoff_um / _CELLS_PER_CUTOFF // pixel, 1, heights.shape).astype(int)
    starts = [np.arange(0, size, step) for size, step in zip(heights.shape, cell, strict=True)]

    def summed(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(np.add.reduceat(values, starts[0], 0, float), starts[1], 1)

    counts = summed(np.isfinite(heights))
    means = summed(np.nan_to_num(heights)) / np.maximum(counts, 1)
    sigma = np.minimum(_SIGMA_PER_CUTOFF * cutoff_um / (pixel * cell), 2 * max(counts.shape))
    modes = ("constant", "wrap" if surface.is_unrolled else "constant")
    weights = counts
    for _ in range(_FILTER_ROUNDS):
        total = ndimage.gaussian_filter(weights, sigma, mode=modes)
        mean = ndimage.gaussian_filter(weights * means, sigma, mode=modes) / np.maximum(
            total, 1e-30
        )
        # The floor keeps a surface where a whole region counts as outlying.
        weights = counts * (_biweights(np.where(counts > 0, means - mean, np.nan)) + 1e-4)
    return ndimage.affine_transform(
        mean, np.diag(1 / cell), (1 - cell) / (2 * cell), heights.shape, order=1, mode="nearest"
    )
