"""Grow a plan's pores in order, and put them together as a population."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from porosity._notes import Note
from porosity._parallel import Workers
from porosity.defects.neighbourhood import with_neighbourhood
from porosity.defects.population import INTERNAL, SURFACE, Population, defect_table, with_notes
from porosity.defects.pore_types import CRACK_LIKE, GLOBULAR, LEAST_GLOBULAR_FULLNESS, fullness
from porosity.geometry.shape import Mesh, Shape
from porosity.synthesis.design import Job
from porosity.synthesis.plan import Plan
from porosity.synthesis.specimen import Placer, Specimen

ORIGIN = "generated"

_SHAPE_STREAM, _PLACE_STREAM = 0, 1


def grown_pores(
    plan: Plan, workers: Workers, earlier: Mapping[int, Shape]
) -> Iterator[tuple[dict[str, Any], bytes]]:
    """The row and the stored shape of each pore after the ``earlier`` ones, by rising id."""
    numbers = range(len(earlier) + 1, plan.count + 1)
    jobs = [plan.design.job(n - 1, _random(plan, n, _SHAPE_STREAM)) for n in numbers]
    placer = Placer(plan.specimen, plan.count) if plan.specimen and jobs else None
    if placer:
        for number in range(1, numbers.start):
            placer.occupy(earlier[number].mesh())
    for pore, number in zip(workers.map(Job.run, jobs, "Growing pores"), numbers, strict=True):
        if placer:
            pore = placer.placed(pore, _random(plan, number, _PLACE_STREAM))
        stored = pore.mesh.to_bytes()
        if placer:
            # As it is stored, so that a resumed run sees the same pore surface to the last bit.
            placer.occupy(Mesh.from_bytes(stored))
        yield _located(pore.row, number, plan.location), stored


def _random(plan: Plan, number: int, stream: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(plan.seed, spawn_key=(number, stream)))


def _located(row: dict[str, Any], number: int, location: str | None) -> dict[str, Any]:
    alone = {
        "cluster_id": number,
        "sqrt_area_effective_um": row["sqrt_area_um"],
        "surface_distance_um": math.nan,
    }
    start = {"id": number, "defect_type": None, "location": SURFACE} | alone
    row = start | row | (alone | {"location": location} if location else {})
    return row | {"sqrt_area_effective_um": max(row["sqrt_area_effective_um"], row["sqrt_area_um"])}


def assemble(plan: Plan, rows: list[dict[str, Any]], shapes: Mapping[int, Shape]) -> Population:
    """The population of all the plan's pores."""
    population = Population(
        defect_table(rows),
        ORIGIN,
        shapes,
        plan.load_axis,
        provenance={"generation": plan.settings},
        assumptions=(
            Note.assumption(
                "artificial-pores", "The pores are artificial: a cellular automaton grew them."
            ),
            _place_note(plan),
        ),
    )
    population = replace(population, table=_with_types(population.table))
    if plan.specimen:
        population = _in_specimen(population, plan.specimen)
    return plan.design.add_notes(population)


def _with_types(table: pd.DataFrame) -> pd.DataFrame:
    """Pores whose hull does not settle the type get it from their shape."""
    full = fullness(table["volume_um3"], table["sqrt_area_effective_um"].to_numpy())
    globular = full >= LEAST_GLOBULAR_FULLNESS
    stated = table["defect_type"]
    types = np.where(stated.notna(), stated, np.where(globular, GLOBULAR, CRACK_LIKE))
    return table.assign(defect_type=types.astype(str))


def _in_specimen(population: Population, specimen: Specimen) -> Population:
    ligaments, toward, bounds = [], [], []
    for number in population.table["id"]:
        mesh = population.shapes[number].mesh()
        ligament, outward = specimen.nearest_surface(mesh)
        ligaments.append(max(ligament, 0.0))
        toward.append(outward)
        bounds.append([*mesh.vertices.min(axis=0), *mesh.vertices.max(axis=0)])
    table = with_neighbourhood(
        population.table.assign(surface_distance_um=ligaments, location=INTERNAL),
        population.shapes,
        population.load_axis,
        np.array(toward),
        bounds=np.array(bounds),
    )
    placed = replace(
        population,
        table=defect_table(table),
        specimen_volume_mm3=specimen.volume_mm3,
        surface_area_mm2=specimen.surface_area_mm2,
        arrays=specimen.occupancy(),
    )
    warning = Note.warning(
        "no-machined-pores",
        "Every pore lies wholly inside the specimen. Machining cuts real pores open, and such "
        "pores usually govern; for that bound, generate without --specimen.",
    )
    return with_notes(placed, [warning])


def _place_note(plan: Plan) -> str:
    if plan.specimen:
        return Note.assumption(
            "pore-placement",
            f"The pores lie at random in a {plan.specimen.kind} whose two ends are no surface.",
        )
    if plan.location:
        return Note.assumption(
            "pore-placement",
            f"The pores lie in no specimen. Each counts as {plan.location}, and as alone.",
        )
    if plan.model is not None:
        return Note.assumption(
            "pore-placement",
            "The pores lie in no specimen. Each takes its location, ligament and effective size "
            "from the source's pore that like_id names.",
        )
    return Note.assumption(
        "pore-placement",
        f"The pores lie in no specimen. Each counts as {SURFACE}, the safe side, and as alone; "
        "--location or --specimen changes that.",
    )
