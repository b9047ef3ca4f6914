"""CSV, TSV and other text tables."""

import csv
import io
import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pandas as pd

from porosity import _limits
from porosity._errors import InputError
from porosity._notes import Note
from porosity._text import decode_text
from porosity.tables.columns import cell_text
from porosity.tables.grid import Grid
from porosity.tables.headers import is_unit
from porosity.tables.layout import FIRST_ROWS, Expects, Layout, find_layout
from porosity.tables.numbers import proven_marks

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_ONE_COLUMN = "\x1f"
_SAMPLE_CHARACTERS = 2**22
# Before pandas 3.1 the default parser could be off in the last bit.
_EXACT = {"float_precision": "round_trip"} if re.match(r"2\.|3\.0\.", pd.__version__) else {}


@dataclass(frozen=True)
class _Split:
    """The first rows cut at one separator, and the number of characters up to each row's end."""

    separator: str
    rows: list[list[str]]
    ends: list[int]
    layout: Layout


def read_delimited(path: Path, expects: Expects) -> Grid:
    text, encoding = decode_text(path.read_bytes())
    if "\0" in text:
        raise InputError(f"{path} is not a text table. Give a CSV, TSV or XLSX file.")
    _limits.check_limit(path, text.count("\n"), _limits.TABLE_ROWS, "rows", "split it")
    text, split = _find_split(text, expects)
    if split is None or re.fullmatch(r"[-+\deE.,;|\s]+", "".join(split.rows[split.layout.header])):
        cause = "has no header row" if text.strip() else "is empty"
        raise InputError(f"{path} {cause}. Put each column's name and unit above its numbers.")
    rows, layout = split.rows, split.layout
    width = max(map(len, rows[layout.header :]))
    _limits.check_limit(path, width, _limits.TABLE_COLUMNS, "columns", "remove some")
    marks = proven_marks(cell for row in rows[layout.body :] for cell in row)
    data = text[split.ends[layout.body - 1] :].encode("utf-8", "replace")
    del text
    # A long table leaves its plain columns to pandas, if the decimal mark is beyond doubt.
    mark = _sure_mark(marks, split.separator, data) if len(rows) == FIRST_ROWS else None
    try:
        body = pd.read_csv(
            io.BytesIO(data or b"\n"),
            sep=split.separator,
            header=None,
            names=range(width),
            dtype=None if mark else object,
            decimal=mark or ".",
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            **_EXACT,
        )
    except pd.errors.ParserError as error:
        found = re.search(r"line (\d+)|row (\d+)", str(error))
        row = layout.body + (int(found[1] or int(found[2]) + 1) if found else 1)
        cause = "opens a quote that never closes" if "EOF" in str(error) else "has too many cells"
        raise InputError(f"Row {row} of {path} {cause}. Correct it.") from None
    body.index = pd.RangeIndex(layout.body + 1, layout.body + 1 + len(body))
    separators = _SEPARATORS.get(split.separator, "one column")
    notes: tuple[str, ...] = ()
    if not encoding.startswith("utf"):
        notes = (
            Note.warning(
                "code-page",
                f"{path.name} is not Unicode, and was read in the code page {encoding}.",
            ),
        )
    return Grid(rows, layout, body, split.separator, marks, f"{encoding}, {separators}", notes)


def _sure_mark(proven: set[str], separator: str, data: bytes) -> str | None:
    if proven:
        return next(iter(proven)) if len(proven) == 1 else None
    return "." if separator == "," or not re.search(rb"\.\d{3}(?!\d)", data) else None


def _find_split(text: str, expects: Expects) -> tuple[str, _Split | None]:
    """The text, with aligned columns turned into tabs, and the best way to cut it."""
    sample = text[:_SAMPLE_CHARACTERS]
    splits = [_split(sample, mark, expects) for mark in _SEPARATORS if mark in sample]
    fitting = [split for split in splits if split and _fits(split)]
    if fitting:
        return text, max(fitting, key=lambda s: (s.layout.score[0], s.layout.score[1] > 0))
    for gap in (r"(?<=\S) {2,}(?=\S)", r"(?<=\S) +(?=[^\s(\[])"):
        split = _split(re.sub(gap, "\t", sample), "\t", expects)
        if split and _fits(split) and split.layout.score[1]:
            rows = [row for row in split.rows[split.layout.header :] if any(row)]
            # Spaces cannot mark an empty cell, so every row must be full.
            if len(set(map(len, rows))) == 1 and not any(map(is_unit, rows[0] + rows[-1])):
                return re.sub(gap, "\t", text), split
    return text, _split(sample, _ONE_COLUMN, expects)


def _split(sample: str, separator: str, expects: Expects) -> _Split | None:
    stream = io.StringIO(sample)
    rows, ends = [], []
    reader = csv.reader(iter(stream.readline, ""), delimiter=separator, skipinitialspace=True)
    try:
        for row in islice(reader, FIRST_ROWS):
            rows.append([cell_text(cell) for cell in row])
            ends.append(stream.tell())
    except csv.Error:
        return None
    if rows and re.match(r'"?sep=.?"?\n', sample):
        rows[0] = []  # Excel's hint at the separator
    layout = find_layout(rows, expects)
    return _Split(separator, rows, ends, layout) if layout else None


def _fits(split: _Split) -> bool:
    """Whether the separator cuts both the header and most rows under it."""
    header = split.rows[split.layout.header]
    body = [row for row in split.rows[split.layout.body :] if any(row)]
    # "Size, µm" above decimal commas is one column.
    if len(header) < 2 or (len(header) == 2 and is_unit(header[1])):
        return False
    if split.separator == "\t" and header[0].endswith((",", ";")):
        return False
    return 2 * sum(len(row) > 1 for row in body) >= len(body)
