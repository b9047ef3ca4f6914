"""Gather measured pores into the defect table, largest first."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from porosity._spool import Spool, Ticket
from porosity._units import Triple
from porosity.ct.measurement.measuring import Measured
from porosity.ct.segmentation.voids import Voids
from porosity.ct.subvoxel.enclosure import CLOSED, DIP, OPEN, SEAM, STREAK
from porosity.defects.neighbourhood import with_neighbourhood
from porosity.defects.population import CUT, DEFECT_COLUMNS, INTERNAL, SURFACE, defect_table
from porosity.defects.voxel_shape import VoxelShape

_PORES_A_FRAME = 20_000
_BOUNDS = [f"bound_{i}" for i in range(6)]
_TOWARD = [f"toward_{i}" for i in range(3)]
_WORKING = ["pore", "enclosure", "offset", "size", *_BOUNDS, *_TOWARD]
_ENCLOSURES = (CLOSED, OPEN, SEAM, DIP, STREAK)
_FAINT_REASONS = {
    SEAM: "a faint seam that reaches the surface: a crack, or a gap too narrow to resolve",
    DIP: "a faint spot without an edge: sponge shrinkage, or a streak",
}
# Faint spots shorter than this many detection limits are a rough skin's blur, or noise.
_FAINT_LISTED = 3


class SpooledShapes(Mapping[int, VoxelShape]):
    """The shapes of pores 1 to n. A porous scan has more of them than memory should hold."""

    def __init__(self, spool: Spool, tickets: np.ndarray) -> None:
        self._spool, self._tickets = spool, tickets

    def __getitem__(self, pore: int) -> VoxelShape:
        if pore not in self:
            raise KeyError(pore)
        offset, size = self._tickets[int(pore) - 1].tolist()
        return VoxelShape.from_bytes(self._spool.get((offset, size)))

    def __contains__(self, pore: object) -> bool:
        return isinstance(pore, int | np.integer) and bool(1 <= pore <= len(self))

    def __iter__(self) -> Iterator[int]:
        return iter(range(1, len(self) + 1))

    def __len__(self) -> int:
        return len(self._tickets)


@dataclass(frozen=True, eq=False)
class Pores:
    """For each row of ``table`` also its box in µm and its number among the voids."""

    table: pd.DataFrame
    shapes: SpooledShapes
    bounds: np.ndarray
    numbers: np.ndarray


def gather(
    measured: Iterable[Measured],
    voids: Voids,
    load_axis: Triple,
    near_surface_ratio: float,
    detection_limit_um: float,
    *,
    open_pores: bool,
) -> tuple[Pores, Pores]:
    """The pores, and the undecided hollows with a ``reason`` each."""
    spool = Spool()
    table = _table_of(measured, spool)
    numbers = table["pore"].to_numpy(int)
    order = np.lexsort((voids.pores.first_key[numbers], -table["sqrt_area_um"].to_numpy().round(6)))
    table, numbers = table.iloc[order].reset_index(drop=True), numbers[order]

    hollows = voids.hollows.undecided
    enclosure = np.array(_ENCLOSURES)[table["enclosure"].to_numpy(int)]
    is_open = np.r_[voids.seeds.is_open, np.ones(len(hollows), bool)][numbers]
    reasons = np.array([""] * len(voids.seeds.is_open) + [h.reason for h in hollows], object)
    reasons = reasons[numbers]
    for kind, reason in _FAINT_REASONS.items():
        reasons[(enclosure == kind) & ~is_open] = reason
    is_open |= (enclosure == OPEN) | (enclosure == SEAM)
    table = table.assign(
        surface_distance_um=table["surface_distance_um"].mask(is_open, 0.0),
        location=np.select(
            [voids.pores.is_cut(voids.grid)[numbers], is_open], [CUT, SURFACE], INTERNAL
        ),
        part_id=voids.parts.at(voids.pores.first_key[numbers]).astype(np.int64) + 1,
    )
    wanted = open_pores | ~is_open
    is_faint = np.isin(reasons, list(_FAINT_REASONS.values()))
    is_listed = table["max_diameter_um"] >= is_faint * _FAINT_LISTED * detection_limit_um
    # Streaks are no pores, but a void could hide in one. A part's largest stands for them all.
    for _, streaks in table[enclosure == STREAK].groupby("part_id"):
        which = "a dark spot" if len(streaks) == 1 else f"the largest of {len(streaks)} dark spots"
        reasons[streaks.index] = f"{which} without an edge at an insert: its streak, or a void"
        is_listed[streaks.index] = streaks.index == streaks["sqrt_area_convex_um"].idxmax()
    undecided = _numbered(table.assign(reason=reasons)[(reasons != "") & is_listed & wanted], spool)
    undecided.table["sqrt_area_effective_um"] = undecided.table["sqrt_area_convex_um"]
    pores = _numbered(table[(reasons == "") & wanted], spool)
    # Pores of different parts never interact.
    toward = pores.table[_TOWARD].to_numpy(float)
    parts = [
        with_neighbourhood(
            pores.table.iloc[rows].drop(columns=_WORKING),
            pores.shapes,
            load_axis,
            toward[rows],
            near_surface_ratio,
            pores.bounds[rows],
        )
        for rows in pores.table.groupby("part_id").indices.values() or [slice(None)]
    ]
    return replace(pores, table=defect_table(pd.concat(parts).sort_values("id"))), undecided


def _table_of(measured: Iterable[Measured], spool: Spool) -> pd.DataFrame:
    frames, rows = [], []
    for one in measured:
        rows.append(_row(one, spool.put(one.shape.to_bytes())))
        if len(rows) == _PORES_A_FRAME:
            frames.append(pd.DataFrame(rows))
            rows = []
    if rows or not frames:
        frames.append(
            pd.DataFrame(rows, columns=None if rows else [*DEFECT_COLUMNS, *_WORKING], dtype=float)
        )
    return pd.concat(frames, ignore_index=True)


def _numbered(table: pd.DataFrame, spool: Spool) -> Pores:
    return Pores(
        table.reset_index(drop=True).assign(id=np.arange(1, len(table) + 1)),
        SpooledShapes(spool, table[["offset", "size"]].to_numpy(np.int64)),
        table[_BOUNDS].to_numpy(float),
        table["pore"].to_numpy(int),
    )


def _row(one: Measured, ticket: Ticket) -> dict[str, float]:
    enclosure = _ENCLOSURES.index(one.enclosure)
    working = [one.pore, enclosure, *ticket, *one.bounds.tolist(), *one.toward_surface.tolist()]
    return (
        one.measures.columns()
        | {"surface_distance_um": one.ligament_um}
        | dict(zip(_WORKING, working, strict=True))
    )
