"""Choose defects by conditions on their columns. The text is parsed and never evaluated."""

import difflib
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from porosity._errors import InputError
from porosity._notes import Note
from porosity._public import public
from porosity._result import Result
from porosity._units import length_um, volume_mm3
from porosity._wording import listed
from porosity.defects.parts import only_parts
from porosity.defects.population import Population, with_notes
from porosity.defects.source import Source, as_population, frame_index

_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
_CONDITION = re.compile(r"\s*(\w+)\s*(<=|>=|==|!=|<|>|=)\s*([^<>=!\s][^<>=!]*?)\s*")
_CONJUNCTION = re.compile(r"\s+and\s+", re.IGNORECASE)
_PART = re.compile(r"\s*part_id\b", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_FORM = (
    'Write COLUMN, one of < <= > >= = !=, and a value, such as "ecd_um>500" or '
    '"location=surface,near-surface". Join conditions with "and".'
)


@public("select", "population")
def select(population: Source, where: str | Sequence[str] | ArrayLike | None) -> Population:
    """The defects that meet every condition in ``where``. They keep their ids and shapes.

    Parameters
    ----------
    population
        The defects to choose from.
    where
        A condition, several, or a mask with one truth value a defect. A condition is a column,
        one of ``< <= > >= = !=`` and a value. ``=`` and ``!=`` take a list with commas. A length
        or volume may carry a unit. An empty cell meets no condition.

    Returns
    -------
    Population
        A condition on ``part_id`` gives those parts, with their own volume. Any other choice
        keeps the volume, and warns that it holds fewer defects than the metal.

    References
    ----------
    docs/glossary.md lists the columns.

    Examples
    --------
    >>> import porosity
    >>> pores = porosity.generate(count=4, sweep={"ecd": ["1mm", "3mm"]}, grid=24)
    >>> len(porosity.select(pores, "ecd_um > 2mm"))
    4
    >>> len(porosity.select(pores, pores.table["id"] <= 3))
    3
    """
    source, population = population, as_population(population)
    if where is None:
        return population
    where = list(where) if isinstance(where, Set | Iterator) else where
    items = [where] if isinstance(where, str) else np.asarray(where, object).ravel().tolist()
    if not all(isinstance(item, str) for item in items):
        return _kept(population, _as_mask(where, population.table, source), "the mask")
    conditions = [condition for text in items for condition in _CONJUNCTION.split(text)]
    if parts := population.provenance.get("parts"):
        of_parts = [text for text in conditions if _PART.match(text)]
        conditions = [text for text in conditions if text not in of_parts]
        ids = pd.DataFrame(parts)[["part_id"]]
        chosen = ids["part_id"][_meets_all(ids, of_parts)].tolist()
        if not chosen:
            raise InputError(
                f"--where {' and '.join(of_parts)!r} matches no part. The scan has the parts "
                f"{listed(ids['part_id'])}."
            )
        population = only_parts(population, chosen)
    if not conditions:
        return population
    return _kept(population, _meets_all(population.table, conditions), " and ".join(conditions))


def _kept(population: Population, chosen: np.ndarray, wording: str) -> Population:
    table = population.table
    if not chosen.any():
        raise InputError(
            f"--where {wording!r} matches none of the {len(table):,} defects. Loosen it; "
            "pores.csv shows the values."
        )
    if chosen.all():
        return population
    kept = table[chosen].reset_index(drop=True)
    note = Note.warning(
        "defects-left-out",
        f"Only the {len(kept):,} of {len(table):,} defects with {wording} are kept. Porosity, "
        "density and reliability from this choice leave the others out.",
    )
    provenance = _recounted(population.provenance, table, kept)
    return with_notes(replace(population, table=kept, provenance=provenance), [note])


def _recounted(
    provenance: Mapping[str, Any], table: pd.DataFrame, kept: pd.DataFrame
) -> dict[str, Any]:
    """The counts and porosities of a scan's parts and of its section, for the ``kept`` pores."""
    recounted = dict(provenance)

    def fraction(before: pd.DataFrame, after: pd.DataFrame) -> float:
        column, power = ("sqrt_area_um", 2) if "section" in provenance else ("volume_um3", 1)
        return float((after[column] ** power).sum() / ((before[column] ** power).sum() or 1))

    if section := provenance.get("section"):
        percent = section["area_porosity_percent"] * fraction(table, kept)
        recounted["section"] = {**section, "area_porosity_percent": percent}
    if provenance.get("parts"):
        recounted["parts"] = []
        for part in provenance["parts"]:
            before, after = (rows[rows["part_id"] == part["part_id"]] for rows in (table, kept))
            percent = part["porosity_percent"] * fraction(before, after)
            recounted["parts"].append(
                part | {"pore_count": len(after), "porosity_percent": percent}
            )
    return recounted


def _as_mask(where: Any, table: pd.DataFrame, source: Source) -> np.ndarray:
    if isinstance(where, pd.Series) and where.dtype.kind == "b" and len(where) == len(table):
        # As in pandas, a sorted mask still goes by its index.
        labels = _row_labels(where.index, table, source)
        if labels.is_unique and set(where.index) == set(labels):
            where = where.reindex(labels)
        where = where.fillna(False).to_numpy(bool)
    mask = np.asarray(where)
    if mask.dtype != bool or mask.shape != (len(table),):
        raise InputError(
            f"where must be conditions, or a mask of {len(table):,} truth values, one a defect. "
            f"This has the type {mask.dtype} and the shape {mask.shape}."
        )
    return mask


def _row_labels(of_mask: pd.Index, table: pd.DataFrame, source: Source) -> pd.Index:
    """The table is numbered anew, so a mask made from a sorted DataFrame goes by that one."""
    of_frame = frame_index(source)
    if of_frame is None or len(of_frame) != len(table):
        return table.index
    is_of_table = set(of_mask) == set(table.index) and not of_mask.equals(of_frame)
    return table.index if is_of_table and isinstance(source, Result) else of_frame


def _meets_all(table: pd.DataFrame, conditions: list[str]) -> np.ndarray:
    met = [_meets(table, condition).to_numpy(bool) for condition in conditions]
    return np.all([np.ones(len(table), bool), *met], axis=0)


def _meets(table: pd.DataFrame, condition: str) -> pd.Series:
    match = _CONDITION.fullmatch(condition)
    if not match:
        raise InputError(f"--where {condition!r} is no condition. {_FORM}")
    name, sign, text = match.groups()
    column = table[_column_name(table, name)]
    known = column.notna()
    if len(column) and not known.any():
        raise InputError(f"--where: no defect has a value for {column.name}. Use another column.")
    numeric = column.dtype.kind in "iuf"
    if sign in _COMPARISONS:
        if not numeric:
            raise InputError(f"--where {condition!r}: {column.name} is no number. Use = or !=.")
        return known & _COMPARISONS[sign](column, _number(text, str(column.name)))
    words = [word.strip().strip("'\"") for word in text.split(",")]
    if numeric:
        if column.dtype.kind == "f" and _THOUSANDS.fullmatch(text):
            raise InputError(f"--where {condition!r} is ambiguous. Put a space after each comma.")
        named = column.isin([_number(word, str(column.name)) for word in words])
    elif column.dtype.kind == "b":
        named = column.isin([_truth(word, str(column.name)) for word in words])
    else:
        named = column.astype(str).str.casefold().isin([word.casefold() for word in words])
    return (known & (named != (sign == "!="))).astype(bool)


def _column_name(table: pd.DataFrame, name: str) -> str:
    names = {str(column).casefold(): str(column) for column in table.columns}
    if name.casefold() in names:
        return names[name.casefold()]
    close = [full for key, full in names.items() if name.casefold() in key]
    close = close or difflib.get_close_matches(name, list(names.values()))
    hint = (
        f"Did you mean {' or '.join(close)}?"
        if close
        else f"The columns are {', '.join(names.values())}."
    )
    if name.casefold().startswith("limit"):
        hint += " Fatigue limits are added by `porosity assess` and `porosity notch`."
    raise InputError(f"--where: the defects have no column {name!r}. {hint}")


def _number(text: str, column: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
        if column.endswith("_um") and text[-1:].isalpha():
            value = length_um(text.lstrip("-"), f"--where {column}", allow_zero=True)
            value *= -1 if text.startswith("-") else 1
        elif column.endswith("_um3") and re.search(r"[a-z]\^?[3³]$", text):
            value = volume_mm3(text, f"--where {column}") * 1e9
    if not math.isfinite(value):
        raise InputError(
            f"--where: {text!r} is no value for {column}. Give a number in the column's unit, "
            "with a decimal point and no thousands separator."
        )
    return value


def _truth(word: str, column: str) -> bool:
    if word.casefold() not in _TRUTHS:
        raise InputError(f"--where: {word!r} is no value for {column}. Give true or false.")
    return _TRUTHS[word.casefold()]
