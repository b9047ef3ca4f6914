"""The report's sections on several results side by side."""

from porosity.report.comparison_table import Comparison, value_at
from porosity.report.page import style
from porosity.report.page.blocks import Block, Figure, Section, Table

_MOST_CURVES = 7
_BARS = (
    ("limit_range_mpa", "Fatigue limit range", "MPa"),
    ("largest_sqrt_area_um", "Largest √area", "µm"),
    ("porosity_percent", "Porosity", "%"),
)


def comparison_sections(comparison: Comparison) -> list[Section]:
    table = comparison.table.dropna(axis="columns", how="all")
    figures: list[Block] = [*_survival_figure(comparison)]
    for column, quantity, unit in _BARS:
        if column in table:
            figure = style.new_figure(
                style.axis(quantity, unit), {"type": "category", "autorange": "reversed"}
            )
            names = [style.plain(name) for name in table["name"]]
            figure.add_bar(x=table[column], y=names, orientation="h", marker_color=style.BLUE)
            figures.append(Figure(figure, f"{quantity} of each result.", name=column))
    return [Section("Comparison", [Table(table), *figures])]


def _survival_figure(comparison: Comparison) -> list[Figure]:
    figure = style.new_figure(
        style.axis("Survival", "%", type="category"),
        style.axis("Fatigue limit range", "MPa", rangemode="tozero"),
        scattermode="group",
        scattergap=0.7,
        showlegend=True,
    )
    for name, summary in comparison.summaries.items():
        limits = value_at(summary, "reliability/limit_range_mpa")
        if not limits or len(figure.data) == _MOST_CURVES:
            continue
        bounds = value_at(summary, "reliability/limit_range_bounds_mpa") or {}
        spans = [(limit, *(bounds.get(key) or (limit, limit))) for key, limit in limits.items()]
        figure.add_scatter(
            x=list(limits),
            y=list(limits.values()),
            error_y={
                "array": [high - limit for limit, _, high in spans],
                "arrayminus": [limit - low for limit, low, _ in spans],
            },
            name=style.plain(name),
            mode="markers",
            marker=style.marker(len(figure.data), 9),
        )
    caption = f"The limits with their confidence intervals, of up to {_MOST_CURVES} results."
    return [Figure(figure, caption, name="survival")] if figure.data else []
