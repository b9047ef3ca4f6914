"""How closely generated pores match the pores that they imitate."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from porosity._notes import Note, as_assumptions, as_warnings
from porosity.defects.population import Population, with_notes

CALIBRATED = ("ecd_um", "elongation", "shape_factor", "sphericity")
MEASURE_NAMES = {
    "ecd_um": "ECD",
    "elongation": "elongation",
    "shape_factor": "shape factor",
    "sphericity": "sphericity",
    "volume_um3": "volume",
}
_GOOD_MATCH_PERCENT = 10


def with_elongation(table: pd.DataFrame) -> pd.DataFrame:
    """A copy with the length along the load over the ECD."""
    return table.assign(elongation=table["length_along_load_um"] / table["ecd_um"])


def match_report(
    generated: Population,
    model: Population,
    kind: str,
    aimed_at: Sequence[str],
    rounds: float | None = None,
) -> Population:
    """A copy with the provenance key ``match``, and a warning for each aim that was missed.

    Twins are compared by their mean, and a population by its median and its distribution.
    ``rounds`` says how often the model's pores are repeated, for :func:`without_repeats`.
    """
    statistic = "mean" if kind == "twins" else "median"
    ours, theirs = with_elongation(generated.table), with_elongation(model.table)
    measures: dict[str, dict[str, Any]] = {}
    for name in MEASURE_NAMES:
        known = theirs.loc[theirs[name] > 0, name]
        if known.empty:
            continue
        source, made = float(known.agg(statistic)), float(ours[name].agg(statistic))
        measures[name] = {
            "source": source,
            "generated": made,
            "difference_percent": 100 * (made / source - 1),
            "ks_distance": None if kind == "twins" else _ks_distance(known, ours[name]),
            "calibrated": name in aimed_at,
        }
    warnings = [
        Note.warning(
            "poor-match",
            f"The generated pores differ from the source by more than 10 % in {statistic} "
            f"{MEASURE_NAMES[name]}. Look at the match before you use them.",
        )
        for name, result in measures.items()
        if result["calibrated"] and abs(result["difference_percent"]) > _GOOD_MATCH_PERCENT
    ]
    match = {
        "kind": kind,
        "statistic": statistic,
        "source_pores": len(model),
        "rounds": rounds,
        "measures": measures,
    }
    return with_notes(
        replace(generated, provenance={**generated.provenance, "match": match}),
        [*(note.prefixed("In the source: ") for note in as_warnings(model.warnings)), *warnings],
        [note.prefixed("In the source: ") for note in as_assumptions(model.assumptions)],
    )


def _ks_distance(first: pd.Series, second: pd.Series) -> float:
    """The largest gap between two samples' distribution functions."""
    values = np.concatenate([first, second])
    a, b = (np.searchsorted(np.sort(own), values, "right") / len(own) for own in (first, second))
    return float(np.abs(a - b).max())
