"""Find the header among a sheet's first rows: under titles and summaries, above a row of units."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from porosity.tables.headers import Header, is_unit_row, parse_header
from porosity.tables.numbers import spelling

FIRST_ROWS = 500
"""How many rows are searched for the header."""

Expects = Callable[[Header], bool]


@dataclass(frozen=True)
class Layout:
    """Rows count from 0. ``body`` is the first row of data; ``score`` compares layouts."""

    header: int
    units: int | None
    body: int
    score: tuple[bool, int]


def find_layout(rows: list[list[str]], expects: Expects) -> Layout | None:
    """The header with the most cells of data under it, among those with an expected column."""
    has_number = [any(map(_is_number, row)) for row in rows]

    def rank(index: int) -> tuple[bool, int, bool]:
        headers = [parse_header(cell) for cell in rows[index] if cell]
        return any(map(expects, headers)), len(headers), any(header.unit for header in headers)

    data_rows: dict[int, int] = {}
    header = None
    for index, row in enumerate(rows):
        if has_number[index] and header is not None:
            data_rows[header] += 1
        if has_number[index] or not any(row) or is_unit_row(row):
            continue
        # A row of words below a header is a faulty row of data, unless it makes a better header.
        if header is None:
            starts_table = True
        elif data_rows[header]:
            starts_table = rank(index) > rank(header) or not any(rows[index - 1])
        else:
            starts_table = rank(index) > rank(header) or (
                not rank(header)[0] and _filled(row) >= _filled(rows[header])
            )
        if starts_table:
            header = next((earlier for earlier in data_rows if rows[earlier] == row), index)
            data_rows.setdefault(header, 0)
    if not data_rows:
        return None

    def score(index: int) -> tuple[bool, int]:
        return rank(index)[0], _filled(rows[index]) * data_rows[index]

    best = max(data_rows, key=lambda index: (score(index), rank(index)))
    below = next((index for index in range(best + 1, len(rows)) if any(rows[index])), None)
    if below is not None and is_unit_row(rows[below]) and not _holds_data(rows[below]):
        return Layout(best, below, below + 1, score(best))
    return Layout(best, None, best + 1, score(best))


def _holds_data(row: list[str]) -> bool:
    """A 1 in a row of units means "no unit"."""
    return any(_is_number(cell) and cell != "1" for cell in row) or row[0] == "1"


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


@lru_cache(4096)
def _is_number(cell: str) -> bool:
    return spelling(cell) is not None
