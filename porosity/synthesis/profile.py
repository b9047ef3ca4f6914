"""Read a hull's profile curve from a table of heights and radii."""

import numpy as np

from porosity._errors import InputError
from porosity._units import micrometres_per
from porosity._wording import figures
from porosity.synthesis.hulls import Profile
from porosity.tables.columns import Column
from porosity.tables.frame import TableFile
from porosity.tables.sheet import Sheet, read_sheet

PROFILE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

_HEIGHT_NAMES = ("height", "z", "position")
_RADIUS_NAMES = ("radius", "r")
_MOST_SLENDER = 100


def read_profile(path: TableFile) -> Profile:
    """Only the proportions count, so the columns need no unit unless theirs differ."""
    sheet = read_sheet(path, lambda header: header.key in _HEIGHT_NAMES + _RADIUS_NAMES)
    height, radius = sheet.require(*_HEIGHT_NAMES), sheet.require(*_RADIUS_NAMES)
    heights, radii = sheet.numbers(height), sheet.numbers(radius)
    sheet.refuse(radius, radii < 0, "is negative. Give the distance from the axis")
    if len(heights) < 2 or heights[0] == heights[-1] or not radii.any():
        raise InputError(
            f"{path} encloses nothing. Give two heights or more, and a radius above 0."
        )
    falling = heights[0] > heights[-1]
    turns_back = np.diff(heights, prepend=heights[0]) * (-1 if falling else 1) < 0
    sheet.refuse(height, turns_back, "is out of order. Sort the rows by height")
    radii = radii * _unit_ratio(sheet, radius, height)
    slenderness = np.ptp(heights) / (2 * radii.max())
    if not 1 / _MOST_SLENDER <= slenderness <= _MOST_SLENDER:
        raise InputError(
            f"{path} is {figures(slenderness, 3)} times as long as it is wide. Check the columns' "
            "units."
        )
    order = slice(None, None, -1 if falling else 1)
    return Profile(tuple(heights[order].tolist()), tuple(radii[order].tolist()))


def _unit_ratio(sheet: Sheet, radius: Column, height: Column) -> float:
    if radius.unit == height.unit:
        return 1.0
    above, below = (micrometres_per(column.unit or "") for column in (radius, height))
    if above is None or below is None:
        raise InputError(
            f"{sheet.path}: {height.name!r} and {radius.name!r} differ in unit. Give both a length "
            "unit, as in height_mm, or neither."
        )
    return above / below
