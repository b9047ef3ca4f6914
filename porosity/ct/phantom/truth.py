"""The true measures of simulated pores. They share no code with the measures under test."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist

from porosity._progress import track
from porosity.ct.phantom.bodies import Body, Lobes, MeshBody, Traceable
from porosity.ct.phantom.parts import Part
from porosity.ct.phantom.rays import Rays, Spans, frame_along
from porosity.defects.population import CUT, INTERNAL, NEAR_SURFACE, SURFACE

_NEAR_SURFACE_RATIO = 0.8
_RAYS_PER_VOXEL, _FEWEST_RAYS, _MOST_RAYS = 6, 160, 800
_NUMBERS = (
    *("x_um", "y_um", "z_um", "volume_um3", "sqrt_area_um", "ecd_um", "shape_factor"),
    *("surface_distance_um", "smallest_semi_axis_um"),
)


def truth_table(part: Part, pores: Sequence[Body], load_axis: np.ndarray) -> pd.DataFrame:
    """One row a pore, for as much of it as lies in the metal and in view."""
    frame = frame_along(load_axis)
    rows = [_row(part, pore, frame) for pore in track(pores, "Measuring the truth", len(pores))]
    return table_of(rows, pores)


def table_of(rows: list[dict[str, Any]], pores: Sequence[Traceable]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=[*_NUMBERS, "location", "kind"])
    table.insert(0, "id", np.arange(1, len(table) + 1))
    sources = [pore.source_id if isinstance(pore, MeshBody) else None for pore in pores]
    if any(source is not None for source in sources):
        table["source_id"] = pd.array(sources, "Int64")
    return table.astype(dict.fromkeys(_NUMBERS, float))


def volume_um3(part: Part, pore: Traceable) -> float:
    if isinstance(pore, Lobes) and pore.kind == "ellipsoid" and _is_whole(part, pore):
        return _ellipsoid_measures(pore, np.eye(3))[1]
    return _raster_measures(part, pore, np.eye(3))[1]


def _row(part: Part, pore: Body, frame: np.ndarray) -> dict[str, Any]:
    depth = _least_depth(part, pore)
    is_cut = _reaches_an_end(part, pore) or (depth <= 0 and not part.has_surface)
    return pore_row(part, pore, frame, max(depth, 0.0) if part.has_surface else math.nan, is_cut)


def pore_row(
    part: Part, pore: Traceable, frame: np.ndarray, ligament: float, is_cut: bool = False
) -> dict[str, Any]:
    """The measures of a pore. Its ligament is 0 if it is open, and NaN if no surface is in view."""
    if isinstance(pore, Lobes) and pore.kind == "ellipsoid" and ligament != 0 and not is_cut:
        centroid, volume, shadow, chord = _ellipsoid_measures(pore, frame)
    else:
        centroid, volume, shadow, chord = _raster_measures(part, pore, frame)
    radius = math.sqrt(shadow / math.pi)
    if is_cut:
        location = CUT
    elif ligament == 0:
        location = SURFACE
    else:
        location = NEAR_SURFACE if radius / (radius + ligament) > _NEAR_SURFACE_RATIO else INTERNAL
    thinnest = np.linalg.eigvalsh(pore.spreads).min() if isinstance(pore, Lobes) else math.nan
    return {
        **dict(zip(("x_um", "y_um", "z_um"), centroid, strict=True)),
        "volume_um3": volume,
        "sqrt_area_um": math.sqrt(shadow),
        "ecd_um": 2 * radius,
        "shape_factor": min(2 * radius / chord, 1.0),
        "surface_distance_um": ligament,
        "smallest_semi_axis_um": math.sqrt(thinnest),
        "location": location,
        "kind": pore.kind,
    }


def _least_depth(part: Part, pore: Body) -> float:
    axis = Rays(np.eye(3), part.centre[:2], np.ones(2), np.ones(2, int))
    if part.bore_radius and len(pore.spans(axis).ray):
        return -part.bore_radius
    return float(part.depth(pore.outline()).min())


def _reaches_an_end(part: Part, pore: Body) -> bool:
    return bool(
        abs(np.array(pore.bounds(np.eye(3)))[:, 2] - part.centre[2]).max() > part.half_view[2]
    )


def _is_whole(part: Part, pore: Lobes) -> bool:
    return _least_depth(part, pore) > 0 and not _reaches_an_end(part, pore)


def _ellipsoid_measures(pore: Lobes, frame: np.ndarray) -> tuple[np.ndarray, float, float, float]:
    """Centroid, volume, shadow area and shadow chord. The shadow is an ellipse."""
    spread = pore.spreads[0]
    minor, major = np.sqrt(np.linalg.eigvalsh(frame[:, :2].T @ spread @ frame[:, :2]))
    volume = 4 / 3 * math.pi * math.sqrt(np.linalg.det(spread))
    return pore.centres[0], volume, math.pi * minor * major, 2 * major


def _raster_measures(
    part: Part, pore: Traceable, frame: np.ndarray
) -> tuple[np.ndarray, float, float, float]:
    """The same four, from a fine grid of rays along the load."""
    low, high = pore.bounds(frame)
    size = (high - low)[:2]
    count = np.clip(_RAYS_PER_VOXEL * size / part.voxel_um.min(), _FEWEST_RAYS, _MOST_RAYS)
    step = size / count.astype(int)
    rays = Rays(frame, low[:2] + step / 2, step, count.astype(int))
    spans = part.clipped(pore.spans(rays), rays, in_view=True)
    if not len(spans.ray):
        raise ValueError("a simulated pore lies wholly outside the metal in view")
    lengths = spans.stop - spans.start
    middles = np.column_stack([rays.across(spans.ray), (spans.start + spans.stop) / 2])
    centroid = frame @ np.average(middles, axis=0, weights=lengths)
    shadow, chord = _shadow(spans, rays)
    return centroid, float(lengths.sum() * step.prod()), shadow, chord


def _shadow(spans: Spans, rays: Rays) -> tuple[float, float]:
    hit = np.flatnonzero(np.bincount(spans.ray))
    row = hit // rays.count[1]
    row_ends = hit[(np.diff(row, prepend=-1) != 0) | (np.diff(row, append=-1) != 0)]
    chord = pdist(rays.across(row_ends)).max(initial=rays.step.max())
    return float(len(hit) * rays.step.prod()), float(chord)
