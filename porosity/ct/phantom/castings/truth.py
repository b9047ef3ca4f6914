"""The true measures of a casting's pores, from its geometry."""

import math
from typing import Any

import numpy as np
import pandas as pd

from porosity._progress import track
from porosity.ct.phantom.bodies import Body, MeshBody
from porosity.ct.phantom.castings.defects import Defects
from porosity.ct.phantom.castings.layout import Layout
from porosity.ct.phantom.castings.open_pore import OpenPore, wall_points
from porosity.ct.phantom.rays import frame_along
from porosity.ct.phantom.truth import pore_row, table_of
from porosity.defects.population import POSITION_COLUMNS

_COLUMNS = {"part_id": int, "mouth_ratio": float, "reach_um": float}


def truth_table(layout: Layout, defects: Defects, load_axis: np.ndarray) -> pd.DataFrame:
    """The columns of any simulated scan, with ``part_id``, ``mouth_ratio`` and ``reach_um``."""
    frame = frame_along(load_axis)
    pores: list[Body | OpenPore] = [*defects.closed, *defects.opened]
    rows = [_row(layout, pore, frame) for pore in track(pores, "Measuring the truth", len(pores))]
    return table_of(rows, pores).join(pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS))


def _row(layout: Layout, pore: Body | OpenPore, frame: np.ndarray) -> dict[str, Any]:
    if isinstance(pore, OpenPore):
        wall = wall_points(pore.body)
        wall = wall[pore.metal.holds(wall)]
        mouth, body = pore.mouth_and_body_um
        ligament, part_id, ratio = (
            0.0,
            pore.part_id,
            math.nan if pore.kind == "crack" else mouth / body,
        )
    else:
        wall = pore.wall.vertices if isinstance(pore, MeshBody) else wall_points(pore)
        ligament = float(layout.surface.query(wall)[0].min())
        part_id, ratio = int(layout.part_ids(wall[:1])[0]), math.nan
    row = pore_row(layout.view, pore, frame, ligament)
    reach = np.linalg.norm(wall - [row[name] for name in POSITION_COLUMNS], axis=1).max()
    return row | {"part_id": part_id, "mouth_ratio": ratio, "reach_um": reach}
