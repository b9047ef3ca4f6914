"""Which pores can be modelled, in what order of danger, and how near to a surface each lies."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import ndimage

from porosity._errors import InputError
from porosity.defects.neighbourhood import NEAR_SURFACE_RATIO
from porosity.defects.population import (
    CUT,
    INTERNAL,
    NEAR_SURFACE,
    POSITION_COLUMNS,
    SURFACE,
    Population,
)
from porosity.fatigue.kitagawa import Y_INTERNAL, Y_SURFACE
from porosity.notch.pore.case import Case, model_frame
from porosity.notch.pore.settings import Settings

# A surface further off than this many ECDs raises a sphere's K_t by under 0.5 %.
_REACH_OF_A_SURFACE = 2.0
_ASSUMED = "assumed surface"
SKIPPED_BY_PLACE = {
    _ASSUMED: "skipped: it counts as a surface pore; generate it with --location internal",
    SURFACE: "skipped: it is open to the surface",
    CUT: "skipped: it is cut by the scan's border, so its shape is unknown",
}


def check_shapes(pores: Population, source: str) -> None:
    if not all(number in pores.shapes for number in pores.table["id"].tolist()):
        raise InputError(
            f"{source} lists defects without their shapes, and a notch study needs those. Give a "
            "mesh, or a result folder of `porosity analyse` or `porosity generate`. "
            "`porosity generate --like TABLE --location internal` grows pores of a table's sizes."
        )


def has_no_place(pores: Population) -> np.ndarray:
    """The rows that count as surface pores only because nobody knows where they lie."""
    table, generation = pores.table, pores.provenance.get("generation", {})
    copies_places = "like_id" in table and table["like_id"].nunique() > 1
    loose = pores.origin == "generated" and "location" not in generation and not copies_places
    unknown = table["surface_distance_um"].isna() & (table["location"] != CUT)
    return unknown.to_numpy(bool) & (loose or pores.origin == "mesh")


def location_in_model(ecd_um: float, ligament_um: float | None) -> str:
    near = ligament_um is not None and ecd_um / (2 * ligament_um + ecd_um) > NEAR_SURFACE_RATIO
    return NEAR_SURFACE if near else INTERNAL


def reasons_to_skip(pores: Population) -> list[str | None]:
    """Each row's status if it cannot be modelled."""
    table = pores.table
    assumed = (table["location"] == SURFACE) & table["surface_distance_um"].isna()
    kinds = np.where(assumed & (pores.origin == "generated"), _ASSUMED, table["location"])
    places = zip(kinds, has_no_place(pores), strict=True)
    return [None if free else SKIPPED_BY_PLACE.get(kind) for kind, free in places]


def most_critical(pores: Population, count: int | None) -> list[int]:
    """Rows by falling Y²·√area, until ``count`` can be solved. Those skipped on the way stay in.

    A cluster's largest pore counts with its effective size, and the others with their own.
    """
    if count is None:
        return list(range(len(pores)))
    table = pores.table
    internal = (table["location"] == INTERNAL).to_numpy(bool) | has_no_place(pores)
    own = table["sqrt_area_um"]
    leads = own == own.groupby(table["cluster_id"]).transform("max")
    sizes = np.where(leads, table["sqrt_area_effective_um"], own)
    danger = np.where(internal, Y_INTERNAL, Y_SURFACE) ** 2 * sizes
    order = np.argsort(-danger, kind="stable")
    solvable = np.array([reason is None for reason in reasons_to_skip(pores)], bool)[order]
    return order[np.cumsum(solvable) - solvable < count].tolist()


def centre_of(row: Mapping[str, Any]) -> np.ndarray:
    """A generated pore in no specimen has no position, and its surface lies about the origin."""
    return np.nan_to_num(np.array([row[name] for name in POSITION_COLUMNS], float))


def case_of(pores: Population, row: pd.Series, settings: Settings) -> Case:
    ecd, ligament = float(row["ecd_um"]), float(row["surface_distance_um"])
    in_bar = settings.specimen_diameter_um is not None
    near = ligament < (np.inf if in_bar else _REACH_OF_A_SURFACE * ecd)
    near = near and settings.offset_um is None
    x, y, z = centre_of(row).tolist()
    return Case(
        pores.shapes[int(row["id"])],
        pores.origin == "mesh",
        (x, y, z),
        ecd,
        pores.load_axis,
        ligament if near else None,
        _bearing(pores, np.array([x, y, z]), ligament + row["shadow_chord_um"] / 2)
        if near
        else None,
        settings,
    )


def _bearing(pores: Population, centre: np.ndarray, distance: float) -> float | None:
    """The direction across the load with the most air, on the record's coarse map of the part."""
    if "occupancy" not in pores.arrays:
        return None
    cell, origin = pores.arrays["occupancy_cell_um"], pores.arrays["occupancy_origin_um"]
    angles = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) @ model_frame(pores.load_axis).T[:2]
    for radius in (1.2 * distance + np.max(cell)) * np.array([1, 1.5]):
        metal = ndimage.map_coordinates(
            pores.arrays["occupancy"].astype(np.float32),
            ((centre + radius * ring - origin) / cell - 0.5).T[::-1],
            order=1,
            # A scan's border is no surface.
            mode="nearest" if pores.origin == "scan" else "grid-constant",
        )
        air = ((1 - metal) * np.exp(1j * angles)).mean()
        if abs(air) > 0.02:
            return round(float(np.angle(air)), 3)
    return None
