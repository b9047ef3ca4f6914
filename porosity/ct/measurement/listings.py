"""The scan's parts and undecided hollows, as the summary lists them."""

import math
from typing import Any

import numpy as np
import pandas as pd

from porosity._units import Triple
from porosity.ct.measurement.pore_table import Pores
from porosity.ct.measurement.previews import inner_voxel
from porosity.ct.segmentation.voids import Voids
from porosity.defects.population import POSITION_COLUMNS


def part_rows(
    voids: Voids, table: pd.DataFrame, voxel_um: Triple, origin: np.ndarray, *, is_section: bool
) -> list[dict[str, Any]]:
    """Each part with its centroid. In a single image it has an area in place of a volume."""
    parts, rows = voids.parts, []
    under = parts.under(voids.surface) if len(parts) > 1 else np.zeros(len(voids.surface), bool)
    for number, (voxels, centre) in enumerate(zip(parts.voxels, parts.centres, strict=True)):
        volume_um3 = int(voxels) * math.prod(voxel_um)
        pores = table["volume_um3"][table["part_id"] == number + 1]
        size = {"area_mm2": volume_um3 / voxel_um[2] / 1e6}
        if not is_section:
            surface = voids.surface.of_rows(under == number).area_um2(voxel_um)
            size = {"volume_mm3": volume_um3 / 1e9, "surface_area_mm2": surface / 1e6}
        place = ((centre + origin)[::-1] * voxel_um).tolist()
        rows.append(
            {"part_id": number + 1, **size, "pore_count": len(pores)}
            | {"porosity_percent": float(100 * pores.sum() / volume_um3)}
            | dict(zip(POSITION_COLUMNS, place, strict=True))
        )
    return rows


def hollow_rows(undecided: Pores, voxel_um: Triple, *, is_section: bool) -> list[dict[str, Any]]:
    """``voxel`` (x, y, z) lies in the hollow, and suits ``--air``."""
    table = undecided.table
    if is_section:
        size = np.sqrt(table["volume_um3"] / voxel_um[2])
        effective = np.maximum(table["sqrt_area_effective_um"], size)
        table = table.assign(sqrt_area_um=size, sqrt_area_effective_um=effective, volume_um3=None)
    sizes = ["sqrt_area_um", "sqrt_area_effective_um", "volume_um3"]
    rows = table[["id", "part_id", *POSITION_COLUMNS, *sizes, "reason"]].to_dict("records")
    return [
        row | {"voxel": inner_voxel(undecided.shapes[row["id"]])[::-1].tolist()} for row in rows
    ]
