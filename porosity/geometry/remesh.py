"""Triangles of a wanted size on a surface (after Botsch and Kobbelt, SGP 2004).

Editing the last mesh takes a fraction of a second, and keeps sharp edges exactly.
"""

from dataclasses import dataclass

import numpy as np

from porosity.geometry import edge_edits
from porosity.geometry.curved_surface import SHARP_ANGLE_DEG, Surface
from porosity.geometry.edge_edits import CORNER, LONGEST, ON_EDGE, SHORTEST, SMOOTH
from porosity.geometry.sizing import SizeField
from porosity.geometry.triangles import (
    area_vectors,
    compacted,
    following,
    sides,
    twins,
    vertex_normals,
)
from porosity.geometry.vectors import dots, lengths, sum_at, unit

_MOST_SWEEPS = 24
_SETTLING_SWEEPS = 3
_MOST_FACES = 600_000


class MeshingError(RuntimeError):
    """A surface or a volume could not be meshed."""


@dataclass(frozen=True)
class Skin:
    """A closed triangle mesh on a surface. ``sharp`` (m, 3) marks sides along its sharp edges."""

    vertices: np.ndarray
    faces: np.ndarray
    sharp: np.ndarray


def remesh(surface: Surface, size: SizeField, start: Skin | None = None) -> Skin:
    """Mesh ``surface``, starting from its own triangles or from an earlier mesh of it."""
    editor = _Editor(surface, size, start or Skin(surface.vertices, surface.faces, surface.sharp))
    settled = 0
    for _ in range(_MOST_SWEEPS):
        added = editor.split()
        if len(editor.faces) > _MOST_FACES:
            raise MeshingError("the element size asks for too many elements")
        before = len(editor.faces)
        editor.collapse()
        editor.flip()
        editor.relax()
        changed = 2 * added + before - len(editor.faces)
        settled += changed < 0.1 * before
        if settled >= _SETTLING_SWEEPS and editor.longest_over_wanted() < 1.8:
            break
    editor.flip()
    return Skin(editor.vertices, editor.faces, editor.sharp)


class _Editor:
    def __init__(self, surface: Surface, size: SizeField, skin: Skin) -> None:
        self.surface, self.size = surface, size
        self.vertices, self.faces, self.sharp = skin.vertices, skin.faces.copy(), skin.sharp.copy()
        self.normals = vertex_normals(self.vertices, self.faces)
        self.kinds = _vertex_kinds(skin)
        self.sizes = size.at(self.vertices)

    def longest_over_wanted(self) -> float:
        return float(self._length_over_wanted().max())

    def split(self) -> int:
        ends = following(self.faces)
        ratio = self._length_over_wanted()
        # Only a face's longer sides, or a fan of slivers would multiply.
        long = (ratio > LONGEST) & (ratio > 0.7 * ratio.max(axis=1, keepdims=True))
        if not long.any():
            return 0
        twin = twins(self.faces)
        long = (long | long.ravel()[twin]) & (self.faces < ends)
        a, b, on_edge = self.faces[long], ends[long], self.sharp[long]
        face_normals = unit(area_vectors(self.vertices, self.faces))
        facing = face_normals[np.nonzero(long)[0]] + face_normals[twin[long] // 3]
        middle = (self.vertices[a] + self.vertices[b]) / 2
        points, normals = self.surface.project(middle, facing, on_edge)
        middles = np.full(self.faces.shape, -1)
        middles[long] = middles.ravel()[twin[long]] = len(self.vertices) + np.arange(len(a))
        self.vertices = np.vstack([self.vertices, points])
        self.normals = np.vstack([self.normals, normals])
        self.kinds = np.concatenate([self.kinds, np.where(on_edge, ON_EDGE, SMOOTH)])
        self.sizes = np.concatenate([self.sizes, self.size.at(points)])
        self.faces, self.sharp = edge_edits.split_faces(
            self.vertices, self.faces, self.sharp, middles
        )
        return len(a)

    def collapse(self) -> None:
        ratio = self._length_over_wanted().ravel()
        short = np.flatnonzero(ratio < SHORTEST)
        edge_edits.collapse_edges(
            self.vertices,
            self.normals,
            self.sizes,
            self.kinds,
            self.faces.reshape(-1),
            self.sharp.reshape(-1),
            twins(self.faces).ravel(),
            short[np.argsort(ratio[short])],
        )
        kept = self.faces[:, 0] >= 0
        used, self.faces = compacted(self.faces[kept])
        self.sharp = self.sharp[kept]
        self.vertices, self.normals = self.vertices[used], self.normals[used]
        self.sizes, self.kinds = self.sizes[used], self.kinds[used]

    def flip(self) -> None:
        flat = self.faces.reshape(-1), self.sharp.reshape(-1), twins(self.faces).ravel()
        for _ in range(2):
            edge_edits.flip_edges(self.vertices, self.normals, self.kinds, *flat)

    def relax(self) -> None:
        """Move each smooth vertex along the surface, toward the middle of its triangles."""
        faces, count = self.faces, len(self.vertices)
        areas = area_vectors(self.vertices, faces)
        weights = lengths(areas) / self.sizes[faces].mean(axis=1) ** 2
        weighted = np.column_stack([self.vertices[faces].mean(axis=1) * weights[:, None], weights])
        sums = sum_at(faces, np.repeat(weighted, 3, axis=0), count)
        step = sums[:, :3] / sums[:, 3:] - self.vertices
        step -= self.normals * dots(step, self.normals)[:, None]
        moving = np.flatnonzero((self.kinds == SMOOTH) & (lengths(step) > 0.04 * self.sizes))
        moved, normals = self.vertices.copy(), self.normals.copy()
        moved[moving], normals[moving] = self.surface.project(
            (self.vertices + step)[moving], self.normals[moving], np.zeros(len(moving), bool)
        )
        held = dots(normals, self.normals) < 0.94
        while True:
            moved[held], normals[held] = self.vertices[held], self.normals[held]
            after = area_vectors(moved, faces)
            least = np.maximum(0.85 * lengths(after), 0.2 * lengths(areas)) * lengths(areas)
            spoilt = faces[dots(after, areas) < least]
            if held[spoilt].all():
                break
            held[spoilt] = True
        self.vertices, self.normals = moved, normals
        self.sizes[moving] = self.size.at(moved[moving])

    def _length_over_wanted(self) -> np.ndarray:
        wanted = self.sizes[self.faces]
        return 2 * lengths(sides(self.vertices, self.faces)) / (wanted + following(wanted))


def _vertex_kinds(skin: Skin) -> np.ndarray:
    """A corner is where sharp edges end, meet or turn sharply."""
    starts = skin.faces[skin.sharp]
    count = np.bincount(starts, minlength=len(skin.vertices))
    if not len(starts):
        return count
    leaving = unit(sides(skin.vertices, skin.faces)[skin.sharp])
    bend = lengths(sum_at(starts, leaving, len(skin.vertices)))
    runs_on = (count == 2) & (bend < 2 * np.sin(np.radians(SHARP_ANGLE_DEG)))
    return np.where(count == 0, SMOOTH, np.where(runs_on, ON_EDGE, CORNER))


def corner_count(skin: Skin) -> int:
    return int((_vertex_kinds(skin) == CORNER).sum())
