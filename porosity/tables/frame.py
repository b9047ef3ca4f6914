"""A DataFrame in place of a file. It meets the same checks of headers, units and cells."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from porosity._errors import InputError, WrongKind
from porosity.tables.grid import Grid
from porosity.tables.layout import FIRST_ROWS, Layout
from porosity.tables.numbers import proven_marks


@dataclass(frozen=True, eq=False)
class NamedFrame:
    """Stands in messages where a file's path would."""

    frame: pd.DataFrame
    name: str = "the DataFrame"
    stem: str = "calibrated material"

    def __str__(self) -> str:
        return self.name


TableSource: TypeAlias = str | PathLike[str] | pd.DataFrame
TableFile = Path | NamedFrame


def as_table(source: TableSource | NamedFrame) -> TableFile:
    if isinstance(source, pd.Series):
        source = source.to_frame()
    if isinstance(source, pd.DataFrame):
        return NamedFrame(source)
    if not isinstance(source, str | PathLike | NamedFrame):
        raise WrongKind(f"A {type(source).__name__} is no table. Give a DataFrame or a file.")
    return source if isinstance(source, NamedFrame) else Path(source)


def read_frame(table: NamedFrame) -> Grid:
    """Rows count from 0, as in ``iloc``. An index with a name is a column."""
    frame = table.frame
    named = [name for name in frame.index.names if name is not None and name not in frame]
    frame = (frame.reset_index(named) if named else frame).reset_index(drop=True)
    names = [
        " ".join(map(str, name if isinstance(name, tuple) else [name])).strip() for name in frame
    ]
    if not any(names):
        raise InputError(f"{table} has no named columns. Name each, with its unit.")
    body = pd.DataFrame({place: _cells(cells) for place, (_, cells) in enumerate(frame.items())})
    first = body.head(FIRST_ROWS).to_numpy(object).ravel()
    marks = proven_marks(cell for cell in first if isinstance(cell, str))
    return Grid([names], Layout(0, None, 1, (True, 0)), body, "", marks, "DataFrame")


def _cells(column: pd.Series) -> pd.Series:
    """Numbers, or Python's own values as a workbook gives them."""
    if column.dtype.kind in "iuf":
        whole = column.dtype.kind != "f" and column.notna().all()
        return pd.Series(
            column.to_numpy(np.int64) if whole else column.to_numpy(float, na_value=np.nan)
        )
    cells = column.astype(object).where(column.notna(), None)
    return pd.Series([_plain(cell) for cell in cells], dtype=object)


def _plain(cell: object) -> object:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    return cell if cell is None or isinstance(cell, str | int | float) else str(cell)
