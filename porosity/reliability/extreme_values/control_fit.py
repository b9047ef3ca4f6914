"""Fit one control volume, by block maxima or by peaks over a threshold."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note, Notes
from porosity._wording import figures, in_mm3
from porosity.reliability.extreme_values import block_maxima
from porosity.reliability.extreme_values import notes as cautions
from porosity.reliability.extreme_values.gev import Gev
from porosity.reliability.extreme_values.goodness import (
    Goodness,
    goodness_of_maxima,
    goodness_of_tail,
)
from porosity.reliability.extreme_values.inventory import Inventory, TooFewData, pooled_sample
from porosity.reliability.extreme_values.maxima_fit import with_draws
from porosity.reliability.extreme_values.tail import Tail, fit_tail
from porosity.reliability.extreme_values.threshold import FEWEST_SIZES


@dataclass(frozen=True)
class Fit:
    """A fit to one control volume, with the rows of `draws`."""

    distribution: str
    gev: Gev
    size_exceeded: Callable[[np.ndarray], np.ndarray]
    goodness: Goodness
    control_mm3: float | None
    examined_volumes: float
    sample_size: int
    censored: int
    tail: Tail | None = None


def fit_by_maxima(
    inventories: list[Inventory], control: float | None, distribution: str | None, notes: Notes
) -> Fit:
    placed = [block_maxima.with_geometry(each, notes) for each in inventories]
    volumes = [each.volume_mm3 for each in placed if each.volume_mm3]
    if not volumes:
        maxima = block_maxima.maxima_of_rows(placed)
        notes.assume(
            "rows-as-maxima",
            "Each row is taken as the largest defect of one control volume, since there are no "
            "positions. If the rows are all the defects of one volume, use --distribution pot.",
        )
    elif len(volumes) < len(placed):
        raise InputError(
            "Some sources are block maxima and others hold all the defects of a volume. Fit them "
            "apart, or pool them with --distribution pot and --control-volume."
        )
    else:
        if control and control > max(volumes) / 2 and not any(e.volume_mm3 for e in inventories):
            notes.assume(
                "control-volume-as-whole",
                f"The control volume of {in_mm3(control)} is too large for a block, so it is "
                "taken as the volume that the whole table came from, in place of the hull's.",
            )
            placed = [replace(each, volume_mm3=control) for each in placed]
            volumes, control = [control] * len(placed), None
        defects = sum(len(each.sizes) for each in placed)
        control = control or block_maxima.default_block_volume(sum(volumes), defects)
        maxima = block_maxima.maxima_of_blocks(placed, control, notes)
    peak, name = block_maxima.fit_blocks(maxima, distribution, notes)
    gev = with_draws(maxima, peak, free_shape=name == "gev")
    return Fit(
        name,
        gev,
        partial(_size_exceeded, gev),
        goodness_of_maxima(maxima, peak),
        control,
        float(maxima.volumes.sum()),
        len(maxima.sizes),
        int((~maxima.measured).sum()),
    )


def fit_by_peaks(
    inventories: list[Inventory], control: float | None, threshold: float | None, notes: Notes
) -> Fit:
    size_sample = pooled_sample(inventories)
    usable = int((~size_sample.is_censored & (size_sample.sizes > (threshold or 0))).sum())
    if usable < FEWEST_SIZES:
        over = f" over the threshold {threshold:g}" if threshold else ""
        raise TooFewData(
            f"Too few data for a fit: {usable} measured sizes{over}, and at least {FEWEST_SIZES} "
            f"are needed. {'Lower --tail-threshold, add' if over else 'Add'} defects or pool "
            "several sources."
        )
    volumes = [each.volume_mm3 or control for each in inventories]
    if any(volumes) and not all(volumes):
        raise InputError("Not every source has a volume. Give the tables' with --control-volume.")
    if not any(volumes):
        notes.assume(
            "stressed-volume-unknown",
            "The result holds for the volume that all the defects came from. To scale it, give "
            "that volume with --control-volume.",
        )
    tail = fit_tail(
        size_sample, threshold=threshold, lowest=max(each.lowest for each in inventories)
    )
    over_threshold = size_sample.is_censored[size_sample.sizes > tail.threshold]
    return Fit(
        "pot",
        tail.largest(),
        tail.size_exceeded,
        goodness_of_tail(tail),
        sum(each or 0.0 for each in volumes) or None,
        1.0,
        len(over_threshold),
        int(over_threshold.sum()),
        tail,
    )


def fit_warnings(fit: Fit, ratio: float, largest: float) -> list[str]:
    warnings: list[str] = []
    tail = fit.tail
    if tail is not None and tail.chosen is None:
        warnings.append(
            Note.warning(
                "no-tail-fits",
                "No threshold gives one tail: the largest sizes stand apart or hardly vary. The "
                f"sizes are counted up to the largest, {figures(largest, 4)}, and continued from "
                "there.",
            )
        )
    elif fit.goodness.poor or (tail is not None and tail.chosen and not tail.chosen.fits):
        warnings.append(
            Note.warning(
                "poor-fit",
                f"The fit is poor (Kolmogorov–Smirnov D = {fit.goodness.statistic:.3f}). Look at "
                "the probability plot for two populations, and try another distribution.",
            )
        )
    if tail is not None:
        warnings += cautions.heaviest_tail(tail, "sizes")
    expected = fit.examined_volumes * float(np.exp(-fit.gev.reduced(largest)[0, 0]))
    if expected < 0.01:
        warnings.append(
            Note.warning(
                "largest-is-outlier",
                f"The largest size seen, {figures(largest, 4)}, is far beyond the fit, which gives "
                f"it a chance of {expected:.1g}. It may belong to another population, which the "
                "fit leaves out.",
            )
        )
    if tail is not None and tail.chosen is not None and fit.sample_size * ratio < 3:
        warnings.append(
            Note.warning(
                "often-no-exceedance",
                "This volume often holds no defect over the threshold, so location, scale and "
                "shape describe only the sizes above it. The quantiles below it are counted from "
                "the data.",
            )
        )
    return warnings


def _size_exceeded(gev: Gev, counts: np.ndarray) -> np.ndarray:
    return np.maximum(gev.size_at(-np.log(counts)), 0)
