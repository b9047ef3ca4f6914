"""The one reader of users' tables. It knows cells, headers, units and numbers, but no meaning."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from porosity import _limits
from porosity._errors import InputError
from porosity._notes import Note
from porosity._reading import reading
from porosity._wording import listed
from porosity.tables.columns import Column, cell_text, make_column
from porosity.tables.delimited import read_delimited
from porosity.tables.frame import NamedFrame, TableFile, TableSource, as_table, read_frame
from porosity.tables.grid import Grid
from porosity.tables.headers import Header, parse_header, plain_key, plain_unit
from porosity.tables.layout import Expects
from porosity.tables.numbers import MISSING, spelling

_STATISTICS = re.compile(
    r"total|sum|summe|gesamt|mean|average|mittelwert|median|min|max|minimum|maximum|"
    r"sd|std|stddev|stdev|standarddeviation|standardabweichung|variance|count|anzahl"
)
_EDGE_ROWS = 12


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table. ``rows`` numbers its rows as the user sees them; results repeat its ``warnings``."""

    path: TableFile
    columns: tuple[Column, ...]
    rows: np.ndarray
    format: str
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def names(self) -> str:
        """The headers, for a message."""
        return listed((repr(column.name) for column in self.columns), 40)

    def find(self, *names: str) -> Column | None:
        """The column with the first of ``names`` that occurs, in any case, spacing and unit."""
        for name in names:
            wanted = parse_header(name)
            for found in (
                [c for c in self.columns if c.name == wanted.text],
                [c for c in self.columns if (c.key, c.unit) == (wanted.key, wanted.unit)],
                [c for c in self.columns if plain_key(c.name) == plain_key(name) != ""],
                [c for c in self.columns if c.key == wanted.key != "" and not wanted.unit],
            ):
                if len(found) > 1:
                    raise InputError(
                        f"{self.path} has {len(found)} columns called {name!r}: "
                        f"{listed(repr(c.name) for c in found)}. Rename or remove all but one."
                    )
                if found:
                    return found[0]
        return None

    def require(self, *names: str) -> Column:
        """Like :meth:`find`, but a missing column is refused with a list of those there are."""
        column = self.find(*names)
        if column is None:
            raise InputError(f"{self.path} has no column {names[0]!r}. It has {self.names}.")
        return column

    def numbers(
        self, column: Column, *, positive: bool = False, allow_empty: bool = False
    ) -> np.ndarray:
        """Finite numbers in the column's own unit. A cell at fault is refused by row and value."""
        if column.values is None:
            raise InputError(f"{self.path}, column {column.name!r}: {column.problem}.")
        values = column.values
        if not allow_empty:
            self.refuse(column, np.isnan(values), "is no number. Fill it in, or delete the row")
        self.refuse(column, np.isinf(values), "is not finite. Correct it")
        if positive:
            self.refuse(column, values <= 0, "is zero or negative. Correct it, or delete the row")
        return values

    def refuse(self, column: Column, faulty: np.ndarray, cause_and_remedy: str) -> None:
        """Raise for the first cell that ``faulty`` marks, if any."""
        if not faulty.any():
            return
        index, count = int(np.argmax(faulty)), int(faulty.sum())
        text = cell_text(column.cells.iloc[index])
        raise InputError(
            f"{self.path}, column {column.name!r}: {repr(text) if text else 'the empty cell'} in "
            f"row {self.rows[index]} {cause_and_remedy}."
            + (f" The same holds for {count - 1} more." if count > 1 else "")
        )


def read_sheet(source: TableSource | NamedFrame, expects: Expects | None = None) -> Sheet:
    """Read a DataFrame, or a CSV, TSV or XLSX file in any encoding and spelling of numbers.

    ``expects`` says whether a header is one that the caller looks for. It helps to pick the table
    from among titles, summaries and other sheets.
    """
    path = as_table(source)
    grid = read_frame(path) if isinstance(path, NamedFrame) else _read_file(path, expects)
    names = grid.top[grid.layout.header]
    body, dropped = _data_rows(grid.body, names)
    body = body.reindex(columns=range(max(len(names), body.shape[1])))
    columns = tuple(
        make_column(header, body[index], grid.decimal_marks, grid.separator)
        for index, header in _headers(path, grid, body).items()
    )
    notes = [*grid.notes, *(column.note for column in columns if column.note)]
    above = grid.top[: grid.layout.header]
    dropped += [n for n, row in enumerate(above, 1) if sum(bool(spelling(c)) for c in row) > 1]
    if dropped:
        notes.append(
            Note.warning(
                "summary-rows",
                f"These rows of {path.name} are summaries or remarks, and were left out: "
                f"{listed(sorted(dropped))}.",
            )
        )
    # With one column, a forgotten value looks like an empty row.
    if len(columns) == 1 and (gaps := body.index[:-1][np.diff(body.index) > 1] + 1).size:
        notes.append(
            Note.warning(
                "empty-rows",
                f"These rows of {path.name} hold no value, and were left out: {listed(gaps)}.",
            )
        )
    return Sheet(path, columns, body.index.to_numpy(), grid.format, tuple(notes))


def _read_file(path: Path, expects: Expects | None) -> Grid:
    if not path.is_file():
        cause = "is a folder" if path.is_dir() else "does not exist"
        raise InputError(f"{path} {cause}. Give a CSV, TSV or XLSX file.")
    _limits.check_limit(path, path.stat().st_size, _limits.TABLE_BYTES, "bytes", "split it")
    with reading(path, "a table"):
        return _read_grid(path, expects or (lambda header: False))


def _read_grid(path: Path, expects: Expects) -> Grid:
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(
            f"{path} is an old or password-protected Excel file. Save it as plain XLSX or CSV."
        )
    if start == b"PK\x03\x04":
        from porosity.tables.workbook import read_workbook

        return read_workbook(path, expects)
    return read_delimited(path, expects)


def _headers(path: TableFile, grid: Grid, body: pd.DataFrame) -> dict[int, Header]:
    names = grid.top[grid.layout.header]
    units = [] if grid.layout.units is None else grid.top[grid.layout.units]
    last_named = max(index for index, name in enumerate(names) if name)
    headers = {}
    for index in body.columns:
        header = parse_header(names[index] if index < len(names) else "")
        if not header.text:
            filled = body[index].dropna().map(cell_text).loc[lambda texts: texts != ""]
            if filled.empty:
                continue
            # An unquoted comma inside a number or a name moves every later cell one column on.
            if (
                index > last_named
                and grid.separator
                and (grid.separator == "," or index >= len(names))
            ):
                raise InputError(
                    f"Row {filled.index[0]} of {path} has more cells than the header has names: "
                    f"{filled.iloc[0]!r} is left over. Name that column; with decimal commas, "
                    "separate the columns by semicolons."
                )
            header = Header(f"column_{index + 1}", "", None)
        elif index < len(units) and (unit := plain_unit(units[index])) not in ("", "-", "1"):
            if header.unit not in (None, unit):
                raise InputError(
                    f"{path} gives two units for {header.text!r}: the row below says "
                    f"{units[index]!r}. Remove the wrong one."
                )
            header = replace(header, unit=unit)
        headers[index] = header
    return headers


def _data_rows(body: pd.DataFrame, names: list[str]) -> tuple[pd.DataFrame, list[int]]:
    """Without empty rows, repeated headers, comments and statistics; and the rows worth a note."""
    if body.empty:
        return body.iloc[:0], []
    # Looking at every row's text would be slow. Most rows are told as data by one number.
    doubtful = np.ones(len(body), bool)
    for index in body.columns[:3]:
        cells = body[index][doubtful]
        if cells.dtype.kind not in "iuf":
            cells = pd.to_numeric(cells, errors="coerce")
        doubtful[doubtful] = cells.isna().to_numpy()
    edge = body.dropna(how="all").index
    edge = edge[:_EDGE_ROWS].union(edge[-_EDGE_ROWS:])
    doubtful |= body.index.isin(edge)

    header = [name for name in names if name]
    labels = 1 if names[0] else 2  # Fiji numbers its rows in a column without a name
    silent, noted = [], []
    remarks: list[int] = []
    for row, *cells in body[doubtful].itertuples(name=None):
        texts = [text for cell in cells if (text := cell_text(cell))]
        if not texts or texts == header or re.match(r"(#|//)(\s|$)|-{3}|={3}|`{3}", texts[0]):
            silent.append(row)
        elif row in edge and _is_statistic(texts, [cell_text(cell) for cell in cells[:labels]]):
            noted.append(row)
        elif len(header) > 1 and len(texts) == 1 and cell_text(cells[0]) and _is_remark(texts[0]):
            remarks.append(row)
    body = body.drop(index=silent + noted)
    while remarks and remarks[-1] == body.index[-1]:
        noted.append(remarks.pop())
        body = body.iloc[:-1]
    return body, noted


def _is_statistic(texts: list[str], first_cells: list[str]) -> bool:
    """A row such as "Mean, 12.5"."""
    words = [text for text in texts if not spelling(text) and text.lower() not in MISSING]
    return len(words) == 1 < len(texts) and (
        words[0] in first_cells and bool(_STATISTICS.fullmatch(plain_key(words[0])))
    )


def _is_remark(text: str) -> bool:
    return not spelling(text) and (" " in text or ":" in text)
