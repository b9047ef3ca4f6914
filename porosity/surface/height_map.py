"""Heights on a regular grid, and what a user may have to say about a file of them."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._limits import check_limit
from porosity._notes import Note

MOST_POINTS = 2**30
_FEWEST_ALONG_AN_AXIS = 8
# Instruments mark a missing point with the largest number that they can write.
_MARKER_FROM = 1e30


@dataclass(frozen=True, eq=False)
class HeightMap:
    """``heights_um`` is (y, x), rises out of the metal, and is NaN where nothing was measured.

    ``pixel_um`` is (x, y). The unrolled map of a bar has the circumference as x and the scan's z
    as y. Where the pores come from the same scan, ``from_scan`` turns their places (n, 3) into
    x and y of the map and the depth beneath it.
    """

    heights_um: np.ndarray
    pixel_um: tuple[float, float]
    format: str
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    is_unrolled: bool = False
    from_scan: Callable[[np.ndarray], np.ndarray] | None = None


@dataclass(frozen=True)
class MapOptions:
    """What a file may leave unsaid. A value given here replaces the file's."""

    pixel_um: tuple[float, float] | None = None
    height_unit_um: float | None = None
    missing_value: float | None = None
    invert: bool = False


@dataclass(frozen=True, eq=False)
class StoredMap:
    """Values (y, x) as a file holds them, with the sizes that it states."""

    values: np.ndarray
    format: str
    pixel_um: tuple[float, float] | None = None
    height_unit_um: float | None = None
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def check_points(path: Path, count: int) -> None:
    check_limit(path, count, MOST_POINTS, "points", "crop or resample it")


def scaled_map(name: str, stored: StoredMap, options: MapOptions) -> HeightMap:
    """The stored values as heights in µm."""
    values = stored.values
    if values.ndim != 2 or min(values.shape) < _FEWEST_ALONG_AN_AXIS:
        raise InputError(
            f"{name} holds {' × '.join(map(str, values.shape[::-1]))} values, which is no height "
            f"map. Give an areal measurement of at least {_FEWEST_ALONG_AN_AXIS} points each way."
        )
    pixel = options.pixel_um or stored.pixel_um
    unit = options.height_unit_um or stored.height_unit_um
    if pixel is None or unit is None:
        lacking = {"--pixel-size 5um": pixel, "--height-unit um": unit}
        raise InputError(
            f"{name} does not give its {'pixel size' if pixel is None else 'unit of height'}. "
            f"Give {' and '.join(option for option in lacking if lacking[option] is None)}, with "
            "your own values."
        )
    if not all(0 < length < np.inf for length in (*pixel, unit)):
        raise InputError(
            f"{name} gives a pixel size or unit of height that is not above zero. Give "
            "--pixel-size and --height-unit."
        )
    heights = np.array(values, float)
    heights[~(np.abs(heights) < _MARKER_FROM)] = np.nan
    if options.missing_value is not None:
        heights[np.isclose(heights, options.missing_value, rtol=1e-7, atol=0)] = np.nan
    if np.isfinite(heights).sum() < _FEWEST_ALONG_AN_AXIS**2:
        raise InputError(f"{name} has almost no measured points. Measure or export it again.")
    warnings = [
        *stored.warnings,
        *_marker_warnings(name, heights),
        *_overruled(name, stored, options),
    ]
    heights *= -unit if options.invert else unit
    return HeightMap(heights, pixel, stored.format, stored.assumptions, tuple(warnings))


def _marker_warnings(name: str, heights: np.ndarray) -> list[str]:
    """A plateau at either end of the range, with a gap before it, is no measurement."""
    measured = heights[np.isfinite(heights)]
    for end in (measured.min(), measured.max()):
        rest = measured[measured != end]
        count = len(measured) - len(rest)
        if 1 < count < len(rest) and np.abs(rest - end).min() > np.ptp(rest) / 2 > 0:
            return [
                Note.warning(
                    "missing-value-marker",
                    f"{name} holds the value {end:.9g} at {count:,} points, far from all others. "
                    f"If it marks missing points, give --missing-value {end:.9g}.",
                )
            ]
    return []


def _overruled(name: str, stored: StoredMap, options: MapOptions) -> list[str]:
    pairs = {
        "--pixel-size": (stored.pixel_um, options.pixel_um),
        "--height-unit": (stored.height_unit_um, options.height_unit_um),
    }
    return [
        Note.warning(
            "map-scale-overruled",
            f"{option} replaces the {' × '.join(f'{v:.6g}' for v in np.ravel(own))} µm that {name} "
            "states.",
        )
        for option, (own, given) in pairs.items()
        if own is not None and given is not None and not np.allclose(own, given, 1e-3, 0)
    ]
