"""A pore's surface as triangles, in µm and (x, y, z)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from porosity._result import notebook


class Shape(Protocol):
    """What every stored pore shape offers, whether scanned, generated or read from a file."""

    encoding: ClassVar[str]

    @property
    def is_one_piece(self) -> bool:
        """Whether the whole pore surface is small enough to hold at once."""

    def mesh(self) -> "Mesh":
        """The whole pore surface, closed and facing out of the pore."""

    def pieces(self) -> Iterator["Mesh"]:
        """The pore surface in parts that each fit in memory."""

    def wall_points(self) -> np.ndarray:
        """Points (n, 3) that cover the pore surface densely."""

    def to_bytes(self) -> bytes:
        """The form that the record stores."""


class Drawn:
    """In a notebook, a shape shows itself."""

    def _repr_png_(self) -> bytes:
        return notebook().shape_png(self)

    def _repr_html_(self) -> str:
        return notebook().shape_html(self)


@dataclass(frozen=True, eq=False, repr=False)
class Mesh(Drawn):
    """Vertices (n, 3) in µm, and faces (m, 3) that turn anticlockwise seen from the metal."""

    vertices: np.ndarray
    faces: np.ndarray

    encoding: ClassVar[str] = "mesh"
    is_one_piece: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "vertices", kernel_array(self.vertices, np.float64))
        object.__setattr__(self, "faces", kernel_array(self.faces, np.int32))

    def __repr__(self) -> str:
        return f"<Mesh of {len(self.vertices):,} vertices and {len(self.faces):,} faces>"

    def mesh(self) -> "Mesh":
        return self

    def pieces(self) -> Iterator["Mesh"]:
        yield self

    def wall_points(self) -> np.ndarray:
        return self.vertices

    def to_bytes(self) -> bytes:
        """Two counts, an origin, vertices relative to it and faces; see docs/record.md."""
        origin = self.vertices.min(axis=0)
        return b"".join(
            [
                np.array([len(self.vertices), len(self.faces)], "<u4").tobytes(),
                origin.astype("<f8").tobytes(),
                (self.vertices - origin).astype("<f4").tobytes(),
                self.faces.astype(_index_type(len(self.vertices))).tobytes(),
            ]
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> "Mesh":
        vertex_count, face_count = np.frombuffer(data, "<u4", 2).tolist()
        origin = np.frombuffer(data, "<f8", 3, 8)
        vertices = np.frombuffer(data, "<f4", 3 * vertex_count, 32).reshape(-1, 3)
        faces = np.frombuffer(data, _index_type(vertex_count), 3 * face_count, 32 + vertices.nbytes)
        if faces.max() >= vertex_count:
            raise ValueError("a face names a vertex that does not exist")
        return cls(vertices + origin, faces.reshape(-1, 3))


def kernel_array(array: np.ndarray, dtype: type) -> np.ndarray:
    """``array`` in one memory layout, so that each numba kernel compiles once."""
    array = np.ascontiguousarray(array, dtype)
    return array if array.flags.writeable else array.copy()


def _index_type(vertex_count: int) -> str:
    return "<u2" if vertex_count <= 2**16 else "<u4"
