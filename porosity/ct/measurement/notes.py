"""What a user must know about the pores that a scan gave."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from porosity._notes import Notes
from porosity._units import Triple
from porosity._wording import figures, in_um
from porosity.ct.measurement.resolution import GREY_MIN_VOXELS
from porosity.ct.segmentation.voids import Voids
from porosity.defects.population import CUT

_SMALL_PORE_VOXELS = 4
_SPRAWLING_CLUSTER = 3
_THIN_VOXELS = 5


def setting_notes(
    load_axis: Triple,
    min_voxels: int,
    near_surface_ratio: float,
    thinnest_um: float | None,
    voxel_um: Triple,
) -> Notes:
    notes = Notes()
    along = ", ".join(f"{part:.3g}" for part in load_axis)
    notes.assume("load-axis", f"The load acts along x, y, z = {along}.")
    notes.assume(
        "min-voxels",
        f"Pores under {min_voxels} voxels are left out."
        if min_voxels > 1
        else "Single voxels count as pores.",
    )
    notes.assume(
        "neighbourhood-rules",
        f"A pore is near the surface when its radius exceeds {near_surface_ratio:g} of its "
        "centre's depth. Pores interact when their gap is less than the smaller one's ECD.",
    )
    if min_voxels > GREY_MIN_VOXELS:
        flat = in_um(math.sqrt(min_voxels * math.prod(voxel_um) / min(voxel_um)))
        notes.warn(
            "flat-pores-left-out",
            f"--min-voxels {min_voxels} also leaves out flat pores above the detection limit: up "
            f"to √area {flat} for one that is a voxel thick.",
        )
    if thinnest_um is not None:
        notes.assume(
            "thinnest-crack",
            f"Cracks and oxide films thinner than {figures(thinnest_um, 2)} µm are not seen, "
            "however wide.",
        )
    return notes


def pore_notes(table: pd.DataFrame, voids: Voids, voxel_um: Triple) -> Notes:
    notes = Notes()
    if not len(voids.surface) and len(table):
        notes.warn(
            "no-surface",
            "No surface of the part is in view, so ligaments are unknown and pores count as "
            "internal. A pore at the real surface is more harmful than that.",
        )
    if not len(table):
        return notes
    largest = table.loc[table["sqrt_area_um"].idxmax()]
    if largest["location"] == CUT:
        notes.warn(
            "largest-pore-cut",
            f"The largest pore (id {largest['id']}) is cut by the scan's border, so its size is "
            "only a lower bound. Scan a larger region. If it is a bore, mark it with --air x,y,z.",
        )
    if largest["ecd_um"] < _SMALL_PORE_VOXELS * max(voxel_um):
        notes.warn(
            "pores-unresolved",
            f"Even the largest pore is under {_SMALL_PORE_VOXELS} voxels across, so sizes and "
            "shapes are rough.",
        )
    worst = table.loc[table["sqrt_area_effective_um"].idxmax()]
    members = table[table["cluster_id"] == worst["cluster_id"]]
    if (
        len(members) > 2
        and worst["sqrt_area_effective_um"] > _SPRAWLING_CLUSTER * members["sqrt_area_um"].max()
    ):
        notes.warn(
            "long-cluster",
            f"{len(members):,} pores interact as one chain (cluster {worst['cluster_id']}), whose "
            f"effective √area of {worst['sqrt_area_effective_um']:,.0f} µm is far above that of "
            "any of them. The rule was made for pairs, and is on the safe side here.",
        )
    if voids.grid.shape[0] > 1:
        _note_thin_pores(table, voxel_um, notes)
    return notes


def geometry_notes(voids: Voids, origin: np.ndarray, *, open_pores: bool) -> Notes:
    """What was taken for the part's shape, though a defect could look the same."""
    notes = Notes()
    low, high = voids.bores.low, voids.bores.high
    if len(voids.bores):
        centres = (low + high - 1) / 2 + origin
        notes.warn(
            "bores",
            "Holes that open only across the scan's ends count as bores, not as pores: "
            f"{len(centres)}, around voxel {_places(centres)}. If the part has no such bore, a "
            "pore is missing from the results.",
        )
    grooves = [
        place + origin
        for place in voids.hollows.shapes
        if not ((low <= place) & (place < high)).all(axis=1).any()
    ]
    if grooves:
        notes.warn(
            "hollows-as-shape",
            "Grooves, holes and pockets that are regular or large count as the part's shape, as "
            f"around voxel {_places(grooves)}. If the part has none there, a "
            "defect is missing from the results.",
        )
    if not open_pores:
        notes.warn(
            "closed-pores-only",
            "--open-pores none leaves out pores and cracks that are open to the surface. They are "
            "often the most harmful, so check the surface another way.",
        )
    elif len(voids.surface):
        notes.assume(
            "open-pores",
            "Hollows in the surface that are rounded, undercut, ragged or crack-like count as "
            "pores, closed by the surface around them. Shallow dents and the skin's roughness "
            "count as the part's shape.",
        )
    if len(voids.parts) > 1:
        notes.assume(
            "several-parts",
            f"The scan shows {len(voids.parts)} separate parts. Parts that touch count as one.",
        )
    return notes


def _note_thin_pores(table: pd.DataFrame, voxel_um: Triple, notes: Notes) -> None:
    # That of a lens with the pore's volume and shadow.
    thickness = 1.5 * table["volume_um3"] / table["sqrt_area_um"] ** 2
    thin = table[
        (thickness < _THIN_VOXELS * max(voxel_um))
        & (table["ecd_um"] > 4 * thickness)
        & (table["sqrt_area_um"] > 0.7 * table["sqrt_area_um"].max())
    ]
    if not len(thin):
        return
    notes.warn(
        "flat-pore",
        f"Pore {thin['id'].iloc[0]} is flat and only a few voxels thick. Its thinnest rim may be "
        "unseen, so its √area may be too small: by about 5 % for a lens 4 voxels thick, and "
        "20 % for 1 voxel.",
    )


def _places(voxels: Sequence[np.ndarray] | np.ndarray) -> str:
    return "; ".join(",".join(str(round(float(n))) for n in voxel[::-1]) for voxel in voxels[:3])
