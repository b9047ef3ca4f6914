"""The report's sections on the pores of the surface layer: the mixed case, and machining."""

import numpy as np
import plotly.graph_objects as go

from porosity.report.page import style
from porosity.report.page.blocks import Block, Figure, Section, Table, Text
from porosity.report.surface.surface_pits import HEADINGS
from porosity.surface.machining import Machining
from porosity.surface.network import FOLDS, Training
from porosity.surface.result import SurfaceAssessment

_MOST_ROWS = 50


def pore_sections(result: SurfaceAssessment) -> list[Section]:
    mixed: list[Block] = []
    if result.mixed is not None and len(table := result.mixed.table):
        caption = (
            "Kf,m = (Kf,s·Kf,p)^ψ for the pores within reach of a pit, the worst first; "
            f"mixed.csv holds all {len(table):,}. The last column is the pore alone."
        )
        mixed.append(Table(table[:_MOST_ROWS].rename(columns=HEADINGS), caption))
    if result.interaction.training is not None:
        mixed.append(_network_figure(result.interaction.training))
    cut = result.machining
    return [
        Section("Pits with pores", mixed),
        Section("Machining", [] if cut is None else _machining_blocks(result, cut)),
    ]


def _network_figure(training: Training) -> Figure:
    figure = style.new_figure(style.axis("ψ of the test"), style.axis("ψ of the network"))
    ends = [training.psi.min(), training.psi.max()]
    figure.add_scatter(x=ends, y=ends, mode="lines", line=style.line(6, 1), showlegend=False)
    for series, (name, psi) in enumerate(
        {"Held out": training.held_out, "In training": training.fitted}.items()
    ):
        figure.add_scatter(
            x=training.psi, y=psi, name=name, mode="markers", marker=style.marker(series)
        )
    caption = (
        f"Each test as predicted by a network that never saw it ({FOLDS} folds), and by the final "
        "one. Only the first says how well new pores are predicted."
    )
    return Figure(figure, caption, name="network")


def _machining_blocks(result: SurfaceAssessment, cut: Machining) -> list[Block]:
    table, depths = cut.table, cut.table["depth_um"] / 1000
    porosity = style.new_figure(
        style.axis("Depth below the cast surface", "mm", range=[0, depths.max()]),
        style.axis("Porosity", "%", rangemode="tozero"),
    )
    layers = cut.profile
    porosity.add_bar(
        x=(layers["from_um"] + layers["to_um"]) / 2000,
        y=layers["porosity_percent"],
        name="At this depth",
        marker_color=style.SKY,
    )
    porosity.add_scatter(
        x=depths,
        y=table["porosity_left_percent"],
        name="In all beneath",
        mode="lines",
        line=style.line(),
    )
    blocks: list[Block] = [
        Figure(
            _with_allowance(porosity, cut), "Porosity against depth.", name="porosity_against_depth"
        )
    ]
    if "limit_range_mpa" not in table:
        return [*blocks, Text("Give --material for the fatigue limit against the depth of cut.")]
    limits = style.new_figure(
        style.axis("Depth of cut", "mm"), style.axis("Limit range", "MPa", rangemode="tozero")
    )
    curves = {"This part's pores": "limit_range_mpa", "Worst pore opened": "limit_range_opened_mpa"}
    for series, (name, column) in enumerate(curves.items()):
        limits.add_scatter(
            x=depths, y=table[column], name=name, mode="lines", line=style.line(series)
        )
    if (lowest := result.lowest) is not None:
        limits.add_scatter(
            x=[0],
            y=[lowest.limit_range_mpa],
            name="As cast",
            mode="markers",
            marker=style.marker(2, 11),
        )
    if stress := result.stress_range_mpa:
        limits.add_scatter(
            x=depths,
            y=np.full(len(depths), stress),
            name="In service",
            mode="lines",
            line=style.line(6, 1),
        )
    caption = (
        "The limit that the remaining pores allow once the pits are gone. It dips where a cut "
        "opens a pore. The next casting has its pores elsewhere, so design to the lower curve."
    )
    return [*blocks, Figure(_with_allowance(limits, cut), caption, name="machining")]


def _with_allowance(figure: go.Figure, cut: Machining) -> go.Figure:
    if cut.allowance_um is not None:
        figure.add_vrect(
            0,
            cut.allowance_um / 1000,
            fillcolor=style.band(style.GREY),
            line_width=0,
            layer="below",
            name="Allowance",
            showlegend=True,
        )
    return figure
