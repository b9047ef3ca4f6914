"""What a user must know about the pores that a scan gave."""

import numpy as np
import pandas as pd

from porosity._units import Triple
from porosity.ct.segmentation.voids import Voids
from porosity.ct.voxels.run_length import lengths
from porosity.defects.population import CUT

_SMALL_PORE_VOXELS = 4
_SPRAWLING_CLUSTER = 3
_THIN_VOXELS = 5


def pore_warnings(table: pd.DataFrame, voids: Voids, voxel_um: Triple) -> list[str]:
    warnings = []
    if not len(voids.surface) and len(table):
        warnings.append(
            "No surface of the part is in view, so ligaments are unknown and pores count as "
            "internal. A pore at the real surface is more harmful than that."
        )
    if not len(table):
        return warnings
    largest = table.loc[table["sqrt_area_um"].idxmax()]
    if largest["location"] == CUT:
        warnings.append(
            f"The largest pore (id {largest['id']}) is cut by the scan's border, so its size is "
            "only a lower bound. Scan a larger region. If it is a bore, mark it with --air x,y,z."
        )
    if largest["ecd_um"] < _SMALL_PORE_VOXELS * max(voxel_um):
        warnings.append(
            f"Even the largest pore is under {_SMALL_PORE_VOXELS} voxels across, so sizes and "
            "shapes are rough."
        )
    worst = table.loc[table["sqrt_area_effective_um"].idxmax()]
    members = table[table["cluster_id"] == worst["cluster_id"]]
    if (
        len(members) > 2
        and worst["sqrt_area_effective_um"] > _SPRAWLING_CLUSTER * members["sqrt_area_um"].max()
    ):
        warnings.append(
            f"{len(members):,} pores interact as one chain (cluster {worst['cluster_id']}), whose "
            f"effective √area of {worst['sqrt_area_effective_um']:,.0f} µm is far above that of "
            "any of them. The rule was made for pairs, and is on the safe side here."
        )
    return warnings + _thin_pore_warnings(table, voxel_um)


def geometry_warnings(voids: Voids, origin: np.ndarray) -> list[str]:
    """What was taken for the part's shape, though a defect could look the same."""
    warnings = []
    if len(voids.bores):
        centres = (voids.bores.low + voids.bores.high - 1) / 2 + origin
        inverted = voids.bores.voxels.sum() >= max(lengths(voids.air).sum(), 1)
        warnings.append(
            "Straight holes through the whole scan count as bores, not as pores: "
            f"{len(centres)}, around voxel {'; '.join(map(_place, centres[:3]))}. If the part has "
            "no such bore, a pore is missing from the results"
            + (", or the scan's grey values are inverted. " if inverted else ". ")
            + "So is a pore that opens into a bore, and is wider than it."
        )
    low, high = voids.bores.low, voids.bores.high
    grooves = [
        hollow.centre + origin
        for hollow in voids.hollows
        if not hollow.closed and not ((low <= hollow.centre) & (hollow.centre < high)).all(1).any()
    ]
    if grooves:
        warnings.append(
            f"Grooves and holes count as the part's shape: {len(grooves)}, around voxel "
            f"{'; '.join(map(_place, grooves[:3]))}. If the part has none there, a defect is "
            "missing from the results. So is a pore that opens into one, and is wider than it."
        )
    for cup in (hollow for hollow in voids.hollows if hollow.closed):
        warnings.append(
            f"A hollow at voxel {_place(cup.centre + origin)} is nearly as wide as the part and "
            "was taken for its shape. If it is a defect, it is missing from the results."
        )
    return warnings


def geometry_assumptions(voids: Voids) -> list[str]:
    assumptions = []
    if len(voids.surface):
        assumptions.append(
            "Dents shallower than about an eighth of their width count as the part's shape."
        )
    if voids.is_pit.any():
        assumptions.append(
            "Pits and slits in the surface count as pores, closed by the surface around them. A "
            "blind hole or a machined slot looks the same: mark it with --air x,y,z."
        )
    return assumptions


def _thin_pore_warnings(table: pd.DataFrame, voxel_um: Triple) -> list[str]:
    # That of a lens with the pore's volume and shadow.
    thickness = 1.5 * table["volume_um3"] / table["sqrt_area_um"] ** 2
    thin = table[
        (thickness < _THIN_VOXELS * max(voxel_um))
        & (table["ecd_um"] > 4 * thickness)
        & (table["sqrt_area_um"] > 0.7 * table["sqrt_area_um"].max())
    ]
    if not len(thin):
        return []
    return [
        f"Pore {thin['id'].iloc[0]} is flat and only a few voxels thick. Its thinnest rim may be "
        "unseen, so its √area may be too small: by about 5 % for a lens 4 voxels thick, and "
        "20 % for 1 voxel."
    ]


def _place(voxel: np.ndarray) -> str:
    return ",".join(str(round(float(value))) for value in voxel[::-1])
