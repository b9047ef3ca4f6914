"""The defect population: what every source produces and every assessor reads."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from porosity._notes import as_assumptions
from porosity._result import Result
from porosity._units import Triple
from porosity.defects.scan_findings import marked_table, with_scan_warnings
from porosity.geometry.shape import Shape

INTERNAL = "internal"
NEAR_SURFACE = "near-surface"
SURFACE = "surface"
CUT = "cut"
LOCATIONS = (INTERNAL, NEAR_SURFACE, SURFACE, CUT)

POSITION_COLUMNS = ["x_um", "y_um", "z_um"]
DEFECT_COLUMNS: dict[str, Any] = {
    "id": np.int64,
    "x_um": float,
    "y_um": float,
    "z_um": float,
    "volume_um3": float,
    "surface_area_um2": float,
    "sqrt_area_um": float,
    "sqrt_area_convex_um": float,
    "sqrt_area_effective_um": float,
    "ecd_um": float,
    "shape_factor": float,
    "max_diameter_um": float,
    "sphericity": float,
    "surface_distance_um": float,
    "location": str,
    "cluster_id": np.int64,
    "shadow_chord_um": float,
    "length_along_load_um": float,
}


def defect_table(rows: Any) -> pd.DataFrame:
    """A table with every defect column first, in order and typed. Unknown numbers are NaN."""
    table = pd.DataFrame(rows)
    extra = [name for name in table.columns if name not in DEFECT_COLUMNS]
    table = table.reindex(columns=[*DEFECT_COLUMNS, *extra])
    return table.astype(DEFECT_COLUMNS).reset_index(drop=True)


@dataclass(frozen=True, eq=False, repr=False)
class Population(Result):
    """Defects, and what is known of the metal they were found in.

    Attributes
    ----------
    table
        One row a defect, with the columns of docs/glossary.md.
    origin
        ``"scan"``, ``"generated"``, ``"table"`` or ``"mesh"``.
    shapes
        Each defect's surface by ``id``; ``shapes[id].mesh()`` has ``vertices`` in µm and ``faces``.
        Empty for a table.
    load_axis
        The unit vector (x, y, z) that the areas were projected along.
    specimen_volume_mm3, surface_area_mm2
        The volume that holds the defects, pores included, and its real surface, where known.
    detection_limit_um
        The √area below which defects may be missing, where known.
    provenance
        Inputs and settings, as JSON data.
    arrays
        Named arrays that the record keeps beside the table; see docs/record.md.
    warnings, assumptions
        Sentences that every result made from this population repeats.
    """

    table: pd.DataFrame
    origin: str
    shapes: Mapping[int, Shape] = field(default_factory=dict)
    load_axis: Triple = (0.0, 0.0, 1.0)
    specimen_volume_mm3: float | None = None
    surface_area_mm2: float | None = None
    detection_limit_um: float | None = None
    provenance: Mapping[str, Any] = field(default_factory=dict)
    arrays: Mapping[str, np.ndarray] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # Here, so that no step can pass on a scan's pores without its doubts.
        object.__setattr__(self, "warnings", with_scan_warnings(self.warnings, self.provenance))
        object.__setattr__(self, "assumptions", as_assumptions(self.assumptions))
        object.__setattr__(self, "table", marked_table(self.table, self.warnings, self.provenance))

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        return f"<Population of {len(self)} defects, origin {self.origin!r}>"

    @property
    def porosity_percent(self) -> float | None:
        """All pore volume over the part's volume, pores included. None where either is unknown.

        Of a single image it is the area porosity.
        """
        if section := self.provenance.get("section"):
            return section["area_porosity_percent"]
        volumes = self.table["volume_um3"]
        if not self.specimen_volume_mm3 or volumes.isna().any():
            return None
        return float(100 * volumes.sum() / 1e9 / self.specimen_volume_mm3)


def is_loose(population: Population) -> bool:
    """Whether these are generated pores in no specimen, whose positions mean nothing."""
    return population.origin == "generated" and population.specimen_volume_mm3 is None


def with_notes(
    population: Population, warnings: Iterable[str] = (), assumptions: Iterable[str] = ()
) -> Population:
    """A copy with further warnings and assumptions."""
    return replace(
        population,
        warnings=(*population.warnings, *warnings),
        assumptions=(*population.assumptions, *assumptions),
    )


def population_summary(population: Population) -> dict[str, Any]:
    """The keys that open every ``summary.json`` of a population."""
    sizes = population.table["sqrt_area_um"]
    return {
        "origin": population.origin,
        "pore_count": len(population),
        "porosity_percent": population.porosity_percent,
        "specimen_volume_mm3": population.specimen_volume_mm3,
        "surface_area_mm2": population.surface_area_mm2,
        "largest_sqrt_area_um": sizes.max() if len(sizes) else None,
        "detection_limit_um": population.detection_limit_um,
        "load_axis": population.load_axis,
        "locations": {
            name: int((population.table["location"] == name).sum()) for name in LOCATIONS
        },
        **population.provenance,
    }
