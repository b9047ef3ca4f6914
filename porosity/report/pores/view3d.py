"""The rotatable view of a population: pore surfaces, markers and the part's outline, in mm."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from skimage.measure import find_contours

from porosity._wording import in_um
from porosity.defects.population import POSITION_COLUMNS, Population, is_loose
from porosity.geometry.shape import Mesh
from porosity.report.page import style
from porosity.report.page.blocks import Figure
from porosity.report.page.scene import CORNER_VIEW, FRONT_VIEW, frame_scene
from porosity.report.page.simplify import simplify

_MOST_SURFACES, _MOST_SIDE_BY_SIDE, _PER_ROW = 60, 8, 4
_FACE_BUDGET, _FEWEST_FACES = 150_000, 400
_MOST_MARKERS = 3000
_OUTLINE_PLANES_ZYX = (7, 3, 3)
_MOST_OUTLINE_POINTS = 40_000


def view_3d(population: Population) -> Figure | None:
    """None where the defects have neither pore surfaces nor positions."""
    table = population.table.sort_values("sqrt_area_um", ascending=False, kind="stable")
    has_position = table[POSITION_COLUMNS].notna().all(axis=1)
    placed = has_position.any() and not is_loose(population)
    shaped = table[table["id"].isin(list(population.shapes))]
    shaped = shaped.head(_MOST_SURFACES if placed else _MOST_SIDE_BY_SIDE)
    others = table[has_position & placed].drop(shaped.index, errors="ignore")
    if shaped.empty and others.empty:
        return None
    marked = others.head(_MOST_MARKERS)
    meshes = _surfaces(population, shaped)
    meshes = meshes if placed else _side_by_side(meshes)

    figure = style.new_figure(height=620, margin={"l": 0, "r": 0, "t": 30, "b": 0})
    figure.add_traces([*_surface_traces(shaped, meshes), *_marker_traces(marked)])
    if placed and "occupancy" in population.arrays:
        figure.add_trace(_outline_trace(population))
    frame_scene(figure, CORNER_VIEW if placed else FRONT_VIEW)
    return Figure(
        figure, _caption(len(table), len(shaped), len(marked), placed), wide=True, name="pores_3d"
    )


def _caption(total: int, pore_surfaces: int, markers: int, placed: bool) -> str:
    parts = []
    if pore_surfaces:
        layout = "" if placed else ", set side by side"
        which = (
            "every pore"
            if pore_surfaces == total
            else f"the {pore_surfaces} largest of {total:,} pores"
        )
        parts.append(f"Surfaces of {which}{layout}.")
    if markers:
        which = "the others" if pore_surfaces else "the pores"
        which = (
            which if pore_surfaces + markers == total else f"{markers:,} of {which}, the largest"
        )
        parts.append(f"Markers, not to scale, stand for {which}.")
    return " ".join([*parts, "Drag to turn, scroll to zoom, and point at a pore for its id."])


def _surfaces(population: Population, rows: pd.DataFrame) -> list[Mesh]:
    weights = rows["sqrt_area_um"].fillna(0).to_numpy() ** 2 + 1e-12
    budgets = np.maximum(_FACE_BUDGET * weights / weights.sum(), _FEWEST_FACES)
    return [
        simplify(population.shapes[number], int(budget))
        for number, budget in zip(rows["id"].tolist(), budgets, strict=True)
    ]


def _side_by_side(meshes: list[Mesh]) -> list[Mesh]:
    pitch = 1.1 * np.max([np.ptp(mesh.vertices, axis=0) for mesh in meshes], axis=0)
    moved = []
    for place, mesh in enumerate(meshes):
        middle = (mesh.vertices.min(axis=0) + mesh.vertices.max(axis=0)) / 2
        target = pitch * (place % _PER_ROW, 0, place // _PER_ROW)
        moved.append(Mesh(mesh.vertices - middle + target, mesh.faces))
    return moved


def _xyz_mm(points_um: np.ndarray) -> dict[str, np.ndarray]:
    return dict(zip("xyz", (points_um.T / 1e3).astype(np.float32), strict=True))


def _labels(rows: pd.DataFrame) -> list[str]:
    return [
        style.plain(f"id {number}, {location}, √area {in_um(size)}")
        for number, location, size in rows[["id", "location", "sqrt_area_um"]].to_numpy(object)
    ]


def _surface_traces(rows: pd.DataFrame, meshes: list[Mesh]) -> list[go.Mesh3d]:
    traces, named = [], set()
    for location, label, mesh in zip(rows["location"], _labels(rows), meshes, strict=True):
        corners = mesh.faces.T.astype(np.uint16 if len(mesh.vertices) <= 2**16 else np.uint32)
        traces.append(
            go.Mesh3d(
                **_xyz_mm(mesh.vertices),
                **dict(zip("ijk", corners, strict=True)),
                color=style.location_marker(location)["color"],
                # Plotly takes normals below these thresholds for zero, as in any small pore.
                lighting={
                    "ambient": 0.55,
                    "diffuse": 0.7,
                    "specular": 0.15,
                    "facenormalsepsilon": 0,
                    "vertexnormalsepsilon": 0,
                },
                lightposition={"x": 3e4, "y": -1e5, "z": 8e4},
                name=style.plain(f"{location} pore surface"),
                legendgroup=style.plain(f"{location} pore surface"),
                showlegend=location not in named,
                hovertemplate=f"{label}<extra></extra>",
            )
        )
        named.add(location)
    return traces


def _marker_traces(rows: pd.DataFrame) -> list[go.Scatter3d]:
    largest = rows["sqrt_area_um"].max()
    return [
        go.Scatter3d(
            **_xyz_mm(group[POSITION_COLUMNS].to_numpy()),
            mode="markers",
            marker=style.location_marker(str(location))
            | {
                "size": (2 + 3 * group["sqrt_area_um"] / largest).fillna(3),
                "line": {"width": 0},
            },
            name=style.plain(location),
            text=_labels(group),
            hoverinfo="text",
        )
        for location, group in rows.groupby("location")
    ]


def _outline_trace(population: Population) -> go.Scatter3d:
    """Contours on a few planes: a see-through skin would keep the pointer from the pores."""
    occupancy = population.arrays["occupancy"]
    gap = np.full((1, 3), np.nan)
    loops = []
    for axis, count in enumerate(_OUTLINE_PLANES_ZYX):
        across = tuple(other for other in range(3) if other != axis)
        filled = np.flatnonzero(occupancy.max(axis=across) > 0.5)
        if not len(filled):
            continue
        planes = np.linspace(filled[0], filled[-1], count if axis == 0 else count + 2)
        for plane in np.unique((planes if axis == 0 else planes[1:-1]).round().astype(int)):
            for loop in find_contours(np.pad(occupancy.take(plane, axis), 1), 0.5):
                loops.append(np.insert(loop - 1, axis, plane, axis=1))
    stride = 1 + sum(map(len, loops)) // _MOST_OUTLINE_POINTS
    lines = [part for loop in loops for part in (loop[::stride], loop[-1:], gap)]
    cells = np.concatenate([gap, *lines])[:, ::-1] + 0.5
    points = (
        cells * population.arrays["occupancy_cell_um"] + population.arrays["occupancy_origin_um"]
    )
    return go.Scatter3d(
        **_xyz_mm(points),
        mode="lines",
        line={"color": "#a9b1ba", "width": 1.5},
        name="part, as far as scanned",
        hoverinfo="skip",
    )
