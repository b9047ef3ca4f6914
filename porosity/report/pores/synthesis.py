"""The gallery and distributions of generated pores, beside those of their source."""

import numpy as np
import pandas as pd

from porosity._wording import in_um
from porosity.defects.population import Population
from porosity.report.page import style
from porosity.report.page.blocks import Block, Figure, Gallery, Picture, Section, Table, Text
from porosity.report.page.thumbnail import thumbnail_png
from porosity.synthesis.match import MEASURE_NAMES, with_elongation

_GALLERY_PORES, _PAIRS = 18, 6
_MOST_STEPS = 500
# Each measure's axis title, unit and caption.
_DISTRIBUTIONS = {
    "ecd_um": ("ECD", "µm", "The diameter of the circle with the projected area."),
    "elongation": ("Elongation", "", "The length along the load over the ECD."),
    "shape_factor": ("Shape factor", "", "The ECD over the projection's longest chord."),
    "sphericity": ("Sphericity", "", "1 for a sphere, and less the more surface a volume has."),
}


def generation_sections(population: Population, model: Population | None) -> list[Section]:
    """``model`` holds the pores that ``population`` imitates."""
    table = with_elongation(population.table)
    series = {"generated": table}
    if model is not None:
        series = {"generated": table, "source": with_elongation(model.table)}
    elif table["defect_type"].nunique() > 1:
        series = {str(name): group for name, group in table.groupby("defect_type")}
    figures = [figure for name in _DISTRIBUTIONS if (figure := _distribution(series, name))]
    title = "Distributions" if model is None else "Match to the source"
    sections = [
        Section("Gallery", _gallery(population, model)),
        Section(title, [*_match_table(population), *figures]),
        Section("Sweep", _sweep_table(population, table)),
    ]
    return [section for section in sections if section.blocks]


def _gallery(population: Population, model: Population | None) -> list[Block]:
    table = population.table
    note = "The load is upright. Each picture is scaled to its frame."
    if model is None or not model.shapes:
        shown = table["id"].head(_GALLERY_PORES)
        return [
            Text(note),
            Gallery([_picture(population, number, "id") for number in shown], name="gallery"),
        ]
    if len(model) == 1:
        pictures = [_picture(model, model.table["id"].iloc[0], "Source")]
        pictures += [_picture(population, n, "Twin") for n in table["id"].head(_GALLERY_PORES - 1)]
        return [Text(note), Gallery(pictures, name="gallery")]
    with_shape = table[table["like_id"].isin(list(model.shapes))]
    pairs = with_shape.drop_duplicates("like_id").nlargest(_PAIRS, "ecd_um")
    return [
        Text(f"The largest pores: first the source's, then their counterparts. {note}"),
        Gallery(
            [_picture(model, number, "Source") for number in pairs["like_id"]],
            name="source_gallery",
        ),
        Gallery(
            [_picture(population, number, "Generated") for number in pairs["id"]], name="gallery"
        ),
    ]


def _picture(population: Population, number: int, label: str) -> Picture:
    row = population.table.set_index("id").loc[number]
    caption = f"{label} {number}: ECD {in_um(row.ecd_um)}, sphericity {row.sphericity:.2f}"
    return Picture(thumbnail_png(population.shapes[number], up=population.load_axis), caption)


def _distribution(series: dict[str, pd.DataFrame], name: str) -> Figure | None:
    samples = {label: np.sort(own.loc[own[name] > 0, name]) for label, own in series.items()}
    pooled = np.concatenate(list(samples.values()))
    spread = pooled.max() / pooled.min()
    if spread < 1.001:
        return None
    title, unit, caption = _DISTRIBUTIONS[name]
    log = bool(spread > 10)
    low, high = (np.log10(end) if log else end for end in (pooled.min(), pooled.max()))
    margin = 0.04 * (high - low)
    figure = style.new_figure(
        style.axis(title, unit, log=log, range=[low - margin, high + margin]),
        style.axis("Pores up to this value", "%", range=[-2, 102]),
        showlegend=len(samples) > 1,
        height=320,
    )
    for index, (label, values) in enumerate(samples.items()):
        if len(values):
            ranks = np.unique(np.linspace(0, len(values) - 1, _MOST_STEPS).round().astype(int))
            figure.add_scatter(
                x=[values[0], *values[ranks]],
                y=[0, *(100 * (ranks + 1) / len(values))],
                mode="lines",
                line=style.line(index) | {"shape": "hv"},
                name=label,
            )
    return Figure(figure, caption, name=name)


def _match_table(population: Population) -> list[Block]:
    if not (match := population.provenance.get("match")):
        return []
    units = {"ecd_um": " (µm)", "volume_um3": " (µm³)"}
    rows = [
        {"measure": MEASURE_NAMES[name] + units.get(name, ""), **result}
        | {"difference_percent": round(result["difference_percent"], 1) + 0.0}
        for name, result in match["measures"].items()
    ]
    caption = f"The {match['statistic']} of each measure."
    if match["kind"] == "population":
        caption += " The KS distance is the largest gap between the two distributions, from 0 to 1."
    frame = pd.DataFrame(rows).rename(columns={"ks_distance": "KS distance"})
    return [Table(frame.dropna(axis="columns", how="all"), caption)]


def _sweep_table(population: Population, table: pd.DataFrame) -> list[Block]:
    settings = population.provenance["generation"]
    swept = {k: v for k, v in settings.items() if isinstance(v, list) and k != "load_axis"}
    if not swept:
        return []
    # The combinations take turns, with the last option changing fastest.
    choices = pd.MultiIndex.from_product(list(swept.values()), names=list(swept)).to_frame(False)
    groups = table.groupby((table["id"] - 1) % len(choices))
    means = groups[list(_DISTRIBUTIONS)].mean()
    means.insert(0, "pores", groups.size())
    return [Table(choices.add_prefix("--").join(means), "The mean of each combination.")]
