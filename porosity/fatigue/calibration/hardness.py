"""Hardness from yield strength by a straight line, as in Aigner, section 3.2."""

import numpy as np
import pandas as pd

from porosity._notes import Notes
from porosity.fatigue.calibration.fit import Estimate, Fit
from porosity.fatigue.sn import headers
from porosity.fatigue.sn.line import Line
from porosity.tables.sheet import Sheet

HARDNESS = headers.matching(
    r"\bhv ?\d*\b|vickers", r"hardness|haerte", unless=r"brinell|rockwell|\bh(b|r)[a-z]?\b|gpa"
)
YIELD = headers.matching(r"yield|streckgrenze|dehngrenze|proof|\bys\b|\br ?p ?0|^sigma ys?\b")


def hardness_columns(sheet: Sheet, notes: Notes) -> dict[str, np.ndarray]:
    """``hardness_hv`` and ``yield_strength_mpa``, NaN where the table gives none."""
    found = {key: np.full(len(sheet), np.nan) for key in ("hardness_hv", "yield_strength_mpa")}
    if column := headers.pick(sheet, HARDNESS):
        found["hardness_hv"] = sheet.numbers(column, positive=True, allow_empty=True)
        if HARDNESS(column):
            notes.assume(
                "hardness-scale", f"The column {column.name!r} is taken as Vickers hardness."
            )
    if column := headers.pick(sheet, YIELD):
        scale = headers.mpa_per_unit(sheet, column, notes.assumptions)
        found["yield_strength_mpa"] = scale * sheet.numbers(column, positive=True, allow_empty=True)
    return found


def fit_hardness(frame: pd.DataFrame, notes: Notes) -> Fit | None:
    """HV on the yield strength, from the rows with both. None without two yield strengths."""
    pairs = frame[["yield_strength_mpa", "hardness_hv"]].dropna().drop_duplicates()
    strength, hardness = pairs.to_numpy(float).T
    if len(set(strength)) < 2:
        return None
    line = Line.fit(strength, hardness)
    if line.slope <= 0:
        notes.warn(
            "no-hardness-line", "Hardness does not rise with yield strength, so no line is used."
        )
        return None
    slope, intercept = Estimate(line.slope), Estimate(line.intercept)
    if len(strength) > 2:
        sides = np.array([0, -1, 1])
        slope = Estimate(*(line.slope + sides * line.slope_margin).tolist())
        intercept = Estimate(*(line.intercept + sides * line.margin(0)).tolist())
    if not slope.low > 0:
        notes.warn(
            "hardness-line-uncertain",
            "The line of hardness on yield strength is poorly determined. Add further conditions.",
        )
    parameters = {"slope_hv_per_mpa": slope, "intercept_hv": intercept}
    return Fit("hardness", parameters, strength, hardness, line)


def hardness_from_yield(line: Fit, strength_mpa: np.ndarray, notes: Notes) -> np.ndarray:
    """NaN where the line gives no positive hardness."""
    hardness = line.curve(strength_mpa)
    if ((strength_mpa < line.x.min()) | (strength_mpa > line.x.max())).any():
        notes.warn(
            "hardness-extrapolated",
            f"A hardness is extrapolated: the line rests on yield strengths of {line.x.min():.0f} "
            f"to {line.x.max():.0f} MPa.",
        )
    return np.where(hardness > 0, hardness, np.nan)
