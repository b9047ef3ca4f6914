"""From the automaton's cells to one smooth, closed pore surface of the same volume."""

import numpy as np
from scipy import ndimage

from porosity.defects.measures import wall_integrals
from porosity.geometry.isosurface import isosurface
from porosity.geometry.shape import Mesh
from porosity.geometry.taubin import taubin_smooth

_BLUR_CELLS = 0.7
_MARGIN_CELLS = 3
_LOWEST_LEVEL = 0.05
# About the slope of the blurred field across the pore surface.
_LEVEL_A_CELL = 0.4
_LEVEL_TRIALS = 4
_VOLUME_TOLERANCE = 0.01
_TAUBIN_STEPS = (0.5, -0.53) * 8


def largest_part(cells: np.ndarray) -> np.ndarray:
    """The largest set of cells that are joined by their faces."""
    labels, count = ndimage.label(cells)
    if count < 2:
        return cells
    return labels == 1 + np.argmax(np.bincount(labels.ravel())[1:])


def without_islands(cells: np.ndarray) -> np.ndarray:
    """``cells`` with all metal that floats in the pore made void. The border must be metal."""
    labels, _ = ndimage.label(~cells)
    return labels != labels[0, 0, 0]


def smooth_surface(cells: np.ndarray) -> Mesh:
    """The pore surface around one connected set of ``cells`` (z, y, x), in units of a cell.

    The void and the metal each end up joined by faces, so the pore surface between them is one
    body. The level of the blurred cells is moved until the smoothed pore surface holds their
    volume.
    """
    (box,) = ndimage.find_objects(cells.view(np.uint8))
    solid = without_islands(np.pad(cells[box], _MARGIN_CELLS))
    field = ndimage.gaussian_filter(solid.astype(np.float32), _BLUR_CELLS, truncate=3)
    origin = np.array([span.start - _MARGIN_CELLS for span in box[::-1]], float)
    wanted = int(np.count_nonzero(solid))
    level = _level_that_keeps(field, wanted)
    for _ in range(_LEVEL_TRIALS):
        pore_surface = _surface_at(field, level, origin)
        volume, area = wall_integrals(pore_surface.vertices, pore_surface.faces, origin)[:2]
        if abs(volume / wanted - 1) <= _VOLUME_TOLERANCE:
            break
        level += (volume - wanted) / area * _LEVEL_A_CELL
        level = float(np.clip(level, _LOWEST_LEVEL, 0.95 * field.max()))
    return pore_surface


def _surface_at(field: np.ndarray, level: float, origin: np.ndarray) -> Mesh:
    above = field > level
    body = without_islands(largest_part(above))
    # Blurring can pinch off a thin neck of void or of metal.
    mended = np.where(above == body, field, body)
    rough = isosurface(mended, level, origin, np.ones(3))
    return taubin_smooth(rough, _TAUBIN_STEPS)


def _level_that_keeps(field: np.ndarray, cell_count: int) -> float:
    """A level above which about ``cell_count`` cells lie."""
    values = field[field > _LOWEST_LEVEL]
    outside = max(len(values) - cell_count - 1, 0)
    return float(min(np.partition(values, outside)[outside], 0.95 * values.max()))
