"""Grow a plan's pores in memory."""

from porosity._parallel import Workers
from porosity.defects.population import Population
from porosity.geometry.shape import Mesh
from porosity.synthesis.assembly import assemble, grown_pores
from porosity.synthesis.plan import Plan


def grow_population(plan: Plan, workers: Workers) -> Population:
    rows, shapes = [], {}
    for row, pore_surface in grown_pores(plan, workers, {}):
        rows.append(row)
        shapes[row["id"]] = Mesh.from_bytes(pore_surface)
    return assemble(plan, rows, shapes)
