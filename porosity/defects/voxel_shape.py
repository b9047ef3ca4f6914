"""A scanned pore's shape: compressed tiles of void fraction, and the level of its surface."""

import dataclasses
import struct
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import ClassVar

import numpy as np
from imagecodecs import deflate_encode

from porosity.geometry.isosurface import isosurface, isosurface_vertices
from porosity.geometry.shape import Drawn, Mesh

Index = tuple[int, int, int]

FULL = 255
"""The stored value of a voxel that is all void."""

_MOST_SURFACE_POINTS = 2_000_000
_HEADER = struct.Struct("<3d d 3i 3i I")
_TILE_HEADER = struct.Struct("<3i I")


@dataclass(frozen=True, eq=False)
class VoxelShape(Drawn):
    """Void fractions 0 to 255 on the scan's grid, in equal tiles. Absent tiles are metal.

    ``corner``, ``tile_shape`` and the keys of ``tiles`` are (z, y, x); ``voxel_um`` is (x, y, z).
    The pore surface is the isosurface at ``level``. The pore's voxels are those above half.
    """

    voxel_um: tuple[float, float, float]
    level: float
    corner: Index
    tile_shape: Index
    tiles: Mapping[Index, bytes] = dataclasses.field(repr=False)

    encoding: ClassVar[str] = "voxels"

    @property
    def is_one_piece(self) -> bool:
        return len(self.tiles) == 1

    def fields(self, most: int | None = None) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Each tile's first voxel (z, y, x) in the scan, and its void fractions; or of a few."""
        for key in list(self.tiles)[:: len(self.tiles) // most + 1 if most else 1]:
            yield self._corner_of(key), self._field(key)

    def within(self, low: np.ndarray, high: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """As :meth:`fields`, but only what lies in a box of voxels."""
        for key in self.tiles:
            corner = self._corner_of(key)
            first, last = np.maximum(low, corner), np.minimum(high, corner + self.tile_shape)
            if (first < last).all():
                yield first, self._field(key)[tuple(map(slice, first - corner, last - corner))]

    def pieces(self) -> Iterator[Mesh]:
        voxel = np.array(self.voxel_um)
        for corner, field in self._overlapping_fields():
            # In whole voxels first, so that both tiles give a shared vertex the same bits.
            piece = isosurface(field, self.level, corner[::-1], np.ones(3))
            if len(piece.faces):
                yield Mesh(piece.vertices * voxel, piece.faces)

    def mesh(self) -> Mesh:
        if self.is_one_piece:
            ((corner, field),) = self._overlapping_fields()
            return isosurface(
                field, self.level, corner[::-1] * self.voxel_um, np.array(self.voxel_um)
            )
        pieces = list(self.pieces())
        if len(pieces) == 1:
            return pieces[0]
        offsets = np.cumsum([0] + [len(piece.vertices) for piece in pieces[:-1]])
        faces = np.concatenate([p.faces + start for p, start in zip(pieces, offsets, strict=True)])
        vertices, merged = np.unique(
            np.concatenate([piece.vertices for piece in pieces]), axis=0, return_inverse=True
        )
        return Mesh(vertices, merged.ravel()[faces])

    def wall_points(self) -> np.ndarray:
        kept: list[np.ndarray] = []
        stride = 1
        for corner, field in self._overlapping_fields():
            vertices = isosurface_vertices(field, self.level)[::stride]
            kept.append((vertices + corner[::-1]) * self.voxel_um)
            if sum(map(len, kept)) > _MOST_SURFACE_POINTS:
                kept, stride = [points[::2].copy() for points in kept], 2 * stride
        return np.concatenate(kept)

    def to_bytes(self) -> bytes:
        parts = [
            _HEADER.pack(
                *self.voxel_um, self.level, *self.corner, *self.tile_shape, len(self.tiles)
            )
        ]
        for key, data in self.tiles.items():
            parts += [_TILE_HEADER.pack(*key, len(data)), data]
        return b"".join(parts)

    @classmethod
    def from_bytes(cls, data: bytes) -> "VoxelShape":
        header = _HEADER.unpack_from(data)
        tiles, offset = {}, _HEADER.size
        for _ in range(header[10]):
            z, y, x, size = _TILE_HEADER.unpack_from(data, offset)
            offset += _TILE_HEADER.size + size
            tiles[z, y, x] = data[offset - size : offset]
        return cls(header[:3], header[3], header[4:7], header[7:10], tiles)

    def _corner_of(self, key: Index) -> np.ndarray:
        sides = zip(key, self.tile_shape, self.corner, strict=True)
        return np.array([count * side + start for count, side, start in sides])

    def _field(self, key: Index) -> np.ndarray:
        depth, height, width = self.tile_shape
        data = zlib.decompressobj().decompress(self.tiles[key], depth * height * width)
        return np.frombuffer(data, np.uint8).reshape(self.tile_shape)

    def _overlapping_fields(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Fields that between them hold each cube of eight voxels exactly once."""
        if len(self.tiles) == 1:
            (key,) = self.tiles
            yield self._corner_of(key) - 1, framed(self._field(key))
            return
        steps = list(product((0, 1), repeat=3))
        keys = {(z - dz, y - dy, x - dx) for z, y, x in self.tiles for dz, dy, dx in steps}
        for z, y, x in sorted(keys):
            field = np.zeros(np.add(self.tile_shape, 1), np.float32)
            for step in steps:
                neighbour = (z + step[0], y + step[1], x + step[2])
                if neighbour in self.tiles:
                    target = tuple(slice(-1, None) if s else slice(-1) for s in step)
                    source = tuple(slice(1) if s else slice(None) for s in step)
                    field[target] = self._field(neighbour)[source]
            yield self._corner_of((z, y, x)), field


def pack_tile(field: np.ndarray) -> bytes:
    """Compress one tile of uint8 void fractions."""
    # zlib's format, in a third of its time.
    return bytes(deflate_encode(field.tobytes(), level=1))


def framed(field: np.ndarray) -> np.ndarray:
    """``field`` inside one layer of metal, which closes its surface."""
    depth, height, width = field.shape
    result = np.zeros((depth + 2, height + 2, width + 2), np.float32)
    result[1:-1, 1:-1, 1:-1] = field
    return result
