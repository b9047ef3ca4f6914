"""Pore shapes for other programs: STL surfaces, and the slices of a label image."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from porosity.defects.population import Population
from porosity.defects.voxel_shape import FULL, VoxelShape
from porosity.geometry.shape import Shape

SECTION_RUNS = "section_runs"
"""The array that holds a single image's pores, which have no shapes: rows of id, y, x and x + n."""

_STL_HEADER = b"Pore wall in mm, written by porosity".ljust(80)
_STL_FACE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])
_SLAB_VOXELS = 32_000_000


def write_stl(shape: Shape, path: Path) -> None:
    """Binary STL in mm, piece by piece, so that a pore of any size fits in memory."""
    with path.open("wb") as file:
        file.write(_STL_HEADER + bytes(4))
        count = 0
        for piece in shape.pieces():
            corners = piece.vertices[piece.faces] / 1e3
            normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
            lengths = np.linalg.norm(normals, axis=1, keepdims=True)
            faces = np.zeros(len(corners), _STL_FACE)
            faces["corners"], faces["normal"] = corners, normals / np.where(lengths, lengths, 1)
            file.write(faces.tobytes())
            count += len(faces)
        file.seek(len(_STL_HEADER))
        file.write(struct.pack("<I", count))


def is_exported_stl(path: Path) -> bool:
    """Whether :func:`write_stl` wrote the file. A program that saves it again signs it anew."""
    with path.open("rb") as file:
        return file.read(len(_STL_HEADER)) == _STL_HEADER


def label_type(population: Population) -> np.dtype:
    return np.dtype(np.uint16 if (population.table["id"] < 2**16).all() else np.uint32)


def label_slices(population: Population, shape: tuple[int, int, int]) -> Iterator[np.ndarray]:
    """Each slice of a scan of ``shape`` (z, y, x), with a pore's id in its voxels and else 0."""
    depth, height, width = shape
    if SECTION_RUNS in population.arrays:
        yield _section_labels(population, height, width)
        return
    thickness = max(_SLAB_VOXELS // (height * width), 1)
    in_slab = _tiles_by_slab(population, thickness)
    is_grey = population.provenance.get("segmentation", {}).get("method") == "automatic"
    for number, start in enumerate(range(0, depth, thickness)):
        slab = np.zeros((min(thickness, depth - start), height, width), label_type(population))
        for label, tile in in_slab.pop(number, ()):
            ((corner, field),) = tile.fields()
            offset = corner - (start, 0, 0)
            low, high = np.maximum(offset, 0), np.minimum(offset + field.shape, slab.shape)
            if (low < high).all():
                # A mask's own voxels lie above half. A grey scan's surface has a level of its own.
                level = tile.level if is_grey else FULL // 2
                pore = field[tuple(map(slice, low - offset, high - offset))] > level
                slab[tuple(map(slice, low, high))][pore] = label
        yield from slab


def _section_labels(population: Population, height: int, width: int) -> np.ndarray:
    image = np.zeros((height, width), label_type(population))
    runs = population.arrays[SECTION_RUNS]
    for label, y, start, stop in runs[np.isin(runs[:, 0], population.table["id"])].tolist():
        image[y, start:stop] = label
    return image


def _tiles_by_slab(
    population: Population, thickness: int
) -> dict[int, list[tuple[int, VoxelShape]]]:
    in_slab = defaultdict(list)
    for label in population.table["id"].tolist():
        shape = population.shapes[label]
        assert isinstance(shape, VoxelShape)
        layers = shape.tile_shape[0]
        for key, data in shape.tiles.items():
            first = shape.corner[0] + key[0] * layers
            for number in range(first // thickness, (first + layers - 1) // thickness + 1):
                in_slab[number].append((label, replace(shape, tiles={key: data})))
    return in_slab
