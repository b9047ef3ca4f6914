"""The distribution of the largest defect in any volume."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from porosity._errors import InputError, refuse_without
from porosity._notes import Notes, as_assumptions, as_warnings
from porosity._public import public
from porosity._result import Result
from porosity._units import length_um, micrometres_per, volume_mm3
from porosity.defects.population import Population
from porosity.defects.repeats import without_repeats
from porosity.defects.selection import select
from porosity.defects.source import Source
from porosity.reliability.extreme_values import notes as cautions
from porosity.reliability.extreme_values.control_fit import (
    Fit,
    fit_by_maxima,
    fit_by_peaks,
    fit_warnings,
)
from porosity.reliability.extreme_values.draws import check_confidence, confidence_interval
from porosity.reliability.extreme_values.gev import Gev
from porosity.reliability.extreme_values.inventory import (
    EFFECTIVE,
    Inventory,
    checked_sizes,
    inventory_of,
    merged_clusters,
    pooled_sample,
)
from porosity.reliability.extreme_values.sources import populations_with

DISTRIBUTIONS = ("gev", "gumbel", "pot")
PERCENTS = (10, 50, 90, 99, 99.9)
_PARAMETERS = ("location", "scale", "shape")


@dataclass(frozen=True, eq=False)
class Extremes(Result):
    """The largest defect in a volume. Sizes are in the unit of the column.

    Attributes
    ----------
    distribution
        ``"gumbel"``, ``"gev"`` or ``"pot"``.
    location, scale, shape
        The GEV parameters for ``volume_mm3``. A shape ξ > 0 is the heavy tail.
    parameters
        The same with confidence intervals, beside their values in the control volume.
    quantiles
        By percent, the ``size`` that the largest defect stays below, with its confidence intervals.
    volume_mm3, control_volume_mm3
        None where the data came with no volume.
    sample_size, censored
        The maxima or exceedances that were fitted, and how many were censored.
    threshold
        Where the fitted tail begins; None for block maxima.
    ks_statistic, ks_p_value
        The Kolmogorov–Smirnov test. The p-value is the papers', which flatters a fit.
    """

    distribution: str
    column: str
    location: float
    scale: float
    shape: float
    parameters: pd.DataFrame = field(repr=False)
    quantiles: pd.DataFrame = field(repr=False)
    volume_mm3: float | None
    control_volume_mm3: float | None
    sample_size: int
    censored: int
    threshold: float | None
    ks_statistic: float
    ks_p_value: float
    confidence_percent: float
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    _fit: Fit = field(repr=False)
    _sources: Sequence[Population] = field(default=(), repr=False)


@public("extremes", "source", sources="source")
def fit_extremes(
    source: Source | Sequence[Source] | ArrayLike,
    *,
    column: str = "sqrt_area_um",
    distribution: str | None = None,
    control_volume: str | None = None,
    volume: str | None = None,
    tail_threshold: str | float | None = None,
    confidence: float = 90,
    where: str | Sequence[str] | ArrayLike | None = None,
) -> Extremes:
    """Fit the distribution of the largest defect, and scale it to a volume.

    Parameters
    ----------
    source
        A population, a result that holds one, a DataFrame or a path; a list of them to pool; or
        plain sizes in any unit.
    column
        The populations' column to fit.
    distribution
        ``"gumbel"`` or ``"gev"`` for block maxima, ``"pot"`` for peaks over a threshold. By
        default the GEV where it fits significantly better than the Gumbel distribution.
    control_volume
        Such as ``"647mm3"``. For block maxima, the volume that one maximum stands for: a scan is
        cut into blocks of this size, and each row of a table without positions is one block. For
        ``"pot"``, the volume that a table came from.
    volume
        The volume to scale to. By default the control volume, or else all that was scanned.
    tail_threshold
        For ``"pot"``: a length such as ``"80um"``, or a number in the column's unit. By default
        the lowest threshold above which the sizes follow one tail.
    confidence
        Of the two-sided confidence intervals, in percent.
    where
        Fit only the defects or parts that :func:`select` chooses by it.

    Returns
    -------
    Extremes
        With the GEV's ``location``, ``scale`` and ``shape``, and the ``quantiles``.

    References
    ----------
    docs/reliability.md describes the fits, and names their papers.

    Examples
    --------
    >>> sizes = [78, 84, 88, 91, 95, 97, 102, 106, 111, 119, 130, 158]
    >>> one = fit_extremes(sizes, distribution="gumbel", control_volume="647mm3")
    >>> ten = fit_extremes(sizes, distribution="gumbel", control_volume="647mm3", volume="6470mm3")
    >>> round((ten.location - one.location) / one.scale, 3)  # ln 10
    2.303
    """
    distribution = None if distribution is None else check_distribution(distribution)
    check_confidence(confidence)
    control = None if control_volume is None else volume_mm3(control_volume, "--control-volume")
    target = None if volume is None else volume_mm3(volume, "--volume")
    notes = Notes()
    whole = populations_with(source, column)
    if not whole:
        refuse_without("a table of defects", "Choose from plain sizes yourself.", {"where": where})
    inventories = _inventories([select(each, where) for each in whole], source, column, notes)
    if tail_threshold is not None and distribution not in (None, "pot"):
        raise InputError("--tail-threshold belongs to --distribution pot. Leave one of them out.")
    unplaced = any(each.volume_mm3 and each.positions is None for each in inventories)
    if distribution == "pot" or tail_threshold is not None or (unplaced and not distribution):
        fit = fit_by_peaks(inventories, control, _in_unit_of(column, tail_threshold), notes)
    else:
        fit = fit_by_maxima(inventories, control, distribution, notes)
    if fit.control_mm3 is None and target is not None:
        raise InputError(
            "--volume needs the volume that the data stand for, and the source gives none. Add "
            "--control-volume: the volume of one maximum, or with --distribution pot the volume "
            "that all the defects came from."
        )
    ratio = 1.0
    if fit.control_mm3 is not None:
        target = target or control or fit.control_mm3 * fit.examined_volumes
        ratio = target / fit.control_mm3
    size_sample = pooled_sample(inventories)
    notes.warnings += cautions.extrapolation(ratio / fit.examined_volumes)
    notes.warnings += cautions.many_censored(size_sample.sizes, size_sample.is_censored)
    notes.warnings += cautions.unlike_sources(inventories)
    notes.warnings += fit_warnings(fit, ratio, float(size_sample.sizes[-1]))
    return replace(_scaled(fit, column, target, ratio, confidence, notes), _sources=whole)


def check_distribution(distribution: str) -> str:
    """The name in lower case."""
    if distribution.lower() not in DISTRIBUTIONS:
        raise InputError(
            f"--distribution {distribution!r} is unknown. Give one of {', '.join(DISTRIBUTIONS)}."
        )
    return distribution.lower()


def _inventories(
    listed: list[Population], source: object, column: str, notes: Notes
) -> list[Inventory]:
    """Without populations, ``source`` is plain sizes."""
    if listed:
        for each in listed:
            notes.add(each)
        listed = [without_repeats(each, notes.assumptions) for each in listed]
        merged = [merged_clusters(each) if column == EFFECTIVE else each for each in listed]
        found = [inventory_of(each, column) for each in merged]
        notes.warnings += cautions.larger_effective_sizes(merged, column)
    else:
        sizes = checked_sizes(source, f"The column {column}")
        found = [Inventory(sizes, np.zeros(len(sizes), bool))]
    if empty := sum(int(np.isnan(each.sizes).sum()) for each in found):
        notes.warn("empty-rows", f"{empty:,} rows have no {column} and are left out.")
    return [each.only(~np.isnan(each.sizes)) for each in found]


def _in_unit_of(column: str, threshold: str | float | None) -> float | None:
    if threshold is None:
        return None
    unit = micrometres_per(column.rpartition("_")[2])
    if isinstance(threshold, str) and unit:
        return length_um(threshold, "--tail-threshold", allow_zero=True) / unit
    try:
        if 0 <= float(threshold) < np.inf:
            return float(threshold)
    except ValueError:
        pass
    raise InputError(
        f"--tail-threshold {threshold!r} is no size. Give a plain number in the unit of {column}."
    )


def _scaled(
    fit: Fit, column: str, target: float | None, ratio: float, confidence: float, notes: Notes
) -> Extremes:
    def columns(gev: Gev) -> np.ndarray:
        return np.hstack([getattr(gev, name) for name in _PARAMETERS])

    def with_bounds(name: str, values: np.ndarray) -> dict[str, np.ndarray]:
        return dict(
            zip(
                (name, "lower", "upper"),
                (values[0], *confidence_interval(values, confidence)),
                strict=True,
            )
        )

    scaled = columns(fit.gev.scaled(ratio))
    parameters = with_bounds("value", scaled) | {"in_control_volume": columns(fit.gev)[0]}
    sizes = fit.size_exceeded(-np.log(np.array(PERCENTS) / 100) / ratio)
    location, scale, shape = scaled[0].tolist()
    return Extremes(
        distribution=fit.distribution,
        column=column,
        location=location,
        scale=scale,
        shape=shape,
        parameters=pd.DataFrame(parameters, index=pd.Index(_PARAMETERS, name="parameter")),
        quantiles=pd.DataFrame(
            with_bounds("size", sizes), index=pd.Index(PERCENTS, name="percent")
        ),
        volume_mm3=target,
        control_volume_mm3=fit.control_mm3,
        sample_size=fit.sample_size,
        censored=fit.censored,
        threshold=None if fit.tail is None else fit.tail.threshold,
        ks_statistic=fit.goodness.statistic,
        ks_p_value=fit.goodness.p_value,
        confidence_percent=confidence,
        warnings=as_warnings(notes.warnings),
        assumptions=as_assumptions(notes.assumptions),
        _fit=fit,
    )
