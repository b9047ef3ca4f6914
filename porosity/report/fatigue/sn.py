"""The S-N diagram, the arcsin√P plot and the failures projected to 10⁷ cycles."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from porosity._wording import figures
from porosity.fatigue.sn.arcsine import Arcsine, Levels
from porosity.fatigue.sn.evaluation import SnCurve, SnResult
from porosity.fatigue.sn.finite_life import FiniteLife
from porosity.fatigue.sn.long_life import SURVIVALS
from porosity.fatigue.sn.outcomes import REFERENCE_CYCLES
from porosity.report.fatigue.sn_summary import about
from porosity.report.page import style
from porosity.report.page.blocks import Block, Facts, Figure, Section, Table

_PERCENT_TICKS = np.array([0, 1, 10, 25, 50, 75, 90, 99, 100])
_HEADINGS = {
    "range_at_1e7_mpa": "range at 10⁷ cycles (MPa)",
    "in_finite_life_line": "in the finite-life line",
}


def sn_sections(result: SnResult) -> list[Section]:
    sections = [section for curve in result.curves for section in _sections(curve)]
    if len(result.curves) == 1:
        return sections
    figure = _diagram()
    for series, curve in enumerate(result.curves):
        cycles, name = _cycles(curve), style.plain(curve.label)
        figure.add_scatter(
            x=cycles, y=curve.range_mpa(cycles), mode="lines", line=style.line(series), name=name
        )
        _add_tests(figure, curve, series, legend=False)
    caption = "The median curves. Open markers are run-outs."
    return [
        Section("All series", [Figure(figure, caption, wide=True, name="sn_curves")]),
        *sections,
    ]


def _sections(curve: SnCurve) -> list[Section]:
    of = f": {curve.label}" if curve.label else ""
    caption = (
        "Curves of 10, 50 and 90 % survival. The shaded band holds the median finite-life line "
        "with 95 % confidence. The amplitude is half the range."
    )
    if finite := curve.finite:
        blocks: list[Block] = [
            Figure(_curve_figure(curve, finite), caption, wide=True, name="sn_curve")
        ]
    else:
        _add_tests(figure := _diagram(), curve, 1)
        blocks = [
            Figure(figure, "The tests, which give no finite-life line.", wide=True, name="sn_curve")
        ]
    if arcsine := curve.long_life.arcsine:
        caption = (
            "The fraction of failures on an arcsin√P scale, each labelled failures/tests. "
            "Fractions are drawn as (r + 3/8)/(n + 3/4)."
        )
        blocks.append(
            Figure(_arcsine_figure(Levels.of(curve.tests), arcsine), caption, name="arcsine")
        )
    tests = Table(curve.table.rename(columns=_HEADINGS), "Rows are numbered as in the file.")
    if finite is None:
        return [Section(f"Fatigue limit{of}", blocks), Section(f"Tests{of}", [tests])]
    caption = "Each failure, moved parallel to the median curve to 10⁷ cycles."
    blocks.append(Figure(_projection_figure(curve), caption, name="limits_at_1e7"))
    return [
        Section(f"S-N curve{of}", blocks),
        Section(f"The fits{of}", [_comparison(curve), _line_facts(finite), _strengths(curve)]),
        Section(f"Tests{of}", [tests]),
    ]


def _diagram() -> go.Figure:
    lives = style.axis("Life", "cycles", type="log", dtick=1)
    return style.new_figure(lives, style.axis("Stress range", "MPa", log=True), height=520)


def _cycles(curve: SnCurve) -> np.ndarray:
    lives = curve.tests.cycles
    return np.geomspace(lives.min() / 1.3, 1.5 * max(lives.max(), curve.tests.runout_cycles), 200)


def _add_tests(figure: go.Figure, curve: SnCurve, series: int, legend: bool = True) -> None:
    tests, marker = curve.tests, style.marker(series, 8)
    figure.add_scatter(
        x=tests.cycles[tests.failed],
        y=tests.range_mpa[tests.failed],
        mode="markers",
        marker=marker,
        name="Failure",
        showlegend=legend,
    )
    stopped = np.column_stack([tests.cycles, tests.level_mpa])[~tests.failed]
    places, counts = np.unique(stopped, axis=0, return_counts=True)
    figure.add_scatter(
        x=places[:, 0],
        y=places[:, 1],
        mode="markers+text",
        text=[f" {count}×" if count > 1 else "" for count in counts],
        textposition="top right",
        marker=marker | {"symbol": "triangle-right-open", "size": 11},
        name="Run-out",
        showlegend=legend,
    )


def _curve_figure(curve: SnCurve, finite: FiniteLife) -> go.Figure:
    figure, cycles, line = _diagram(), _cycles(curve), finite.line
    stress = np.linspace(line.x.min(), line.x.max(), 30)
    edges = line(stress) + np.outer([-1, 1], line.band(stress))
    lives = np.clip(10 ** np.clip(edges, 0, 20), cycles[0], cycles[-1])
    style.add_band(figure, lives, 10**stress, None)
    for survival, dash in zip(SURVIVALS, ("dot", "solid", "dash"), strict=True):
        figure.add_scatter(
            x=cycles,
            y=curve.range_mpa(cycles, survival),
            mode="lines",
            line=style.line(0, 2.5 if survival == 50 else 1.5) | {"dash": dash},
            name=f"{survival} % survival",
        )
    if curve.likelihood:
        median = curve.likelihood.range_mpa(cycles)
        name = "Maximum likelihood, 50 %"
        figure.add_scatter(x=cycles, y=median, mode="lines", line=style.line(2), name=name)
    _add_tests(figure, curve, 1)
    return figure


def _arcsine_figure(levels: Levels, arcsine: Arcsine) -> go.Figure:
    ticks = {"tickvals": np.arcsin(np.sqrt(_PERCENT_TICKS / 100)), "ticktext": _PERCENT_TICKS}
    figure = style.new_figure(
        style.axis("Stress range", "MPa"),
        style.axis("Failures", "%", range=[0, np.pi / 2], **ticks),
    )
    used = arcsine.used
    counts = zip(levels.failures[used], levels.tests[used], strict=True)
    survivals = np.array([97, 3])
    figure.add_scatter(
        x=arcsine.range_mpa(survivals),
        y=np.arcsin(np.sqrt(1 - survivals / 100)),
        mode="lines",
        line=style.line(0),
        name="Fitted line",
        hoverinfo="skip",
    )
    figure.add_scatter(
        x=levels.range_mpa[used],
        y=levels.angle[used],
        mode="markers+text",
        text=[f"{failures}/{tests}" for failures, tests in counts],
        textposition="top left",
        hoverinfo="x+text",
        marker=style.marker(1, 9),
        name="Level",
    )
    return figure


def _projection_figure(curve: SnCurve) -> go.Figure:
    figure = style.new_figure(
        style.axis("Life", "cycles", type="log", dtick=1),
        style.axis("Stress range at 10⁷ cycles", "MPa"),
    )
    failures = curve.table[curve.tests.failed]
    lives = failures["cycles"].to_numpy()
    for survival, dash in zip(SURVIVALS, ("dot", "solid", "dash"), strict=True):
        figure.add_scatter(
            x=[lives.min() / 1.3, lives.max() * 1.3],
            y=[float(curve.range_mpa(REFERENCE_CYCLES, survival))] * 2,
            mode="lines",
            line=style.line(0, 1.5) | {"dash": dash},
            name=f"{survival} %",
        )
    moved = failures["range_at_1e7_mpa"]
    figure.add_scatter(x=lives, y=moved, mode="markers", marker=style.marker(1), name="Failure")
    return figure


def _comparison(curve: SnCurve) -> Table:
    method = f"ASTM E739 and {curve.long_life.method}"
    limits = curve.limit_range_mpa
    slopes = curve.slope_k1, curve.slope_k2
    rows = [(method, limits[50], limits[50] / 2, limits[90], curve.scatter_ts, *slopes)]
    knees = [curve.knee_cycles]
    if fit := curve.likelihood:
        low = float(fit.range_mpa(fit.runout_cycles, 90))
        shape = fit.scatter_ts, fit.k1, fit.k2
        rows.append(("Maximum likelihood", fit.limit_mpa, fit.limit_mpa / 2, low, *shape))
        knees.append(fit.knee_cycles)
    stresses = ["range, 50 % (MPa)", "amplitude, 50 % (MPa)", "range, 90 % (MPa)"]
    frame = pd.DataFrame(rows, columns=["method", *stresses, "T_S", "k₁", "k₂"])
    frame["knee (cycles)"] = [about(n) if n and np.isfinite(n) else "none" for n in knees]
    return Table(frame, f"The strength at {about(curve.tests.runout_cycles)} cycles, by survival.")


def _line_facts(finite: FiniteLife) -> Facts:
    line = finite.line
    untested = "not tested: it takes three levels and replicates"
    return Facts(
        [
            ("Finite-life line", f"log₁₀ N = {line.intercept:.4f} − {finite.k1:.4f}·log₁₀ Δσ"),
            ("Fitted to", f"{len(line.x)} failures on {finite.levels} levels"),
            ("Standard deviation of log₁₀ N", f"{line.deviation:.3f}"),
            ("Scatter in life, T_N", f"1 : {figures(finite.scatter_tn, 3)}"),
            ("Linearity", untested if np.isnan(p := finite.linearity_p) else f"p = {p:.2g}"),
        ]
    )


def _strengths(curve: SnCurve) -> Table:
    cycles = _cycles(curve)
    lives = np.outer(10.0 ** np.arange(1, 13), [1, 2, 5]).ravel()
    lives = lives[(lives >= cycles[0]) & (lives <= cycles[-1])]
    columns = {f"range, {p} % (MPa)": curve.range_mpa(lives, p) for p in SURVIVALS}
    columns["amplitude, 50 % (MPa)"] = curve.range_mpa(lives) / 2
    frame = pd.DataFrame({"cycles": lives.astype(np.int64), **columns})
    return Table(frame, "The curves as numbers, by survival.")
