"""What the readers of text files and of workbooks hand to the sheet."""

from dataclasses import dataclass

import pandas as pd

from porosity.tables.layout import Layout


@dataclass(frozen=True, eq=False)
class Grid:
    """``top`` is the first rows as text. ``body`` has the rows of data, indexed by row number."""

    top: list[list[str]]
    layout: Layout
    body: pd.DataFrame
    separator: str
    decimal_marks: set[str]
    format: str
    notes: tuple[str, ...] = ()
