"""Many solved pores: on the GKD, as distributions, and over a sweep."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from porosity.defects.ecd import sqrt_area_of
from porosity.defects.population import INTERNAL
from porosity.fatigue import gkd
from porosity.fatigue.defect_types import defect_types
from porosity.fatigue.limits import NSIF_LIMIT
from porosity.fatigue.material import Material
from porosity.fatigue.methods import limit_range
from porosity.report.page import style
from porosity.report.page.blocks import Figure
from porosity.report.page.cells import heading

_AXES = {
    NSIF_LIMIT: ("Limit range", "MPa"),
    "kt": ("Kt", ""),
    "opening_angle_deg": ("Opening angle", "°"),
}
_TYPES = (gkd.CRACK_LIKE, gkd.GLOBULAR, gkd.UNKNOWN)
_TYPE_NAMES = ("Crack-like pores", "Globular pores", "Pores of no clear type")


def gkd_figure(solved: pd.DataFrame, material: Material, stress_ratio: float) -> go.Figure:
    ecd = np.geomspace(
        min(solved["ecd_um"].min() / 2, 50), max(2 * solved["ecd_um"].max(), 5e3), 120
    )
    figure = style.new_figure(
        style.axis("ECD", "µm", log=True), style.axis("Stress range", "MPa", log=True), height=480
    )
    sizes = sqrt_area_of(ecd)
    for series, name in enumerate(("Type A, 45°", "Type B, 135°")):
        limits = limit_range("gkd", material, stress_ratio, sizes, INTERNAL, _TYPES[series])
        figure.add_scatter(x=ecd, y=limits, mode="lines", line=style.line(series), name=name)
    for series, rows in _by_type(solved):
        figure.add_scatter(
            x=rows["ecd_um"],
            y=rows[NSIF_LIMIT],
            customdata=rows[["id", "opening_angle_deg"]],
            mode="markers",
            marker=style.marker(series, 9),
            name=_TYPE_NAMES[series],
            hovertemplate="id %{customdata[0]}<br>%{y:.4g} MPa<br>%{customdata[1]:.0f}°",
        )
    return figure


def distribution_figures(solved: pd.DataFrame) -> list[Figure]:
    figures = []
    for name, (quantity, unit) in _AXES.items():
        if solved[name].isna().all():
            continue
        fraction = style.axis("Pores at or below", "%", range=[0, 102])
        figure = style.new_figure(style.axis(quantity, unit), fraction, showlegend=True)
        low, high = 0.95 * solved[name].min(), 1.05 * solved[name].max()
        for series, rows in _by_type(solved):
            values = np.sort(rows[name].to_numpy())
            figure.add_scatter(
                x=np.r_[low, values, high],
                y=np.r_[np.linspace(0, 100, len(values) + 1), 100],
                mode="lines",
                line=style.line(series) | {"shape": "hv"},
                name=_TYPE_NAMES[series],
            )
        figures.append(Figure(figure, f"{quantity}: the cumulative distribution.", name=name))
    return figures


def sweep_figures(means: pd.DataFrame) -> list[Figure]:
    """Against the first swept quantity, with a line for each choice of the others."""
    first, *others = [name for name in means if name.startswith("sweep_")]
    titles = {name: heading(name.removeprefix("sweep_")) for name in (first, *others)}
    numeric = pd.api.types.is_numeric_dtype(means[first])
    lines = means.groupby(others, sort=False) if others else [((), means)]
    figures = []
    for name, (quantity, unit) in _AXES.items():
        if name not in means or means[name].nunique() < 2:
            continue
        across = style.axis(titles[first][0].upper() + titles[first][1:])
        figure = style.new_figure(across, style.axis(quantity, unit, rangemode="tozero"))
        for series, (values, rows) in enumerate(lines):
            rows = rows.sort_values(first) if numeric else rows
            figure.add_scatter(
                x=rows[first],
                y=rows[name],
                mode="lines+markers",
                line=style.line(series),
                marker=style.marker(series),
                name=", ".join(f"{titles[n]} {v}" for n, v in zip(others, values, strict=True)),
            )
        figures.append(
            Figure(figure, f"{quantity}: the mean over the pores.", name=f"sweep_{name}")
        )
    return figures


def _by_type(solved: pd.DataFrame) -> list[tuple[int, pd.DataFrame]]:
    types = defect_types(solved)
    return [(series, solved[types == kind]) for series, kind in enumerate(_TYPES) if kind in types]
