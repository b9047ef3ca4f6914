"""Sources with the column that is to be fitted. A table need not say what its numbers measure."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from porosity._errors import InputError
from porosity._notes import Note
from porosity._result import Result, call_of
from porosity.defects.population import SURFACE, Population, defect_table
from porosity.defects.source import as_population, check_distinct
from porosity.tables.frame import as_table
from porosity.tables.sheet import read_sheet

DEFAULT_COLUMN = "sqrt_area_um"


def populations_with(source: Any, column: str) -> list[Population]:
    """Empty where ``source`` is plain sizes."""
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not isinstance(source, str) and not any(map(_is_source, sources)):
        return []
    check_distinct(sources)
    return [_with_column(each, column) for each in sources]


def _is_source(given: object) -> bool:
    if isinstance(given, str):
        return Path(given).exists() or Path(given).suffix[1:2].isalpha()
    return isinstance(given, Result | PathLike | pd.DataFrame)


def _with_column(source: Any, column: str) -> Population:
    try:
        population = as_population(source)
    except InputError as error:
        if column == DEFAULT_COLUMN:
            raise
        return _plain_column(source, column, error)
    if column in population.table or population.origin != "table":
        return population
    # The table may have it under a header in another spelling.
    try:
        sheet = read_sheet(call_of(population).arguments.get("source"))
    except InputError:
        return population
    if (found := sheet.find(column)) is None or len(sheet) != len(population):
        return population
    sizes = sheet.numbers(found, positive=True, allow_empty=True)
    return replace(population, table=population.table.assign(**{column: sizes}))


def _plain_column(source: Any, column: str, refusal: InputError) -> Population:
    try:
        sheet = read_sheet(as_table(source))
    except InputError:
        raise refusal from None
    sizes = sheet.numbers(sheet.require(column), positive=True, allow_empty=True)
    rows = {"id": sheet.rows, "cluster_id": sheet.rows, "location": SURFACE, column: sizes}
    text = f"Only the column {column!r} of {sheet.path.name} is read, as plain numbers."
    said = Note.assumption("plain-column", text)
    return Population(defect_table(rows), "table", warnings=sheet.warnings, assumptions=(said,))
