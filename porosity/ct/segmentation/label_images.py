"""Recognise scans that are segmented already, and read what their values mean."""

from functools import partial

import numpy as np

from porosity._errors import InputError
from porosity._notes import Notes
from porosity._parallel import Workers
from porosity.ct.grey_levels.layout import bodies_of, border_of, enclosed_count
from porosity.ct.grey_levels.overview import take_overview
from porosity.ct.segmentation.thresholds import LabelRule, PoreLabelsRule
from porosity.ct.voxels.staging import slabs_of, slices_of
from porosity.ct.voxels.volume import Volume

_MOST_LABELS = 8
_SAMPLE_SLICES = 5
_ENOUGH_EDGES = 20_000
# Up to this many values may as well be air, metal, pores and inclusions.
_MOST_CLASSES = 4
# Of labelled pores, this share borders mainly on the background. Grey values border on each other.
_ON_BACKGROUND = 0.75
# One bright body that fills this much of the scan is a part, and no pore.
_PART_SHARE = 0.08


def label_rule(
    volume: Volume,
    pore_label: int | None,
    labels: bool,
    invert: bool | None,
    workers: Workers,
    notes: Notes,
) -> LabelRule | PoreLabelsRule | None:
    """The rule for a label image or a mask; None for grey values."""
    counts = _value_counts(volume, workers)
    if pore_label is not None:
        return _with_label(volume, pore_label, counts, notes)
    background = None if counts and len(counts) <= _MOST_CLASSES else _background(volume)
    if labels and counts is None and background is None and _is_grey(volume):
        raise InputError(
            "--labels is for images with one value a pore, but this one has grey values. Leave "
            "the option out."
        )
    if labels or background == 0:
        notes.warn(
            "pore-labels",
            "Each value other than 0 is taken as one pore, and all of 0 as metal. The image shows "
            "no surface, so the porosity refers to the whole scan.",
        )
        return PoreLabelsRule()
    if background is not None:
        raise InputError(
            f"The scan is a label image whose labels lie in the value {background:g}. Give all "
            "pores one value and name it with --pore-label N, or set all but the pores to 0 and "
            "give --labels."
        )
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
            "pores' value with --pore-label N, give --labels if each value is one pore, or give "
            "--threshold if they are grey values."
        )
    return _mask_rule(volume, values[0], values[1], invert, workers, notes)


def _mask_rule(
    volume: Volume, dark: float, bright: float, invert: bool | None, workers: Workers, notes: Notes
) -> LabelRule:
    """Bright is material, unless the dark value lies as parts do or the bright one as pores do."""
    is_plain = True
    if invert is None:
        cells = take_overview(volume, None, workers).cells
        is_bright = cells > (dark + bright) / 2
        if is_bright[border_of(~np.isnan(cells))].mean() > 0.5:
            invert = bodies_of(cells == dark).are_surely_parts
            is_plain = not invert
        else:
            bodies = bodies_of(cells == bright)
            is_part = bodies.span == 1 or (bodies.span > 0 and bodies.share > _PART_SHARE)
            if not (is_part or bodies.hold_voids or bodies.are_regular or bodies.share > 0.5):
                return _pores_only(bright, dark, notes)
            # Air at one side, and pores of its value in the rest.
            invert = not enclosed_count(cells < bright) and enclosed_count(is_bright) > 2
            invert = invert and is_part and not bodies.are_surely_parts
            is_plain = not invert and (bodies.hold_voids or bodies.share >= 0.1)
    material, void = (dark, bright) if invert else (bright, dark)
    (notes.assume if is_plain else notes.warn)(
        "mask-polarity",
        f"The scan has two values: {material:g} is taken as metal and {void:g} as pores and air. "
        f"If it is the other way round, give {'--no-invert' if invert else '--invert'}.",
    )
    return LabelRule(void)


def _with_label(
    volume: Volume, label: int, counts: dict[float, int] | None, notes: Notes
) -> LabelRule:
    if counts is None:
        if _is_grey(volume):
            raise InputError(
                f"--pore-label {label} is for segmented scans, but this one has hundreds of "
                "values. For grey values leave the option out; for one label a pore, give --labels."
            )
        notes.warn(
            "many-labels",
            f"--pore-label {label} was given, but the scan has more than {_MOST_LABELS} values. "
            f"Only voxels of exactly {label} count as pores. For grey values leave the option out.",
        )
        return LabelRule(label, zero_is_air=label != 0)
    if label not in counts:
        if set(counts) - {0} and len(counts) <= 2 and label > max(counts):
            notes.warn(
                "pore-label-absent",
                f"No voxel has the pore label {label}. The scan holds {_listed(sorted(counts))}.",
            )
            return LabelRule(label, zero_is_air=True)
        raise InputError(
            f"--pore-label {label} does not occur in the scan, which holds "
            f"{_listed(sorted(counts))}. Give the value that marks the pores."
        )
    if label == 0:
        notes.assume("pore-label", "Voxels of value 0 are pores or air, and all others metal.")
        return LabelRule(0)
    if set(counts) <= {0, label}:
        return _pores_only(label, 0, notes)
    notes.assume(
        "pore-label",
        f"Voxels of value {label} are pores, 0 is air, and every other value is metal.",
    )
    return LabelRule(label, zero_is_air=True)


def _pores_only(pore: float, other: float, notes: Notes) -> LabelRule:
    notes.warn(
        "pore-mask",
        f"The scan is taken as a mask of pores alone: {pore:g} is pore, and all of {other:g} is "
        "metal. It shows no surface, so the porosity refers to the whole scan. If "
        f"{pore:g} is the metal, give --pore-label {other:g}. If {pore:g} is the air too, give "
        "--invert.",
    )
    return LabelRule(pore, marks_pores_only=True)


def _is_grey(volume: Volume) -> bool:
    return len(np.unique(_sample(volume))) > 100


def _background(volume: Volume) -> float | None:
    """The one value that nearly all others border on, if there is one."""
    depth = volume.shape[0]
    edges = [np.empty((2, 0))]
    for z in np.argsort(np.arange(1, depth + 1) * 0.6180339887 % 1).tolist():
        plane = np.nan_to_num(volume.read(z, z + 1)[0])
        plane = plane[:: plane.size // 1_000_000 + 1]
        steps = plane[:, 1:] != plane[:, :-1]
        edges.append(np.array([plane[:, 1:][steps], plane[:, :-1][steps]]))
        if sum(found.shape[1] for found in edges) > _ENOUGH_EDGES:
            break
    pairs = np.concatenate(edges, axis=1)
    values, sides = np.unique(np.hstack([pairs, pairs[::-1]]), return_inverse=True)
    if len(values) <= _MOST_CLASSES or (values % 1).any():
        return None
    own, other = sides.reshape(2, -1)
    background = np.bincount(own).argmax()
    on_background = np.bincount(own, other == background) / np.bincount(own)
    is_labelled = (on_background > 0.6).sum() >= _ON_BACKGROUND * (len(values) - 1)
    return float(values[background]) if is_labelled else None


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
