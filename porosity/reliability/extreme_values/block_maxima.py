"""The largest defect of each sub-volume, from one source or several."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from porosity._errors import InputError
from porosity._notes import Note, Notes
from porosity._wording import figures, in_mm3
from porosity.reliability.extreme_values.gev import Gev
from porosity.reliability.extreme_values.inventory import Inventory, TooFewData, locate_metal
from porosity.reliability.extreme_values.maxima_fit import (
    SHAPE_RANGE,
    Maxima,
    fit_maxima,
    log_likelihood,
)
from porosity.reliability.extreme_values.sub_volumes import block_numbers
from porosity.reliability.extreme_values.threshold import FEWEST_SIZES

# ASTM E2283 asks for 24 control areas.
_DEFAULT_BLOCKS = (24, 100)
_MOST_BLOCKS = 20_000
_FEWEST_FOR_A_SHAPE = 20


def default_block_volume(volume_mm3: float, defects: int) -> float:
    """About as many blocks as each has defects, so that both numbers grow with the data."""
    return volume_mm3 / int(np.clip(np.sqrt(defects), *_DEFAULT_BLOCKS))


def with_geometry(inventory: Inventory, notes: Notes) -> Inventory:
    """The inventory with its occupancy and volume, or without positions if they span no volume."""
    found = locate_metal(inventory)
    if found is None:
        return replace(inventory, positions=None, occupancy=None)
    if inventory.occupancy is None:
        notes.assume(
            "volume-from-hull",
            "The metal is taken to fill the convex hull of the defects' positions, "
            f"{in_mm3(found[1])}.",
        )
    return replace(inventory, occupancy=found[0], volume_mm3=found[1])


def maxima_of_rows(inventories: Sequence[Inventory]) -> Maxima:
    """Every row is the largest defect of one control volume. A size of 0 is an empty one."""
    sizes = np.concatenate([each.sizes for each in inventories])
    is_censored = np.concatenate([each.is_censored for each in inventories])
    empty = sizes == 0
    smallest = sizes[~empty].min() if not empty.all() else 0.0
    return Maxima(
        np.where(empty, smallest, sizes), is_censored & ~empty, empty, np.ones(len(sizes))
    )


def maxima_of_blocks(inventories: Sequence[Inventory], block_mm3: float, notes: Notes) -> Maxima:
    """Cut each source into equal blocks of nearly ``block_mm3``; the fit allows for the rest."""
    seen = [each.sizes.min() for each in inventories if len(each.sizes)]
    parts = []
    for seed, each in enumerate(inventories):
        assert each.volume_mm3 is not None
        count = max(1, round(each.volume_mm3 / block_mm3))
        if count > _MOST_BLOCKS:
            raise InputError(
                f"--control-volume {in_mm3(block_mm3)} would cut {in_mm3(each.volume_mm3)} "
                f"into {count:,} blocks. Give at least "
                f"{figures(each.volume_mm3 / _MOST_BLOCKS, 3)}mm3."
            )
        if each.positions is None or each.occupancy is None:
            numbers = np.random.default_rng(seed).integers(count, size=len(each.sizes))
            notes.assume(
                "random-blocks", "Defects without positions are dealt into blocks at random."
            )
        else:
            numbers = block_numbers(each.positions, each.occupancy, count)
        largest = np.full((2, count), -np.inf)
        np.maximum.at(largest, (each.is_censored.astype(int), numbers), each.sizes)
        sizes = largest.max(axis=0)
        # Where defects may be missing, a small maximum only shows that none was larger.
        at_most = sizes < max(each.lowest, np.finfo(float).tiny)
        sizes[at_most] = max(each.lowest, min(seen, default=0.0))
        volumes = np.full(count, each.volume_mm3 / count / block_mm3)
        parts.append((sizes, (largest[1] > largest[0]) & ~at_most, at_most, volumes))
    return Maxima(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def fit_blocks(maxima: Maxima, distribution: str | None, notes: Notes) -> tuple[Gev, str]:
    """The fit and its name. Unless one is named, a GEV only where it fits significantly better."""
    measured = maxima.sizes[maxima.measured]
    if len(measured) < FEWEST_SIZES:
        raise TooFewData(
            f"Too few data for a fit: {len(measured)} measured maxima in {len(maxima.sizes)} "
            f"control volumes, and at least {FEWEST_SIZES} are needed. Add defects, pool several "
            "sources, or cut a scan into more blocks with a smaller --control-volume."
        )
    if len(np.unique(measured)) < 3 or np.ptp(measured) < 1e-6 * measured.max():
        raise TooFewData(
            f"The {len(measured)} maxima have too few different sizes for a fit "
            f"({measured.min():g} to {measured.max():g}). Give sizes that vary."
        )
    gumbel = fit_maxima(maxima, free_shape=False)
    if distribution == "gumbel" or (distribution is None and len(measured) < _FEWEST_FOR_A_SHAPE):
        chosen, gev, p_value = "gumbel", gumbel, 1.0
    else:
        chosen, gev, p_value = "gev", *_gev_against(gumbel, maxima)
    if distribution is None:
        chosen = "gev" if p_value < 0.05 else "gumbel"
        notes.assumptions.append(
            Note.assumption(
                "distribution-choice",
                f"The GEV is used, since it fits better than Gumbel's (p = {p_value:.2g}).",
            )
            if chosen == "gev"
            else Note.assumption(
                "distribution-choice",
                "The Gumbel distribution is used, since the data do not show a shape other than 0.",
            )
        )
    if distribution == "gumbel" and len(measured) >= _FEWEST_FOR_A_SHAPE:
        heavier, p_value = _gev_against(gumbel, maxima)
        if heavier.shape > 0 and p_value < 0.05:
            notes.warn(
                "tail-heavier-than-gumbel",
                f"The tail is heavier than Gumbel's (ξ = {heavier.shape:.2f}, p = {p_value:.2g}), "
                "so large defects are underestimated. Use --distribution gev.",
            )
    if chosen == "gev":
        notes.warnings += _shape_warnings(gev, maxima)
    return (gev if chosen == "gev" else gumbel), chosen


def _gev_against(gumbel: Gev, maxima: Maxima) -> tuple[Gev, float]:
    """The GEV, and the likelihood ratio test's p-value for ξ = 0."""
    gev = fit_maxima(maxima, free_shape=True)
    gain = float(log_likelihood(maxima, gev) - log_likelihood(maxima, gumbel))
    return gev, float(chdtrc(1, max(2 * gain, 0.0)))


def _shape_warnings(gev: Gev, maxima: Maxima) -> list[str]:
    warnings: list[str] = []
    if (measured := int(maxima.measured.sum())) < _FEWEST_FOR_A_SHAPE:
        warnings.append(
            Note.warning(
                "gev-shape-uncertain",
                f"{measured} maxima hardly fix the GEV's shape. Compare a Gumbel fit.",
            )
        )
    if gev.shape < 0:
        warnings.append(
            Note.warning(
                "gev-bounded",
                f"The GEV is bounded (ξ = {gev.shape:.2f}): it allows no size above "
                f"{figures(gev.location - gev.scale / gev.shape, 4)} in any volume, and the "
                f"largest seen is {figures(maxima.sizes.max(), 4)}. The Gumbel distribution is "
                "safer for larger volumes.",
            )
        )
    if gev.shape < SHAPE_RANGE[0] + 0.01 or gev.shape >= 1:
        warnings.append(
            Note.warning(
                "gev-shape-implausible",
                f"A shape of ξ = {gev.shape:.2f} is not credible for one population of defects. "
                "Look at the probability plot for outliers or two populations.",
            )
        )
    return warnings
