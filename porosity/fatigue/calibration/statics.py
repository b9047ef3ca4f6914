"""From measured hardness and yield strength to a material's keys."""

from dataclasses import replace

import numpy as np
import pandas as pd

from porosity.fatigue.calibration.draft import Draft
from porosity.fatigue.calibration.fit import Fit
from porosity.fatigue.calibration.hardness import hardness_from_yield
from porosity.fatigue.calibration.tables import Tables, files_of

HV, YIELD = STATIC = ("hardness_hv", "yield_strength_mpa")
_ONE_CONDITION = 1.1


def add_hardness(draft: Draft, tables: Tables, line: Fit | None, is_given: bool) -> Tables:
    """Set the file's hardness, unless it ``is_given``. Returns tests with their gaps filled."""
    sized, plain, listing = (
        _filled(frame, line, draft) for frame in (tables.sized, tables.plain, tables.hardness)
    )
    base, specimens = draft.base, pd.concat([sized, plain]).dropna(subset=HV)
    several = listing[HV].max() > _ONE_CONDITION * listing[HV].min()
    if is_given:
        pass
    elif len(specimens):
        _put_medians(draft, specimens)
    # A table of hardness may list other conditions too. A row without one asks for it.
    elif listing["derived"].any():
        _put_medians(draft, listing[listing["derived"]])
    elif line and base.hardness_hv is None and base.yield_strength_mpa:
        hardness = hardness_from_yield(line, np.array([base.yield_strength_mpa]), draft.notes)
        draft.put(HV, float(hardness[0]), f"From {YIELD}, by the fitted line", "derived")
    elif listing[HV].notna().any() and not (several and base.hardness_hv):
        _put_medians(draft, listing.dropna(subset=HV))
    return replace(tables, sized=sized, plain=plain)


def _filled(frame: pd.DataFrame, line: Fit | None, draft: Draft) -> pd.DataFrame:
    hardness, strength = (frame[key].to_numpy(float, copy=True) for key in STATIC)
    gaps = np.isnan(hardness) & ~np.isnan(strength)
    if line and gaps.any():
        hardness[gaps] = hardness_from_yield(line, strength[gaps], draft.notes)
    return frame.assign(hardness_hv=hardness, derived=gaps & ~np.isnan(hardness))


def _put_medians(draft: Draft, rows: pd.DataFrame) -> None:
    hardness, median = rows[HV], f"The median in {files_of(rows)}"
    if rows["derived"].any():
        how = f"From the yield strength in {files_of(rows)}, by the fitted line"
        draft.put(HV, float(hardness.median()), how, "derived")
    else:
        draft.put(HV, float(hardness.median()), median)
    if rows[YIELD].notna().any():
        draft.put(YIELD, float(rows[YIELD].median()), median)
    if hardness.max() > _ONE_CONDITION * hardness.min():
        draft.notes.warn(
            "hardness-varies",
            f"The hardness ranges from {hardness.min():.0f} to {hardness.max():.0f} HV, and the "
            f"file takes the median, {hardness.median():.0f}. Give your part's with --hardness.",
        )
