"""Pores from surface meshes: each closed body is one pore."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Note
from porosity._progress import track
from porosity._units import Triple, micrometres_per
from porosity._wording import figures, in_um
from porosity.defects.measures import measure
from porosity.defects.mesh_file import read_triangles
from porosity.defects.neighbourhood import with_neighbourhood
from porosity.defects.population import SURFACE, Population, defect_table
from porosity.geometry.mesh_repair import (
    LARGEST_PATCH,
    Body,
    bodies_of,
    encloses,
    signed_volume,
    surface_area,
)
from porosity.geometry.shape import Mesh

_FLAT = 1e-7  # volume over area^1.5, which is 0.094 for a sphere
_SCRAP = 1e-3  # of the largest body's surface
_NARROWEST_UM = 15.0  # a pore of 15 mm, if the mesh is in metres


def read_meshes(files: Sequence[Path], unit: str | None, load_axis: Triple) -> Population:
    """Measure the bodies in ``files``, whose coordinates are in ``unit`` (default: mm)."""
    scale = micrometres_per("mm" if unit is None else unit)
    if scale is None:
        raise InputError(f"--mesh-unit {unit!r} is no unit of length. Give um, mm, cm, m or in.")
    meshes: list[Mesh] = []
    names: list[str] = []
    tables = []
    warnings: list[str] = []
    for file in track(files, "Reading meshes" if len(files) > 1 else "", len(files)):
        vertices, faces = read_triangles(file)
        found = _pores_of(file, bodies_of(vertices * scale, faces), warnings)
        shapes = dict(enumerate(found, len(meshes) + 1))
        table = defect_table(
            {"id": i, **measure(mesh, load_axis).columns(), "location": SURFACE, "cluster_id": i}
            for i, mesh in shapes.items()
        )
        # Only within a file: separate files need not share their coordinates.
        no_surface = np.full((len(found), 3), np.nan)
        tables.append(with_neighbourhood(table, shapes, load_axis, no_surface))
        meshes += found
        names += [file.name] * len(found)
    table = pd.concat(tables, ignore_index=True)
    assumptions = [
        Note.assumption(
            "mesh-location",
            "A mesh does not show where the part's surface lies, so every pore counts as a surface "
            "defect, which is the safe side.",
        )
    ]
    if unit is None:
        assumptions.append(
            Note.assumption(
                "mesh-unit", "The mesh is read in mm. If it is in another unit, give --mesh-unit."
            )
        )
        if (widest := table["max_diameter_um"].max()) < _NARROWEST_UM:
            warnings.append(
                Note.warning(
                    "mesh-unit-doubt",
                    f"Read in mm, the largest pore is only {in_um(widest)} wide, which hardly "
                    "lowers the limit. If the mesh is in metres, give --mesh-unit m.",
                )
            )
    return Population(
        table.assign(file=names) if len(files) > 1 else table,
        "mesh",
        dict(enumerate(meshes, 1)),
        load_axis,
        provenance={"mesh": {"files": [str(file) for file in files], "unit": unit or "mm"}},
        warnings=tuple(warnings),
        assumptions=tuple(assumptions),
    )


def _pores_of(path: Path, bodies: list[Body], warnings: list[str]) -> list[Mesh]:
    areas = [surface_area(body.mesh.vertices, body.mesh.faces) for body in bodies]
    sound = []
    for body, area in zip(bodies, areas, strict=True):
        fault = _fault(body, area)
        if fault is None:
            sound.append(body)
        elif area >= _SCRAP * max(areas):
            raise InputError(
                f"{path} is no closed surface of a pore: {fault}. Repair it in a mesh editor, or "
                "export it again as a watertight mesh."
            )
    if not sound:
        raise InputError(f"{path} holds no triangle with an area. Export the mesh again.")
    if len(sound) < len(bodies):
        warnings.append(
            Note.warning(
                "mesh-scraps",
                f"Loose scraps in {path.name} were left out: {len(bodies) - len(sound)}.",
            )
        )
    if holes := sum(body.holes for body in sound):
        warnings.append(
            Note.warning(
                "mesh-holes-repaired",
                f"Small holes in {path.name} were repaired: {holes}, filling at most "
                f"{figures(100 * max(body.open_fraction for body in sound), 2)} % of a pore's "
                "surface.",
            )
        )
    meshes = [body.mesh for body in sound]
    inner = _enclosed(meshes)
    if turned := sum(body.turned_faces for i, body in enumerate(sound) if i not in inner):
        warnings.append(
            Note.warning(
                "mesh-faces-turned", f"Inverted faces in {path.name} were turned outward: {turned}."
            )
        )
    if inner:
        warnings.append(
            Note.warning(
                "mesh-inner-bodies",
                f"Bodies of {path.name} that lie inside another ({len(inner)}) are taken as metal "
                "in a pore, and left out. If the outer body is the part and they are its pores, "
                "this result is wrong: export the pores without the part.",
            )
        )
    return [mesh for index, mesh in enumerate(meshes) if index not in inner]


def _fault(body: Body, area: float) -> str | None:
    mesh = body.mesh
    if body.one_sided:
        return "its surface passes through itself, so that it has no inside"
    if body.open_fraction > LARGEST_PATCH:
        return (
            f"{100 * body.open_fraction:.0f} % of a body's surface is missing, and holes are "
            f"repaired only up to {100 * LARGEST_PATCH:.0f} %"
        )
    if signed_volume(mesh.vertices, mesh.faces) <= _FLAT * area**1.5:
        return "a body is flat and encloses no volume"
    return None


def _enclosed(meshes: list[Mesh]) -> set[int]:
    low = np.array([mesh.vertices.min(axis=0) for mesh in meshes])
    high = np.array([mesh.vertices.max(axis=0) for mesh in meshes])
    order = np.argsort(low[:, 0])
    starts = low[order, 0]
    inner = set()
    for index, outer in enumerate(meshes):
        near = order[slice(*np.searchsorted(starts, [low[index, 0], high[index, 0]]))]
        for other in near[((low[near] > low[index]) & (high[near] < high[index])).all(axis=1)]:
            points = meshes[other].vertices
            if all(encloses(outer, point) for point in points[:: 1 + len(points) // 4]):
                inner.add(int(other))
    return inner
