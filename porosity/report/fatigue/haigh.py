"""The Haigh diagram, and the crack growth threshold against the stress ratio."""

from dataclasses import replace
from typing import get_args

import numpy as np
import plotly.graph_objects as go

from porosity.defects.population import SURFACE
from porosity.defects.pore_types import UNKNOWN
from porosity.fatigue import strength
from porosity.fatigue.assessment import Assessment
from porosity.fatigue.material import Material, MeanStressModel
from porosity.fatigue.mean_stress import mean_over_amplitude
from porosity.fatigue.methods import SELECTED, limit_range
from porosity.fatigue.notes import mean_stress_title
from porosity.report.page import style
from porosity.report.page.blocks import Figure, Section

# σ_m/σ_a from deep in compression to nearly static, with the corners of FKM's fields.
_MEAN_OVER_AMPLITUDE = np.union1d(np.tan(np.linspace(-1.2, 1.55, 110)), [-1.000001, 0, 1, 3])
_RATIOS = (_MEAN_OVER_AMPLITUDE - 1) / (_MEAN_OVER_AMPLITUDE + 1)


def mean_stress_section(result: Assessment, stress_range_mpa: float | None) -> Section:
    figures = []
    if strength.has_mean_stress_model(result.material):
        caption = (
            "The Haigh diagram. Thin curves are the mean stress models for defect-free metal. The "
            "curve in use also keeps the peak stress within the static strength."
        )
        figures.append(Figure(_haigh_figure(result, stress_range_mpa), caption, name="haigh"))
    if result.material.threshold_long_mpa_sqrt_m:
        caption = "The long-crack threshold by Newman. Below R = −1 it keeps its value."
        figures.append(
            Figure(
                _threshold_figure(result.material, result.stress_ratio), caption, name="threshold"
            )
        )
    return Section("Mean stress", figures)


def _haigh_figure(result: Assessment, stress_range_mpa: float | None) -> go.Figure:
    material, governing = result.material, result.governing
    ratios = _RATIOS.tolist()
    in_use = np.array([strength.plain_limit_range(material, r) for r in ratios]) / 2
    reach = material.tensile_strength_mpa or 4 * in_use.max()
    figure = style.new_figure(
        style.axis("Mean stress", "MPa", range=[-0.6 * reach, reach]),
        style.axis("Stress amplitude", "MPa", rangemode="tozero"),
        height=460,
    )

    def add(amplitudes: np.ndarray, name: str, line: dict) -> None:
        means = amplitudes * _MEAN_OVER_AMPLITUDE
        figure.add_scatter(x=means, y=amplitudes, mode="lines", line=line, name=name)

    for series, model in enumerate(get_args(MeanStressModel), start=2):
        variant = replace(material, mean_stress_model=model)
        if strength.has_mean_stress_model(variant):
            amplitudes = strength.model_amplitude(variant, _RATIOS)
            add(amplitudes, mean_stress_title(variant), style.line(series, 1.3))
    add(in_use, "In use", style.line(0, 2.5))
    if governing.kind != "none":
        types = result.table.get("gkd_type")
        known = types is not None and governing.id is not None
        kind = types[result.table["id"] == governing.id].iloc[0] if known else UNKNOWN
        pore = (governing.sqrt_area_um, governing.location or SURFACE, kind)
        limits = np.array([limit_range(SELECTED, material, r, *pore) for r in ratios])
        add(limits / 2, "Governing size", style.line(1, 2.5))
    points = {"Limit": governing.limit_range_mpa, "Load": stress_range_mpa}
    for (name, stress), symbol in zip(points.items(), ("circle-open", "x"), strict=True):
        if stress is not None:
            figure.add_scatter(
                x=[stress / 2 * float(mean_over_amplitude(result.stress_ratio))],
                y=[stress / 2],
                mode="markers",
                marker={"color": style.INK, "symbol": symbol, "size": 11},
                name=name,
            )
    return figure


def _threshold_figure(material: Material, stress_ratio: float) -> go.Figure:
    figure = style.new_figure(
        style.axis("Stress ratio R"),
        style.axis("Threshold range", "MPa√m", rangemode="tozero"),
        height=460,
    )
    ratios = np.linspace(-2, 0.95, 60)
    thresholds = [strength.long_crack_threshold(material, r) for r in ratios.tolist()]
    figure.add_scatter(x=ratios, y=thresholds, mode="lines", line=style.line(0), name="Long crack")
    if effective := material.threshold_effective_mpa_sqrt_m:
        ends = ratios[[0, -1]]
        line = style.line(1)
        figure.add_scatter(x=ends, y=[effective] * 2, mode="lines", line=line, name="Effective")
    if ratios[0] <= stress_ratio < 1:
        figure.add_scatter(
            x=[stress_ratio],
            y=[strength.long_crack_threshold(material, stress_ratio)],
            mode="markers",
            marker={"color": style.INK, "symbol": "circle-open", "size": 11},
            name="In use",
        )
    return figure
