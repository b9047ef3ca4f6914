"""Fatigue tests with what a calibration also needs: the killer defect, and the hardness."""

import re
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from porosity._notes import Notes
from porosity._wording import listed
from porosity.defects.population import LOCATIONS, SURFACE
from porosity.defects.tables.pore_list import GivenUnit, PoreList
from porosity.defects.tables.sizes import SIZE_ROLES, read_sizes
from porosity.defects.tables.vocabulary import location_of, role_of
from porosity.fatigue.calibration.hardness import hardness_columns
from porosity.fatigue.sn import headers
from porosity.fatigue.sn.outcomes import REFERENCE_CYCLES
from porosity.fatigue.sn.series import FatigueTests
from porosity.fatigue.sn.table import TableOptions, tests_of
from porosity.tables.columns import Column
from porosity.tables.headers import length_unit
from porosity.tables.sheet import Sheet

_PER_TEST = [field.name for field in fields(FatigueTests) if field.name != "runout_cycles"]
_DEFECT = r"defe[ck]t|pore|killer|flaw|inclusion|void|fehl"
_SIZE = headers.matching(r"sqrt ?a|root ?area", rf"({_DEFECT}).*(size|groesse)", r"^size\b")
_LOCATION = headers.matching(rf"^(({_DEFECT}|crack) )*(location|lage)$")
_IS_LIMIT = r"limit|strength|dauerfest"
# In a table of tests, these are the specimen's unless the header says otherwise.
_OF_THE_SPECIMEN = ("diameter", "radius", "plain-area", "volume")


def read_specimens(
    sheet: Sheet,
    options: TableOptions,
    size_column: str | None,
    size_unit: str | None,
    notes: Notes,
) -> pd.DataFrame:
    """One row a test. The column ``sqrt_area_um`` is there if the table has sizes."""
    lives = headers.pick(sheet, headers.CYCLES, options.cycles_column, "--cycles-column")
    stress = headers.pick(sheet, headers.stress_rank, options.stress_column, "--stress-column")
    is_limit = stress is not None and re.search(_IS_LIMIT, headers.words(stress))
    if is_limit and lives is not None and len(set(lives.texts())) == 1:
        lives = None
    if lives is None:
        notes.assume(
            "stresses-are-limits", f"Each stress in {sheet.path.name} is taken as a fatigue limit."
        )
    tests = tests_of(sheet, lives, options, notes)
    frame = pd.DataFrame({name: getattr(tests, name) for name in _PER_TEST})
    frame["runout_cycles"] = tests.runout_cycles
    if len(names := set(tests.series)) > 1:
        notes.warn(
            "series-pooled",
            f"The series {listed(sorted(names))} of {sheet.path.name} are pooled as one material. "
            "If they are not, give each a table and a run of its own.",
        )
    valid = headers.only_rows(sheet, np.isin(sheet.rows, tests.row))
    more = hardness_columns(valid, notes)
    if (sizes := _sizes(valid, size_column, size_unit, notes)) is not None:
        more |= {"sqrt_area_um": sizes, "location": _locations(valid, ~np.isnan(sizes), notes)}
    return frame.join(pd.DataFrame(more, index=valid.rows), on="row")


def as_tests(frame: pd.DataFrame) -> FatigueTests:
    columns = {name: frame[name].to_numpy() for name in _PER_TEST}
    return FatigueTests(**columns, runout_cycles=float(frame["runout_cycles"].min()))


def reference_cycles(frame: pd.DataFrame) -> float:
    """The life that the material's limits hold for: 10⁷, or more if the tests ran longer."""
    return max(REFERENCE_CYCLES, float(frame["runout_cycles"].min()))


def _is_size(column: Column) -> bool:
    role = (role_of(column.key) or (0, ""))[1]
    if role in _OF_THE_SPECIMEN:
        in_micrometres = (length_unit(column.unit) or (0, 0))[0] == 1
        return in_micrometres or bool(re.search(_DEFECT, headers.words(column)))
    return role in SIZE_ROLES and not column.is_empty


def _sizes(sheet: Sheet, named: str | None, unit: str | None, notes: Notes) -> np.ndarray | None:
    """√area in µm: NaN for an empty cell, and 0 where no defect started the crack."""
    columns = [column for column in sheet.columns if _is_size(column)]
    if named is not None:
        columns = [sheet.find(named) or sheet.require(named.rpartition("=")[0] or named)]
    elif not columns and (loose := headers.pick(sheet, _SIZE, option="--size-column")):
        columns, named = [loose], loose.name
    if not columns:
        return None
    given = None if unit is None else GivenUnit.parse(unit)
    usable = [column for column in columns if column.values is not None] or columns
    values = np.array([sheet.numbers(column, allow_empty=True) for column in usable])
    sizes = np.where((values == 0).all(0), 0.0, np.nan)
    measured = np.nan_to_num(values).any(0)
    if measured.any():
        sized = headers.only_rows(replace(sheet, columns=tuple(columns)), measured)
        found = read_sizes(PoreList.of(sized), named, given, None)
        sizes[measured] = found.sqrt_area_um
        notes.assumptions += found.assumptions
        if found.kind not in ("sqrt-area", "sqrt-area-effective", "area", "plain-area", "ecd"):
            notes.warn(
                "sqrt-area-estimated",
                f"√area is estimated from {found.columns[0].name!r}. The material then holds only "
                "for defects that are sized in the same way.",
            )
    return sizes


def _holds_locations(column: Column) -> bool:
    """A "crack origin" or a "position" may also be a kind of defect, or a place in the casting."""
    texts = set(column.texts()) - {""}
    named = re.search(r"origin|initiation|position|site|ausgang", headers.words(column))
    return bool(named and texts and column.values is None) and all(map(location_of, texts))


def _locations(sheet: Sheet, sized: np.ndarray, notes: Notes) -> np.ndarray:
    column = headers.pick(sheet, _LOCATION) or next(filter(_holds_locations, sheet.columns), None)
    texts = np.full(len(sheet), "", object) if column is None else column.texts()
    known = np.array([location_of(text) or "" for text in texts], object)
    if column is not None:
        remedy = f"is none of {', '.join(LOCATIONS)}. Correct it, or rename the column"
        sheet.refuse(column, sized & (known == "") & (texts != ""), remedy)
    if count := np.count_nonzero(sized & (known == "")):
        notes.warn(
            "test-location-unknown",
            f"{count} defects in {sheet.path.name} have no location, and count as surface defects. "
            "If they lay inside, the fitted threshold is up to 30 % too high. Add their location.",
        )
    return np.where(known == "", SURFACE, known)
