"""Learn the scanner's blur and the void's grey value from the scan's own pores."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from porosity.ct.subvoxel.crop import Crop
from porosity.ct.subvoxel.deconvolution import (
    Contrast,
    ImagingModel,
    contrast_of,
    deconvolve,
    sharpened,
)
from porosity.ct.voxels.blur import Sigmas, blurred

TYPICAL_BLUR = 0.8
_LEAST_BLUR, _MOST_BLUR = 0.2, 2.5
_ROUNDS = 4
_PLATEAU = 0.95
_GOLDEN = 0.381966


def fit_psf(
    imaging: ImagingModel, crops: Sequence[Crop], *, void_seen: bool
) -> tuple[ImagingModel, bool]:
    """The model under which sharp pores best explain the crops, and whether they show void.

    Each round sharpens the pores with the present blur, then fits the blur to those pores.
    """
    plateau_seen = False
    for _ in range(_ROUNDS if crops else 0):
        contrasts = [contrast_of(crop, imaging, own_void=False) for crop in crops]
        models = [sharpened(deconvolve(contrast, imaging)) for contrast in contrasts]
        judged = [_judged(crop, d, imaging) for crop, d in zip(crops, contrasts, strict=True)]
        blur = _best_blur(imaging.blur, contrasts, models, judged, flat=_is_flat(crops))
        void = _void_level(imaging, blur, contrasts, models, judged, void_seen, _is_flat(crops))
        plateau_seen = void is not None
        void = imaging.void if void is None else void
        settled = np.allclose(blur, imaging.blur, atol=0.02) and abs(
            void - imaging.void
        ) < 0.005 * (contrasts[0].metal - void)
        imaging = replace(imaging, blur=blur, void=void)
        if settled:
            break
    return imaging, plateau_seen


def _is_flat(crops: Sequence[Crop]) -> bool:
    return all(crop.in_scan[0].stop - crop.in_scan[0].start == 1 for crop in crops)


def _judged(crop: Crop, contrast: Contrast, imaging: ImagingModel) -> np.ndarray:
    """The pore's own voxels, away from the crop's faces and inside the scan."""
    inner = np.zeros(crop.marks.shape, bool)
    inner[tuple(slice(m - 2, 2 - m) for m in imaging.margin)] = True
    inside = np.zeros(crop.marks.shape, bool)
    inside[crop.in_scan] = True
    return np.flatnonzero(inner & inside & contrast.own)


def _best_blur(
    start: Sigmas,
    contrasts: list[Contrast],
    models: list[np.ndarray],
    judged: list[np.ndarray],
    flat: bool,
) -> Sigmas:
    seen = np.concatenate(
        [d.share.ravel()[rows] for d, rows in zip(contrasts, judged, strict=True)]
    )

    def misfit(z: float, xy: float) -> float:
        drawn = [
            blurred(m, (z, xy, xy)).ravel()[rows] for m, rows in zip(models, judged, strict=True)
        ]
        return float(np.square(np.concatenate(drawn) - seen).sum(dtype=float))

    z = start[0]
    xy = _least(lambda sigma: misfit(z, sigma), start[1])
    return (xy if flat else _least(lambda sigma: misfit(sigma, xy), z)), xy, xy


def _least(misfit: Callable[[float], float], start: float) -> float:
    """A golden-section search near ``start``, to two decimals."""
    low, high = max(0.4 * start, _LEAST_BLUR), min(1.6 * start + 0.1, _MOST_BLUR)
    inner = low + _GOLDEN * (high - low)
    value = misfit(inner)
    while high - low > 0.04:
        other = low + high - inner
        other_value = misfit(other)
        if other_value < value:
            inner, other, value = other, inner, other_value
        low, high = (low, other) if other > inner else (other, high)
    return round(inner, 2)


def _void_level(
    imaging: ImagingModel,
    blur: Sigmas,
    contrasts: list[Contrast],
    models: list[np.ndarray],
    judged: list[np.ndarray],
    void_seen: bool,
    flat: bool,
) -> float | None:
    """The grey value in the middle of the wider pores. Air's stands unless theirs differs."""
    parts = [np.empty(0)]
    # Whole voxels lack the blur of a voxel's own width, which the fitted models had.
    z, y, x = (round(math.sqrt(sigma**2 + 1 / 12), 2) for sigma in blur)
    whole = z, y, x
    for contrast, model, rows in zip(contrasts, models, judged, strict=True):
        # Filled, so that a guess that is too dark does not keep the middle from counting.
        drawn = blurred(model > 0.5, whole).ravel()[rows]
        # A thin dark crack also fits as a wider, brighter one in a sharper scan.
        z, y, x = (max(sigma, TYPICAL_BLUR) for sigma in blur)
        middle = blurred(model > 0.5, (z, y, x)).ravel()[rows] > _PLATEAU
        share = contrast.share.ravel()[rows][middle] / drawn[middle]
        parts.append(contrast.metal - share * (contrast.metal - contrast.void))
    values = np.concatenate(parts)
    if len(values) < 6:
        return None
    void = float(values.mean())
    if flat:
        # Pores that only graze a slice are brighter. Noise alone has a fifth below −0.84 σ.
        void = min(void, float(np.quantile(values, 0.2)) + 0.84 * imaging.noise)
    doubt = 3 * imaging.noise / np.sqrt(len(values)) + 0.02 * (contrasts[0].metal - void)
    return imaging.void if void_seen and abs(void - imaging.void) < doubt else void
