"""A grooved bar: its survival curve, its limit against 1/ρ, and the particles behind both."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy.special import ndtri

from porosity.reliability.notched import survival
from porosity.reliability.notched.assessment import SWEEP_PERCENTS, NotchedReliability
from porosity.reliability.notched.particles import SIZES_UM, Particles
from porosity.report.page import style
from porosity.report.page.blocks import Block, Facts, Figure, Section, Table
from porosity.report.reliability.notched_summary import particle_rows

_SYMBOLS = {
    survival.MICRO_CRACK: "triangle-up",
    survival.SURFACE_DEFECT: "square",
    survival.INTERIOR_DEFECT: "circle",
    survival.LONG_CRACK: "diamond",
    survival.NET_SECTION: "x",
}
_HEADINGS = {
    "chapter_range_mpa": "range by Miyazaki (39) alone (MPa)",
    "density_per_mm3": "density (per mm³)",
}
_PAPER_PERCENTS = np.array([1, 10, 50, 90, 99, 99.9, 99.99])
_LEAST_COUNT = 1e-4
_MOST_LEGEND_CAUSES = 7


def notched_sections(result: NotchedReliability) -> list[Section]:
    particles, regions = result.bar.metal.particles, result.bar.regions
    rings = pd.DataFrame(
        {
            "stress over the root's": regions.stress,
            "surface_mm2": regions.area_mm2,
            "volume_mm3": regions.volume_mm3,
        }
    )
    types = pd.DataFrame([row for each in particles for row in particle_rows(each)])
    limits: list[Block] = [
        _facts(result),
        _survival_curve(result),
        _against_radius(result),
        Table(result.limits.reset_index().rename(columns=_HEADINGS), "Nominal fatigue limits."),
        Table(_sweep_table(result), "The same bar with other root radii."),
    ]
    inputs: list[Block] = [
        _volume_counts(result),
        _surface_counts(result),
        *(_section_counts(each) for each in particles if each.sample and each.sample.in_sections),
        Table(types.rename(columns=_HEADINGS), "Weibull radii, with a row for each branch."),
        Table(rings, "The iso-stress rings at the root."),
    ]
    return [Section("Notched reliability", limits), Section("Particles and notch root", inputs)]


def _facts(result: NotchedReliability) -> Facts:
    metal = result.bar.metal
    hardness = metal.hardness
    return Facts(
        [
            ("Method", f"Miyazaki, Hamada and Noguchi (2019), R = {result.stress_ratio:g}"),
            ("Interference factor γ_m", f"{metal.interference:.4g}"),
            (
                "Matrix hardness",
                f"{hardness.mean_hv:.4g} HV, standard deviation {hardness.sd_hv:.3g} from "
                f"{hardness.count} indentations at {hardness.load_n:g} N",
            ),
            ("Long-crack threshold", f"{metal.resistance.threshold:.3g} MPa√m"),
        ]
    )


def _survival_curve(result: NotchedReliability) -> Figure:
    bar, amplitudes = result.bar, result.limits["limit_amplitude_mpa"]
    shown = [*amplitudes, (result.stress_range_mpa or 2 * amplitudes.min()) / 2]
    stresses = np.linspace(0.8 * min(shown), 1.3 * max(shown), 200)
    if stresses[0] < bar.floor_mpa < stresses[-1]:
        stresses = np.sort([*stresses, bar.floor_mpa, bar.floor_mpa * (1 + 1e-9)])
    ticks = ndtri(_PAPER_PERCENTS / 100)
    paper = {"tickvals": ticks, "ticktext": [f"{percent:g}" for percent in _PAPER_PERCENTS]}
    figure = style.new_figure(
        style.axis("Nominal stress range", "MPa"),
        style.axis("Survival", "%", range=[ticks[0] - 0.3, ticks[-1] + 0.3], **paper),
        height=520,
    )

    def draw(risk: np.ndarray, name: str, line: dict[str, object]) -> None:
        percents = 100 * np.exp(-risk)
        figure.add_scatter(
            x=2 * stresses,
            y=ndtri(np.clip(percents / 100, 1e-6, 1 - 1e-6)),
            customdata=percents,
            hovertemplate="%{x:.1f} MPa: %{customdata:.3f} %",
            mode="lines",
            name=name,
            line=line,
        )

    draw(bar.risk(stresses), "the bar", {"color": style.INK, "width": 3.5})
    causes = bar.root_risks(stresses) | bar.net_section_risks(stresses)
    visible = [cause for cause in causes if causes[cause][-1] > 0.001]
    visible.sort(key=lambda cause: -causes[cause].clip(max=1).sum())
    for number, (mechanism, name) in enumerate(visible[:_MOST_LEGEND_CAUSES]):
        label = mechanism + (f": {style.plain(name)}" if name else "")
        draw(causes[mechanism, name], label, style.line(number, 1.5))
    for stress, label in ((2 * bar.floor_mpa, "floor"), (result.stress_range_mpa, "service")):
        if stress and stresses[0] <= stress / 2 <= stresses[-1]:
            place = "bottom right" if stress >= 2 * amplitudes[50] else "bottom left"
            figure.add_vline(
                stress,
                line=style.GUIDE,
                annotation={"text": label, "textangle": -90},
                annotation_position=place,
            )
    return Figure(
        figure,
        "Survival of the bar, and of each cause alone. Below the long-crack floor a crack from the "
        "root stops, and only net-section defects count.",
        name="survival",
    )


def _against_radius(result: NotchedReliability) -> Figure:
    figure = style.new_figure(
        style.axis("1/ρ", "1/mm", log=True), style.axis("Nominal limit range", "MPa"), height=520
    )
    sweep = result.sweep
    for number, percent in enumerate(SWEEP_PERCENTS):
        rows = sweep[sweep["survival_percent"] == percent]
        figure.add_scatter(
            x=1 / rows["root_radius_mm"],
            y=rows["limit_range_mpa"],
            mode="lines",
            name=f"{percent} % survival",
            line=style.line(number),
        )
        if (rows["chapter_range_mpa"] > 1.001 * rows["limit_range_mpa"]).any():
            figure.add_scatter(
                x=1 / rows["root_radius_mm"],
                y=rows["chapter_range_mpa"],
                mode="lines",
                name=f"{percent} % by (39) alone",
                line=style.line(number, 1),
                opacity=0.6,
            )
    for mechanism, rows in sweep.groupby("mechanism"):
        figure.add_scatter(
            x=1 / rows["root_radius_mm"],
            y=rows["limit_range_mpa"],
            mode="markers",
            name=mechanism,
            marker={"symbol": _SYMBOLS[str(mechanism)], "color": style.INK, "size": 8},
        )
    figure.add_scatter(
        x=[1 / result.bar.groove.radius_mm] * 2,
        y=[0.95 * sweep["limit_range_mpa"].min(), 1.05 * sweep["limit_range_mpa"].max()],
        mode="lines",
        name="this groove",
        line=style.GUIDE,
    )
    return Figure(
        figure,
        "The limit against the root's curvature, and the mechanism that governs.",
        name="limit_against_radius",
    )


def _sweep_table(result: NotchedReliability) -> pd.DataFrame:
    rows = []
    for (radius, kt), limits in result.sweep.groupby(["root_radius_mm", "kt"], sort=False):
        row = {"root_radius_mm": radius, "kt": kt}
        for _, limit in limits.iterrows():
            at = f"at {limit['survival_percent']:g} %"
            row |= {
                f"range {at} (MPa)": limit["limit_range_mpa"],
                f"cause {at}": limit["mechanism"],
            }
        rows.append(row)
    return pd.DataFrame(rows)


def _volume_counts(result: NotchedReliability) -> Figure:
    figure = _count_figure("Radius", "Larger particles per mm³")
    for number, each in enumerate(result.bar.metal.particles):
        _add_counts(figure, each, number, each.count_above(SIZES_UM))
        if each.sample and not each.sample.in_sections:
            _add_sample(figure, each, number)
    return Figure(figure, "M_V0, the particles in the volume.", name="volume_counts")


def _surface_counts(result: NotchedReliability) -> Figure:
    figure = _count_figure("√area", "Larger cuts per mm²")
    for number, each in enumerate(result.bar.metal.particles):
        _add_counts(figure, each, number, each.surface(SIZES_UM))
    return Figure(
        figure, "M_S0, the particles that a machined surface cuts open.", name="surface_counts"
    )


def _section_counts(particles: Particles) -> Figure:
    figure = _count_figure("Section radius", "Larger sections per mm²")
    _add_counts(figure, particles, 0, particles.section_count_above(SIZES_UM))
    _add_sample(figure, particles, 0)
    return Figure(
        figure, f"M_A0, the sections of {particles.name} and their fit.", name="section_counts"
    )


def _count_figure(size: str, count: str) -> go.Figure:
    counts = style.axis(count, log=True) | {"tickformat": "", "minorloglabels": "none"}
    sizes = style.axis(size, "µm", log=True) | {"dtick": 1}
    return style.new_figure(sizes, counts, showlegend=True)


def _add_counts(figure: go.Figure, particles: Particles, number: int, counts: np.ndarray) -> None:
    smallest = 0.1
    if particles.sample:
        smallest = particles.sample.radii_um.min() / 3
    least = min(_LEAST_COUNT, 1e-3 * np.interp(smallest, SIZES_UM, counts))
    shown = np.flatnonzero((counts >= least) & (smallest <= SIZES_UM))[::4]
    figure.add_scatter(
        x=SIZES_UM[shown],
        y=counts[shown],
        mode="lines",
        name=style.plain(particles.name),
        line=style.line(number),
    )


def _add_sample(figure: go.Figure, particles: Particles, number: int) -> None:
    assert particles.sample
    radii = np.sort(particles.sample.radii_um)[::-1]
    ranks = np.unique(np.geomspace(1, len(radii), 150).round().astype(int))
    figure.add_scatter(
        x=radii[ranks - 1],
        y=ranks / particles.sample.extent,
        mode="markers",
        name="counted",
        marker=style.marker(number, 5),
    )
