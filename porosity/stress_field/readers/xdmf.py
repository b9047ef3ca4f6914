"""XDMF 2 and 3, with data in HDF5, binary files or the XML.

meshio reads a single grid or one time series, but not the series for each field that FEniCS writes.
"""

import math
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np

from porosity._errors import InputError
from porosity.stress_field.readers.contents import Array, Cells, Contents, cells_by_type

# By their number in a mixed topology: our name, the nodes (0 where listed), and XDMF's names.
_TYPES = {
    1: ("vertex", 0, "polyvertex"),
    2: ("line", 0, "polyline"),
    3: ("polygon", 0, "polygon"),
    4: ("triangle", 3, "triangle"),
    5: ("quad", 4, "quadrilateral"),
    6: ("tetra", 4, "tetrahedron"),
    7: ("pyramid", 5, "pyramid"),
    8: ("wedge", 6, "wedge"),
    9: ("hexahedron", 8, "hexahedron"),
    34: ("line3", 3, "edge_3"),
    35: ("quad9", 9, "quadrilateral_9 quad_9"),
    36: ("triangle6", 6, "triangle_6 tri_6"),
    37: ("quad8", 8, "quadrilateral_8 quad_8"),
    38: ("tetra10", 10, "tetrahedron_10 tet_10"),
    39: ("pyramid13", 13, "pyramid_13"),
    40: ("wedge15", 15, "wedge_15"),
    41: ("wedge18", 18, "wedge_18"),
    48: ("hexahedron20", 20, "hexahedron_20 hex_20"),
    50: ("hexahedron27", 27, "hexahedron_27 hex_27"),
}
_MESHIO_GRIDS = ("Grid", "TimeSeries_meshio")


def read_xdmf(path: Path) -> Contents:
    root = ElementTree.fromstring(path.read_bytes())
    grids = list(root.iter("Grid"))
    meshes = [g for g in grids if g.find("Topology") is not None and g.find("Geometry") is not None]
    in_time = [step for grid in grids if grid.get("CollectionType") == "Temporal" for step in grid]
    if not meshes or sum(mesh not in in_time for mesh in meshes) > 1:
        raise InputError(
            f"{path} holds {len(meshes)} meshes. Save the part as one grid, such as with "
            "ParaView's Merge Blocks."
        )
    geometry, topology = (meshes[-1].findall(tag)[0] for tag in ("Geometry", "Topology"))
    parts = [_values(path, item) for item in geometry.findall("DataItem")]
    flat = (geometry.get("GeometryType") or geometry.get("Type")) == "XY"
    points = np.column_stack([part.ravel() for part in parts]).reshape(-1, 2 if flat else 3)
    cells = _cells(path, topology)
    # The standard lists a symmetric tensor by rows, but meshio writes it in any order it is given.
    by_meshio = any(grid.get("Name") in _MESHIO_GRIDS for grid in grids)
    orders = ("vtk", "rows") if by_meshio else ("rows", "vtk")
    count = sum(len(each.rows) for each in cells)
    arrays = []
    for grid in grids:
        step = "".join(f"time {time.get('Value')}" for time in grid.findall("Time"))
        for each in grid.findall("Attribute"):
            centre, item = each.get("Center", "Node"), each.find("DataItem")
            if centre in ("Node", "Cell") and item is not None:
                rows = len(points) if centre == "Node" else count
                width = max(math.prod(_shape(item)) // max(rows, 1), 1)
                read = partial(_table, path, item, width)
                name = each.get("Name", "")
                arrays.append(Array(name, centre == "Node", width, read, (), step, 0, orders))
    return Contents(path, points, cells, arrays, count)


def _cells(path: Path, topology: ElementTree.Element) -> list[Cells]:
    given = topology.get("TopologyType") or topology.get("Type", "")
    item = topology.find("DataItem")
    if item is None:
        raise InputError(f"{path} holds a {given} grid. Save it as an unstructured grid of solids.")
    listing = _values(path, item).astype(np.int64)
    if given.lower() == "mixed":
        return _mixed(path, listing.ravel())
    known = [kind for kind in _TYPES.values() if given.lower() in kind[2].split()]
    name, size, _ = known[0] if known else (given, 0, "")
    nodes = listing.reshape(-1, size or listing.shape[-1]) - int(topology.get("BaseOffset", 0))
    return [Cells(name, nodes, np.arange(len(nodes)))]


def _mixed(path: Path, listing: np.ndarray) -> list[Cells]:
    found, at = [], 0
    while at < len(listing):
        number = int(listing[at])
        if number not in _TYPES:
            raise InputError(
                f"{path} has elements of XDMF type {number}, which are not supported. Export "
                "linear or quadratic tetrahedra, hexahedra, wedges or pyramids."
            )
        size = _TYPES[number][1]
        start, size = (at + 1, size) if size else (at + 2, max(int(listing[at + 1]), 0))
        found.append((number, start, size))
        at = start + size
    types, starts, sizes = np.array(found, np.int64).reshape(-1, 3).T
    return cells_by_type(types, starts, sizes, listing, lambda number, _: _TYPES[number][0])


def _shape(item: ElementTree.Element) -> list[int]:
    return [int(size) for size in item.get("Dimensions", "").split()]


def _table(path: Path, item: ElementTree.Element, width: int) -> np.ndarray:
    return _values(path, item).reshape(-1, width)


def _values(path: Path, item: ElementTree.Element) -> np.ndarray:
    form, text = item.get("Format", "XML").upper(), (item.text or "").strip()
    if item.get("Reference") or item.get("ItemType", "Uniform").lower() != "uniform":
        raise InputError(f"{path} has data that refer to other data. Save the result as VTU.")
    if form == "XML":
        return np.fromstring(text, sep=" ").reshape(_shape(item))
    name, _, inner = text.rpartition(":") if form == "HDF" else (text, "", "")
    if not (beside := path.parent / name).is_file():
        raise InputError(f"{path} keeps its data in {beside}, which is missing. Copy both files.")
    if form == "HDF":
        with h5py.File(beside, "r") as file:
            return np.asarray(file[inner]).reshape(_shape(item))
    letter = (item.get("NumberType") or item.get("DataType", "Float"))[0].lower()
    order = ">" if item.get("Endian") == "Big" else "<"
    dtype = f"{order}{letter}{item.get('Precision', '4')}"
    count, seek = math.prod(_shape(item)), int(item.get("Seek", 0))
    return np.fromfile(beside, dtype, count, offset=seek).reshape(_shape(item))
