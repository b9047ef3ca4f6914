"""Defect tables for spreadsheets. Users' text stays text."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity.tables.columns import FORMULA_STARTS

_EXCEL_ROWS = 2**20
_ROWS_AT_ONCE = 50_000


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 with commas. Text that a spreadsheet would run gets a leading apostrophe."""
    with path.open("wb") as file:
        file.write(b",".join(map(_field, table.columns)) + b"\n")
        for start in range(0, len(table), _ROWS_AT_ONCE):
            part = table.iloc[start : start + _ROWS_AT_ONCE]
            rows = zip(*(_fields(column) for _, column in part.items()), strict=True)
            file.write(b"\n".join(map(b",".join, rows)) + b"\n")


def write_xlsx(
    table: pd.DataFrame, path: Path, notes: tuple[str, ...] = (), title: str = "Defects"
) -> None:
    """Write a workbook without any formula. ``notes`` go on a second sheet."""
    from openpyxl import Workbook

    if len(table) >= _EXCEL_ROWS:
        raise InputError(
            f"{len(table):,} defects do not fit the {_EXCEL_ROWS:,} rows of a worksheet. "
            "Use pores.csv, or export fewer."
        )
    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "B2"
    sheet.append([_cell(sheet, str(name)) for name in table.columns])
    for row in table.astype(object).where(table.notna(), None).itertuples(index=False, name=None):
        sheet.append([_cell(sheet, value) for value in row])
    if notes:
        sheet = book.create_sheet("Notes")
        for note in notes:
            sheet.append([_cell(sheet, note)])
    book.save(path)


def _fields(column: pd.Series) -> list[bytes]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu":
        from pydantic_core import to_json

        # The shortest digits that read back exactly, many times faster than repr or to_csv.
        text = to_json(column.tolist(), inf_nan_mode="constants")[1:-1]
        return text.replace(b"NaN", b"").replace(b"Infinity", b"inf").split(b",")
    codes, values = pd.factorize(column)
    return np.array([*map(_field, values), b""], object)[codes].tolist()


def _field(cell: object) -> bytes:
    text = f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else str(cell)
    if re.search(r'[",;\t\r\n]', text):
        text = '"' + text.replace('"', '""') + '"'
    return text.encode("utf-8", "replace")


def _cell(sheet: Any, value: object) -> object:
    if isinstance(value, float) and math.isinf(value):
        value = str(value)
    if isinstance(value, list | tuple):
        value = str(list(value))
    if not isinstance(value, str):
        return value
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    # openpyxl takes a leading = for a formula. The prefix keeps Excel from doing so after an edit.
    cell.data_type = "s"
    if value.startswith(FORMULA_STARTS):
        cell.quotePrefix = True
    return cell
