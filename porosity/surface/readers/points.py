"""Points x, y, z put back on the grid that they were measured on."""

from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note
from porosity.surface.height_map import MapOptions, StoredMap, check_points

# Of a step. Coordinates are rounded when they are written.
_ROUNDING = 0.2
_LEAST_FILLED = 0.1


def even_step(values: np.ndarray) -> float | None:
    """The step of values that rise or fall evenly, or None."""
    if len(values) < 3 or not np.isfinite(values).all() or values[0] == values[-1]:
        return None
    line, step = np.linspace(values[0], values[-1], len(values), retstep=True)
    return abs(float(step)) if np.abs(values - line).max() < _ROUNDING * abs(step) else None


def gridded(
    path: Path,
    x: np.ndarray,
    y: np.ndarray,
    z: np.ndarray,
    lateral_um: tuple[float, float] | None,
    height_unit_um: float | None,
    options: MapOptions,
    warnings: tuple[str, ...] = (),
) -> StoredMap:
    """``lateral_um`` holds the units of x and y. Points that are left out count as missing."""
    placed = np.isfinite(x) & np.isfinite(y)
    (columns, x_step), (rows, y_step) = _indices(path, x[placed]), _indices(path, y[placed])
    shape = (int(rows.max()) + 1, int(columns.max()) + 1)
    if len(rows) < _LEAST_FILLED * shape[0] * shape[1]:
        raise _off_grid(path)
    check_points(path, shape[0] * shape[1])
    values = np.full(shape, np.nan)
    # Of a point that was measured twice, the lower height is the safe one.
    np.fmin.at(values, (rows, columns), z[placed])
    notes: tuple[str, ...] = ()
    unit = options.height_unit_um or height_unit_um
    if lateral_um is None and options.pixel_um is None and unit:
        lateral_um = (unit, unit)
        notes = (
            Note.assumption(
                "map-lateral-unit",
                f"x and y in {path.name} are taken to have the unit of its heights.",
            ),
        )
    pixel = (x_step * lateral_um[0], y_step * lateral_um[1]) if lateral_um else None
    return StoredMap(values, "text points", pixel, height_unit_um, notes, warnings)


def _indices(path: Path, coordinates: np.ndarray) -> tuple[np.ndarray, float]:
    levels, level_of = np.unique(coordinates, return_inverse=True)
    if len(levels) < 2:
        raise _off_grid(path)
    gaps = np.diff(levels)
    steps = np.concatenate([[0], np.cumsum(np.rint(gaps / np.median(gaps)))])
    step = float((levels[-1] - levels[0]) / steps[-1])
    if np.abs(levels - levels[0] - steps * step).max() > _ROUNDING * step or steps[-1] > 2**31:
        raise _off_grid(path)
    return steps.astype(np.int64)[level_of], step


def _off_grid(path: Path) -> InputError:
    return InputError(
        f"The points in {path} do not lie on a regular grid. Resample them in the instrument's "
        "software, and export X3P or a matrix."
    )
