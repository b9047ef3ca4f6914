"""The sections on a part's stress field: its stressed volume, its risk and its pores."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from porosity._wording import figures, in_mm2, in_mm3
from porosity.defects.population import INTERNAL, SURFACE
from porosity.defects.pore_types import UNKNOWN
from porosity.fatigue.verdict import ACCEPT, INCONCLUSIVE, REJECT
from porosity.reliability.part.part_reliability import PartReliability
from porosity.report.page import style
from porosity.report.page.blocks import Block, Facts, Figure, Section, Table
from porosity.report.reliability.field_view import part_view
from porosity.stress_field import coarseness
from porosity.stress_field.load_cycle import Service
from porosity.stress_field.pore_stress import MESH_POSITION
from porosity.stress_field.stressed_volume import StressedVolume

_TURN = "Drag to turn, and scroll to zoom."
_VERDICTS = {
    REJECT: (style.RED, "diamond"),
    INCONCLUSIVE: (style.INK, "cross"),
    ACCEPT: (style.GREEN, "circle"),
}
_MOST_MARKERS, _MOST_ROWS = 1000, 20


def volume_section(result: StressedVolume, *, with_view: bool = True) -> Section:
    field, level = result._field, f"{100 * result.fraction:g} %"
    blocks: list[Block] = []
    if with_view:
        view = part_view(field, 1.0, "Largest principal stress", marked=result.fraction)
        blocks.append(
            Figure(view, f"Red is over {level} of the peak. {_TURN}", wide=True, name="stress_3d")
        )
    blocks += [
        _curve(result, "volume_mm3", "Volume", "mm³"),
        _curve(result, "surface_area_mm2", "Surface", "mm²"),
        Table(
            result.regions.round(dict.fromkeys(["x_mm", "y_mm", "z_mm"], 6)),
            f"The disconnected regions over {level}, each with its own peak and where that lies. "
            "Any one of them can fail the part, so their volumes add up.",
        ),
        _mesh_facts(result),
    ]
    return Section("Highly stressed volume", blocks)


def risk_section(result: PartReliability) -> Section:
    service = result._map.service
    view = part_view(service.field, service.scale, "Stress range", marked=0.9)
    return Section(
        "Risk in the part",
        [
            Figure(
                view,
                f"The range in service. Red is over 90 % of the peak. {_TURN}",
                wide=True,
                name="risk_3d",
            ),
            _failures_by_stress(result),
            _allowable_sizes(result),
            Table(
                result.regions, "The failures' fractions are those at the limit for 50 % survival."
            ),
        ],
    )


def pores_section(service: Service, table: pd.DataFrame) -> Section:
    ranked = table.sort_values("safety_factor", kind="stable")
    placed = ranked.dropna(subset=MESH_POSITION)
    markers = tuple(
        _markers(rows.head(_MOST_MARKERS), verdict)
        for verdict in _VERDICTS
        if len(rows := placed[placed["verdict"] == verdict])
    )
    view = part_view(service.field, service.scale, "Stress range", markers=markers)
    caption = (
        f"The pores where the transform puts them, up to {_MOST_MARKERS:,} of each verdict and "
        f"not to scale. Check that they lie in the part. {_TURN}"
    )
    shown = ["id", "location", "sqrt_area_effective_um", *MESH_POSITION]
    margins = ["applied_range_mpa", "limit_range_mpa", "safety_factor", "verdict"]
    blocks: list[Block] = [Figure(view, caption, wide=True, name="pores_in_part")]
    outside = ranked["in_mesh"] == "outside"
    for rows, text in (
        (ranked[~outside][[*shown, *margins]].head(_MOST_ROWS), "The pores with the least margin."),
        (ranked[outside][shown], "The pores outside the mesh."),
    ):
        blocks += [Table(rows, text)] if len(rows) else []
    return Section("Pores in the stress field", blocks)


def _markers(rows: pd.DataFrame, verdict: str) -> go.Scatter3d:
    colour, symbol = _VERDICTS[verdict]
    return go.Scatter3d(
        **dict(zip("xyz", rows[MESH_POSITION].to_numpy(np.float32).T, strict=True)),
        mode="markers",
        marker={"color": colour, "symbol": symbol, "size": 3 if verdict == ACCEPT else 5},
        name="outside the mesh" if verdict == INCONCLUSIVE else verdict,
        text=[
            f"id {number}" + ("" if np.isnan(factor) else f", safety factor {figures(factor, 3)}")
            for number, factor in zip(rows["id"], rows["safety_factor"], strict=True)
        ],
        hoverinfo="text",
    )


def _curve(result: StressedVolume, column: str, quantity: str, unit: str) -> Figure:
    curve = result.curve[result.curve[column] > 0]
    figure = style.new_figure(
        style.axis("Fraction of the peak stress", "%", range=[0, 100]),
        style.axis(quantity, unit, log=True),
    )
    figure.add_scatter(
        x=100 * curve["fraction"],
        y=curve[column],
        mode="lines",
        line=style.line(0),
        hovertemplate=f"%{{y:.4~r}} {unit} over %{{x:.4~r}} %<extra></extra>",
    )
    figure.add_vline(100 * result.fraction, line=style.GUIDE)
    return Figure(
        figure,
        f"The {quantity.lower()} that reaches each fraction of the peak.",
        name=f"stressed_{column}",
    )


def _mesh_facts(result: StressedVolume) -> Facts:
    field, deviation = result._field, result.deviation_factor
    kinds = ", ".join(f"{len(block.nodes):,} {block.kind.name}" for block in field.mesh.solids)
    rows = [
        ("Stress field", f"{field.name}, of {field.path.name}"),
        ("Elements", kinds),
        ("Whole part", f"{in_mm3(result.part_volume_mm3)}, {in_mm2(result.part_surface_area_mm2)}"),
    ]
    if deviation is not None:
        advice = f"at most {coarseness.LARGEST_DEVIATION} is recommended"
        rows.append(("Deviation factor of the stressed surface", f"{deviation:.3f}; {advice}"))
    return Facts(rows)


def _failures_by_stress(result: PartReliability) -> Figure:
    risks = result._map
    field = risks.service.field
    levels = np.arange(101)
    percent = (100 * field.highest / field.peak_mpa + 1e-6).astype(int)
    above = np.cumsum(np.bincount(percent, risks.fraction, len(levels))[::-1])[::-1]
    figure = style.new_figure(
        style.axis("Fraction of the peak stress", "%", range=[0, 100]),
        style.axis("Failures", "%", range=[0, 102]),
    )
    figure.add_scatter(x=levels, y=100 * above, mode="lines", line=style.line(0))
    return Figure(
        figure,
        "The failures that start in elements which reach each fraction of the peak.",
        name="failures_by_stress",
    )


def _allowable_sizes(result: PartReliability) -> Figure:
    criterion, peak = result._map.criterion, result._map.service.peak_range_mpa
    ranges = np.linspace(0.25, 1, 100) * min(peak, 0.999 * criterion.plain_mpa)
    figure = style.new_figure(
        style.axis("Local stress range", "MPa"),
        style.axis("Allowable √area", "µm", log=True, dtick="D2"),
    )
    for series, location in enumerate((INTERNAL, SURFACE)):
        sizes = criterion.critical_size(ranges, location, UNKNOWN)
        line = style.line(series) | {"color": style.LOCATION_COLOURS[location]}
        figure.add_scatter(x=ranges, y=sizes, mode="lines", line=line, name=location)
    return Figure(
        figure,
        "The largest defect that endures each local range, with no safety factor.",
        name="allowable_size",
    )
