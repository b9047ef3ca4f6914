"""The report's sections on the deepest pits: their strength, distributions and sample size."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from porosity._wording import figures, in_mm2
from porosity.report.page import style
from porosity.report.page.blocks import Block, Facts, Figure, Section, Table
from porosity.report.surface.surface_maps import sub_area_study
from porosity.surface import model
from porosity.surface.pits import Distribution, Pits
from porosity.surface.result import SurfaceAssessment
from porosity.surface.sample_size import CRITERION, SampleSizes
from porosity.surface.statistics import Fit

HEADINGS = {
    "sv_um": "Sv (µm)",
    "sa_um": "Sa (µm)",
    "kt_mod": "Kt,mod",
    "kf_s": "Kf,s",
    "kf_s_one_pit": "Kf,s of one pit",
    "kf_p": "Kf,p",
    "kf_m": "Kf,m",
    "psi": "ψ",
}
_CURVE = expit(np.linspace(logit(0.01), logit(0.99), 25))
_PIT_COLUMNS = (
    *("specimen", "rank", "x_um", "y_um", "sa_um", "sv_um", "root_radius_um", "root_status"),
    *("kt_mod", "kf_s", "limit_range_mpa"),
)


def strength_sections(result: SurfaceAssessment) -> list[Section]:
    if (pits := result.pits) is None or (spread := pits.distribution) is None:
        return []
    caption = (
        f"The worst pit in {in_mm2(spread.area_mm2)}, and one pit drawn from the five deepest, "
        "which is how Pomberger counts. Pores are not in these numbers."
    )
    blocks: list[Block] = [
        _survival_figure(result, pits, spread),
        _plane_figure(result, pits, spread),
        Table(result.survival.rename(columns=HEADINGS), caption),
    ]
    return [Section("Fatigue limit of the pits", blocks)]


def distribution_sections(result: SurfaceAssessment) -> list[Section]:
    if (pits := result.pits) is None:
        return []
    blocks: list[Block] = []
    if (spread := pits.distribution) is not None:
        rows = [("Depth Sv", _fit_text(spread.depth)), ("Root radius", _fit_text(spread.radius))]
        if related := pits.independence:
            verdict = "not independent" if related.rejected else "no sign of dependence"
            rows.append(
                (
                    "Depth against radius",
                    f"R² = {related.r_squared:.3f}, p = {related.p_value:.2g}: {verdict}",
                )
            )
        blocks += [
            Facts(rows),
            _fit_figure("Depth Sv", spread.depth, pits.deepest["sv_um"]),
            _fit_figure("Root radius", spread.radius, pits.deepest["root_radius_um"]),
        ]
    if len(pits.deepest):
        table = result.sub_areas.loc[pits.deepest.index].filter(_PIT_COLUMNS)
        table = table.sort_values("kf_s", ascending=False).rename(columns=HEADINGS)
        blocks.append(Table(table, "The five deepest pits of each specimen, the worst first."))
    studies = sub_area_study(result)
    if result.sample_sizes is not None:
        studies = [*_sample_size_figures(result.sample_sizes, pits.sv_rev_um), *studies]
    return [Section("The deepest pits", blocks), Section("How much to measure", studies)]


def _strength_axis(result: SurfaceAssessment) -> tuple[float, str, str]:
    if result.plain_range_mpa is None:
        return 100.0, "Fraction of the defect-free limit", "%"
    return result.plain_range_mpa, "Limit range", "MPa"


def _survival_figure(result: SurfaceAssessment, pits: Pits, spread: Distribution) -> Figure:
    plain, quantity, unit = _strength_axis(result)
    figure = style.new_figure(
        style.axis(quantity, unit), style.axis("Survival", "%", range=[0, 101])
    )
    for series, name in enumerate((f"Worst pit in {in_mm2(spread.area_mm2)}", "One pit")):
        kt = [spread.kt(chance, one_pit=series == 1) for chance in _CURVE]
        limits = plain / model.surface_factor(kt, pits.notch_sensitivity)
        figure.add_scatter(
            x=limits, y=100 * _CURVE, name=name, mode="lines", line=style.line(series)
        )
    if stress := result.stress_range_mpa:
        figure.add_scatter(
            x=[stress] * 2, y=[0, 100], name="In service", mode="lines", line=style.line(6, 1)
        )
    return Figure(figure, "The chance that the pits endure a stress.", name="survival")


def _plane_figure(result: SurfaceAssessment, pits: Pits, spread: Distribution) -> Figure:
    """Pomberger's Figures 17 and 18, seen from above."""
    plain, quantity, unit = _strength_axis(result)
    found = pits.deepest
    x, y = _span(spread.depth, found["sv_um"]), _span(spread.radius, found["root_radius_um"])
    figure = style.new_figure(
        style.axis("Depth Sv", "µm", range=x[[0, -1]]),
        style.axis("Root radius", "µm", range=y[[0, -1]]),
    )
    figure.add_heatmap(
        x=x,
        y=y,
        z=(plain / pits.factor(x, y[:, None])).astype(np.float32),
        zsmooth="best",
        colorscale=[[0, "#f0a070"], [0.5, "#fff7ec"], [1, "#a5d3f0"]],
        colorbar={"title": {"text": f"{quantity} ({unit})", "side": "right"}, "thickness": 12},
        hovertemplate=f"%{{z:.3~r}} {unit}<extra></extra>",
    )
    chance = model.joint_probability(spread.depth.gev, spread.radius.gev, x, y[:, None])
    figure.add_contour(
        x=x,
        y=y,
        z=(100 * chance).astype(np.float32),
        contours={"coloring": "none", "showlabels": True, "start": 10, "end": 90, "size": 20},
        line={"color": style.INK},
        name="Deeper and sharper (%)",
        showlegend=True,
        hoverinfo="skip",
    )
    if len(found):
        figure.add_scatter(
            x=found["sv_um"],
            y=found["root_radius_um"],
            name="Pits",
            mode="markers",
            marker=style.marker(0, 6),
        )
    caption = "The limit of one pit, and the chance that a pit is deeper and sharper (equation 9)."
    return Figure(figure, caption, name="depth_and_radius")


def _span(fit: Fit, measured: pd.Series) -> np.ndarray:
    fitted = np.minimum(fit.gev.quantile([0.005, 0.99]), 3 * fit.median)
    ends = np.append(fitted, measured.to_numpy(float))
    return np.linspace(0.9 * max(ends.min(), fit.median / 20), 1.1 * ends.max(), 70)


def _fit_text(fit: Fit) -> str:
    kind = {
        "gev": "GEV",
        "gumbel": "Gumbel",
        "frechet": "GEV ending at zero",
        "given": "GEV as given",
        "constant": "Nearly constant",
    }
    return (
        f"{kind[fit.kind]}: location {figures(fit.gev.location, 4)} µm, scale "
        f"{figures(fit.gev.scale, 4)} µm, shape {fit.gev.shape:.2f}; median "
        f"{figures(fit.median, 4)} µm"
    )


def _fit_figure(quantity: str, fit: Fit, measured: pd.Series) -> Figure:
    figure = style.new_figure(style.axis(quantity, "µm"), style.axis("Pits below", "%"))
    x = _span(fit, measured)
    name = "Given" if fit.kind == "given" else "Fit"
    figure.add_scatter(x=x, y=100 * fit.gev.cdf(x), name=name, mode="lines", line=style.line())
    if count := len(measured):
        fractions = 100 * (np.arange(count) + 0.5) / count
        figure.add_scatter(
            x=np.sort(measured),
            y=fractions,
            name="Measured",
            mode="markers",
            marker=style.marker(1, 6),
        )
    return Figure(figure, f"{quantity} of the five deepest pits of each specimen.", name=quantity)


def _sample_size_figures(study: SampleSizes, sv_rev_um: float) -> list[Block]:
    table = study.table
    x = table["specimens"]
    ticks = [1, 2, 5, 10, 20, 50, 100, 200]
    misfit = style.new_figure(
        style.axis("Specimens", log=True, tickvals=ticks),
        style.axis("1 − R² of the refitted quantiles", log=True, dtick=1),
    )
    curves = {
        "Nine in ten lie below": 1 - table["r_squared_low"],
        "Mean": 1 - table["r_squared_mean"],
    }
    curves["Criterion"] = np.full(len(x), 1 - CRITERION)
    for series, (name, y) in enumerate(curves.items()):
        misfit.add_scatter(x=x, y=y, name=name, mode="lines", line=style.line(series))
    scatter = style.new_figure(
        style.axis("Specimens", log=True, tickvals=ticks), style.axis("Sv,rev", "µm")
    )
    edges = table[["sv_rev_low_um", "sv_rev_high_um"]].to_numpy().T
    style.add_band(scatter, x.to_numpy(), edges, "10 to 90 % of the refits")
    scatter.add_scatter(x=x, y=[sv_rev_um] * len(x), name="Sv,rev", mode="lines", line=style.line())
    needed = f"more than {x.max()}" if study.needed is None else study.needed
    caption = (
        f"Simulated depths, fitted again: {needed} specimens meet Pomberger's criterion of R² ≥ "
        f"{CRITERION} nine times in ten. He found 19 for his series T6 P1."
    )
    return [
        Figure(misfit, caption, name="sample_size"),
        Figure(
            scatter, "How far Sv,rev scatters with the number of specimens.", name="sample_scatter"
        ),
    ]
