"""What a result file holds, before a stress is chosen from it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._wording import listed

_NO_SOLID = re.compile(r"vertex|line|triangle|quad|pixel|polygon|curve|empty", re.IGNORECASE)


@dataclass(frozen=True)
class Cells:
    """Elements of one type, by meshio's name for it. ``rows`` are theirs in element arrays."""

    type: str
    nodes: np.ndarray
    rows: np.ndarray

    @property
    def is_solid(self) -> bool:
        return not _NO_SOLID.search(self.type)


@dataclass(frozen=True)
class Array:
    """Values with a row for each node or element, read only when asked for.

    ``step`` describes its time or increment, and ``load_case`` tells the steps of an analysis
    apart. ``orders`` are the orders that six unnamed components may have, the likeliest first.
    """

    name: str
    on_nodes: bool
    width: int
    read: Callable[[], np.ndarray]
    components: Sequence[str] = ()
    step: str = ""
    load_case: int = 0
    orders: Sequence[str] = ("vtk",)

    @classmethod
    def of(cls, name: str, on_nodes: bool, table: np.ndarray) -> "Array":
        return cls(name, on_nodes, table.shape[1], lambda: table)

    def __str__(self) -> str:
        width = "scalar" if self.width == 1 else f"{self.width} components"
        return f"{self.name!r} ({width}, at {'nodes' if self.on_nodes else 'elements'})"


@dataclass(frozen=True)
class Contents:
    path: Path
    points: np.ndarray
    cells: Sequence[Cells]
    arrays: Sequence[Array]
    element_count: int

    def refusal(self, cause: str, remedy: str) -> InputError:
        """An error that lists what the file holds. ``cause`` follows the file's name."""
        fields = listed(dict.fromkeys(map(str, self.arrays)), 40) or "none"
        return InputError(
            f"{self.path} {cause}. {remedy}\n  Elements: {counted(self.cells)}\n  Fields: {fields}"
        )


def counted(cells: Sequence[Cells]) -> str:
    """Such as ``"2,188 hexahedron, 4 wedge"``."""
    counts: dict[str, int] = {}
    for each in cells:
        counts[each.type] = counts.get(each.type, 0) + len(each.rows)
    return ", ".join(f"{count:,} {name}" for name, count in counts.items()) or "none"


def cells_by_type(
    types: np.ndarray,
    starts: np.ndarray,
    sizes: np.ndarray,
    connectivity: np.ndarray,
    name: Callable[[int, int], str],
) -> list[Cells]:
    """Sort one list of mixed elements. ``name`` takes a type's number and its count of nodes."""
    keys = types.astype(np.int64) << 32 | sizes.astype(np.int64)
    found = []
    for key in np.unique(keys).tolist():
        rows, size = np.flatnonzero(keys == key), key & 0xFFFFFFFF
        if not 0 <= size <= len(connectivity):
            raise ValueError("an element has more nodes than the file lists")
        nodes = connectivity[starts[rows, None].astype(np.int64) + np.arange(size)]
        found.append(Cells(name(key >> 32, size), nodes, rows))
    return found
