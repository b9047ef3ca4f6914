"""A small shaded picture of a pore, drawn without a graphics card."""

import io

import numpy as np
from PIL import Image, ImageDraw

from porosity._units import Triple
from porosity.geometry.projection import projection_plane
from porosity.geometry.shape import Shape
from porosity.report.page.simplify import simplify

_MOST_FACES = 20_000
_OVERSAMPLING = 2
_TURN, _TILT = np.radians(35), np.radians(20)
_LIGHT = np.array([-0.4, 0.55, 0.73])
_DARK, _BRIGHT = np.array([8, 40, 70]), np.array([150, 208, 245])


def thumbnail_png(mesh: Shape, size: int = 180, up: Triple = (0.0, 0.0, 1.0)) -> bytes:
    """A square PNG of ``size`` pixels that the pore fills, seen from a little above."""
    pore_surface = simplify(mesh, _MOST_FACES)
    side = size * _OVERSAMPLING
    image = Image.new("RGB", (side, side), "white")
    if len(pore_surface.faces):
        points = pore_surface.vertices @ _view(up)
        points -= (points.min(axis=0) + points.max(axis=0)) / 2
        points *= 0.47 * side / (np.abs(points[:, :2]).max() or 1.0)
        _paint(image, points[pore_surface.faces])
    buffer = io.BytesIO()
    image.reduce(_OVERSAMPLING).quantize(64).save(buffer, "PNG")
    return buffer.getvalue()


def _view(up: Triple) -> np.ndarray:
    """Columns: right, up and toward the viewer."""
    first, second = projection_plane(up).T
    vertical = np.cross(first, second)
    level = np.cos(_TURN) * first + np.sin(_TURN) * second
    toward = np.cos(_TILT) * level + np.sin(_TILT) * vertical
    right = np.cross(vertical, level)
    return np.column_stack([right, np.cross(toward, right), toward])


def _paint(image: Image.Image, triangles: np.ndarray) -> None:
    """Far triangles first, and darker, so that the lobes of a pore stand apart."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    facing = normals[:, 2] > 0
    if not facing.any():
        return
    triangles, normals = triangles[facing], normals[facing]
    depth = triangles[:, :, 2].mean(axis=1)
    nearness = (depth - depth.min()) / (np.ptp(depth) or 1.0)
    lit = np.clip(normals @ _LIGHT / np.linalg.norm(normals, axis=1), 0, 1)
    shade = (0.15 + 0.85 * lit) * (0.6 + 0.4 * nearness)
    colours = (_DARK + shade[:, None] * (_BRIGHT - _DARK)).astype(int)
    corners = (triangles[:, :, :2] * (1, -1) + image.width / 2).reshape(-1, 6)
    order = np.argsort(depth)
    draw = ImageDraw.Draw(image)
    for polygon, colour in zip(corners[order].tolist(), colours[order].tolist(), strict=True):
        draw.polygon(polygon, fill=tuple(colour))
