"""Any result as a result folder."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from porosity._public import public
from porosity._result import Result, call_of, label_of
from porosity.results.describe import describe
from porosity.results.destination import check_destination, check_not_overwritten
from porosity.results.document import Document
from porosity.results.folder import write_document
from porosity.results.run import NOT_SETTINGS, current_run, running_from_python

_MOST_LISTED = 16


@public(result="population")
def save(population: object, out: str | PathLike[str], *, report: bool = True) -> None:
    """Write any result as the folder that its command would write.

    It replaces an earlier result in ``out``, whole or not at all. A database or notch study that
    a command made there is not replaced, nor is a table that the result was read from.

    Parameters
    ----------
    population
        What any function returned, or a material. It also answers to the name ``result``.
    out
        The folder.
    report
        Whether to write ``report.html`` too.

    Returns
    -------
    None

    References
    ----------
    docs/record.md describes the files.

    Examples
    --------
    >>> import porosity
    >>> result = porosity.assess(porosity.generate(count=2, ecd="1mm"), "g21mn5")
    >>> porosity.save(result, "assessed", report=False)
    >>> "limit_range_mpa" in porosity.load("assessed").table
    True
    """
    folder = Path(out)
    with running_from_python():
        check_destination(folder)
        check_not_overwritten(folder, call_of(population).sources)
        write_result(population, folder, report=report)


def write_result(result: object, out: Path, *, report: bool, **further: object) -> Document:
    """For a folder that has been checked. A command records its options, and Python the inputs."""
    run = current_run()
    settings = run.settings() if run.is_command else _settings_of(result)
    return write_document(describe(result), out, settings | further, report=report)


def _settings_of(result: object) -> dict[str, Any]:
    call = call_of(result)
    inputs = {k: _plain(value) for k, value in call.arguments.items() if k not in NOT_SETTINGS}
    return {"command": call.command, **inputs} if call.command else {}


def _plain(value: Any) -> Any:
    """An input as JSON data. What is too large for that is named."""
    if value is None or isinstance(value, str | bool | int | float):
        return value
    if isinstance(value, Result | PathLike):
        return label_of(value, f"a {type(value).__name__}")
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, pd.DataFrame):
        return f"a DataFrame of {len(value):,} rows"
    if isinstance(value, np.ndarray | np.generic | pd.Series) and value.size <= _MOST_LISTED:
        return _plain(value.tolist())
    if isinstance(value, list | tuple) and len(value) <= _MOST_LISTED:
        return [_plain(each) for each in value]
    if isinstance(value, np.ndarray | pd.Series | list | tuple):
        return f"{len(value):,} entries"
    return getattr(value, "name", None) or repr(value)
