"""Cavities whose stresses are known in closed form, as populations of one pore."""

import numpy as np
import trimesh

from porosity.defects.measures import measure
from porosity.defects.population import SURFACE, Population, defect_table
from porosity.geometry.shape import Mesh


def spheroid(ecd_um: float, axial_over_radial: float = 1.0) -> Mesh:
    ball = trimesh.creation.icosphere(4, ecd_um / 2)
    return Mesh(ball.vertices * [1, 1, axial_over_radial], ball.faces)


def double_cone(ecd_um: float, opening_angle_deg: float) -> Mesh:
    """Two cones on one base across the load. Their sharp rim opens by the angle."""
    height = np.tan(np.radians(opening_angle_deg) / 2)
    body = trimesh.creation.revolve(np.array([[0, -height], [1, 0], [0, height]]), sections=96)
    return Mesh(body.vertices * ecd_um / 2, body.faces)


def as_population(*pore_surfaces: Mesh) -> Population:
    """As if each had been read from a mesh file of its own."""
    shapes = dict(enumerate(pore_surfaces, 1))
    rows = []
    for number, pore_surface in shapes.items():
        own = measure(pore_surface, (0.0, 0.0, 1.0))
        alone = {"cluster_id": number, "sqrt_area_effective_um": own.sqrt_area_um}
        rows.append({"id": number, "location": SURFACE, **own.columns(), **alone})
    return Population(defect_table(rows), "mesh", shapes)
