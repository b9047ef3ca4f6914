"""Each fit of a calibration: its points, its curve and its parameters."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from porosity.fatigue.calibration.calibration import Calibration
from porosity.fatigue.calibration.check import SIZE_MODELS, selected_method_curve
from porosity.fatigue.calibration.fit import Fit
from porosity.fatigue.calibration.summary import file_names
from porosity.fatigue.material import Material
from porosity.report.fatigue.assessment import material_table
from porosity.report.fatigue.calibration_summary import PARAMETERS, interval
from porosity.report.page import style
from porosity.report.page.blocks import Block, Figure, Section, Table


class _Chart(NamedTuple):
    title: str
    x: tuple[str, str]
    y: tuple[str, str]
    logarithmic: str
    caption: str


_SIZE, _LIMIT = ("√area", "µm"), ("Limit range", "MPa")
_RATIO, _THRESHOLD = ("Stress ratio R", ""), ("Threshold range", "MPa√m")
_CHARTS = {
    "el-haddad": _Chart(
        "El Haddad",
        _SIZE,
        _LIMIT,
        "xy",
        "Tests are projected to long life. Internal defects stand at the size of a surface defect "
        "of equal effect, and tests without a defect at the left end.",
    ),
    "murakami": _Chart(
        "Murakami",
        _SIZE,
        _LIMIT,
        "xy",
        "Tests are projected to long life, and moved to a surface defect, the file's hardness and "
        "R = −1.",
    ),
    "mean-stress": _Chart("Mean stress", _RATIO, _LIMIT, "", "The FKM line with the fitted M."),
    "crack-growth": _Chart(
        "Crack growth", ("da/dN", "m/cycle"), ("ΔK", "MPa√m"), "xy", "Klesnil and Lukáš's law."
    ),
    "r-curve": _Chart(
        "R-curve",
        ("Crack extension", "µm"),
        _THRESHOLD,
        "x",
        "Closure builds up as the crack grows.",
    ),
    "newman": _Chart("Newman", _RATIO, _THRESHOLD, "", "The long-crack threshold against R."),
    "hardness": _Chart(
        "Hardness", ("Yield strength", "MPa"), ("Hardness", "HV"), "", "The line of least squares."
    ),
}


def calibration_sections(result: Calibration) -> list[Section]:
    sections = []
    for name, material, fits in zip(file_names(result), result.materials, result.fits, strict=True):
        at = f" at {material.temperature_c:g} °C" if len(result.materials) > 1 else ""
        if fits:
            figures = [_figure(fit, material) for fit in fits]
            sections.append(Section(f"Fits{at}", [*figures, _parameters(fits)]))
        sections.append(
            Section(name, [material_table(material, "What `assess` reads from this file.")])
        )
    if line := result.hardness_line:
        blocks: list[Block] = [_figure(line, result.materials[0]), _parameters((line,))]
        sections.append(Section("Hardness from yield strength", blocks))
    return sections


def _title(fit: Fit) -> str:
    at_one_ratio = fit.stress_ratio is not None and fit.model != "murakami"
    return _CHARTS[fit.model].title + (f", R = {fit.stress_ratio:g}" if at_one_ratio else "")


def _parameters(fits: tuple[Fit, ...]) -> Table:
    rows = []
    for fit in fits:
        for key, estimate in fit.parameters.items():
            name, unit = PARAMETERS[key]
            rows.append((_title(fit), name, estimate.value, interval(estimate), unit))
        if fit.scatter_ts:
            rows.append((_title(fit), "Scatter T_S", fit.scatter_ts, "", ""))
    frame = pd.DataFrame(rows, columns=["fit", "parameter", "value", "95 % confidence", "unit"])
    return Table(frame, "The likeliest values. Intervals hold for one parameter at a time.")


def _figure(fit: Fit, material: Material) -> Figure:
    chart = _CHARTS[fit.model]
    axes = [
        style.axis(*chart.x, log="x" in chart.logarithmic),
        style.axis(*chart.y, log="y" in chart.logarithmic),
    ]
    if "x" in chart.logarithmic:
        low = fit.x[fit.x > 0].min() / (3 if fit.model in SIZE_MODELS else 2)
        grid = np.geomspace(low, fit.x.max() * (3 if fit.model in SIZE_MODELS else 1.5), 120)
    else:
        grid = np.linspace(fit.x.min(), fit.x.max(), 60)
    if "x" in chart.logarithmic and grid[-1] > 500 * grid[0]:
        axes[0]["dtick"] = 1
    # Growth rates are fitted as the x, but by custom drawn as the y.
    turned = fit.model == "crack-growth"
    if turned:
        axes = [axes[1], style.axis(*chart.x, type="log", dtick=1)]
    figure = style.new_figure(*axes, height=440)

    def add(x: np.ndarray, y: np.ndarray, **look: object) -> None:
        x, y = (y, x) if turned else (x, y)
        figure.add_trace(go.Scatter(x=x, y=y, **look))

    curve = fit.curve(grid)
    if fit.scatter_ts:
        edges = np.append(curve * fit.scatter_ts**0.5, curve[::-1] / fit.scatter_ts**0.5)
        fill = {"fill": "toself", "fillcolor": style.band(style.BLUE), "hoverinfo": "skip"}
        add(np.append(grid, grid[::-1]), edges, mode="none", name="10 to 90 %", **fill)
    add(grid, curve, mode="lines", line=style.line(0), name="Fit")
    if (
        fit.model in SIZE_MODELS
        and (used := selected_method_curve(material, fit, grid)) is not None
    ):
        add(grid, used, mode="lines", line=style.line(2), name="In assess")
    x = np.maximum(fit.x, grid[0])
    runout = np.zeros(len(x), bool) if fit.runout is None else fit.runout
    for name, chosen, symbol in (
        ("Test", ~runout, "circle"),
        ("Run-out", runout, "triangle-up-open"),
    ):
        if chosen.any():
            shown = np.flatnonzero(chosen)[style.thinned(x[chosen], fit.y[chosen])]
            marker = style.marker(1) | {"symbol": symbol}
            add(x[shown], fit.y[shown], mode="markers", marker=marker, name=name)
    return Figure(figure, f"{_title(fit)}. {chart.caption}", name=f"calibration_{fit.model}")
