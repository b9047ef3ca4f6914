"""Figures of a population's sizes and shapes. Each is None where its columns are empty."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from porosity.defects.population import CUT, LOCATIONS, Population
from porosity.report.page import style
from porosity.report.page.blocks import Figure

_HATCHES = dict(zip(LOCATIONS, ("", "/", "x", "."), strict=True))


def size_histogram(population: Population) -> Figure | None:
    table = population.table[population.table["sqrt_area_um"] > 0]
    if table.empty:
        return None
    sizes = table["sqrt_area_um"]
    count = int(np.clip(np.sqrt(len(sizes)), 6, 40))
    edges = np.geomspace(sizes.min() / 1.05, sizes.max() * 1.05, count + 1)
    figure = style.new_figure(
        style.axis("√area", "µm", log=True),
        style.axis("Pores in the size class", dtick=1 if len(sizes) < 10 else None),
        barmode="stack",
        showlegend=True,
        legend={"traceorder": "normal"},
    )
    for location, group in _by_location(table):
        figure.add_bar(
            x=edges[:-1],
            width=np.diff(edges),
            offset=0,
            y=np.histogram(group["sqrt_area_um"], edges)[0],
            customdata=edges[1:],
            name=style.plain(location),
            marker={
                "color": style.location_marker(location)["color"],
                "line": {"color": "white", "width": 1},
                "pattern": {"shape": _HATCHES.get(location, ""), "fillmode": "overlay", "size": 6},
            },
            hovertemplate="%{y} from %{x:.3~r} to %{customdata:.3~r} µm",
        )
    limit = _mark_detection_limit(figure, population)
    return Figure(
        figure, f"The pores' √area, projected along the load.{limit}", name="size_histogram"
    )


def size_ranking(population: Population) -> Figure | None:
    table = population.table[population.table["sqrt_area_um"] > 0]
    if not table["sqrt_area_um"].max() > 1.05 * table["sqrt_area_um"].min():
        return None
    table = table.assign(rank=table["sqrt_area_um"].rank(method="max", ascending=False))
    figure = style.new_figure(
        style.axis("√area", "µm", log=True), style.axis("Pores of this size or larger", log=True)
    )
    thinning = _add_points(figure, table, "sqrt_area_um", "rank")
    limit = _mark_detection_limit(figure, population)
    cut = " Cut pores are larger than shown." if (table["location"] == CUT).any() else ""
    return Figure(
        figure, f"The large end, which governs fatigue.{cut}{limit}{thinning}", name="size_ranking"
    )


def shape_against_size(population: Population, column: str, name: str, note: str) -> Figure | None:
    table = population.table
    table = table[(table["sqrt_area_um"] > 0) & np.isfinite(table[column])]
    if table.empty:
        return None
    top = max(1.0, table[column].max()) + 0.04
    figure = style.new_figure(style.axis("√area", "µm", log=True), style.axis(name, range=[0, top]))
    return Figure(figure, note + _add_points(figure, table, "sqrt_area_um", column), name=column)


def _by_location(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    groups = {str(name): group for name, group in table.groupby("location", dropna=False)}
    return [(name, groups[name]) for name in dict.fromkeys([*LOCATIONS, *groups]) if name in groups]


def _add_points(figure: go.Figure, table: pd.DataFrame, x: str, y: str) -> str:
    """Draw the pores by location. Returns a sentence for the caption if some were left out."""
    drawn = 0
    for location, group in _by_location(table):
        rows = group.iloc[style.thinned(group[x], group[y], most=1200)]
        drawn += len(rows)
        figure.add_scatter(
            x=rows[x],
            y=rows[y],
            customdata=rows["id"],
            mode="markers",
            marker=style.location_marker(location),
            name=style.plain(location),
            showlegend=True,
            hovertemplate="id %{customdata}: %{x:.4~r} µm, %{y:.4~r}",
        )
    if drawn == len(table):
        return ""
    return f" {drawn:,} of {len(table):,} pores are drawn, the extremes among them."


def _mark_detection_limit(figure: go.Figure, population: Population) -> str:
    if not population.detection_limit_um:
        return ""
    limit, sizes = population.detection_limit_um, population.table["sqrt_area_um"]
    figure.add_vline(limit, line=style.GUIDE)
    ends = min(limit, sizes[sizes > 0].min()) / 1.15, max(limit, sizes.max()) * 1.15
    figure.update_xaxes(range=np.log10(ends).tolist())
    return " The dotted line is the detection limit."
