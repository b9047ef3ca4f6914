"""Bodies of one mesh file that pass through each other are one cavity."""

from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from porosity._notes import Note
from porosity.defects.measures import measure
from porosity.defects.population import Population, with_notes
from porosity.geometry.proximity import Triangles
from porosity.geometry.shape import Mesh
from porosity.notch.pore.closing import rebuilt


def join_overlapping(pores: Population) -> Population:
    """Each group of crossing bodies as one pore, under its first id. Alone, each is too small."""
    if pores.origin != "mesh":
        return pores
    rows = {row["id"]: row for row in pores.table.to_dict("records")}
    shapes, warnings = dict(pores.shapes), []
    for _, cluster in pores.table.groupby("cluster_id")["id"]:
        for first, *others in _crossing_groups({n: shapes[n].mesh() for n in cluster.tolist()}):
            shapes[first] = pore_surface = _together(
                [shapes.pop(n).mesh() for n in (first, *others)]
            )
            size = max(rows[n]["ecd_um"] for n in (first, *others))
            rows[first] |= _measures_of_union(pore_surface, size, pores)
            alone = len(others) + 1 == len(cluster)
            own, with_neighbours = (rows[first][f"sqrt_area{n}_um"] for n in ("", "_effective"))
            rows[first]["sqrt_area_effective_um"] = own if alone else max(own, with_neighbours)
            rows = {number: row for number, row in rows.items() if number not in others}
            warnings.append(
                Note.warning(
                    "mesh-bodies-joined",
                    f"Bodies {', '.join(map(str, (first, *others)))} of the mesh intersect. They "
                    f"were joined as pore {first}.",
                )
            )
    if not warnings:
        return pores
    table = pd.DataFrame(rows.values()).astype(pores.table.dtypes)
    return with_notes(replace(pores, table=table, shapes=shapes), warnings)


def _crossing_groups(pore_surfaces: dict[int, Mesh]) -> list[list[int]]:
    ids = np.array(list(pore_surfaces))
    boxes = [
        (pore_surface.vertices.min(axis=0), pore_surface.vertices.max(axis=0))
        for pore_surface in pore_surfaces.values()
    ]
    cross = np.zeros((len(ids), len(ids)), bool)
    for i, j in combinations(range(len(ids)), 2):
        if (boxes[i][0] <= boxes[j][1]).all() and (boxes[j][0] <= boxes[i][1]).all():
            pair = [pore_surfaces[ids[i]], pore_surfaces[ids[j]]]
            cross[i, j] = _crossings(_together(pair)) > sum(map(_crossings, pair))
    count, labels = connected_components(cross, directed=False)
    return [group for n in range(count) if len(group := ids[labels == n].tolist()) > 1]


def _crossings(pore_surface: Mesh) -> int:
    return len(Triangles(pore_surface.vertices, pore_surface.faces).crossings())


def _together(pore_surfaces: list[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(pore_surface.vertices) for pore_surface in pore_surfaces[:-1])])
    faces = [
        pore_surface.faces + start
        for pore_surface, start in zip(pore_surfaces, starts, strict=True)
    ]
    return Mesh(
        np.vstack([pore_surface.vertices for pore_surface in pore_surfaces]), np.vstack(faces)
    )


def _measures_of_union(pore_surface: Mesh, size_um: float, pores: Population) -> dict[str, Any]:
    union = rebuilt(Mesh(pore_surface.vertices / size_um, pore_surface.faces), 0.0, smooth=False)
    return dict(measure(Mesh(union.vertices * size_um, union.faces), pores.load_axis).columns())
