"""How far sound metal scatters about its level, before and after smoothing."""

import numpy as np

from porosity.ct.grey_levels.background import MaterialLevel
from porosity.ct.grey_levels.overview import Overview
from porosity.ct.grey_levels.spread import spread
from porosity.ct.voxels.blur import blurred, gaussian_taps
from porosity.ct.voxels.volume import Volume

SMOOTHING_SIGMAS = (0.0, 0.5, 0.7, 1.0, 1.4)
_BRICKS = 24
_BRICK_VOXELS = 14


def measure_noise(
    volume: Volume, overview: Overview, metal: np.ndarray, level: MaterialLevel
) -> dict[float, float]:
    """The standard deviation, rings and grain included, after each of ``SMOOTHING_SIGMAS``."""
    halo = gaussian_taps((SMOOTHING_SIGMAS[-1],) * 3).shape[1] - 1
    cells = np.flatnonzero(metal)
    # The golden ratio spreads the bricks without falling in step with rows or slices.
    picks = cells[(np.arange(1, _BRICKS + 1) * 0.6180339887 % 1 * len(cells)).astype(int)]
    shape = np.array(volume.shape)
    residuals: dict[float, list[np.ndarray]] = {sigma: [] for sigma in SMOOTHING_SIGMAS}
    for cell in np.unique(picks):
        centre = np.array(np.unravel_index(cell, metal.shape)) * overview.stride
        low = np.maximum(centre - _BRICK_VOXELS // 2 - halo, 0)
        high = np.minimum(centre + _BRICK_VOXELS // 2 + halo, shape)
        brick = volume.read(int(low[0]), int(high[0]))[:, low[1] : high[1], low[2] : high[2]]
        residual = brick.astype(np.float32) - level.over(low, brick.shape)
        nearest_cell = [
            np.minimum((np.arange(a, b) + step // 2 - (step == 2)) // step, count - 1)
            for a, b, step, count in zip(low, high, overview.stride, metal.shape, strict=True)
        ]
        sound = metal[np.ix_(*nearest_cell)] & np.isfinite(residual)
        # Air and padding are set to the level, so that they do not darken the smoothed metal.
        residual = np.pad(np.where(sound, residual, 0), halo, mode="edge")
        core = (slice(halo, -halo),) * 3
        deep = sound & (blurred(np.pad(sound, halo, mode="edge"), (1.0, 1.0, 1.0))[core] > 0.9)
        for sigma, kept in residuals.items():
            kept.append(blurred(residual, (sigma,) * 3)[core][deep if deep.any() else sound])
    return {sigma: spread(np.concatenate(kept)) for sigma, kept in residuals.items()}
