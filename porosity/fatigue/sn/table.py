"""A user's table of fatigue tests."""

import re
from dataclasses import dataclass

import numpy as np

from porosity._errors import InputError
from porosity._notes import Notes
from porosity._wording import listed
from porosity.fatigue.sn import headers, outcomes
from porosity.fatigue.sn.headers import pick
from porosity.fatigue.sn.outcomes import FAILURE, INVALID, RUNOUT, UNLABELLED
from porosity.fatigue.sn.series import FatigueTests
from porosity.fatigue.strength import check_stress_ratio
from porosity.tables.columns import Column
from porosity.tables.frame import TableFile
from porosity.tables.headers import Header, parse_header
from porosity.tables.sheet import Sheet, read_sheet

MOST_TESTS = 20_000
_RUNOUT_MARK = re.compile(r"^\s*(>=?|≥)\s*|\s*(\+|\*|→|->|\(?(run[ -]?out|r\.?o\.?|dl)\)?)$", re.I)
_FEWEST_IN_A_SERIES = 4


@dataclass(frozen=True)
class TableOptions:
    """What the user says of a table, where its headers do not."""

    runout: str | float | None = None
    stress_ratio: float = -1.0
    stress_kind: str | None = None
    stress_column: str | None = None
    cycles_column: str | None = None
    status_column: str | None = None

    def __post_init__(self) -> None:
        check_stress_ratio(self.stress_ratio)
        if self.stress_kind not in (None, *headers.STRESS_KINDS):
            kinds = ", ".join(headers.STRESS_KINDS)
            raise InputError(f"--stress-kind {self.stress_kind!r} is unknown. Give one of {kinds}.")

    def expects(self, header: Header) -> bool:
        named = [parse_header(n).key for n in (self.stress_column, self.cycles_column) if n]
        ranks = (headers.stress_rank(header), headers.CYCLES(header))
        return header.key in named or ranks != (None, None)


def read_tests(path: TableFile, options: TableOptions, notes: Notes) -> FatigueTests:
    sheet = read_sheet(path, options.expects)
    notes.warnings += sheet.warnings
    lives = pick(sheet, headers.CYCLES, options.cycles_column, "--cycles-column")
    if lives is None and len(sheet):
        raise InputError(
            f"{path} has no column that is known to hold lives, such as cycles or kilocycles. It "
            f"has {sheet.names}. Name one with --cycles-column."
        )
    return tests_of(sheet, lives, options, notes)


def tests_of(
    sheet: Sheet, lives: Column | None, options: TableOptions, notes: Notes
) -> FatigueTests:
    """Without ``lives``, each stress is a fatigue limit, or at a run-out a lower bound of one."""
    if not len(sheet):
        raise InputError(f"{sheet.path} has a header, but no rows. List one test a row.")
    if len(sheet) > MOST_TESTS:
        raise InputError(f"{sheet.path} has over {MOST_TESTS:,} rows. List one test a row.")
    cycles, marked = np.full(len(sheet), np.nan), np.zeros(len(sheet), bool)
    invalid = outcomes.read_labels(sheet, options.status_column, cycles, []) == INVALID
    if invalid.all():
        raise InputError(f"Every test in {sheet.path} is marked invalid. Give valid tests.")
    if invalid.any():
        notes.warn(
            "invalid-tests", f"Rows marked invalid are left out: {listed(sheet.rows[invalid])}."
        )
        place = None if lives is None else sheet.columns.index(lives)
        sheet = headers.only_rows(sheet, ~invalid)
        return tests_of(sheet, None if place is None else sheet.columns[place], options, notes)
    ranges, ratios = _stress_ranges(sheet, options, notes)
    if lives is not None:
        cycles, marked = _lives(sheet, lives, notes)
    labels = outcomes.read_labels(sheet, options.status_column, cycles, notes.warnings)
    labels[marked] = RUNOUT
    limit, failed = outcomes.REFERENCE_CYCLES, labels != RUNOUT
    if lives is not None:
        limit, failed, cycles = _apply_limit(sheet, cycles, labels, options.runout, notes)
    heats = headers.temperatures_c(sheet)
    tests = FatigueTests(sheet.rows, ranges, cycles, failed, ratios, heats, _series(sheet), limit)
    return tests[np.repeat(np.arange(len(sheet)), _counts(sheet, notes))]


def stress_ratios(sheet: Sheet, default: float, notes: Notes) -> np.ndarray:
    """From the column R, or else ``default``."""
    column = pick(sheet, headers.RATIO)
    if column is None:
        notes.assume(
            "stress-ratio-unstated",
            f"{sheet.path.name} gives no stress ratio, so R = {default:g} (--stress-ratio).",
        )
        return np.full(len(sheet), default)
    ratios = sheet.numbers(column)
    sheet.refuse(column, ratios == 1, "is no load cycle. Give minimum over maximum stress")
    return ratios


def _stress_ranges(
    sheet: Sheet, options: TableOptions, notes: Notes
) -> tuple[np.ndarray, np.ndarray]:
    column = pick(sheet, headers.stress_rank, options.stress_column, "--stress-column")
    if column is None:
        raise InputError(
            f"{sheet.path} has no column that is known to hold stresses, such as "
            f"stress_amplitude_mpa. It has {sheet.names}. Name one with --stress-column."
        )
    stress = sheet.numbers(column, positive=True)
    stress = stress * headers.mpa_per_unit(sheet, column, notes.assumptions)
    sheet.refuse(column, stress > 2e4, "is beyond any metal. Give its unit in the header")
    stated = headers.stress_kind(column)
    kind = options.stress_kind or stated or "range"
    if stated not in (None, kind):
        notes.warn(
            "stress-kind-overruled",
            f"The column {column.name!r} is read as {kind}, as --stress-kind says.",
        )
    if not (options.stress_kind or stated):
        notes.warn(
            "stress-kind-unstated",
            f"The column {column.name!r} does not say which stress it holds, and is read as the "
            "range. If it is the amplitude or the maximum, give --stress-kind amplitude or max.",
        )
    ratios = _ratios_from_stresses(sheet, column, stress, kind)
    in_header = headers.ratio_in_header(column)
    if ratios is None and in_header not in (None, 1) and pick(sheet, headers.RATIO) is None:
        ratios = np.full(len(sheet), in_header)
    if ratios is None:
        ratios = stress_ratios(sheet, options.stress_ratio, notes)
        if kind == "max" and options.stress_ratio == -1 and pick(sheet, headers.RATIO) is None:
            notes.warn(
                "maximum-stress-ratio-unstated",
                f"{column.name!r} is a maximum stress, and the range is taken as twice that, for "
                "R = -1. At any higher ratio every range here is too high: give --stress-ratio.",
            )
    ranges = stress * {"amplitude": 2, "range": 1, "max": 1 - ratios}[kind]
    valid = (ranges > 0) & np.isfinite(ratios)
    sheet.refuse(column, ~valid, "makes no load cycle with that row's other stress. Check both")
    return ranges, ratios


def _ratios_from_stresses(
    sheet: Sheet, column: Column, stress: np.ndarray, kind: str
) -> np.ndarray | None:
    """R from a column of mean, minimum or maximum stresses, unless the table states it."""
    mean, minimum = pick(sheet, headers.MEAN), pick(sheet, headers.MINIMUM)
    other = mean or minimum or (None if kind == "max" else pick(sheet, headers.MAXIMUM))
    if other is None or other is column or pick(sheet, headers.RATIO) is not None:
        return None
    given = sheet.numbers(other) * headers.mpa_per_unit(sheet, other, [])
    if kind == "max":
        return (2 * given - stress if mean else given) / stress
    span = 2 * stress if kind == "amplitude" else stress
    low = given - span / 2 if mean else given if minimum else given - span
    with np.errstate(divide="ignore"):
        return low / (low + span)


def _lives(sheet: Sheet, column: Column, notes: Notes) -> tuple[np.ndarray, np.ndarray]:
    """In cycles, and which of them are written as run-outs, such as ``>1e7``."""
    marked = np.zeros(len(sheet), bool)
    if column.values is None:
        texts = column.texts()
        marked = np.array([bool(_RUNOUT_MARK.search(text)) for text in texts])
        bare = [outcomes.plain_power(_RUNOUT_MARK.sub("", text)) for text in texts]
        if bare != texts.tolist():
            column = headers.with_cells(column, np.array(bare, object))
    values = sheet.numbers(column, positive=True)
    if logarithm := re.match(r"(log|lg|ln)(?![a-mo-z])", headers.words(column)):
        sheet.refuse(column, values > 30, "is no logarithm of a life. Correct it, or the header")
        values = np.exp(values) if logarithm[1] == "ln" else 10**values
    factor = headers.cycles_per_unit(column)
    cycles = values * factor
    sheet.refuse(column, cycles > 1e13, "is too long a life. Check the header's unit")
    if factor != 1:
        notes.assume("cycles-unit", f"One unit of {column.name!r} is {factor:,.10g} cycles.")
    elif cycles.max() < 1e5:
        notes.warn(
            "short-lives",
            f"No life in {column.name!r} reaches 100,000 cycles. If they are in thousands, call "
            "the column kilocycles.",
        )
    return cycles, marked


def _apply_limit(
    sheet: Sheet, cycles: np.ndarray, labels: np.ndarray, runout: str | float | None, notes: Notes
) -> tuple[float, np.ndarray, np.ndarray]:
    """The cycle limit, which tests failed, and the lives with run-outs ending at the limit."""
    limit = (
        outcomes.cycle_limit(cycles, labels) if runout is None else outcomes.parse_cycles(runout)
    )
    reached = cycles >= limit * (1 - 1e-4)
    survived = (labels == RUNOUT) | (reached & (labels == UNLABELLED))
    late = (labels == FAILURE) & (cycles > limit)
    if runout is None:
        notes.assume(
            "cycle-limit",
            f"The cycle limit is {limit:,.0f}, and a test that reaches it is a run-out unless "
            "labelled a failure. --runout sets another.",
        )
    else:
        survived |= late
    if late.any():
        taken = "failures, the safe side" if runout is None else "run-outs"
        notes.warn(
            "late-failures",
            f"These rows broke after the limit of {limit:,.0f} cycles, and count as {taken}: "
            f"{listed(sheet.rows[late])}.",
        )
    longest = cycles.max()
    if not survived.any() and FAILURE not in labels and longest == float(f"{longest:.0e}") >= 1e6:
        notes.warn(
            "possible-run-out",
            f"The longest life, {longest:,.0f} cycles, counts as a failure. If the test was "
            f"stopped there, give --runout {longest:.0f}.",
        )
    return limit, ~survived, np.where(survived & reached, limit, cycles)


def _series(sheet: Sheet) -> np.ndarray:
    names = [c.texts() for c in sheet.columns if headers.SERIES(c) is not None and not c.is_empty]
    # A column with a name for nearly every row numbers specimens, not series.
    names = [texts for texts in names if len(set(texts)) * _FEWEST_IN_A_SERIES <= len(sheet)]
    # In a spreadsheet, a name often stands only in the first row of its series.
    rows = np.arange(len(sheet))
    names = [texts[np.maximum.accumulate(np.where(texts != "", rows, 0))] for texts in names]
    return np.array([" ".join(texts[n] for texts in names) for n in rows], object)


def _counts(sheet: Sheet, notes: Notes) -> np.ndarray:
    column = pick(sheet, headers.COUNT)
    if column is None or np.array_equal(sheet.numbers(column), np.arange(1, len(sheet) + 1)):
        return np.ones(len(sheet), int)
    counts = sheet.numbers(column, positive=True)
    faulty = (counts != np.round(counts)) | (np.cumsum(counts) > MOST_TESTS)
    sheet.refuse(column, faulty, "is no number of tests. Correct it, or rename the column")
    notes.assume("rows-with-counts", f"Each row stands for as many tests as {column.name!r} says.")
    return counts.astype(int)
