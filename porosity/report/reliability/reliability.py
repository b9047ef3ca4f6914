"""The survival curve, the sizes behind it, and the size effect."""

import numpy as np
from scipy.special import ndtri

from porosity._wording import in_mm3, in_um
from porosity.fatigue import size_effect
from porosity.reliability.defect_model import DefectModel
from porosity.reliability.extreme_values.draws import confidence_interval
from porosity.reliability.result import Reliability
from porosity.report.page import style
from porosity.report.page.blocks import Block, Facts, Figure, Section, Table
from porosity.report.reliability.reliability_summary import method_title

_PAPER_PERCENTS = np.array([0.1, 1, 10, 50, 90, 99, 99.9, 99.99])
_LAWS = {
    "weakest-link": "Weakest link",
    "local": "Local κ(μ₀, α)",
    "scatter": "κ from scatter",
    "fkm": "FKM, κ = 10",
    "sonsino": "Sonsino, κ = 10 up to 8000 mm³",
}


def reliability_sections(result: Reliability) -> list[Section]:
    models = result._detail.models
    limits = f"Two-sided {result.confidence_percent:g} % confidence interval of the range."
    blocks: list[Block] = [
        _facts(result),
        _survival_curve(result),
        *(
            _size_counts(model, f" of region {number}" if len(models) > 1 else "", result)
            for number, model in enumerate(models, start=1)
        ),
        Table(result.limits.reset_index(), limits),
        Table(
            result.defect_classes.rename(columns={"count_per_mm3": "count per mm³"}).dropna(axis=1),
            "The defects behind the weakest link. Interacting pores count once.",
        ),
    ]
    return [Section("Reliability", blocks), _size_effect_section(result)]


def _facts(result: Reliability) -> Facts:
    rows = [("Method", method_title(result))]
    if selected_method := result._detail.selected_method:
        rows.append(("Why", selected_method.reason))
    if result.volume_mm3 is not None and result.examined_volume_mm3 is not None:
        rows += [
            ("Stressed volume", in_mm3(result.volume_mm3)),
            ("Examined volume", in_mm3(result.examined_volume_mm3)),
        ]
    small, median, large = result.killer_sqrt_area_um.values()
    if small is not None and median is not None and large is not None:
        spread = f"80 % from {in_um(small)} to {in_um(large)}"
        rows.append(("Killer defect, effective √area", f"{in_um(median)}; {spread}"))
    fractions = sorted(result.killer_location_shares.items(), key=lambda item: -item[1])
    origins = ", ".join(
        f"{name} {100 * fraction:.0f} %" for name, fraction in fractions if fraction >= 0.005
    )
    return Facts([*rows, ("Failures start at", origins)])


def _survival_curve(result: Reliability) -> Figure:
    def on_paper(percent: object) -> np.ndarray:
        return ndtri(np.clip(np.asarray(percent) / 100, 1e-6, 1 - 1e-6))

    curve = result.survival_curve
    stresses = curve["stress_range_mpa"].to_numpy()
    ticks = on_paper(_PAPER_PERCENTS)
    figure = style.new_figure(
        style.axis("Stress range", "MPa"),
        style.axis(
            "Survival", "%", tickvals=ticks, ticktext=_PAPER_PERCENTS, range=ticks[[0, -1]] * 1.03
        ),
    )
    band = on_paper(curve[["lower_percent", "upper_percent"]].T)
    style.add_band(figure, stresses, band, f"{result.confidence_percent:g} % confidence interval")
    figure.add_scatter(
        x=stresses,
        y=on_paper(curve["survival_percent"]),
        customdata=curve["survival_percent"],
        mode="lines",
        line=style.line(0),
        name="Weakest link",
        hovertemplate="%{customdata:.5g} % at %{x:.4g} MPa",
    )
    caption = "The fraction of parts that endure each stress range."
    if result.stress_range_mpa is not None:
        figure.add_vline(result.stress_range_mpa, line=style.GUIDE)
        caption += " The dotted line is the stress in service."
    return Figure(figure, caption, name="survival")


def _size_counts(model: DefectModel, region: str, result: Reliability) -> Figure:
    largest = max(each.size_sample.sizes[-1] for each in model.classes)
    widest = 1.2 * max(largest, result.killer_sqrt_area_um[90] or 0)
    most = max(len(each.size_sample.sizes) for each in model.classes)
    figure = style.new_figure(
        style.axis("Effective √area", "µm", range=[0, widest]),
        style.axis("Defects of this size or larger", log=True, range=[-2, np.log10(2 * most)]),
    )
    for series, each in enumerate(model.classes):
        size_sample = each.size_sample
        name = (
            each.location
            if each.defect_type == "unknown"
            else f"{each.location} {each.defect_type}"
        )
        marker = style.location_marker(each.location, 5)
        sizes = np.linspace(size_sample.sizes[0], widest, 200)
        counts = np.exp(np.clip(each.log_count_above(sizes), -20, 20))
        style.add_band(
            figure,
            sizes,
            np.array(confidence_interval(counts, result.confidence_percent)),
            None,
            marker["color"],
        )
        line = style.line(series) | {"color": marker["color"]}
        figure.add_scatter(
            x=sizes, y=counts[0], mode="lines", line=line, name=name, legendgroup=name
        )
        seen, ranks = (
            size_sample.sizes[~size_sample.is_censored],
            size_sample.count_from[:-1][~size_sample.is_censored],
        )
        shown = style.thinned(seen, most=600)
        figure.add_scatter(
            x=seen[shown],
            y=ranks[shown],
            mode="markers",
            marker=marker,
            legendgroup=name,
            showlegend=False,
        )
    figure.update_layout(showlegend=True)
    return Figure(
        figure,
        f"The probability plot{region}: defects counted in the examined metal, and the fits that "
        "continue them. An exponential tail is straight.",
        name="size_counts",
    )


def _size_effect_section(result: Reliability) -> Section:
    model, reference = result._detail.models[0], result._detail.reference
    control = model.reference_mm3
    asked = result.volume_mm3 or control
    volumes = np.geomspace(min(asked, control) / 10, max(asked * 10, control * 100), 60)
    axis = ("Stressed volume", "mm³") if model.control_mm3 else ("Control volumes",)
    figure = style.new_figure(
        style.axis(*axis, log=True, dtick=1), style.axis("Limit range at 50 % survival", "MPa")
    )
    limits = np.column_stack([reference.limit(0.5, volume / control) for volume in volumes])
    style.add_band(
        figure, volumes, np.array(confidence_interval(limits, result.confidence_percent)), None
    )
    figure.add_scatter(
        x=volumes, y=limits[0], mode="lines", line=style.line(0, 3), name="Weakest link"
    )
    table = result.size_effect if model.control_mm3 else result.size_effect.drop("sonsino")
    at_control = reference.limit(0.5)[0]
    for series, (name, kappa) in enumerate(table["kappa"].iloc[1:].items(), start=1):
        end = size_effect.SONSINO_THRESHOLD_MM3 if name == "sonsino" else np.inf
        law = at_control * size_effect.strength_ratio(volumes, control, kappa, end)
        figure.add_scatter(
            x=volumes,
            y=np.minimum(law, reference.plain_mpa),
            mode="lines",
            line=style.line(series),
            name=_LAWS[name],
        )
    figure.add_vline(asked, line=style.GUIDE)
    caption = (
        "The power laws start from the weakest link's limit in the control volume. The dotted "
        "line is the stressed volume. Sonsino's threshold volume was found for cast aluminium."
    )
    rows = table.rename(index=_LAWS, columns={"kappa": "κ"}).reset_index()
    return Section(
        "Size effect",
        [
            Figure(figure, caption, wide=True, name="size_effect"),
            Table(rows, "At 50 % survival in the stressed volume."),
        ],
    )
