"""The sections that every population's report has."""

import pandas as pd

from porosity._folder import TABLE
from porosity._wording import in_um
from porosity.defects.population import Population
from porosity.report.page.blocks import Block, Gallery, Picture, Section, Table, Text
from porosity.report.page.thumbnail import thumbnail_png
from porosity.report.pores.distributions import shape_against_size, size_histogram, size_ranking
from porosity.report.pores.view3d import view_3d

_PORTRAITS = 6
_SELECTED_LIMIT = "limit_range_mpa"


def population_sections(population: Population) -> list[Section]:
    """The 3D view and the distributions, each as far as the population has its data."""
    groups: dict[str, list[Block | None]] = {
        "Pores in 3D": [view_3d(population), _portraits(population)],
        "Size and shape": [
            size_histogram(population),
            size_ranking(population),
            shape_against_size(
                population,
                "sphericity",
                "Sphericity",
                "Gas pores come close to a sphere's 1; shrinkage lies far below it.",
            ),
            shape_against_size(
                population,
                "shape_factor",
                "Shape factor",
                "ECD over the projection's longest chord: 1 for a round projection.",
            ),
        ],
    }
    sections = [Section(title, [b for b in blocks if b]) for title, blocks in groups.items()]
    return [section for section in sections if section.blocks]


def defect_table_section(population: Population) -> Section:
    """The defects, most critical first, without the columns that hold nothing."""
    if not len(population):
        return Section("Defects", [Text("There are no defects to list.")])
    table = population.table.dropna(axis="columns", how="all")
    limits = [name for name in table.select_dtypes("number") if _is_limit(str(name))]
    limits.sort(key=lambda name: name != _SELECTED_LIMIT)
    sizes = [name for name in ("sqrt_area_effective_um", "sqrt_area_um") if name in table]
    first = ["id", "location", *sizes, *limits]
    columns = [name for name in dict.fromkeys([*first, *table.columns]) if name in table]
    order = "Lowest fatigue limit first" if limits else "Largest effective √area first"
    caption = f"{order}. Click a heading to sort. {TABLE} holds every row at full precision."
    return Section("Defects", [Table(_critical_first(table, limits, sizes)[columns], caption)])


def _is_limit(name: str) -> bool:
    return name.startswith("limit_range") and name.endswith("_mpa")


def _critical_first(table: pd.DataFrame, limits: list[str], sizes: list[str]) -> pd.DataFrame:
    keys = -table[sizes]
    if limits:
        governing = [_SELECTED_LIMIT] if _SELECTED_LIMIT in limits else limits
        keys.insert(0, "limit", table[governing].min(axis=1))
    return table.loc[keys.sort_values(list(keys), kind="stable").index]


def _portraits(population: Population) -> Gallery | None:
    if population.origin == "generated":  # Its report has a gallery of its own.
        return None
    table = population.table
    largest = table[table["id"].isin(list(population.shapes))].nlargest(_PORTRAITS, "sqrt_area_um")
    pictures = [
        Picture(
            thumbnail_png(population.shapes[number], up=population.load_axis),
            f"√area {in_um(size)}: id {number}, {location}",
        )
        for number, location, size in largest[["id", "location", "sqrt_area_um"]].to_numpy(object)
    ]
    return Gallery(pictures, name="portraits") if pictures else None
