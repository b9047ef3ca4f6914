"""Legacy VTK unstructured grids, up to version 5.1.

Where a linear element lists its mid-side nodes too, as in files made from ANSYS results, VTK takes
the first nodes and meshio 5.3 the last. So the format is read here.
"""

import io
import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from porosity._errors import InputError
from porosity.stress_field.readers.contents import Array, Contents, cells_by_type
from porosity.stress_field.readers.vtu import type_name

_DTYPES = {"float": "f4", "double": "f8", "vtkidtype": "i4", "char": "i1", "signed_char": "i1"}
_DTYPES |= {"short": "i2", "int": "i4", "long": "i8", "unsigned_char": "u1"}
_DTYPES |= {"unsigned_short": "u2", "unsigned_int": "u4", "unsigned_long": "u8"}
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6}
_WIDTHS |= {"GLOBAL_IDS": 1, "PEDIGREE_IDS": 1}
_NEXT_HEADING = re.compile(rb"\n[ \t]*(?!(?:nan|inf)\b)[^-+.\d\s]", re.IGNORECASE)


def read_legacy_vtk(path: Path) -> Contents:
    stream = _Stream(path.read_bytes())
    if (dataset := stream.words()[-1]).upper() != "UNSTRUCTURED_GRID":
        raise InputError(f"{path} holds a {dataset}. Save it as an unstructured grid of solids.")
    arrays: list[Array] = []
    grid, rows, on_nodes = {}, None, True
    while words := stream.words():
        key = words[0].upper()
        if key == "POINTS":
            grid["points"] = stream.array("", True, int(words[1]), 3, words[2]).read()
        elif key == "CELLS":
            grid["starts"], grid["sizes"], grid["nodes"] = stream.cells(*map(int, words[1:3]))
        elif key == "CELL_TYPES":
            grid["types"] = stream.numbers(int(words[1]), "int")
        elif key in ("POINT_DATA", "CELL_DATA"):
            rows, on_nodes = int(words[1]), key == "POINT_DATA"
        else:
            found = stream.attributes(words, rows or 0, on_nodes)
            arrays += found if rows is not None else []
    if len(grid) < 5:
        raise ValueError("it has no points or no cells")
    cells = cells_by_type(grid["types"], grid["starts"], grid["sizes"], grid["nodes"], type_name)
    return Contents(path, grid["points"], cells, arrays, len(grid["types"]))


class _Stream(io.BytesIO):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.data = data
        if b"vtk datafile" not in self.readline().lower():
            raise ValueError("it does not start with '# vtk DataFile'")
        self.readline()
        self.binary = self.words()[0].upper() == "BINARY"

    def words(self) -> list[str]:
        """Those of the next line that is not blank."""
        while line := self.readline():
            if line.strip():
                return line.decode("utf-8", "replace").split()
        return []

    def _comes(self, heading: bytes) -> bool:
        return self.data[self.tell() : self.tell() + 64].lstrip().upper().startswith(heading)

    def numbers(self, count: int, kind: str) -> np.ndarray:
        dtype = np.dtype(_DTYPES.get(kind.lower()) or kind.lower().removeprefix("vtktype"))
        start = self.tell()
        if self.binary:
            self.seek(count * dtype.itemsize, io.SEEK_CUR)
            return np.frombuffer(self.data, dtype.newbyteorder(">"), count, start).astype(dtype)
        heading = _NEXT_HEADING.search(self.data, start - 1)
        text = self.read(heading.start() + 1 - start if heading else -1).strip()
        values = np.fromstring(text, float if dtype.kind == "f" else np.int64, sep=" ")
        if len(values) != count:
            raise ValueError(f"an array has {len(values):,} numbers where {count:,} belong")
        return values

    def array(self, name: str, on_nodes: bool, rows: int, width: int, kind: str) -> Array:
        values = self.numbers(rows * width, kind).reshape(rows, width)
        return replace(Array.of(unquote(name), on_nodes, values), components=self._names(width))

    def _names(self, width: int) -> list[str]:
        """The components' names, from the metadata that may follow an array."""
        names = []
        if self._comes(b"METADATA"):
            self.words()
            while line := self.readline().strip():
                if line == b"COMPONENT_NAMES":
                    names = [unquote(self.readline().strip()) for _ in range(width)]
        return names

    def cells(self, count: int, size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Where each cell starts in a list of nodes, its length there, and that list."""
        if self._comes(b"OFFSETS"):
            ends = self.array("", False, count, 1, self.words()[1]).read()[:, 0]
            nodes = self.array("", False, size, 1, self.words()[1]).read()[:, 0]
            return ends[:-1], np.diff(ends), nodes
        nodes = self.numbers(size, "int")
        starts, at = [], 0
        for _ in range(min(count, size)):
            starts.append(at + 1)
            at += 1 + int(nodes[at])
        first = np.array(starts, np.int64)
        return first, nodes[first - 1], nodes

    def attributes(self, words: list[str], rows: int, on_nodes: bool) -> list[Array]:
        key = words[0].upper()
        if key == "FIELD":
            found = []
            for _ in range(int(words[2])):
                name, width, count, kind = self.words()
                if kind.lower() == "string":
                    self._skip_strings(int(width) * int(count))
                else:
                    found.append(self.array(name, on_nodes, int(count), int(width), kind))
            return found
        if key == "SCALARS":
            if self._comes(b"LOOKUP_TABLE"):
                self.words()
            return [self.array(words[1], on_nodes, rows, int([*words, "1"][3]), words[2])]
        if key in _WIDTHS:
            return [self.array(words[1], on_nodes, rows, _WIDTHS[key], words[2])]
        if key == "TEXTURE_COORDINATES":
            self.array("", on_nodes, rows, int(words[2]), words[3])
        elif key in ("LOOKUP_TABLE", "COLOR_SCALARS"):
            colours = int(words[2]) * (4 if key == "LOOKUP_TABLE" else rows)
            self.numbers(colours, "unsigned_char" if self.binary else "float")
        else:
            raise ValueError(f"the section {words[0][:30]!r} is unknown")
        return []

    def _skip_strings(self, count: int) -> None:
        for _ in range(min(count, len(self.data))):
            if not self.binary:
                self.readline()
                continue
            # The first two bits tell whether the length takes 8, 4, 2 or 1 bytes.
            first = self.read(1)[0]
            rest = self.read((8 >> (first >> 6)) - 1)
            self.seek(int.from_bytes(bytes([first & 63]) + rest, "big"), io.SEEK_CUR)
        self._names(1)
