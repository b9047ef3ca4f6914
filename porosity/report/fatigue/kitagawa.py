"""The Kitagawa–Takahashi diagram and its generalized form, with the population on them."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from porosity.defects.ecd import ecd_of
from porosity.defects.population import INTERNAL, LOCATIONS, SURFACE
from porosity.defects.pore_types import CRACK_LIKE, GLOBULAR, UNKNOWN
from porosity.fatigue.assessment import Assessment
from porosity.fatigue.limits import SIZE, available_methods, limit_column
from porosity.fatigue.methods import SELECTED, limit_range, title_of
from porosity.fatigue.strength import has_mean_stress_model
from porosity.report.page import style
from porosity.report.page.blocks import Figure, Section

_CURVE_POINTS = 160
_TYPE_NAMES = {CRACK_LIKE: "Type A, 45°", GLOBULAR: "Type B, 135°"}
_HOVER = "id %{customdata}<br>%{x:.4~r} µm<br>%{y:.4~r} MPa"


def diagram_section(
    result: Assessment, stress_range_mpa: float | None, opening_angle_deg: float | None
) -> Section:
    figures = [
        Figure(
            _kitagawa_figure(result, stress_range_mpa, opening_angle_deg),
            f"The Kitagawa–Takahashi diagram at R = {result.stress_ratio:g}. Each pore stands at "
            "the selected method's limit; the thin curves are the single methods for a surface "
            "pore. Kitagawa's two lines are an upper bound that tests miss near the knee.",
            wide=True,
            name="kitagawa",
        )
    ]
    if "gkd" in available_methods(result.material):
        caption = (
            f"The generalized Kitagawa diagram (GKD) at R = {result.stress_ratio:g}. A type A "
            "pore is a notch of depth ECD/4, and a type B pore one of depth ECD/2. A pore off "
            "the lines has its own finite element result."
        )
        figures.append(
            Figure(_gkd_figure(result, stress_range_mpa, opening_angle_deg), caption, name="gkd")
        )
        if surface := _gkd_over_stress_ratio(result):
            caption = "The GKD with the stress ratio as its third axis. Drag to turn it."
            figures.append(Figure(surface, caption, name="gkd_3d"))
    return Section("Kitagawa–Takahashi diagram", figures)


def _size_grid(result: Assessment, points: int = _CURVE_POINTS) -> np.ndarray:
    sizes = [10.0, 5000.0, *result.table[SIZE].agg(["min", "max"]).dropna()]
    return np.geomspace(min(sizes) / 2, 2 * max(sizes), points)


def _stress_figure(size_name: str, stress_range_mpa: float | None, sizes: np.ndarray) -> go.Figure:
    figure = style.new_figure(
        style.axis(size_name, "µm", log=True),
        style.axis("Stress range", "MPa", log=True),
        height=480,
    )
    if stress_range_mpa is not None:
        line = {"color": style.INK, "dash": "dot", "width": 1.5}
        ends = sizes[[0, -1]]
        figure.add_scatter(x=ends, y=[stress_range_mpa] * 2, mode="lines", line=line, name="Load")
    return figure


def _add_pores(
    figure: go.Figure, rows: pd.DataFrame, x: pd.Series, column: str, name: str, marker: dict
) -> None:
    if len(rows):
        shown = style.thinned(x, rows[column], most=1000)
        figure.add_scatter(
            x=x.iloc[shown],
            y=rows[column].iloc[shown],
            customdata=rows["id"].iloc[shown],
            mode="markers",
            marker=marker,
            name=name,
            hovertemplate=_HOVER,
        )


def _kitagawa_figure(result: Assessment, stress: float | None, angle: float | None) -> go.Figure:
    sizes, table = _size_grid(result), result.table
    at = (result.material, result.stress_ratio, sizes)
    figure = _stress_figure("Effective √area", stress, sizes)
    methods = [method for method in available_methods(result.material) if method != "gkd"]
    for series, method in enumerate(methods, start=2):
        limits = limit_range(method, *at, SURFACE)
        line = style.line(series, 1.3)
        figure.add_scatter(x=sizes, y=limits, mode="lines", line=line, name=title_of(method))
    for place, dash in ((SURFACE, "solid"), (INTERNAL, "dash")):
        limits = limit_range(SELECTED, *at, place, UNKNOWN, angle)
        line = {"color": style.LOCATION_COLOURS[place], "dash": dash, "width": 2.5}
        figure.add_scatter(x=sizes, y=limits, mode="lines", line=line, name=f"Selected, {place}")
    for place in LOCATIONS:
        rows = table[table["location"] == place]
        marker = style.location_marker(place, 8)
        _add_pores(figure, rows, rows[SIZE], "limit_range_mpa", f"Pores, {place}", marker)
    if (governing := result.governing).kind != "none":
        figure.add_scatter(
            x=[governing.sqrt_area_um],
            y=[governing.limit_range_mpa],
            mode="markers",
            marker={"symbol": "circle-open", "size": 18, "color": style.INK, "line": {"width": 2}},
            name="Governing" if governing.kind == "pore" else "Detection limit (governs)",
        )
    return figure


def _gkd_figure(result: Assessment, stress: float | None, angle: float | None) -> go.Figure:
    sizes, table = _size_grid(result), result.table
    ecd = ecd_of(sizes)
    at = (result.material, result.stress_ratio, sizes)
    figure = _stress_figure("Effective ECD", stress, ecd).update_xaxes(dtick=1)
    curves: list[tuple[str, str, float | None]] = [(n, t, None) for t, n in _TYPE_NAMES.items()]
    if angle is not None:
        curves.append((f"{angle:g}°, ECD/2", GLOBULAR, angle))
    for series, (name, kind, degrees) in enumerate(curves):
        limits = limit_range("gkd", *at, INTERNAL, kind, degrees)
        figure.add_scatter(x=ecd, y=limits, mode="lines", line=style.line(series), name=name)
    for series, kind in enumerate((*_TYPE_NAMES, UNKNOWN)):
        rows = table[table["gkd_type"] == kind]
        name = "Shape unknown" if kind == UNKNOWN else kind.capitalize()
        x = ecd_of(rows[SIZE])
        _add_pores(figure, rows, x, limit_column("gkd"), name, style.marker(series))
    return figure


def _gkd_over_stress_ratio(result: Assessment) -> go.Figure | None:
    material = result.material
    if not has_mean_stress_model(material):
        return None
    sizes, ratios = _size_grid(result, 51), np.linspace(-1, 0.8, 19)
    ecd = ecd_of(sizes)
    scene = {
        "xaxis": {"title": {"text": "ECD (µm)"}, "type": "log", "dtick": 1},
        "yaxis": {"title": {"text": "Stress ratio R"}},
        "zaxis": {"title": {"text": "Limit range (MPa)"}},
        "camera": {"eye": {"x": 1.25, "y": 1.75, "z": 0.55}, "center": {"z": -0.2}},
        "aspectmode": "cube",
    }
    figure = style.new_figure(scene=scene, height=480, margin={"l": 0, "r": 0, "t": 30, "b": 0})
    grid = np.meshgrid(ecd, ratios)
    for series, (kind, name) in enumerate(_TYPE_NAMES.items()):
        limits = [limit_range("gkd", material, r, sizes, INTERNAL, kind) for r in ratios.tolist()]
        # Wires, since one surface would hide the other.
        x, y, z = (_wires(values) for values in (*grid, np.array(limits)))
        figure.add_scatter3d(
            x=x,
            y=y,
            z=z,
            mode="lines",
            line={"color": style.PALETTE[series], "width": 3},
            name=name,
            hovertemplate="ECD %{x:.4~r} µm<br>R %{y:.2f}<br>%{z:.4~r} MPa",
        )
    return figure


def _wires(grid: np.ndarray) -> np.ndarray:
    """Every third row and every tenth column, as one line with a gap after each."""
    return np.concatenate([np.append(wire, np.nan) for wire in (*grid[::3], *grid.T[::10])])
