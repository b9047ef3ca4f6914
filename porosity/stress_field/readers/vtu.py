"""VTK's XML unstructured grids.

meshio 5.3 keeps only a file's last piece, drops the names of components, and skips elements that
it does not know. Each would give a wrong volume without a word, so the format is read here.
"""

import base64
import lzma
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from meshio._vtk_common import vtk_to_meshio_type

from porosity._errors import InputError
from porosity.stress_field.readers.contents import Array, Cells, Contents, cells_by_type

_DECOMPRESS: dict[str, Callable[[bytes], bytes]] = {
    "vtkZLibDataCompressor": zlib.decompress,
    "vtkLZMADataCompressor": lzma.decompress,
}
_FURTHER_TYPES = {2: "poly_vertex", 4: "poly_line", 6: "triangle_strip", 11: "voxel"}
# Lagrange cells of these sizes list their nodes as the classic ones do.
_LAGRANGE = {(71, 4): "tetra", (71, 10): "tetra10", (72, 8): "hexahedron", (73, 6): "wedge"}
_DUPLICATE_CELL = 1


def type_name(number: int, nodes: int) -> str:
    known = vtk_to_meshio_type | _FURTHER_TYPES
    return _LAGRANGE.get((number, nodes)) or known.get(number, f"VTK type {number}")


def read_vtu(path: Path) -> Contents:
    file = _File.open(path)
    if file.root.get("type") != "PUnstructuredGrid":
        return _join(path, file.pieces(path))
    sources = [path.parent / piece.attrib["Source"] for piece in file.root.iter("Piece")]
    return _join(path, [piece for each in sources for piece in _File.open(each).pieces(each)])


@dataclass(frozen=True)
class _File:
    root: ElementTree.Element
    appended: memoryview
    appended_raw: bool

    @classmethod
    def open(cls, path: Path) -> "_File":
        data = path.read_bytes()
        start = data.find(b"<AppendedData")
        if start < 0:
            return cls(ElementTree.fromstring(data), memoryview(b""), False)
        # Raw bytes are no XML, so the parser sees only what comes before them.
        mark = data.index(b"_", start)
        root = ElementTree.fromstring(data[:start] + b"</VTKFile>")
        return cls(root, memoryview(data)[mark + 1 :], b"raw" in data[start:mark])

    def pieces(self, path: Path) -> list[Contents]:
        if self.root.get("type") != "UnstructuredGrid":
            raise InputError(
                f"{path} holds a {self.root.get('type')}. Save it as an unstructured grid."
            )
        if self.root.get("compressor", "") not in ("", *_DECOMPRESS):
            raise InputError(
                f"{path} is packed with {self.root.get('compressor')}. Save it with ZLib or LZMA."
            )
        pieces = [each for each in self.root.iter("Piece") if int(each.attrib["NumberOfCells"])]
        return [self._piece(path, each) for each in pieces]

    def _piece(self, path: Path, piece: ElementTree.Element) -> Contents:
        points = self._values(piece.findall("Points/DataArray")[0])
        lists = {each.get("Name"): each for each in piece.findall("Cells/DataArray")}
        types, ends, connectivity = (
            self._values(lists[name]).ravel().astype(np.int64)
            for name in ("types", "offsets", "connectivity")
        )
        sizes = np.diff(ends, prepend=0)
        arrays = []
        for tag in ("PointData", "CellData"):
            for each in piece.findall(f"{tag}/DataArray"):
                width = int(each.get("NumberOfComponents") or 1)
                names = [each.get(f"ComponentName{n}", "") for n in range(min(width, 9))]
                read = partial(self._values, each)
                if each.get("type") != "String":
                    arrays.append(
                        Array(each.get("Name", ""), tag == "PointData", width, read, names)
                    )
        cells = cells_by_type(types, ends - sizes, sizes, connectivity, type_name)
        for ghosts in arrays:
            if ghosts.name == "vtkGhostType" and not ghosts.on_nodes:
                own = ghosts.read()[:, 0] & _DUPLICATE_CELL == 0
                cells = [Cells(c.type, c.nodes[own[c.rows]], c.rows[own[c.rows]]) for c in cells]
        return Contents(path, points, cells, arrays, len(types))

    def _dtype(self, name: str) -> np.dtype:
        big = self.root.get("byte_order") == "BigEndian"
        return np.dtype(name.lower()).newbyteorder(">" if big else "<")

    def _values(self, array: ElementTree.Element) -> np.ndarray:
        dtype, form = self._dtype(array.attrib["type"]), array.get("format", "ascii")
        text = "".join([array.text or "", *(child.tail or "" for child in array)])
        if form == "ascii":
            values = np.fromstring(text.strip(), dtype.newbyteorder("="), sep=" ")
        elif form == "appended":
            stored = self.appended[int(array.attrib["offset"]) :]
            values = np.frombuffer(self._unpacked(stored, self.appended_raw), dtype)
        else:
            stored = memoryview("".join(text.split()).encode("ascii"))
            values = np.frombuffer(self._unpacked(stored, False), dtype)
        return values.reshape(-1, int(array.get("NumberOfComponents") or 1))

    def _unpacked(self, stored: memoryview, raw: bool) -> bytes:
        word = self._dtype(self.root.get("header_type", "UInt32"))

        def length(count: int) -> int:
            return count if raw else -(-count // 3) * 4

        def take(start: int, count: int) -> bytes:
            part = stored[start : start + length(count)]
            found = (bytes(part) if raw else base64.b64decode(part))[:count]
            if len(found) < count:
                raise ValueError("an array ends early")
            return found

        first = int(np.frombuffer(take(0, word.itemsize), word)[0])
        if not (compressor := self.root.get("compressor")):
            # Writers encode the length either apart from the data, and so padded, or with it.
            if raw or stored[length(word.itemsize) - 1] == ord("="):
                return take(length(word.itemsize), first)
            return take(0, word.itemsize + first)[word.itemsize :]
        header = (3 + first) * word.itemsize
        sizes = np.frombuffer(take(0, header), word)[3:].astype(np.int64)
        blocks, ends = take(length(header), int(sizes.sum())), np.cumsum(sizes)
        unpack = _DECOMPRESS[compressor]
        return b"".join(unpack(blocks[a:b]) for a, b in zip(ends - sizes, ends, strict=True))


def _join(path: Path, pieces: list[Contents]) -> Contents:
    if not pieces:
        return Contents(path, np.zeros((0, 3)), [], [], 0)
    cells, nodes, rows = [], 0, 0
    for piece in pieces:
        cells += [Cells(each.type, each.nodes + nodes, each.rows + rows) for each in piece.cells]
        nodes, rows = nodes + len(piece.points), rows + piece.element_count

    def stacked(like: Array) -> np.ndarray:
        named = [{(a.name, a.on_nodes): a for a in piece.arrays} for piece in pieces]
        return np.concatenate([arrays[like.name, like.on_nodes].read() for arrays in named])

    arrays = [replace(each, read=partial(stacked, each)) for each in pieces[0].arrays]
    return Contents(path, np.concatenate([piece.points for piece in pieces]), cells, arrays, rows)
