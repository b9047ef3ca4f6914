"""Set results side by side, from their folders or from memory."""

import json
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from porosity._errors import InputError
from porosity._folder import SUMMARY, finish_commit, read_summary
from porosity._json import strict_json
from porosity._public import public
from porosity._result import Result, paths_of
from porosity.report.comparison_table import Comparison
from porosity.results.describe import describe

Compared = Result | str | PathLike[str]


@public("compare")
def compare(results: Sequence[Compared] | Mapping[str, Compared]) -> Comparison:
    """Set results side by side: pores, porosity, fatigue limit and reliability.

    Parameters
    ----------
    results
        Results about defects, or their folders: a list, or a dictionary by name.

    Returns
    -------
    Comparison
        With one row a result in ``table``. It warns where their settings differ.

    References
    ----------
    docs/commands.md describes the columns.

    Examples
    --------
    >>> import pandas as pd, porosity
    >>> small, large = (pd.DataFrame({"sqrt_area_um": [size]}) for size in (100, 2000))
    >>> both = {
    ...     "small": porosity.assess(small, "g21mn5", stress_range="250MPa"),
    ...     "large": porosity.assess(large, "g21mn5", stress_range="250MPa"),
    ... }
    >>> porosity.compare(both).table["verdict"].tolist()
    ['accept', 'reject']
    """
    if not isinstance(results, Mapping):
        if not isinstance(results, list | tuple):
            raise InputError("results must be a list of results, or a dictionary of them by name.")
        results = dict(zip(_names(results), results, strict=True))
    if not results:
        raise InputError("There is nothing to compare. Give at least one result.")
    return Comparison.of({str(name): summary_of(each) for name, each in results.items()}, {})


def summary_of(result: Compared) -> dict[str, Any]:
    if isinstance(result, str | PathLike):
        finish_commit(Path(result))
        summary = read_summary(Path(result) / SUMMARY)
    else:
        summary = json.loads(strict_json(describe(result).summary()))
    if "warnings" in summary and ("pore_count" in summary or "reliability" in summary):
        return summary
    raise InputError(
        f"{result} holds no result about defects. Give the --out folder of analyse, generate, "
        "assess, reliability or notch."
    )


def _names(results: Sequence[Compared]) -> list[str]:
    """The shortest that tell them apart. A folder that is given twice counts once."""
    numbered = [f"result {number}" for number in range(1, len(results) + 1)]
    pairs = list(zip(results, numbered, strict=True))
    short = [next((p.resolve().name for p in paths_of(each)), name) for each, name in pairs]
    if len(set(short)) == len(short):
        return short
    return [str(each) if isinstance(each, str | PathLike) else name for each, name in pairs]
