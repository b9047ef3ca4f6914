"""CalculiX results, as text or binary."""

import io
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from porosity.stress_field.readers.contents import Array, Cells, Contents, cells_by_type

_TYPES = {
    1: ("hexahedron", 8),
    2: ("wedge", 6),
    3: ("tetra", 4),
    4: ("hexahedron20", 20),
    5: ("wedge15", 15),
    6: ("tetra10", 10),
    7: ("triangle", 3),
    8: ("triangle6", 6),
    9: ("quad", 4),
    10: ("quad8", 8),
    11: ("line", 2),
    12: ("line3", 3),
}
# The upright edges come before the top ones, unlike in the input deck and in VTK.
_TO_VTK = {
    "hexahedron20": [*range(12), 16, 17, 18, 19, 12, 13, 14, 15],
    "wedge15": [*range(9), 12, 13, 14, 9, 10, 11],
}
_SHORT, _LONG, _FLOATS, _DOUBLES = range(4)
_NUMBER_WIDTH = 12
# An exponent of three digits, as older Windows builds write, is followed by no decimal point.
_NUMBER = re.compile(rb"[-+]?\d\.\d+(?:[Ee][-+]?|[-+])\d{2,3}(?!\.)|[-+]?(?:NaN|nan|INF|inf)")

_Rows = tuple[np.ndarray, np.ndarray]


def read_frd(path: Path) -> Contents:
    stream = _Stream(path.read_bytes())
    nodes, elements, results, load_case = [], [], [], 0
    while line := stream.readline():
        key = line[:7].strip()
        if key == b"2C":
            nodes.append(stream.rows(line, 3)())
        elif key == b"3C":
            elements.append(stream.elements(line))
        elif line.startswith(b"    1PSTEP"):
            load_case = int(line.split()[-1])
        elif key.startswith(b"100C"):
            results.append(replace(stream.result(line), load_case=load_case))
    if not nodes or not elements:
        raise ValueError("it has no nodes or no elements")
    numbers, points = (np.concatenate(part) for part in zip(*nodes, strict=True))
    order = np.argsort(numbers)
    numbers, points = numbers[order], points[order]
    cells, materials = _cells(np.concatenate(elements), numbers)
    arrays = [replace(each, read=partial(_at_nodes, each.read, numbers)) for each in results]
    arrays.append(Array.of("material", False, materials[:, None]))
    return Contents(path, points, cells, arrays, len(materials))


class _Stream(io.BytesIO):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.data = data

    def result(self, header: bytes) -> Array:
        """Its rows start with the node's number."""
        title = self.readline()
        lines = [self.readline() for _ in range(int(title[13:18]))]
        # A component flagged 1, such as a vector's length, is left to the viewer to compute.
        names = [each[5:13].strip().decode("latin-1") for each in lines if each[37:38] != b"1"]
        rows = self.rows(header, len(names))
        name, step = title[5:13].strip().decode("latin-1"), f"time {float(header[12:24]):g}"
        return Array(name, True, len(names), lambda: np.column_stack(rows()), names, step)

    def rows(self, header: bytes, width: int) -> Callable[[], _Rows]:
        """Skip a block of numbered rows, and return what parses it."""
        count, form = _count_and_form(header)
        if form <= _LONG:
            return partial(_text_rows, self._text(), width, 10 if form == _LONG else 5)
        record = np.dtype(
            [("number", "<i4"), ("values", "<f4" if form == _FLOATS else "<f8", (width,))]
        )
        table = np.frombuffer(self.data, record, count, self.tell())
        self.seek(table.nbytes, io.SEEK_CUR)
        return lambda: (table["number"], table["values"])

    def elements(self, header: bytes) -> np.ndarray:
        """For each element −1, its number, type, group and material, and then its nodes."""
        count, form = _count_and_form(header)
        if form <= _LONG:
            text = bytes(self._text())
            if form == _SHORT:
                text = re.sub(rb"(?m)(^ -[12]|[ \d]{4}\d)", rb"\1 ", text)
            words = np.fromstring(text, np.int64, sep=" ")
            return words[words != -2]
        start = self.tell()
        words = np.frombuffer(self.data, "<i4", (len(self.data) - start) // 4, start)
        starts, at = [], 0
        for _ in range(count):
            starts.append(at)
            at += 4 + _TYPES[int(words[at + 1])][1]
        self.seek(start + 4 * at)
        return np.insert(words[:at], starts, -1)

    def _text(self) -> memoryview:
        start = self.tell()
        end = self.data.find(b"\n -3", start - 1) + 1
        if not end:
            raise ValueError("its last block has no end, as when the solver was stopped")
        self.seek(end)
        return memoryview(self.data)[start:end]


def _count_and_form(header: bytes) -> tuple[int, int]:
    return int(header[24:36]), int(header[73:75].strip() or _SHORT)


def _text_rows(block: memoryview, width: int, digits: int) -> _Rows:
    text, start = bytes(block).replace(b"\r", b""), 3 + digits
    length = start + _NUMBER_WIDTH * width + 1
    if len(text) == length * text.count(b"\n") == length * text.count(b" -1 "):
        columns = [("", "S3"), ("number", f"S{digits}"), ("values", "S12", (width,)), ("", "S1")]
        table = np.frombuffer(text, np.dtype(columns))
        try:
            return table["number"].astype(np.int64), table["values"].astype(float)
        except ValueError:
            pass
    rows = (b"\n" + text).split(b"\n -1")[1:]
    values = [[_number(word) for word in _NUMBER.findall(row[digits:])] for row in rows]
    numbers = np.array([int(row[:digits]) for row in rows], np.int64)
    return numbers, np.array(values).reshape(len(rows), width)


def _number(word: bytes) -> float:
    """Fortran leaves the E out of an exponent of three digits."""
    return float(re.sub(rb"(?<=\d)(?=[-+])", b"E", word))


def _places(numbers: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Where the wanted nodes stand among the sorted numbers; −1 for one that is missing."""
    if numbers[-1] - numbers[0] == len(numbers) - 1:
        places = (wanted - numbers[0]).clip(0, len(numbers) - 1)
    else:
        places = np.searchsorted(numbers, wanted).clip(max=len(numbers) - 1)
    return np.where(numbers[places] == wanted, places, -1)


def _cells(words: np.ndarray, numbers: np.ndarray) -> tuple[list[Cells], np.ndarray]:
    starts = np.flatnonzero(words == -1)
    sizes = np.diff(starts, append=len(words)) - 5

    def name(number: int, _: int) -> str:
        return _TYPES[number][0] if number in _TYPES else f"CalculiX type {number}"

    cells = [
        replace(each, nodes=_places(numbers, each.nodes)[:, _TO_VTK.get(each.type, slice(None))])
        for each in cells_by_type(words[starts + 2], starts + 5, sizes, words, name)
    ]
    return cells, words[starts + 4]


def _at_nodes(read: Callable[[], np.ndarray], numbers: np.ndarray) -> np.ndarray:
    rows = read()
    places = _places(numbers, rows[:, 0].astype(np.int64))
    values = np.full((len(numbers), rows.shape[1] - 1), np.nan)
    values[places[places >= 0]] = rows[places >= 0, 1:]
    return values
