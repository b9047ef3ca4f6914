"""Sort defects into classes that share one limit curve, each with its own density and sizes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Notes
from porosity._wording import figures
from porosity.defects.neighbourhood import NEAR_SURFACE_RATIO
from porosity.defects.population import CUT, INTERNAL, NEAR_SURFACE, SURFACE, Population
from porosity.defects.pore_types import UNKNOWN
from porosity.fatigue.defect_types import defect_types
from porosity.reliability.criterion import Criterion
from porosity.reliability.extreme_values import block_maxima
from porosity.reliability.extreme_values import notes as cautions
from porosity.reliability.extreme_values.draws import count_scores
from porosity.reliability.extreme_values.gev import Gev
from porosity.reliability.extreme_values.inventory import (
    EFFECTIVE,
    Inventory,
    TooFewData,
    inventory_of,
    merged_clusters,
    pooled_sample,
)
from porosity.reliability.extreme_values.maxima_fit import Maxima, with_draws
from porosity.reliability.extreme_values.tail import SizeSample, Tail, fit_tail
from porosity.reliability.extreme_values.threshold import FEWEST_SIZES

# A class with fewer measured sizes takes the shape of its tail from all the defects.
_FEWEST_FOR_OWN_TAIL = 20

LogCounts = Callable[[np.ndarray], np.ndarray]
_Members = dict[tuple[str, str], list[Inventory]]


@dataclass(frozen=True)
class DefectClass:
    """``log_count_above`` gives ln of the defects over each √area, in all the examined volume.

    It has the rows of `draws`. ``model`` says in words how the sizes are continued.
    """

    location: str
    defect_type: str
    size_sample: SizeSample
    model: str
    log_count_above: LogCounts


def classify(
    populations: Sequence[Population], criterion: Criterion, notes: Notes
) -> tuple[_Members, list[Inventory]]:
    """Each source's defects by location and type, and each source's defects together."""
    tables = [_sized(population, criterion) for population in populations]
    typed = criterion.depends_on_type(max(each.table[EFFECTIVE].max() for each, _, _ in tables))
    wholes, labels = [], []
    for population, locations, sizes in tables:
        inventory = inventory_of(population, EFFECTIVE)
        types = defect_types(population.table) if typed else np.full(len(population), UNKNOWN)
        if criterion.method != "gkd":
            types = np.where(locations == INTERNAL, types, UNKNOWN)
        wholes.append(replace(inventory, sizes=sizes))
        labels.append((locations, types))
    kinds = sorted(
        {(a, b) for at, types in labels for a in pd.unique(at) for b in np.unique(types)}
    )
    members = {
        (str(location), str(kind)): [
            whole.only((at == location) & (types == kind))
            for whole, (at, types) in zip(wholes, labels, strict=True)
        ]
        for location, kind in kinds
    }
    if count := sum(int(whole.is_censored.sum()) for whole in wholes):
        notes.assume(
            "cut-pores-censored",
            f"In the weakest link, the sizes of pores cut by the scan's border ({count:,}) "
            "are lower bounds, and the border is no surface.",
        )
    return {key: of for key, of in members.items() if any(len(e.sizes) for e in of)}, wholes


def fit_classes(
    members: _Members, wholes: list[Inventory], distribution: str, notes: Notes
) -> list[DefectClass]:
    """Fit sources that hold every defect of their volume."""
    everything = pooled_sample(wholes)
    if everything.measured < FEWEST_SIZES:
        raise TooFewData(
            f"Too few defects for statistics: {everything.measured} measured, and at least "
            f"{FEWEST_SIZES} are needed. Scan a larger volume or pool several sources; "
            "`porosity assess` gives the limit of each defect."
        )
    lowest = max(whole.lowest for whole in wholes)
    notes.warnings += cautions.many_censored(everything.sizes, everything.is_censored)
    common = cache(lambda: fit_tail(everything, lowest=lowest))
    classes = []
    for seed, ((location, kind), inventories) in enumerate(members.items(), start=1):
        size_sample = pooled_sample(inventories)
        name = location if kind == UNKNOWN else f"{location} {kind}"
        if size_sample.measured < _FEWEST_FOR_OWN_TAIL and len(members) > 1:
            largest = figures(size_sample.sizes[-1], 4)
            model = f"counted up to {largest} µm, then the tail of all defects"
            counts = _borrowing(size_sample, common(), seed)
        elif distribution == "pot":
            tail = fit_tail(size_sample, lowest=lowest, seed=seed)
            model, counts = _describe(tail, name, notes), tail.log_count_above
        else:
            volume = sum(each.volume_mm3 or 0.0 for each in inventories)
            block = block_maxima.default_block_volume(volume, len(size_sample.sizes))
            maxima = block_maxima.maxima_of_blocks(inventories, block, notes)
            model, counts = _from_maxima(maxima, distribution, seed, notes)
        classes.append(DefectClass(location, kind, size_sample, model, counts))
    return classes


def fit_killers(
    members: _Members, wholes: list[Inventory], distribution: str, notes: Notes
) -> list[DefectClass]:
    """Fit rows that are each the largest defect of one control volume.

    The classes share one distribution, in proportion to their rows.
    """
    maxima = block_maxima.maxima_of_rows(wholes)
    model, counts = _from_maxima(maxima, distribution, 0, notes)

    def fraction_of(rows: int) -> LogCounts:
        return partial(_scaled_counts, counts, rows / len(maxima.sizes))

    size_samples = {key: pooled_sample(inventories) for key, inventories in members.items()}
    return [
        DefectClass(*key, size_sample, model, fraction_of(len(size_sample.sizes)))
        for key, size_sample in size_samples.items()
    ]


def _sized(
    population: Population, criterion: Criterion
) -> tuple[Population, np.ndarray, np.ndarray]:
    """One row a cluster, with its location in a part and the size that gives its limit."""
    population = merged_clusters(population)
    table = population.table
    sizes = table[EFFECTIVE].to_numpy(float)
    if len(bad := np.flatnonzero(~(np.isfinite(sizes) & (sizes > 0)))):
        raise InputError(
            f"Defect {table['id'].iloc[bad[0]]} has the size {sizes[bad[0]]:g}. Correct it."
        )
    radius = table["ecd_um"] / 2
    shallow = radius > NEAR_SURFACE_RATIO * (table["surface_distance_um"] + radius)
    uncut = np.where(
        table["surface_distance_um"] == 0, SURFACE, np.where(shallow, NEAR_SURFACE, INTERNAL)
    )
    in_a_part = table.assign(location=table["location"].mask(table["location"] == CUT, uncut))
    sizes = criterion.equivalent_sizes(replace(population, table=in_a_part))
    return population, in_a_part["location"].to_numpy(object), sizes


def _borrowing(size_sample: SizeSample, common: Tail, seed: int) -> LogCounts:
    """Counts up to the class's largest, and beyond it the decay of all defects together."""
    scores = count_scores(np.random.default_rng(seed))
    largest = size_sample.sizes[-1:]

    def log_count_above(sizes: np.ndarray) -> np.ndarray:
        decay = common.log_count_above(np.maximum(sizes, largest)) - common.log_count_above(largest)
        return size_sample.log_count_above(sizes, scores) + decay

    return log_count_above


def _from_maxima(
    maxima: Maxima, distribution: str, seed: int, notes: Notes
) -> tuple[str, LogCounts]:
    peak, name = block_maxima.fit_blocks(maxima, distribution, notes)
    gev = with_draws(maxima, peak, free_shape=name == "gev", seed=seed)
    model = (
        f"{'GEV' if name == 'gev' else 'Gumbel'} of {len(maxima.sizes):,} maxima: "
        f"μ = {figures(peak.location, 4)} µm, δ = {figures(peak.scale, 4)} µm, ξ = {peak.shape:.2g}"
    )
    return model, partial(_gev_counts, gev, maxima.volumes.sum())


# Not lambdas, which would keep a result from being pickled.
def _scaled_counts(counts: LogCounts, fraction: float, sizes: np.ndarray) -> np.ndarray:
    return counts(sizes) + np.log(fraction)


def _gev_counts(gev: Gev, volumes: float, sizes: np.ndarray) -> np.ndarray:
    return np.log(volumes) - gev.reduced(sizes)


def _describe(tail: Tail, name: str, notes: Notes) -> str:
    if tail.chosen is None:
        notes.warn(
            "no-tail-fits",
            f"The largest {name} defects stand apart or hardly vary, so no tail fits them. Sizes "
            f"over {figures(tail.threshold, 4)} µm, and with them high survival rates, are a rough "
            "guess.",
        )
        return f"counted up to {figures(tail.threshold, 4)} µm, then exponential"
    notes.warnings += cautions.heaviest_tail(tail, f"{name} defects")
    chosen = tail.chosen
    form = f"Pareto (ξ = {chosen.shape:.2f})" if chosen.shape else "exponential"
    return (
        f"{form} over {figures(chosen.threshold, 4)} µm, scale {figures(chosen.scale, 4)} µm, "
        f"from {len(chosen.excesses.values):,} defects"
    )
