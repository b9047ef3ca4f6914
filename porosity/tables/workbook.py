"""XLSX workbooks."""

import warnings
import zipfile
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import load_workbook

from porosity import _limits
from porosity._errors import InputError
from porosity._notes import Note
from porosity._wording import listed
from porosity.tables.columns import cell_text
from porosity.tables.grid import Grid
from porosity.tables.layout import FIRST_ROWS, Expects, find_layout
from porosity.tables.numbers import proven_marks

_EXCEL_ROWS = 2**20


def read_workbook(path: Path, expects: Expects) -> Grid:
    """The first visible sheet with an expected column, or else the first with a table."""
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        # Sheets are streamed, but shared strings and styles are loaded whole.
        held = sum(
            member.file_size
            for member in archive.infolist()
            if member.filename.endswith(".xml") and "worksheets/" not in member.filename
        )
        if "content.xml" in archive.namelist():
            raise InputError(f"{path} is an OpenDocument file. Save it as XLSX or CSV.")
    _limits.check_limit(path, unpacked, _limits.TABLE_BYTES, "bytes unpacked", "save it as CSV")
    _limits.check_limit(path, held, _limits.WORKBOOK_TEXT_BYTES, "bytes of text", "save it as CSV")
    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
        with closing(load_workbook(file, read_only=True, data_only=True)) as book:
            return _read_best_sheet(path, book, expects)


def _read_best_sheet(path: Path, book: Any, expects: Expects) -> Grid:
    tables = []
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly
        first = list(islice(sheet.iter_rows(values_only=True), FIRST_ROWS))
        top = [[cell_text(cell) for cell in row] for row in first]
        if sheet.sheet_state == "visible" and (layout := find_layout(top, expects)):
            tables.append(((layout.score[0], layout.score[1] > 0), sheet, top, layout))
    if not tables:
        raise InputError(
            f"{path} has no sheet with a header row. Put each column's name and unit above its "
            "numbers."
        )
    rank, sheet, top, layout = max(tables, key=lambda table: table[0])
    rows: list[list[Any]] = []
    for row in sheet.iter_rows(min_row=layout.body + 1, values_only=True):
        _limits.check_limit(path, len(rows), _EXCEL_ROWS, "rows", "save it as CSV")
        cells = list(row)
        while cells and cells[-1] is None:
            cells.pop()
        _limits.check_limit(path, len(cells), _limits.TABLE_COLUMNS, "columns", "remove some")
        rows.append(cells)
    width = max(map(len, rows), default=0)
    body = pd.DataFrame([row + [None] * (width - len(row)) for row in rows], dtype=object)
    body.index = pd.RangeIndex(layout.body + 1, layout.body + 1 + len(body))
    marks = proven_marks(c for row in rows[:FIRST_ROWS] for c in row if isinstance(c, str))
    others = [other.title for alike, other, *_ in tables if alike == rank and other is not sheet]
    notes: tuple[str, ...] = ()
    if others:
        notes = (
            Note.warning(
                "other-sheets",
                f"Only the sheet {sheet.title!r} of {path.name} was read, not {listed(others)}. "
                "To read another, move it to the front.",
            ),
        )
    return Grid(top, layout, body, "", marks, f"XLSX, sheet {sheet.title}", notes)
