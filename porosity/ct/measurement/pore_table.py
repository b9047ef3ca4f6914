"""Gather measured pores into the defect table, largest first."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from porosity._spool import Spool, Ticket
from porosity._units import Triple
from porosity.ct.measurement.measuring import Measured
from porosity.ct.segmentation.voids import Voids
from porosity.defects.neighbourhood import with_neighbourhood
from porosity.defects.population import CUT, DEFECT_COLUMNS, INTERNAL, SURFACE, defect_table
from porosity.defects.voxel_shape import VoxelShape

_PORES_A_FRAME = 20_000
_BOUNDS = [f"bound_{i}" for i in range(6)]
_TOWARD = [f"toward_{i}" for i in range(3)]
_WORKING = ["pore", "offset", "size", *_BOUNDS, *_TOWARD]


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
    measured: Iterable[Measured], voids: Voids, load_axis: Triple, near_surface_ratio: float
) -> Pores:
    spool = Spool()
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
    table = pd.concat(frames, ignore_index=True)
    numbers = table["pore"].to_numpy(int)
    order = np.lexsort((voids.pores.first_key[numbers], -table["sqrt_area_um"].to_numpy().round(6)))
    table, numbers = table.iloc[order].reset_index(drop=True), numbers[order]
    is_open = voids.is_open[numbers]
    table = table.assign(
        id=np.arange(1, len(table) + 1),
        surface_distance_um=table["surface_distance_um"].mask(is_open, 0.0),
        location=np.select(
            [voids.pores.is_cut(voids.grid)[numbers], is_open], [CUT, SURFACE], INTERNAL
        ),
    )
    shapes = SpooledShapes(spool, table[["offset", "size"]].to_numpy(np.int64))
    bounds, toward = table[_BOUNDS].to_numpy(float), table[_TOWARD].to_numpy(float)
    table = with_neighbourhood(
        table.drop(columns=_WORKING), shapes, load_axis, toward, near_surface_ratio, bounds
    )
    return Pores(defect_table(table), shapes, bounds, numbers)


def _row(one: Measured, ticket: Ticket) -> dict[str, float]:
    working = [one.pore, *ticket, *one.bounds.tolist(), *one.toward_surface.tolist()]
    return (
        one.measures.columns()
        | {"surface_distance_um": one.ligament_um}
        | dict(zip(_WORKING, working, strict=True))
    )
