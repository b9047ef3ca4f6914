"""Warnings that the extremes and the weakest link share."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from porosity._notes import Note
from porosity._wording import figures
from porosity.defects.population import Population
from porosity.reliability.extreme_values.inventory import EFFECTIVE, Inventory
from porosity.reliability.extreme_values.pareto import LARGEST_SHAPE
from porosity.reliability.extreme_values.tail import Tail

_FAR_VOLUME_RATIO = 100
_MANY_CENSORED = 0.3
_LARGE_ONES = 30
# Schuscha, Table 2.
_LEAST_TESTED_SCATTER = 1.05


def extrapolation(volume_ratio: float) -> list[str]:
    """``volume_ratio`` is the volume asked for over all the volume that was examined."""
    if volume_ratio <= _FAR_VOLUME_RATIO:
        return []
    return [
        Note.warning(
            "volume-extrapolated",
            f"The result is extrapolated to {volume_ratio:,.0f} times the examined volume. Rarer "
            "kinds of defect, such as oxide films or macroscopic shrinkage, may govern there. "
            "Scan a larger volume.",
        )
    ]


def little_scatter(scatter: float) -> list[str]:
    """``scatter`` is the computed limit at 10 % survival over that at 90 %."""
    if scatter >= _LEAST_TESTED_SCATTER:
        return []
    return [
        Note.warning(
            "little-scatter",
            f"The defects give a scatter of only 1:{scatter:.2f}, less than sound metal shows in "
            f"tests (1:{_LEAST_TESTED_SCATTER:g} or more). The metal's own scatter is not "
            "included, so the limits at high survival are too high.",
        )
    ]


def heaviest_tail(tail: Tail, name: str) -> list[str]:
    if tail.chosen is None or tail.chosen.shape < 0.999 * LARGEST_SHAPE:
        return []
    return [
        Note.warning(
            "heaviest-tail",
            f"The {name} have the heaviest tail that the fit allows (ξ = {LARGEST_SHAPE:g}), often "
            "a sign of two populations. Results beyond the largest one seen are uncertain, more so "
            "than their confidence intervals say. Scan a larger volume.",
        )
    ]


def larger_effective_sizes(populations: Sequence[Population], column: str) -> list[str]:
    """Where a fit to the pores' own projected areas misses the sizes that set the fatigue limit."""
    own, effective = (
        max(np.nanmax(each.table[name].to_numpy(float), initial=0) for each in populations)
        for name in ("sqrt_area_um", EFFECTIVE)
    )
    if column != "sqrt_area_um" or effective <= 1.1 * own:
        return []
    return [
        Note.warning(
            "effective-sizes-larger",
            "Each pore is fitted alone. With ligaments and neighbours, √area reaches "
            f"{figures(effective, 4)} µm in place of {figures(own, 4)} µm. For fatigue, give "
            f"--column {EFFECTIVE}.",
        )
    ]


def many_censored(sizes: np.ndarray, is_censored: np.ndarray) -> list[str]:
    fraction = is_censored[np.argsort(sizes)[-_LARGE_ONES:]].mean() if len(sizes) else 0.0
    if fraction <= _MANY_CENSORED:
        return []
    return [
        Note.warning(
            "many-cut-pores",
            f"{fraction:.0%} of the largest defects are cut by the scan's border, so their sizes "
            "are only lower bounds and the fit rests on the others. Scan a larger volume.",
        )
    ]


def unlike_sources(inventories: Sequence[Inventory]) -> list[str]:
    """A χ² test of whether the largest defects are spread over the sources as their volumes are."""
    if len(inventories) < 2:
        return []
    sizes = np.sort(np.concatenate([each.sizes for each in inventories]))
    level = sizes[-min(len(sizes), _LARGE_ONES * len(inventories))]
    level = max(level, *(each.lowest for each in inventories))
    counts = np.array([(each.sizes >= level).sum() for each in inventories])
    volumes = np.array([each.volume_mm3 or len(each.sizes) for each in inventories], float)
    if not counts.any() or not volumes.all():
        return []
    expected = counts.sum() * volumes / volumes.sum()
    p_value = chdtrc(len(counts) - 1, ((counts - expected) ** 2 / expected).sum())
    if p_value >= 0.01:
        return []
    worst = int(np.argmax(counts / expected))
    return [
        Note.warning(
            "sources-differ",
            f"The pooled sources differ (p = {p_value:.1g}): source {worst + 1} has "
            f"{counts[worst]} of the largest defects where {expected[worst]:.1f} were expected. "
            "The pooled result is an average, and too favourable for that source. Assess it alone "
            "as well.",
        )
    ]
