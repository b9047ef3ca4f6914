"""One column of a sheet: its header, its cells, and its numbers or why it has none."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from porosity._notes import Note
from porosity.tables.headers import Header
from porosity.tables.numbers import MARK_NAMES, MISSING, Spelling, settle_mark, spelling

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

_TRUTH = {"true": True, "false": False}


@dataclass(frozen=True, eq=False)
class Column:
    """``name`` is the header as written, ``key`` and ``unit`` its plain forms (see ``Header``).

    ``cells`` is indexed by row number in the file. ``values`` holds the numbers, NaN for empty
    cells; where it is None, ``problem`` names the first cell at fault.
    """

    name: str
    key: str
    unit: str | None
    cells: pd.Series
    values: np.ndarray | None = None
    problem: str = ""
    note: str = ""

    @property
    def is_empty(self) -> bool:
        return self.values is not None and bool(np.isnan(self.values).all())

    def texts(self) -> np.ndarray:
        """Each cell as trimmed text; empty cells are ``""``."""
        codes, distinct = pd.factorize(self.cells)
        return np.array([*map(cell_text, distinct.tolist()), ""], object)[codes]

    def typed(self) -> np.ndarray:
        """Whole numbers, numbers, truth values or text, whichever holds every cell."""
        if self.values is None:
            texts = self.texts()
            truths = {text: _TRUTH.get(text.lower()) for text in pd.unique(texts)}
            if None not in truths.values():
                return pd.Series(texts).map(truths).to_numpy(bool)
            return np.where(texts == "", np.array(None), texts)
        first = self.cells.iloc[:100].tolist()
        written_whole = not any(isinstance(c, float) or {".", ","} & set(str(c)) for c in first)
        if first and written_whole and is_whole(self.values):
            return self.values.astype(np.int64)
        return self.values


def is_whole(values: np.ndarray) -> bool:
    return bool(((np.abs(values) < 2**53) & (values == np.round(values))).all())


def cell_text(cell: object) -> str:
    """Trimmed, and without the apostrophe that keeps a spreadsheet from running the text."""
    if cell is None or cell != cell:
        return ""
    text = str(cell).strip()
    return text[1:] if text[:1] == "'" and text[1:].startswith(FORMULA_STARTS) else text


def make_column(header: Header, cells: pd.Series, table_marks: set[str], separator: str) -> Column:
    """Read the numbers in ``cells``. Those that are numbers already, not text, stay as they are."""
    column = Column(header.text, header.key, header.unit, cells)
    if cells.dtype.kind in "iuf":
        return replace(column, values=cells.to_numpy(float))
    codes, found = pd.factorize(cells)
    distinct = found.tolist()

    def at(index: int) -> str:
        return f"{cell_text(distinct[index])!r} in row {cells.index[np.argmax(codes == index)]}"

    values = np.full(len(distinct) + 1, np.nan)
    spelt: dict[int, Spelling] = {}
    for index, cell in enumerate(distinct):
        if type(cell) in (int, float):
            values[index] = cell
        elif number := spelling(str(cell)):
            spelt[index] = number
        elif str(cell).strip().lower() not in MISSING:
            return replace(column, problem=f"{at(index)} is not a number. Correct it")

    units = {number.unit: index for index, number in reversed(spelt.items()) if number.unit}
    unit = header.unit or next(iter(units), None)
    if strays := [index for name, index in units.items() if name != unit]:
        return replace(column, problem=f"{at(strays[0])} is not in {unit}. Use one unit throughout")

    mark, tell = settle_mark(list(spelt.values()), table_marks, separator)
    doubtful = [index for index, number in spelt.items() if number.doubtful]
    if mark is None:
        proofs = {number.mark: index for index, number in reversed(spelt.items()) if number.mark}
        problem = (
            f"{at(proofs['.'])} and {at(proofs[','])} have different decimal marks. Use one"
            if len(proofs) > 1
            else f"{at(doubtful[0])} may have a decimal mark or a thousands separator. Write the "
            "numbers without separators and with more or fewer than three decimals, or save the "
            "table as XLSX"
        )
        return replace(column, problem=problem)
    values[list(spelt)] = [number.value(mark) for number in spelt.values()]
    note = ""
    if tell:
        example = next((i for i in doubtful if spelt[i].doubtful != mark), doubtful[0])
        note = Note.warning(
            "decimal-mark",
            f"In column {header.text!r} the {MARK_NAMES[mark]} is taken as the decimal mark, so "
            f"{at(example)} is {values[example]:g}.",
        )
    return replace(column, unit=unit, values=values[codes], note=note)
