"""Heights as text: a matrix with or without its coordinates, or x, y, z on a regular grid."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._limits import TABLE_BYTES, check_limit
from porosity._notes import Note
from porosity._reading import reading
from porosity._text import decode_text
from porosity.surface.height_map import MapOptions, StoredMap
from porosity.surface.readers.points import even_step, gridded
from porosity.tables.headers import length_unit, plain_unit
from porosity.tables.numbers import MISSING, proven_marks
from porosity.tables.sheet import read_sheet

_MISSING = MISSING | {"***", "bad", "no data", "nodata", "-nan", "-nan(ind)", "1.#qnan"}
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
# A spreadsheet's #N/A or #DIV/0! in the first column starts no comment.
_COMMENT = re.compile(r"\s*#(?!N/A|NV\b|[A-Z/0]+[!?])")
_MOST_HEADER_LINES = 200
_MOST_POINT_COLUMNS = 7
_STATED = r'(?im)^[#"\s]*{}["\s:=,;]+([\d.,]*\d(?:e[-+]?\d+)?)["\s,;]*([^\s\d",;]+)'
_STATED_UNIT = r'(?im)^[#"\s]*(?:value |height |z )?units?["\s:=,;]+([^\s\d",;]+)["\s,;]*$'


def read_text(path: Path, options: MapOptions) -> StoredMap:
    check_limit(path, path.stat().st_size, TABLE_BYTES, "bytes", "export it as X3P")
    with reading(path, "a text grid"):
        text = decode_text(path.read_bytes())[0].replace("−", "-")
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    if "\0" in text or not lines:
        raise InputError(f"{path} is empty or is no text. Give a grid of heights.")
    usual = lines[len(lines) * 3 // 4][1]
    separator = _separator(usual)
    if len(_cells(usual, separator)) <= _MOST_POINT_COLUMNS and any(
        _names_axes(line) for _, line in lines[:_MOST_HEADER_LINES]
    ):
        return _named_points(path, options)
    header, body = _header_and_body(path, lines, separator)
    values = _numbers(path, body, separator)
    unit = _unit_um(match[1]) if (match := re.search(_STATED_UNIT, header)) else None
    if values.shape[1] == 3:
        x, y, z = values.T
        return gridded(path, x, y, z, None, unit, options)
    return _matrix(path, values, header, unit)


def _separator(line: str) -> str | None:
    """None stands for any run of spaces."""
    for mark in ("\t", ";", "|"):
        if mark in line.strip():
            return mark
    return "," if "," in line and (", " in line or len(line.split()) == 1) else None


def _cells(line: str, separator: str | None) -> list[str]:
    return [cell.strip(' "\t\u00a0') for cell in line.split(separator)]


def _header_and_body(
    path: Path, lines: list[tuple[int, str]], separator: str | None
) -> tuple[str, list[tuple[int, str]]]:
    def is_data(line: str) -> bool:
        cells = [cell for cell in _cells(line, separator) if cell]
        numbers = sum(bool(_NUMBER.fullmatch(c)) or c.lower() in _MISSING for c in cells)
        # The corner above a column of coordinates may hold a label.
        return not _COMMENT.match(line) and 2 <= numbers >= 0.8 * len(cells)

    top = lines[:_MOST_HEADER_LINES]
    first = next((index for index, (_, line) in enumerate(top) if is_data(line)), None)
    if first is None:
        raise InputError(
            f"{path} holds no grid of numbers. Give one row of heights a line, or three columns "
            "x, y and z."
        )
    last = next(index for index in range(len(lines), 0, -1) if is_data(lines[index - 1][1]))
    body = [row for row in lines[first:last] if not _COMMENT.match(row[1])]
    return "\n".join(line for _, line in lines[:first]), body


def _numbers(path: Path, body: list[tuple[int, str]], separator: str | None) -> np.ndarray:
    counts = np.array([len(line.split(separator)) for _, line in body])
    usual = int(np.median(counts))
    if (counts != usual).any():
        odd = int(np.argmax(counts != usual))
        raise InputError(
            f"Line {body[odd][0]} of {path} has {counts[odd]} cells, and the others have {usual}. "
            "Export the grid again, with NaN for missing points."
        )
    sample = [c for _, line in body[:: len(body) // 20 + 1] for c in _cells(line, separator)[:200]]
    marks = proven_marks(sample) or {m for m in ".," if any(m in cell for cell in sample)}
    data = "\n".join(line for _, line in body)
    if marks == {","}:
        data = data.replace(",", ".")
    with reading(path, "a text grid"):
        cells = pd.read_csv(
            io.StringIO(data.replace('"', "")),
            sep=separator or r"\s+",
            header=None,
            quoting=csv.QUOTE_NONE,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
    for column in cells.select_dtypes(exclude="number"):
        texts = cells[column].astype(object).fillna("").astype(str).str.strip()
        cells[column] = pd.to_numeric(texts, errors="coerce")
        faulty = np.array(cells[column].isna() & ~texts.str.lower().isin(_MISSING))
        if column == 0 and faulty[0]:
            faulty[0] = not _has_coordinates(cells)
        if faulty.any():
            row = int(faulty.argmax())
            raise InputError(
                f"{path}, line {body[row][0]}: {texts.iloc[row]!r} is no number. Correct it, or "
                "write NaN for a missing point."
            )
    values = cells.to_numpy(float)
    # A separator that closes each line leaves an empty column.
    return values[:, :-1] if np.isnan(values[:, -1]).all() else values


def _has_coordinates(cells: pd.DataFrame) -> bool:
    """Whether the first row or column rises evenly, so that the corner may hold a label."""
    edges = (
        pd.to_numeric(edge, errors="coerce") for edge in (cells.iloc[0, 1:], cells.iloc[1:, 0])
    )
    return cells.shape[1] > _MOST_POINT_COLUMNS and any(even_step(e.to_numpy(float)) for e in edges)


def _matrix(path: Path, values: np.ndarray, header: str, unit: float | None) -> StoredMap:
    notes = []
    # Heights are never evenly spaced to their last digit along a whole edge, but coordinates are.
    is_ramp = min(values.shape) > 2 and (even_step(values[1, 1:]) or even_step(values[1:, 1]))
    if min(values.shape) > 2 and not is_ramp:
        if even_step(values[0, 1:]):
            values, notes = values[1:], ["row"]
        if even_step(values[:, 0]):
            values, notes = values[:, 1:], [*notes, "column"]
    pixel = None
    if step := _stated_um(header, r"(?:xy calibration|pixel ?size)"):
        pixel = (step, step)
    elif (width := _stated_um(header, "width")) and (height := _stated_um(header, "height")):
        pixel = (width / values.shape[1], height / values.shape[0])
    said = Note.assumption(
        "map-axes-skipped",
        f"The first {' and '.join(notes)} of {path.name} rise evenly, and are not taken as "
        "heights.",
    )
    return StoredMap(values, "text grid", pixel, unit, (said,) if notes else ())


def _stated_um(header: str, key: str) -> float | None:
    match = re.search(_STATED.format(key), header)
    if not match or not (unit := _unit_um(match[2])):
        return None
    try:
        return float(match[1].replace(",", ".")) * unit
    except ValueError:
        return None


def _unit_um(unit: str | None) -> float | None:
    found = length_unit(plain_unit(unit or ""))
    return found[0] if found and found[1] == 1 else None


def _names_axes(line: str) -> bool:
    return not _COMMENT.match(line) and all(
        re.search(rf"(?<![a-z]){axis}(?![a-z])|(?<![a-z]){axis}[um]m", line.lower())
        for axis in "xy"
    )


def _named_points(path: Path, options: MapOptions) -> StoredMap:
    sheet = read_sheet(path, expects=lambda header: header.key in ("x", "y", "z"))
    x, y, z = sheet.require("x"), sheet.require("y"), sheet.require("z", "height")
    x_unit, y_unit = _unit_um(x.unit), _unit_um(y.unit)
    return gridded(
        path,
        sheet.numbers(x),
        sheet.numbers(y),
        sheet.numbers(z, allow_empty=True),
        (x_unit, y_unit) if x_unit and y_unit else None,
        _unit_um(z.unit),
        options,
        sheet.warnings,
    )
