"""The report's sections on height maps: the heights, the map of K_f,s, and the sub-area study."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from porosity.report.page import style
from porosity.report.page.blocks import Block, Figure, Section, Table
from porosity.surface.result import SurfaceAssessment
from porosity.surface.specimen import Specimen
from porosity.surface.summary import size_study_table

_MOST_DRAWN = 3


def map_sections(result: SurfaceAssessment) -> list[Section]:
    if not result.specimens:
        return []
    areas = dict(iter(result.sub_areas.groupby("specimen"))) if result.pits else {}

    def severity(specimen: Specimen) -> float:
        own = areas.get(specimen.name)
        return 0.0 if own is None else float(np.nan_to_num(own["kf_s"][own["rank"] > 0].max()))

    blocks: list[Block] = []
    for specimen in sorted(result.specimens, key=severity, reverse=True)[:_MOST_DRAWN]:
        blocks.append(_heights(specimen))
        if specimen.name in areas:
            blocks.append(_factors(specimen, areas[specimen.name]))
    roughness = pd.DataFrame([{"map": one.name, **one.roughness} for one in result.specimens])
    names = {"sq_um": "Sq (µm)", "sa_um": "Sa (µm)", "sv_um": "Sv (µm)"}
    caption = "Each whole map, after its form is removed."
    if len(roughness) > _MOST_DRAWN:
        caption += f" The {_MOST_DRAWN} with the worst pits are drawn; sub_areas.csv holds all."
    blocks.append(Table(roughness.rename(columns=names), caption))
    return [Section("Maps", blocks)]


def sub_area_study(result: SurfaceAssessment) -> list[Block]:
    table = size_study_table(result)
    if len(table) < 2:
        return []
    figure = style.new_figure(
        style.axis("Side of a sub-area", "mm"),
        style.axis("Mean of five Sv / highest"),
    )
    figure.add_scatter(
        x=table["side_um"] / 1000,
        y=table["mean_over_deepest"],
        text=[f"{pits:.2g} pits" for pits in table["pits"]],
        mode="lines+markers+text",
        textposition="top right",
        cliponaxis=False,
        line=style.line(),
        marker=style.marker(),
    )
    figure.update_layout(margin={"r": 60})
    caption = (
        "The sub-area study, as the mean over the maps. The labels count the different pits among "
        "the five: sub-areas that are too small hold one pit twice, and too large ones lose pits."
    )
    return [Figure(figure, caption, name="sub_area_study")]


def _map_figure(specimen: Specimen) -> go.Figure:
    x, y = ("Around the bar", "Along the bar") if specimen.is_unrolled else ("x", "y")
    return style.new_figure(
        style.axis(x, "mm", constrain="domain", showgrid=False),
        style.axis(y, "mm", scaleanchor="x", constrain="domain", showgrid=False),
        showlegend=False,
    )


def _heights(specimen: Specimen) -> Figure:
    figure, cell = _map_figure(specimen), specimen.preview_cell_um / 1000
    figure.add_heatmap(
        z=specimen.preview_um,
        x0=cell / 2,
        dx=cell,
        y0=cell / 2,
        dy=cell,
        colorscale=[[0, style.INK], [0.45, style.BLUE], [0.8, "#cfe6f5"], [1, "white"]],
        colorbar={"title": {"text": "Height (µm)", "side": "right"}, "thickness": 12},
        hovertemplate="%{z:.3~r} µm<extra></extra>",
    )
    _mark_deepest(figure, specimen, style.RED)
    return Figure(
        figure,
        f"{specimen.name} without its form. Each cell shows its lowest point.",
        name="height_map",
    )


def _factors(specimen: Specimen, areas: pd.DataFrame) -> Figure:
    assert specimen.edges_um is not None
    x, y = specimen.edges_um
    grid = np.full((len(y) - 1, len(x) - 1), np.nan, np.float32)
    grid[areas["row"], areas["column"]] = areas["kf_s"]
    figure = _map_figure(specimen)
    figure.add_heatmap(
        z=grid,
        x=x / 1000,
        y=y / 1000,
        colorscale=[[0, "#fff7ec"], [1, style.RED]],
        colorbar={"title": {"text": "K<sub>f,s</sub>", "side": "right"}, "thickness": 12},
        hovertemplate="K<sub>f,s</sub> %{z:.3~r}<extra></extra>",
    )
    _mark_deepest(figure, specimen, style.INK)
    return Figure(
        figure,
        f"Kf,s of each sub-area of {specimen.name}. The deepest pits are numbered.",
        name="notch_factor_map",
    )


def _mark_deepest(figure: go.Figure, specimen: Specimen, colour: str) -> None:
    pits = specimen.sub_areas[specimen.sub_areas["rank"] > 0]
    figure.add_scatter(
        x=pits["x_um"] / 1000,
        y=pits["y_um"] / 1000,
        text=pits["rank"].astype(str),
        mode="markers+text",
        textposition="middle right",
        textfont={"color": colour},
        marker={"symbol": "circle-open", "size": 14, "color": colour},
        hoverinfo="skip",
    )
    x, y = (float(specimen.roughness[f"size_{axis}_um"]) / 1000 for axis in "xy")
    figure.update_layout(xaxis_range=[0, x], yaxis_range=[0, y])
