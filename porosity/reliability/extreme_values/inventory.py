"""The sizes of one source as the statistics need them."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity.defects.population import CUT, POSITION_COLUMNS, Population, is_loose
from porosity.reliability.extreme_values.sub_volumes import Occupancy, hull_occupancy
from porosity.reliability.extreme_values.tail import SizeSample

EFFECTIVE = "sqrt_area_effective_um"
# Positions that span less of the specimen than this were never placed in it.
_LEAST_SPAN = 0.02


class TooFewData(InputError):
    """The data are sound, but too few for a fit."""


@dataclass(frozen=True)
class Inventory:
    """Sizes, of which the right-censored ones are lower bounds, and where they were found.

    ``lowest`` is the size below which defects may be missing. Positions are in µm.
    """

    sizes: np.ndarray
    is_censored: np.ndarray
    volume_mm3: float | None = None
    lowest: float = 0.0
    positions: np.ndarray | None = None
    occupancy: Occupancy | None = None

    def only(self, chosen: np.ndarray) -> "Inventory":
        positions = None if self.positions is None else self.positions[chosen]
        return replace(
            self,
            sizes=self.sizes[chosen],
            is_censored=self.is_censored[chosen],
            positions=positions,
        )


def pooled_sample(inventories: Sequence[Inventory]) -> SizeSample:
    return SizeSample.of(
        np.concatenate([each.sizes for each in inventories]),
        np.concatenate([each.is_censored for each in inventories]),
    )


def checked_sizes(values: object, name: str) -> np.ndarray:
    """Sizes as floats, with NaN for empty cells."""
    try:
        sizes = np.array(values, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} holds values that are not numbers. Give sizes.") from None
    if sizes.ndim != 1:
        raise InputError(f"{name} has the shape {sizes.shape}. Give one list of sizes.")
    if len(bad := sizes[(sizes < 0) | np.isinf(sizes)]):
        raise InputError(f"{name} holds {bad[0]:g}, which is no size. Correct or remove it.")
    return sizes


def inventory_of(population: Population, column: str) -> Inventory:
    """One entry for each row of the population, with NaN where the column is empty."""
    table = population.table
    if column not in table or (len(table) and table[column].isna().all()):
        filled = [str(n) for n in table.select_dtypes("number") if table[n].notna().any()]
        close = difflib.get_close_matches(column, filled, 1)
        raise InputError(
            f"--column {column!r} is missing or empty. "
            + (f"Did you mean {close[0]}? " if close else "")
            + f"The columns of numbers are {', '.join(filled)}."
        )
    positions = table[POSITION_COLUMNS].to_numpy(float)
    in_sqrt_area = column.startswith("sqrt_area") and column.endswith("_um")
    return Inventory(
        checked_sizes(table[column], f"The column {column}"),
        (table["location"] == CUT).to_numpy(bool),
        population.specimen_volume_mm3,
        (population.detection_limit_um or 0.0) if in_sqrt_area else 0.0,
        positions if np.isfinite(positions).all() and not is_loose(population) else None,
        _scanned_occupancy(population),
    )


def merged_clusters(population: Population) -> Population:
    """One row for each cluster: its members share an effective size, and are one defect.

    A cluster with a cut member is cut, unless it also reaches the surface, which matters more.
    """
    table = population.table
    joined = np.flatnonzero(table[EFFECTIVE] > table["sqrt_area_um"])
    members = pd.DataFrame(
        {name: table[name].to_numpy()[joined] for name in ("cluster_id", EFFECTIVE, "location")},
        index=joined,
    )
    members["rank"] = members["location"].map({"surface": 3, "near-surface": 2, CUT: 1}).fillna(0)
    ranked = members.sort_values("rank", ascending=False, kind="stable")
    kept = np.ones(len(table), bool)
    kept[ranked.index[ranked.duplicated(["cluster_id", EFFECTIVE])]] = False
    return population if kept.all() else replace(population, table=table[kept])


def locate_metal(inventory: Inventory) -> tuple[Occupancy, float] | None:
    """Where the metal is and its volume in mm³: as scanned, or else the positions' hull."""
    if inventory.positions is None:
        return None
    if inventory.occupancy is not None and inventory.volume_mm3:
        return inventory.occupancy, inventory.volume_mm3
    hull = hull_occupancy(inventory.positions) if len(inventory.positions) > 3 else None
    if hull is None or hull[1] / 1e9 < _LEAST_SPAN * (inventory.volume_mm3 or 0):
        return None
    return hull[0], inventory.volume_mm3 or hull[1] / 1e9


def _scanned_occupancy(population: Population) -> Occupancy | None:
    arrays = population.arrays
    if "occupancy" not in arrays:
        return None
    return Occupancy(
        np.asarray(arrays["occupancy"]).T,
        np.asarray(arrays["occupancy_origin_um"], float),
        np.broadcast_to(np.asarray(arrays["occupancy_cell_um"], float), 3),
    )
