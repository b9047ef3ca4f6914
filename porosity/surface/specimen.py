"""One measured surface, reduced to what the model and the report need of it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Note
from porosity._wording import figures
from porosity.surface import form
from porosity.surface.height_map import HeightMap
from porosity.surface.model import TESTED_SV_UM
from porosity.surface.sub_areas import FEWEST_POINTS_ACROSS, Texture, size_study, sub_area_table

_PREVIEW_POINTS = 260
_SMALL_MAP_SIDES = 3
_MOST_SUB_AREAS = 250_000
# Of the greatest depth: a form below this changes the deepest pits little.
_FORM_LEFT = 0.25
# Peaks this many times higher than the pits are deep suggest a map of depths.
_PEAKS_OVER_PITS = 3


@dataclass(frozen=True)
class Procedure:
    """How maps are levelled and cut. Lengths are in µm."""

    sub_area_um: float = 1000.0
    form_degree: int = 2
    cutoff_um: float | None = None
    despike: bool = False
    load_direction: str | None = None


@dataclass(frozen=True, eq=False)
class Specimen:
    """``roughness`` describes the whole map. ``preview_um`` holds the lowest height of each cell.

    ``edges_um`` are the sub-areas' borders in x and in y, or None where the map is too small.
    """

    name: str
    roughness: dict[str, str | float]
    sub_areas: pd.DataFrame
    size_study: pd.DataFrame
    edges_um: tuple[np.ndarray, np.ndarray] | None
    preview_um: np.ndarray
    preview_cell_um: float
    deepest_um: float
    area_mm2: float
    is_unrolled: bool
    from_scan: Callable[[np.ndarray], np.ndarray] | None
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def measure(name: str, surface: HeightMap, procedure: Procedure) -> Specimen:
    pixel, side = surface.pixel_um, procedure.sub_area_um
    _check_scales(name, surface, procedure)
    unlevelled = float(np.nanstd(surface.heights_um))
    if procedure.despike:
        outlying = form.spikes(surface.heights_um, pixel)
        note = Note.assumption(
            "spikes-removed",
            f"{int(outlying.sum()):,} spikes in {name} are taken as missing points.",
        )
        surface = replace(
            surface,
            heights_um=np.where(outlying, np.nan, surface.heights_um),
            assumptions=(*surface.assumptions, note),
        )
    degree = procedure.form_degree
    sides = np.multiply(surface.heights_um.shape, pixel[::-1]) / side
    is_small = sides.max() < _SMALL_MAP_SIDES and not surface.is_unrolled
    if is_hollow := degree > 1 and is_small and form.is_bowl(surface):
        note = Note.assumption(
            "plane-only",
            f"{name} is small and hollow. Only a plane is removed: a curved form would take "
            "away a wide pit.",
        )
        degree, surface = 1, replace(surface, assumptions=(*surface.assumptions, note))
    heights = form.levelled(surface, degree, procedure.cutoff_um)
    if is_hollow and form.has_wide_pit(heights):
        heights = form.levelled_on_corners(heights, surface)
        doubt = Note.warning(
            "pit-fills-map",
            f"One pit fills much of {name}, so depths count from the map's corners. They are too "
            "small if the pit reaches there: measure a larger area.",
        )
        surface = replace(surface, warnings=(*surface.warnings, doubt))
    texture = Texture(heights, pixel, surface.is_unrolled)
    table = sub_area_table(texture, side, procedure.load_direction)
    measured = heights[np.isfinite(heights)]
    deepest = max(-float(measured.min()), 0.0)
    roughness: dict[str, str | float] = {
        "format": surface.format,
        "size_x_um": heights.shape[1] * pixel[0],
        "size_y_um": heights.shape[0] * pixel[1],
        "pixel_x_um": pixel[0],
        "pixel_y_um": pixel[1],
        "measured_percent": 100 * measured.size / heights.size,
        "rms_height_unlevelled_um": unlevelled,
        "sq_um": float(measured.std()),
        "sa_um": float(np.abs(measured - measured.mean()).mean()),
        "sv_um": deepest,
        "sub_area_count": len(table),
    }
    edges = texture.edges(side)
    return Specimen(
        name,
        roughness,
        table,
        size_study(texture, side),
        None if edges is None else (edges[1] * pixel[0], edges[0] * pixel[1]),
        *_preview(heights, pixel),
        deepest,
        measured.size * pixel[0] * pixel[1] / 1e6,
        surface.is_unrolled,
        surface.from_scan,
        surface.assumptions,
        (*surface.warnings, *(_doubts(name, surface, heights, degree, is_small) if edges else ())),
    )


def _doubts(
    name: str, surface: HeightMap, heights: np.ndarray, degree: int, is_small: bool
) -> Iterator[str]:
    """Signs that the levelled heights are not those of a pitted surface."""
    if surface.is_unrolled:
        return
    depth, peak = -float(np.nanmin(heights)), float(np.nanmax(heights))
    if peak > max(_PEAKS_OVER_PITS * depth, TESTED_SV_UM[0]):
        yield Note.warning(
            "map-may-be-inverted",
            f"{name} has peaks of {figures(peak, 3)} µm but pits of only {figures(depth, 3)} "
            "µm. If it holds depths or is of a replica, the limit is far too high: give "
            "--invert.",
        )
    if is_small or degree + 2 > form.HIGHEST_DEGREE:
        return
    if (left := form.form_left_um(heights, surface, degree + 2)) > max(_FORM_LEFT * depth, 1):
        yield Note.warning(
            "form-remains",
            f"{name} keeps a form of up to {figures(left, 3)} µm after levelling, as a "
            "strongly curved surface does, which falsifies Sv. Give --form-degree "
            f"{degree + 2} or more.",
        )


def _check_scales(name: str, surface: HeightMap, procedure: Procedure) -> None:
    pixel = max(surface.pixel_um)
    lengths = {"--sub-area": procedure.sub_area_um, "--cutoff": procedure.cutoff_um or np.inf}
    for option, length in lengths.items():
        if length < FEWEST_POINTS_ACROSS * pixel:
            raise InputError(
                f"{name} has pixels of {figures(pixel, 4)} µm, so that fewer than "
                f"{FEWEST_POINTS_ACROSS} lie across {option} {length:g}um. Check the pixel size, "
                "or give a greater length."
            )
    count = surface.heights_um.size * np.prod(surface.pixel_um) / procedure.sub_area_um**2
    if count > _MOST_SUB_AREAS:
        raise InputError(
            f"{name} would have {count:,.0f} sub-areas, and the limit is {_MOST_SUB_AREAS:,}. "
            "Check the pixel size, or give a greater --sub-area."
        )


def _preview(heights: np.ndarray, pixel_um: tuple[float, float]) -> tuple[np.ndarray, float]:
    sizes = np.multiply(heights.shape, pixel_um[::-1])
    cell = max(float(sizes.max()) / _PREVIEW_POINTS, *pixel_um)
    for axis, pixel in enumerate(pixel_um[::-1]):
        starts = (np.arange(max(int(sizes[axis] / cell), 1)) * cell / pixel).astype(int)
        heights = np.fmin.reduceat(heights, starts, axis)
    return heights.astype(np.float32), cell
