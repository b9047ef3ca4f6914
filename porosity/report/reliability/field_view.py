"""A part's surface, coloured by a value at its nodes."""

import numpy as np
import plotly.graph_objects as go

from porosity.report.page import style
from porosity.report.page.scene import frame_scene
from porosity.stress_field.elements import lattice
from porosity.stress_field.stress_field import StressField
from porosity.stress_field.tensors import opening_stress

_MOST_TRIANGLES = 60_000
_FINEST = 4
_COLD, _WARM = "#dfe5ec", "#3f6f9f"


def part_view(
    field: StressField,
    scale: float,
    title: str,
    *,
    marked: float | None = None,
    markers: tuple[go.Scatter3d, ...] = (),
) -> go.Figure:
    """Stress over the fraction ``marked`` is red. With ``markers`` the part is see-through."""
    points, stress, triangles = _surface(field)
    red = [(marked, style.RED), (1, "#8c2d00")] if marked else []
    surface = go.Mesh3d(
        **dict(zip("xyz", points.T.astype(np.float32), strict=True)),
        **dict(zip("ijk", triangles.T.astype(np.uint32), strict=True)),
        intensity=(scale * stress).astype(np.float32),
        cmin=0,
        cmax=scale * field.peak_mpa,
        colorscale=[(0, _COLD), (marked or 1, _WARM), *red],
        colorbar={"title": {"text": f"{title} (MPa)", "side": "right"}, "len": 0.7},
        lighting={"ambient": 0.7, "diffuse": 0.4, "specular": 0, "facenormalsepsilon": 0},
        flatshading=True,
        opacity=0.3 if markers else 1,
        hovertemplate=None if markers else "%{intensity:.4g} MPa<extra></extra>",
        hoverinfo="skip" if markers else None,
    )
    figure = style.new_figure(height=560, margin={"l": 0, "r": 0, "t": 30, "b": 0})
    figure.add_traces([surface, *markers])
    frame_scene(figure)
    return figure


def _surface(field: StressField) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    mesh = field.mesh
    faces = sum(len(block.nodes) for block in mesh.faces)
    divisions = int(np.clip(np.sqrt(_MOST_TRIANGLES / (2 * max(faces, 1))), 1, _FINEST))
    points, stress, triangles, count = [mesh.box], [np.zeros(2)], [np.zeros((0, 3), int)], 2
    for block in mesh.faces:
        shapes, simplices = lattice(block.kind, divisions)
        places = shapes @ mesh.points[block.nodes]
        tensors = (shapes @ field.tensors[block.nodes]).reshape(-1, 6)
        own = count + len(shapes) * np.arange(len(places))[:, None, None] + simplices
        corners = places[:, simplices]
        normals = np.cross(corners[:, :, 1] - corners[:, :, 0], corners[:, :, 2] - corners[:, :, 0])
        outward = (places.mean(axis=1) - mesh.centres[block.elements])[:, None]
        own = np.where((normals * outward).sum(axis=2, keepdims=True) < 0, own[:, :, ::-1], own)
        points.append(places.reshape(-1, 3))
        stress.append(opening_stress(tensors, field.compression_weight))
        triangles.append(own.reshape(-1, 3))
        count += len(tensors)
    surface = np.concatenate(points), np.concatenate(stress), np.concatenate(triangles)
    size = np.ptp(mesh.box, axis=0).max()
    surface, cell = _clustered(*surface, size * 1e-5), size / 500
    while len(surface[2]) > _MOST_TRIANGLES:
        surface, cell = _clustered(*surface, cell), cell * 1.4
    return surface


def _clustered(
    points: np.ndarray, stress: np.ndarray, triangles: np.ndarray, cell: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cell of a grid keeps its most stressed vertex, so that no hot spot is lost."""
    order = np.argsort(-stress, kind="stable")
    cells = np.round((points[order] - points.min(axis=0)) / cell).astype(np.int64)
    _, first, group = np.unique(cells @ [1, 2**20, 2**40], return_index=True, return_inverse=True)
    triangles = group[np.argsort(order)][triangles]
    whole = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return points[order[first]], stress[order[first]], triangles[whole]
