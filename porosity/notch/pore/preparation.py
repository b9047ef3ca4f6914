"""From a pore's stored surface to the surface and the bar that are meshed. Lengths are in ECDs."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull

from porosity.geometry.curved_surface import Surface
from porosity.geometry.mesh_repair import edge_keys, signed_volume
from porosity.geometry.proximity import Triangles
from porosity.geometry.remesh import Skin, corner_count
from porosity.geometry.shape import Mesh
from porosity.geometry.triangles import area_vectors, following, sides
from porosity.geometry.vectors import lengths, unit
from porosity.notch.fem.bar import Bar
from porosity.notch.pore.case import TOO_MUCH_CLOSING, TOO_WIDE, Case, UnsolvableError
from porosity.notch.pore.closing import rebuilt, without_ripple
from porosity.notch.pore.settings import CLOSING

# The pore takes at most 0.4 % of such a bar's cross-section.
_INFINITE_OVER_REACH = 16
_THINNEST_LIGAMENT = 0.004
_CONVEX = 0.995
# A drawn body's edges meet in few corners. A scan's mesh has a corner at every other facet.
_MOST_DRAWN_CORNERS = 64
_LARGEST_CLOSING = 0.5
# Marching cubes on a binary image gives facets that face fewer ways than this.
_MOST_VOXEL_NORMALS = 130
_LONGEST_STEP = 0.2


@dataclass(frozen=True)
class PoreSurface:
    """What is meshed, and how it was made.

    ``treatment`` is ``kept``, ``closed``, ``resampled``, ``united`` (it crossed itself) or
    ``smoothed`` (it had the steps of voxels).
    """

    surface: Surface
    treatment: str
    added_volume: float


def prepare_surface(case: Case, *, cell_scale: float = 1.0, resample: bool = False) -> PoreSurface:
    """Close a scanned or grown surface. A supplied one is kept, unless it is as rough as those."""
    # As the record stores it, so that a mesh file and its record give the same model.
    stored = Mesh.from_bytes(case.shape.mesh().to_bytes())
    mesh = Mesh((stored.vertices - case.centre_um) @ case.frame / case.ecd_um, stored.faces)
    asked = case.settings.closing
    radius = (asked or CLOSING).in_ecds(case.ecd_um)
    if radius > _LARGEST_CLOSING:
        raise UnsolvableError(TOO_MUCH_CLOSING)
    treatment, pore_surface = "closed", mesh
    if case.supplied and not _is_sound(mesh):
        treatment = "united"
    elif case.supplied:
        surface = Surface(mesh.vertices, mesh.faces, keep_edges=True)
        if radius == 0 or _is_convex(mesh) or (asked is None and _is_drawn(surface)):
            if not resample:
                return PoreSurface(surface, "kept", 0.0)
            treatment, radius = "resampled", 0.0
        elif _has_voxel_steps(surface):
            treatment, pore_surface = "smoothed", without_ripple(mesh)
    smooth = not case.supplied or treatment == "smoothed"
    closed = rebuilt(pore_surface, radius, smooth=smooth, cell_scale=cell_scale)
    gain = signed_volume(closed.vertices, closed.faces) / signed_volume(mesh.vertices, mesh.faces)
    return PoreSurface(
        Surface(closed.vertices, closed.faces, keep_edges=False), treatment, gain - 1
    )


def bar_around(points: np.ndarray, case: Case) -> Bar:
    """The bar for a pore surface with these points, whose centroid is the origin."""
    settings, across = case.settings, points[:, :2]
    distances = np.hypot(*across.T)
    radius = _INFINITE_OVER_REACH * max(distances.max(), np.abs(points[:, 2]).max() / 2)
    if settings.specimen_diameter_um is not None:
        radius = settings.specimen_diameter_um / 2 / case.ecd_um
    axis = np.zeros(2)
    if settings.offset_um is not None:
        axis[0] = -settings.offset_um / case.ecd_um
    elif case.ligament_um is not None:
        # Where the side is unknown, the pore's furthest tip faces the surface.
        tip = across[distances.argmax()]
        bearing = np.arctan2(tip[1], tip[0]) if case.bearing is None else case.bearing
        outward = np.array([np.cos(bearing), np.sin(bearing)])
        axis = -outward * _shift(across, outward, radius - case.ligament_um / case.ecd_um)
    # Saint-Venant: the ends lie a diameter from the pore, or a radius from a small one.
    half_length = np.abs(points[:, 2]).max() + radius * (
        1.25 if radius > 6 * distances.max() else 2
    )
    bar = Bar(radius, half_length, *axis)
    ligament = bar.ligament(points).min()
    if ligament <= 0 and case.ligament_um is None:
        raise UnsolvableError(TOO_WIDE)
    if ligament < _THINNEST_LIGAMENT:
        raise UnsolvableError("it is open to the surface, or all but open")
    return bar


def _shift(across: np.ndarray, outward: np.ndarray, radius: float) -> float:
    """How far the points can move ``outward`` until one lies on a circle about the origin."""
    along = across @ outward
    room = radius**2 - (across**2).sum(axis=1)
    return float((np.sqrt(along**2 + room) - along).min()) if room.min() > 0 < radius else 0.0


def _is_sound(mesh: Mesh) -> bool:
    """Whether two faces meet at each edge, and none passes through another."""
    counts = np.unique(edge_keys(mesh.faces, following(mesh.faces)), return_counts=True)[1]
    return bool((counts == 2).all()) and not len(Triangles(mesh.vertices, mesh.faces).crossings())


def _is_convex(mesh: Mesh) -> bool:
    return signed_volume(mesh.vertices, mesh.faces) > _CONVEX * ConvexHull(mesh.vertices).volume


def _is_drawn(surface: Surface) -> bool:
    """Whether it has sharp edges that run on in lines, as those of a CAD body do."""
    corners = corner_count(Skin(surface.vertices, surface.faces, surface.sharp))
    return len(surface.sharp_edges) > corners and corners <= _MOST_DRAWN_CORNERS


def _has_voxel_steps(surface: Surface) -> bool:
    """Whether it has many corners, and small facets of few directions."""
    vertices, faces = surface.vertices, surface.faces
    directions = len(np.unique(np.round(unit(area_vectors(vertices, faces)), 2) + 0.0, axis=0))
    small = lengths(sides(vertices, faces)).max() < _LONGEST_STEP * np.ptp(vertices, axis=0).max()
    few = directions < min(_MOST_VOXEL_NORMALS, len(faces) / 4)
    return bool(small and few and not _is_drawn(surface))
