"""One mesh of a pore in its bar, solved. Lengths are in ECDs, and the load is along z."""

from dataclasses import dataclass

import numpy as np

from porosity.geometry.curved_surface import Surface
from porosity.geometry.proximity import Triangles
from porosity.geometry.remesh import MeshingError, Skin, remesh
from porosity.geometry.sizing import SizeField
from porosity.geometry.triangles import mean_edge_lengths
from porosity.notch.fem.bar import Bar, unit_tension
from porosity.notch.fem.elasticity import nodal_stress
from porosity.notch.fem.solid import Solid, curve
from porosity.notch.fem.solver import solve
from porosity.notch.fem.tetrahedra import fill

_VOLUME_GROWTH = 0.55
_MOST_UNTANGLINGS = 7
_WIDEST_GAP = 0.35


@dataclass(frozen=True)
class Model:
    """A solid under a gross stress of 1, with a Young's modulus of 1."""

    skin: Skin
    solid: Solid
    displacement: np.ndarray
    stress: np.ndarray


def surface_skin(surface: Surface, size: SizeField, start: Skin | None) -> tuple[Skin, SizeField]:
    """The pore surface's mesh, and the size field that keeps thin parts and close faces apart."""
    for _ in range(_MOST_UNTANGLINGS):
        skin = remesh(surface, size, start)
        triangles = Triangles(skin.vertices, skin.faces)
        faults = triangles.crossings()
        if start is None:
            gaps = triangles.nearest(surface.vertices)[2]
            lost = gaps > _WIDEST_GAP * size.at(surface.vertices)
            faults = np.vstack([faults, surface.vertices[lost]])
        if not len(faults):
            return skin, size
        size, start = size.refined(faults, 0.6 * size.at(faults)), None
    raise MeshingError("the pore surface could not be meshed where the pore or the metal is thin")


def metal_sizes(bar: Bar, fineness: float) -> SizeField:
    """The grading of the tetrahedra, still without sources."""
    return SizeField(0.6 * bar.radius * fineness**0.5, growth=_VOLUME_GROWTH * fineness**0.5)


def solid_around(surface: Surface, skin: Skin, bar: Bar, size: SizeField, algorithm: str) -> Solid:
    size = size.refined(skin.vertices, mean_edge_lengths(skin.vertices, skin.faces))
    side = bar.surface()
    outside = remesh(side, size)
    solid = fill(skin, outside, size, algorithm)
    curve(solid, (surface, skin), (side, outside))
    return solid


def solved(skin: Skin, solid: Solid, poisson_ratio: float) -> Model:
    displacement = solve(solid, poisson_ratio, *unit_tension(solid))
    stress = nodal_stress(solid.nodes, solid.elements, displacement, poisson_ratio)
    return Model(skin, solid, displacement, stress)
