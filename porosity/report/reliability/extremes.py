"""The probability plot, the size against volume, and the choice of the threshold."""

from typing import Any

import numpy as np

from porosity._wording import figures, in_mm3
from porosity.reliability.extreme_values.draws import confidence_interval
from porosity.reliability.extreme_values.extremes import Extremes
from porosity.reliability.extreme_values.tail import Tail
from porosity.reliability.extreme_values.threshold import excesses_over, thresholds
from porosity.report.page import style
from porosity.report.page.blocks import Block, Facts, Figure, Section, Table
from porosity.report.page.cells import heading
from porosity.report.reliability.extremes_summary import TITLES, return_level, unit_of

_PAPER_PERCENTS = np.array([1, 10, 50, 90, 99, 99.9])


def extremes_section(result: Extremes) -> Section:
    unit = unit_of(result.column)
    sizes_in = f"Sizes are in {unit}" if unit else "Sizes are in the column's unit"
    where = in_mm3(result.volume_mm3) if result.volume_mm3 else "the control volume"
    confidence = f"{result.confidence_percent:g} % confidence interval"
    blocks: list[Block] = [_probability_plot(result), _size_against_volume(result)]
    if result._fit.tail is not None:
        blocks.append(_mean_excess_plot(result, result._fit.tail))
    quantiles = result.quantiles.reset_index().rename(columns={"percent": "probability_percent"})
    blocks += [
        Table(quantiles, f"The largest defect in {where} stays below these sizes. {sizes_in}."),
        Table(result.parameters.reset_index(), f"The parameters for {where}, with {confidence}."),
    ]
    if (level := return_level(result)) is not None:
        label = f"Return level: exceeded once in {where}"
        blocks.append(Facts([(label, f"{figures(level, 4)} {unit}".rstrip())]))
    return Section("Largest defect", blocks)


def _size_axis(result: Extremes, **options: Any) -> dict[str, Any]:
    return style.axis(style.plain(heading(result.column)), **options)


def _probability_plot(result: Extremes) -> Figure:
    fit = result._fit
    seen = fit.goodness
    reduced = np.linspace(seen.reduced.min() - 0.2, max(seen.reduced.max() + 1, 4.7), 80)
    if fit.tail is not None:
        reduced = np.linspace(-np.log(max(fit.sample_size, 1)), reduced[-1], 80)
    drawn = fit.size_exceeded(np.exp(-reduced))
    if fit.tail is None:
        paper = {"tickvals": -np.log(-np.log(_PAPER_PERCENTS / 100)), "ticktext": _PAPER_PERCENTS}
        vertical = style.axis("Probability of a smaller maximum", "%", **paper)
        caption = "Gumbel paper: a Gumbel distribution is straight, and a heavy tail bends right."
    else:
        counts = 10.0 ** np.arange(-2, 8)
        paper = {"tickvals": -np.log(counts), "ticktext": [f"{n:,.10g}" for n in counts]}
        vertical = style.axis("Defects of this size or larger", **paper)
        caption = "Counts in the examined volume. An exponential tail is straight."
    widest = 1.3 * max(drawn[0, -1], seen.sizes.max())
    figure = style.new_figure(_size_axis(result, range=[0, widest]), vertical)
    band = f"{result.confidence_percent:g} % confidence interval"
    style.add_band(
        figure, np.array(confidence_interval(drawn, result.confidence_percent)), reduced, band
    )
    figure.add_scatter(
        x=drawn[0], y=reduced, mode="lines", line=style.line(0), name=TITLES[result.distribution]
    )
    shown = style.thinned(seen.sizes, seen.reduced)
    figure.add_scatter(
        x=seen.sizes[shown],
        y=seen.reduced[shown],
        mode="markers",
        marker=style.marker(1, 6),
        name="Data",
    )
    if result.threshold is not None:
        figure.add_vline(result.threshold, line=style.GUIDE)
        caption += " The dotted line is the threshold."
    if result.censored:
        caption += f" The {result.censored:,} censored values shift the others, and are not drawn."
    return Figure(figure, caption, name="probability_plot")


def _size_against_volume(result: Extremes) -> Figure:
    fit = result._fit
    control = fit.control_mm3 or 1.0
    asked = (result.volume_mm3 or control) / control
    ratios = np.geomspace(min(asked, 0.1 * fit.examined_volumes, 1), max(10 * asked, 100), 60)
    axis = ("Volume", "mm³") if fit.control_mm3 else ("Control volumes",)
    figure = style.new_figure(style.axis(*axis, log=True, dtick=1), _size_axis(result))
    for series, percent in enumerate((50, 90, 99)):
        drawn = fit.size_exceeded(-np.log(percent / 100) / ratios)
        if percent == 50:
            limits = np.array(confidence_interval(drawn, result.confidence_percent))
            style.add_band(figure, ratios * control, limits, None)
        figure.add_scatter(
            x=ratios * control,
            y=drawn[0],
            mode="lines",
            line=style.line(series),
            name=f"{percent} %",
        )
    figure.update_yaxes(range=[0, 1.1 * drawn[0].max()])
    figure.add_vline(fit.examined_volumes * control, line=style.GUIDE)
    return Figure(
        figure,
        "The size that the largest defect stays below, with the confidence interval of the median. "
        "Right of the dotted line the volume is larger than all that was examined.",
        name="size_against_volume",
    )


def _mean_excess_plot(result: Extremes, tail: Tail) -> Figure:
    sizes, is_censored = tail.size_sample.sizes, tail.size_sample.is_censored
    levels = np.array(thresholds(sizes, is_censored))
    excesses = [excesses_over(sizes, is_censored, level) for level in levels]
    means = np.array([each.mean for each in excesses])
    errors = means / np.sqrt([each.measured for each in excesses])
    unit = unit_of(result.column)
    figure = style.new_figure(style.axis("Threshold", unit), style.axis("Mean excess", unit))
    figure.add_scatter(
        x=levels, y=means, error_y={"array": errors}, mode="markers", marker=style.marker(0)
    )
    figure.update_yaxes(rangemode="tozero")
    figure.add_vline(tail.threshold, line=style.GUIDE)
    return Figure(
        figure,
        "The thresholds to choose from, with one standard error; the dotted one is used. The mean "
        "excess is level above it for an exponential tail, and rises for a heavy one.",
        name="mean_excess",
    )
