"""Recognise scans that are segmented already, and read what their values mean."""

from functools import partial

import numpy as np

from porosity._errors import InputError
from porosity._parallel import Workers
from porosity.ct.grey_levels.estimate import is_body
from porosity.ct.grey_levels.overview import take_overview
from porosity.ct.segmentation.thresholds import LabelRule
from porosity.ct.voxels.staging import slabs_of, slices_of
from porosity.ct.voxels.volume import Volume

_MOST_LABELS = 8
_SAMPLE_SLICES = 5


def label_rule(
    volume: Volume, pore_label: int | None, workers: Workers
) -> tuple[LabelRule, list[str], list[str]] | None:
    """The rule, assumptions and warnings for a label image or mask; None for grey values."""
    counts = _value_counts(volume, workers)
    if pore_label is not None:
        return _with_label(volume, pore_label, counts)
    if counts is None:
        return None
    values = sorted(counts)
    if len(values) < 2:
        raise InputError(
            f"Every voxel has the value {_listed(values) or 'NaN'}, so the scan shows nothing. "
            "Check the file and --roi."
        )
    if len(values) > 2:
        raise InputError(
            f"The scan holds only the values {_listed(values)}, so it is a label image. Name the "
            "pores' value with --pore-label N, or give --threshold if they are grey values."
        )
    dark, bright = values
    share = counts[bright] / (counts[dark] + counts[bright])
    cells = take_overview(volume, None, workers).cells
    if share > 0.5 or (is_body(cells > (dark + bright) / 2) and _is_solid(cells, dark, bright)):
        note = (
            f"The scan has two values: {bright:g} is taken as metal and {dark:g} as pores and air. "
            f"If {bright:g} marks the pores, give --pore-label {bright:g}."
        )
        return LabelRule(dark), [note], [note] if share < 0.1 else []
    return _pores_only(bright, dark)


def _is_solid(cells: np.ndarray, dark: float, bright: float) -> bool:
    """A part runs to the scan's border or fills some of it; one large pore does neither."""
    mask = cells > (dark + bright) / 2
    at_both_ends = any(mask.take(0, axis).any() and mask.take(-1, axis).any() for axis in range(3))
    return bool(at_both_ends or mask.mean() > 0.08)


def _with_label(
    volume: Volume, label: int, counts: dict[float, int] | None
) -> tuple[LabelRule, list[str], list[str]]:
    if counts is None:
        warning = (
            f"--pore-label {label} was given, but the scan has more than {_MOST_LABELS} values. "
            f"Only voxels of exactly {label} count as pores. For grey values leave the option out."
        )
        if len(np.unique(_sample(volume))) > 100:
            raise InputError(
                f"--pore-label {label} is for segmented scans, but this one has hundreds of "
                "values. For grey values leave the option out; for one label a pore, give all "
                "pores the same value."
            )
        return LabelRule(label, zero_is_air=label != 0), [], [warning]
    if label not in counts:
        if set(counts) - {0} and len(counts) <= 2 and label > max(counts):
            warning = (
                f"No voxel has the pore label {label}. The scan holds {_listed(sorted(counts))}."
            )
            return LabelRule(label, zero_is_air=True), [], [warning]
        raise InputError(
            f"--pore-label {label} does not occur in the scan, which holds "
            f"{_listed(sorted(counts))}. Give the value that marks the pores."
        )
    if label == 0:
        return LabelRule(0), ["Voxels of value 0 are pores or air, and all others metal."], []
    if set(counts) <= {0, label}:
        return _pores_only(label, 0)
    note = f"Voxels of value {label} are pores, 0 is air, and every other value is metal."
    return LabelRule(label, zero_is_air=True), [note], []


def _pores_only(pore: float, other: float) -> tuple[LabelRule, list[str], list[str]]:
    warning = (
        f"The scan is taken as a mask of pores alone: {pore:g} is pore, and all of {other:g} is "
        "metal. It shows no surface, so the porosity refers to the whole scan. If "
        f"{pore:g} is the metal, give --pore-label {other:g}."
    )
    return LabelRule(pore, marks_pores_only=True), [], [warning]


def _sample(volume: Volume) -> np.ndarray:
    depth = volume.shape[0]
    picks = {int((i + 0.5) * depth / _SAMPLE_SLICES) for i in range(_SAMPLE_SLICES)}
    planes = [volume.read(z, z + 1).ravel() for z in sorted(picks)]
    return np.concatenate([plane[:: len(plane) // 40_000 * 2 + 1] for plane in planes])


def _value_counts(volume: Volume, workers: Workers) -> dict[float, int] | None:
    """How often each value occurs, if there are few."""
    if len(np.unique(_sample(volume))) > _MOST_LABELS + 1:
        return None
    totals: dict[float, int] = {}
    for counts in workers.map(
        partial(_count, volume), slabs_of(volume.shape[0], 32), "Reading labels"
    ):
        for value, count in counts.items():
            totals[value] = totals.get(value, 0) + count
        if len(totals) > _MOST_LABELS:
            return None
    return totals


def _count(volume: Volume, slab: tuple[int, int]) -> dict[float, int]:
    counts: dict[float, int] = {}
    for plane in slices_of(volume, *slab):
        known = {value: int(np.count_nonzero(plane == value)) for value in counts}
        if sum(known.values()) < plane.size:
            values, found = np.unique(plane[np.isfinite(plane)], return_counts=True)
            known = dict(zip(values.tolist(), found.tolist(), strict=True))
        for value, count in known.items():
            counts[value] = counts.get(value, 0) + count
        if len(counts) > _MOST_LABELS:
            break
    return counts


def _listed(values: list[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)
