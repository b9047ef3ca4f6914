"""The scan's phases, and which of them is the material: by where they lie, not by majority."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from porosity.ct.grey_levels.layout import (
    bodies_of,
    border_of,
    enclosed,
    eroded,
    grown,
    speck_count,
)

_BINS = 256
_FEWEST_CELLS = 20
# An edge makes this share of its step from one cell to the next. Shading makes far less.
_STEEP = 0.3
# A phase lies this share of the densest one's contrast above the next; half of it with an edge.
_FAINTEST_STEP, _FAINTEST_EDGE = 0.12, 0.06
# An insert has this share of its surface in its host, and less than this share of its volume.
# A part on a tray may touch it with nearly as much.
_EMBEDDED, _INSERT_VOLUME, _TOUCHING = 0.45, 0.5, 0.15
# Bright bodies that fill or span this much of the scan are no inclusions.
_PART_SHARE, _PART_SPAN = 0.3, 1 / 3
# Streaks darken the air by up to this share of the densest material's contrast.
_STREAKS = 0.25
_SEVERAL, _ALIKE = 5, 0.3


@dataclass(frozen=True, eq=False)
class Phases:
    """Cells from ``floor`` up to ``ceiling`` are material. Brighter ones are inserts.

    ``darkest`` is the grey value of air or of wide pores, and ``holder`` that of a light material
    outside the part. ``looks_inverted`` is sure, maybe or no.
    """

    floor: float
    ceiling: float
    darkest: float | None = None
    holder: float | None = None
    looks_inverted: str = "no"
    holder_may_be_part: bool = False
    insert_may_be_part: bool = False


def find_phases(cells: np.ndarray) -> Phases:
    valid = ~np.isnan(cells)
    scatter = cell_scatter(cells)
    bounds = [-np.inf, *_splits(cells, valid, scatter, first=True), np.inf]
    masks = [(cells >= low) & (cells < high) for low, high in pairwise(bounds)]
    cores = [core if (core := eroded(mask)).sum() >= _FEWEST_CELLS else mask for mask in masks]
    levels = [float(np.median(thinned(cells[core]))) for core in cores]
    top = len(masks) - 1
    inverted, brightest = _looks_inverted(cells < bounds[top], valid) if top else "no", top
    top = _material_among(masks, cores) if top else 0
    if top == 1 and _are_inclusions(cells, bounds[1], levels, scatter):
        top = 0
    if 0 < top < brightest and inverted != "sure":
        inverted = _looks_inverted(cells < bounds[top], valid)
    is_bare = top == 0 and len(masks) > 1
    holders = [i for i in range(1, top) if _contact(cores[i], cores[top], cores[0]) < 0.75]
    floor = top
    # Thin walls and streaks make a phase that is little darker than the material, and part of it.
    while floor - 1 in holders and levels[floor - 1] > levels[top] - _ALIKE * (
        levels[top] - levels[0]
    ):
        floor = holders.pop()
    holder = holders[-1] if holders else None
    insert = cells >= bounds[top + 1]
    return Phases(
        bounds[floor],
        bounds[top + 1],
        levels[0] if top and cores[0] is not masks[0] else None,
        None if holder is None else levels[holder],
        "maybe" if is_bare else inverted,
        holder is not None
        and cores[holder].sum() > 2 * cores[top].sum()
        and _contact(masks[top], cores[holder], cores[0]) > 2 * _TOUCHING
        and not _holds_voids(masks[top]),
        bool(insert.any() and insert.sum() > 0.05 * masks[top].sum() and _holds_voids(insert)),
    )


def cell_scatter(cells: np.ndarray) -> float:
    """The typical difference between neighbouring cells."""
    steps = np.abs(np.diff(cells, axis=int(np.argmax(cells.shape))))
    steps = thinned(steps[~np.isnan(steps)])
    return float(np.median(steps)) if len(steps) else 0.0


def thinned(values: np.ndarray) -> np.ndarray:
    return values[:: len(values) // 600_000 * 2 + 1]


def _splits(cells: np.ndarray, within: np.ndarray, scatter: float, *, first: bool) -> list[float]:
    """The grey values between phases. Each side is split again without its blurred edge."""
    values = thinned(cells[within])
    split = _otsu(values) if len(values) >= 2 * _FEWEST_CELLS else None
    if split is None:
        return []
    dark, bright = (float(np.median(values[side])) for side in (values < split, values >= split))
    sides = [eroded(within & side) for side in (cells < split, cells >= split)]
    if bright - dark < 5 * scatter:
        return []
    is_real = _has_valley(values, dark, bright)
    if first:
        is_real = is_real or _step(cells, split) > _STEEP * (bright - dark) + 2 * scatter
    if not is_real or not (first or min(int(side.sum()) for side in sides) >= _FEWEST_CELLS):
        return []
    lower, upper = (_splits(cells, side, scatter, first=False) for side in sides)
    darker = np.where(sides[0], cells, np.nan)
    return [*(s for s in lower if _is_no_haze(darker, s, bright - dark, scatter)), split, *upper]


def _is_no_haze(cells: np.ndarray, split: float, contrast: float, scatter: float) -> bool:
    """Scatter and streaks make faint, soft steps in air. Light metal beside steel has an edge."""
    values = thinned(cells[~np.isnan(cells)])
    step = float(np.median(values[values >= split]) - np.median(values[values < split]))
    is_edge = _step(cells, split) > _STEEP * step + 2 * scatter
    return step > (_FAINTEST_EDGE if is_edge else _FAINTEST_STEP) * contrast


def _otsu(values: np.ndarray) -> float | None:
    low, high = float(values.min()), float(values.max())
    if high - low <= 1e-6 * max(abs(low), abs(high)):
        return None
    counts, edges = np.histogram(values.astype(float), _BINS, (low, high))
    below = np.cumsum(counts)[:-1].astype(float)
    moment = np.cumsum(counts * np.arange(_BINS)).astype(float)
    between = (moment[-1] * below / len(values) - moment[:-1]) ** 2 / (
        below * (len(values) - below)
    )
    best = np.flatnonzero(between >= between.max() * (1 - 1e-9))
    return float(edges[best[len(best) // 2] + 1])


def _has_valley(values: np.ndarray, dark: float, bright: float) -> bool:
    """Whether there are two peaks, rather than one that cupping or noise has spread."""
    counts, _ = np.histogram(values, dark + (bright - dark) / 8 * (np.arange(-2, 12) - 0.5))
    peak = min(counts[:4].max(), counts[-4:].max())
    return bool(counts[4:-4].min() < 0.6 * peak - 3 * np.sqrt(peak))


def _step(cells: np.ndarray, split: float) -> float:
    """The typical difference between neighbouring cells on either side of ``split``."""
    steps = [
        np.abs(np.diff(cells, axis=axis))[np.diff(cells < split, axis=axis)] for axis in range(3)
    ]
    known = np.concatenate(steps)
    return float(np.median(known[~np.isnan(known)])) if np.isfinite(known).any() else 0.0


def _looks_inverted(dark: np.ndarray, valid: np.ndarray) -> str:
    """Dark bodies like parts in a bright phase; or bright specks where pores should be dark."""
    bright = valid & ~dark
    has_bright_pores = speck_count(bright) >= _SEVERAL * max(speck_count(dark), 1)
    if dark[border_of(valid)].mean() > 0.5:
        return "maybe" if has_bright_pores and not bodies_of(bright).hold_voids else "no"
    bodies = bodies_of(dark)
    # In a single slice, a pore with dendrites in it looks like a part with pores.
    if bodies.are_surrounded and bodies.hold_voids and dark.shape[0] > 1:
        return "sure"
    is_like_part = bodies.are_surely_parts or (bodies.are_surrounded and bodies.share > 0.4)
    return "maybe" if is_like_part or has_bright_pores else "no"


def _material_among(masks: list[np.ndarray], cores: list[np.ndarray]) -> int:
    """The largest phase above the darkest, unless denser ones lie on it as parts do on a tray."""
    host = 0
    while True:
        host = max(range(host + 1, len(masks)), key=lambda phase: int(cores[phase].sum()))
        if host == len(masks) - 1:
            return host
        dense = np.any(masks[host + 1 :], axis=0)
        contact = _contact(dense, cores[host], cores[0])
        in_dense = enclosed(~dense)
        has_voids = (enclosed(np.any(masks[:host], axis=0)) & ~in_dense).sum() >= _FEWEST_CELLS
        least_contact = _EMBEDDED
        # A part has pores, and a mount or an insert seldom has.
        if has_voids != (in_dense.sum() >= _FEWEST_CELLS):
            least_contact = _TOUCHING if has_voids else np.inf
        if contact > least_contact and dense.sum() < _INSERT_VOLUME * masks[host].sum():
            return host


def _are_inclusions(cells: np.ndarray, floor: float, levels: list[float], scatter: float) -> bool:
    """Whether the bright bodies lie in material, and not as parts do in air."""
    bright = cells >= floor
    if bright.sum() > _INSERT_VOLUME * (cells < floor).sum():
        return False
    bodies = bodies_of(bright)
    if bodies.hold_voids:
        return False
    # Air has nothing darker in it, but for the streaks between dense bodies.
    darker = cells < levels[0] - max(10 * scatter, _STREAKS * (levels[-1] - levels[0]))
    if (darker & ~grown(bright, 3)).sum() >= 4:
        return True
    return not (bodies.share > _PART_SHARE or bodies.span >= _PART_SPAN or bodies.are_regular)


def _contact(phase: np.ndarray, one: np.ndarray, other: np.ndarray) -> float:
    """The share of ``one`` in what surrounds a phase, beyond the blur of its edge."""
    near = grown(phase, 4)
    first, second = (int((near & side).sum()) for side in (one, other))
    return first / max(first + second, 1)


def _holds_voids(mask: np.ndarray) -> bool:
    return bool(enclosed(~mask).sum() >= _FEWEST_CELLS)
