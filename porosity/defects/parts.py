"""Some of the separate parts of one scan, as a population with their own volume."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from porosity._notes import Note, without
from porosity._wording import listed
from porosity.defects.population import POSITION_COLUMNS, Population

_CHOSEN = "chosen-parts"


def only_parts(population: Population, part_ids: Collection[int]) -> Population:
    """The pores, undecided hollows, volume and surface of these parts alone."""
    every = population.provenance["parts"]
    parts = [part for part in every if part["part_id"] in part_ids]
    if len(parts) == len(every):
        return population
    hollows = population.provenance.get("undecided") or ()
    provenance = {
        **population.provenance,
        "parts": parts,
        "part_count": len(parts),
        "undecided": [hollow for hollow in hollows if hollow["part_id"] in part_ids],
    }
    if "section" in provenance:
        area = sum(part["area_mm2"] for part in parts)
        percent = sum(part["area_mm2"] * part["porosity_percent"] for part in parts) / area
        provenance["section"] = {"area_mm2": area, "area_porosity_percent": percent}
    table = population.table
    note = Note.assumption(
        _CHOSEN,
        f"Of the scan's parts, only {listed(part['part_id'] for part in parts)} is taken: its "
        "pores, volume and surface.",
    )
    return replace(
        population,
        table=table[table["part_id"].isin(list(part_ids))].reset_index(drop=True),
        specimen_volume_mm3=_total(parts, "volume_mm3"),
        surface_area_mm2=_total(parts, "surface_area_mm2"),
        provenance=provenance,
        arrays=_arrays_of(population.arrays, every, part_ids),
        assumptions=(*without(population.assumptions, _CHOSEN), note),
    )


def _total(parts: list[dict[str, Any]], key: str) -> float | None:
    return sum(part.get(key) or 0.0 for part in parts) or None


def _arrays_of(
    arrays: Mapping[str, np.ndarray], every: list[dict[str, Any]], part_ids: Collection[int]
) -> dict[str, np.ndarray]:
    """The layers of depth are sums over all parts, and go. The coarse map keeps the chosen ones."""
    from scipy import ndimage

    kept = {name: arrays[name] for name in arrays if not name.startswith(("depth_", "occupancy"))}
    if "occupancy" not in arrays:
        return kept
    fractions = arrays["occupancy"]
    labels, count = ndimage.label(fractions > 0)
    if count != len(every):  # Parts that share a cell cannot be told apart in it.
        return kept
    frame = {name: arrays[name] for name in ("occupancy_cell_um", "occupancy_origin_um")}
    cells = np.array(ndimage.center_of_mass(fractions, labels, range(1, count + 1)))
    centres = (cells[:, ::-1] + 0.5) * frame["occupancy_cell_um"] + frame["occupancy_origin_um"]
    places = np.array([[part[name] for name in POSITION_COLUMNS] for part in every])
    nearest = np.linalg.norm(places[:, None] - centres, axis=2).argmin(axis=1) + 1
    if len(set(nearest)) < count:
        return kept
    chosen = nearest[[part["part_id"] in part_ids for part in every]]
    return kept | frame | {"occupancy": fractions * np.isin(labels, chosen)}
