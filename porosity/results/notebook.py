"""Results and shapes in a Jupyter cell."""

import base64

import pandas as pd

from porosity._notes import as_assumptions, as_warnings
from porosity.geometry.shape import Shape
from porosity.report.page.page import render_cell
from porosity.report.page.thumbnail import thumbnail_png
from porosity.results.describe import describe

_SHAPE_PIXELS = 320
_DEFECT_COLUMNS = (
    *("id", "part_id", "location", "verdict", "safety_factor", "limit_range_mpa"),
    *("applied_range_mpa", "sqrt_area_effective_um", "sqrt_area_um", "ecd_um", "sphericity"),
    *("kt", "opening_angle_deg", "notch_status"),
)


def result_html(result: object) -> str:
    document = describe(result)
    table = document.table
    if table is not None and "sqrt_area_effective_um" in table:
        table = _worst_first(table[[name for name in _DEFECT_COLUMNS if name in table]])
    return render_cell(
        document.title,
        document.findings(),
        as_warnings(document.warnings),
        as_assumptions(document.assumptions),
        None if table is None or table.empty else table.dropna(axis="columns", how="all"),
    )


def shape_png(shape: Shape) -> bytes:
    return thumbnail_png(shape, _SHAPE_PIXELS)


def shape_html(shape: Shape) -> str:
    data = base64.b64encode(shape_png(shape)).decode("ascii")
    return f'<img src="data:image/png;base64,{data}" alt="A pore, with z upright">'


def _worst_first(defects: pd.DataFrame) -> pd.DataFrame:
    margins = [name for name in ("safety_factor", "limit_range_mpa") if name in defects]
    rising = [*(True for _ in margins), False]
    return defects.sort_values([*margins, "sqrt_area_effective_um"], ascending=rising)
