"""The root of a pit, and its radius. Pomberger's paper does not define the radius; this does."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from porosity.surface.form import filled

OK = "ok"
UNRESOLVED = "unresolved"
MISSING_POINTS = "missing-points"

# The root is this lowest fraction of the pit's depth. A paraboloid fitted to it is 5 % too sharp
# for a hemisphere and 5 % too blunt for a Gaussian dimple; less would leave too few points.
_ROOT_FRACTION = 0.1
_LEAST_NOISE_WIDTHS = 5
_LEAST_POINTS_ACROSS = 3
_MOST_MISSING = 0.25
_ALL_NEIGHBOURS = np.ones((3, 3), bool)


@dataclass(frozen=True)
class Root:
    """``status`` says whether the points were too coarse, or missing, for a sure radius."""

    radius_um: float
    status: str


def descend(
    heights: np.ndarray, point: tuple[int, int], reach: tuple[int, int], steps: int = 20
) -> tuple[int, int]:
    """Go down from a point (row, column) until none within ``reach`` is lower."""
    for _ in range(steps):
        window, corner = _around(heights, point, reach)
        row, column = np.unravel_index(np.nanargmin(window), window.shape)
        if not window[row, column] < heights[point]:
            break
        point = (corner[0] + int(row), corner[1] + int(column))
    return point


def measure_root(
    heights: np.ndarray,
    point: tuple[int, int],
    reach: tuple[int, int],
    pixel_um: tuple[float, float],
    noise_um: float = 0.0,
    load_direction: str | None = None,
) -> Root:
    """The radius at a pit's lowest point, along the load or else in its sharpest direction."""
    window, corner = _around(heights, point, reach)
    centre = (point[0] - corner[0], point[1] - corner[1])
    solid = filled(window)
    bottom = float(window[centre])
    depth = max(-bottom, float(np.median(solid[::4, ::4])) - bottom)
    if depth <= 0:
        return Root(np.inf, OK)
    # Choosing points by their own noisy height would flatten the fit.
    smooth = ndimage.uniform_filter(solid, 3, mode="nearest")
    rise = max(_ROOT_FRACTION * depth, min(_LEAST_NOISE_WIDTHS * noise_um, depth / 2))
    level = (bottom if rise > 20 * noise_um else smooth[centre]) + rise
    root = _basin(smooth, centre, level)
    radius = min(
        _fitted_radius(window, solid, root, centre, pixel_um, load_direction),
        _ball_radius(
            _basin(smooth, centre, bottom + depth / 2), depth / 2, pixel_um, load_direction
        ),
    )
    if np.isnan(window[root]).mean() > _MOST_MISSING:
        return Root(radius, MISSING_POINTS)
    return Root(radius, OK if _is_resolved(solid, centre, bottom + rise, depth) else UNRESOLVED)


def _around(
    heights: np.ndarray, point: tuple[int, int], reach: tuple[int, int]
) -> tuple[np.ndarray, tuple[int, int]]:
    top, left = max(point[0] - reach[0], 0), max(point[1] - reach[1], 0)
    return heights[top : point[0] + reach[0] + 1, left : point[1] + reach[1] + 1], (top, left)


def _basin(heights: np.ndarray, centre: tuple[int, int], level: float) -> np.ndarray:
    """What water would cover around ``centre``, and at least the point's own neighbours."""
    under = heights <= level
    _around(under, centre, (1, 1))[0][:] = True
    labels = ndimage.label(under, _ALL_NEIGHBOURS)[0]
    return labels == labels[centre]


def _is_resolved(heights: np.ndarray, centre: tuple[int, int], level: float, depth: float) -> bool:
    """Whether several points lie across the root both ways, within twice its height."""
    under = heights <= level + _ROOT_FRACTION * depth
    lines = (_around(under, centre, reach)[0] for reach in ((0, 2), (2, 0)))
    return all(line.sum() >= _LEAST_POINTS_ACROSS for line in lines)


def _fitted_radius(
    measured: np.ndarray,
    solid: np.ndarray,
    root: np.ndarray,
    centre: tuple[int, int],
    pixel_um: tuple[float, float],
    load_direction: str | None,
) -> float:
    rows, columns = np.nonzero(root)
    known = np.isfinite(measured[rows, columns])
    if known.sum() >= 9:
        rows, columns = rows[known], columns[known]
    x, y = (columns - centre[1]) * pixel_um[0], (rows - centre[0]) * pixel_um[1]
    scale = max(np.abs(x).max(), np.abs(y).max())
    x, y = x / scale, y / scale
    terms = np.column_stack([x * x / 2, y * y / 2, x * y, x, y, np.ones_like(x)])
    xx, yy, xy = np.linalg.lstsq(terms, solid[rows, columns])[0][:3] / scale**2
    sharpest = (xx + yy) / 2 + np.hypot((xx - yy) / 2, xy)
    curvature = {"x": xx, "y": yy, None: sharpest}[load_direction]
    return float(1 / curvature) if curvature > 0 else np.inf


def _ball_radius(
    basin: np.ndarray, rise: float, pixel_um: tuple[float, float], load_direction: str | None
) -> float:
    """The largest ball that reaches the bottom past the flanks at half the depth.

    It is never less than a smooth root's radius, and keeps a flat floor from counting as blunt.
    """
    (box,) = ndimage.find_objects(basin.view(np.uint8))
    basin = basin[tuple(slice(max(side.start - 1, 0), side.stop + 1) for side in box)]
    if basin.all():
        return np.inf
    x, y = pixel_um
    sampling = {"x": (1e6 * y, x), "y": (y, 1e6 * x), None: (y, x)}[load_direction]
    half_width = float(ndimage.distance_transform_edt(basin, sampling).max()) + max(pixel_um) / 2
    return half_width if half_width < rise else (half_width**2 + rise**2) / (2 * rise)
