"""Which tests are run-outs: by their labels, or by a cycle limit."""

import re

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note
from porosity.fatigue.sn.headers import matching, words
from porosity.tables.columns import Column
from porosity.tables.headers import plain_key
from porosity.tables.sheet import Sheet

REFERENCE_CYCLES = 1e7
FAILURE, RUNOUT, INVALID, UNLABELLED = "failure", "run-out", "invalid", ""

_BROKE = r"fail\w*|fract\w*|br(?:oke|eak)\w*|ruptur\w*|crack\w*|(?:ge)?br[uo]ch\w*|ausf[ae]ll\w*"
_SURVIVED = re.compile(
    rf"\b(?:(?:no|not|non|un|didn t|without|kein|nicht|ohne|sans) ?(?:{_BROKE})|r[ua]n ?outs?|"
    r"run ?through|durchl\w*|(?:right ?)?cens\w*|zensiert|suspen\w*|surviv\w*|intact|stopped|"
    r"discontinued|interrupted|aborted|abgebrochen|non rompue?)\b|^(?:r ?o|dnf)$"
)
_FAILED = re.compile(rf"\b(?:{_BROKE}|uncensored|rompue?)\b")
_LETTERS = {
    **dict.fromkeys(("r", "s", "c", "d", "dl", "nf", "nb", "o", "pass", "passed"), RUNOUT),
    **dict.fromkeys(("f", "b", "x", "exact", "observed"), FAILURE),
}
_YES = ("1", "10", "true", "yes", "y", "ja", "j", "x", "wahr", "oui", "t")
_NO = ("0", "00", "false", "no", "n", "nein", "falsch", "non", "f")
_TICKS = ("*", "✓", "+")
_ARROWS = ("→", "->", ">", "↗")
_OUTCOME_HEADER = matching(
    r"^(test |specimen )?(status|result|outcome|state|event|ergebnis|befund)\b",
    unless=r"mpa|cycles",
)
_NO_QUESTION = (
    r"cycl|zykl|spiel|^n\b|\bnf\b|mode|locat|origin|site|type|stress|size|area|length|limit"
)


def read_labels(
    sheet: Sheet, named: str | None, cycles: np.ndarray, notes: list[str]
) -> np.ndarray:
    """Each row's outcome, from the first column that states one for it."""
    labels = np.full(len(sheet), UNLABELLED, object)
    columns = [sheet.require(named)] if named is not None else list(sheet.columns)
    for column in sorted(columns, key=lambda column: not _is_outcome_column(column)):
        if named is None and _is_outcome_column(column) and not _is_understood(column):
            notes.append(
                Note.warning(
                    "status-column-unused",
                    f"The column {column.name!r} names no known outcome, and is not used.",
                )
            )
            continue
        if named is not None or _is_outcome_column(column):
            found = _strict_labels(sheet, column, cycles, notes)
        elif column.values is None:
            found = np.array([_label_of(text) for text in column.texts()], object)
        else:
            continue
        labels = np.where((labels == UNLABELLED) | (found == INVALID), found, labels)
    return labels


def cycle_limit(cycles: np.ndarray, labels: np.ndarray) -> float:
    """The life at which the laboratory stopped its tests, as far as the table shows it."""
    longest_failure = cycles[labels == FAILURE].max(initial=0)
    # A test that was stopped long before others broke says nothing of the limit.
    full_length = cycles >= min(longest_failure / 2, REFERENCE_CYCLES)
    if (stopped := np.sort(cycles[(labels == RUNOUT) & full_length])).size:
        usual = stopped[(len(stopped) - 1) // 2]
        return _rounded(stopped[stopped >= 0.8 * usual][0])
    longest = _rounded(cycles.max())
    ties = np.count_nonzero((labels == UNLABELLED) & (np.abs(cycles / longest - 1) < 0.005))
    is_round = longest == float(f"{longest:.1e}")
    return longest if ties > 1 and is_round and longest >= 1e6 else REFERENCE_CYCLES


def parse_cycles(value: str | float) -> float:
    """``--runout`` as ``1e7``, ``10^7``, ``2x10^6`` or ``10,000,000``."""
    text = re.sub(r"(?<=\d)[ ,_'](?=\d{3}(\D|$))", "", plain_power(str(value)))
    try:
        cycles = float(text)
    except ValueError:
        cycles = np.nan
    if not 1e3 <= cycles <= 1e13:
        raise InputError(
            f"--runout {value} is no cycle limit. Give it in cycles, whatever the table's unit, "
            "such as 1e7 or 2000000."
        )
    return cycles


def plain_power(text: str) -> str:
    """``2·10^6`` and ``10⁷`` as ``2e6`` and ``1e7``."""
    raised = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
    text = re.sub(r"10(?=[⁰¹²³⁴-⁹])", "10^", text.strip()).translate(raised)
    match = re.fullmatch(r"(?:([\d.,]+)\s*[x×*·]\s*)?10\s*(?:\^|\*\*)\s*(\d+)", text)
    return f"{match[1] or 1}e{match[2]}" if match else text


def _rounded(cycles: float) -> float:
    """Machines overrun the limit by a few cycles."""
    near = float(f"{cycles:.1e}")
    return near if abs(cycles / near - 1) < 0.005 else float(cycles)


def _plain_words(text: str) -> str:
    return " ".join(filter(None, map(plain_key, re.split(r"[\W_]+", text))))


def _label_of(text: str) -> str:
    plain = _plain_words(text)
    if re.search(r"\b(invalid|not valid|ungueltig)\b", plain):
        return INVALID
    survived = bool(_SURVIVED.search(plain)) or text in _ARROWS
    failed = bool(_FAILED.search(_SURVIVED.sub("", plain)))
    # A remark such as "run-out, raised and broken" leaves the outcome to the cycle limit.
    return UNLABELLED if survived == failed else RUNOUT if survived else FAILURE


def _question(column: Column) -> str:
    """The outcome that a yes stands for, under a header such as "Run-out?" or "fracture"."""
    text = words(column)
    return UNLABELLED if re.search(_NO_QUESTION, text) or column.unit == "mpa" else _label_of(text)


def _is_outcome_column(column: Column) -> bool:
    if column.is_empty:
        return False
    if column.values is not None and not np.isin(np.nan_to_num(column.values), (-1, 0, 1)).all():
        return False
    keys = {plain_key(text) for text in column.texts()} - {""}
    answers = keys <= {*_YES, *_NO, *_LETTERS}
    asks = _question(column) in (FAILURE, RUNOUT)
    if asks and (answers or _question(column) == RUNOUT or words(column) == "failed"):
        return True
    return _OUTCOME_HEADER(column) is not None or ("f" in keys and keys in ({"f", "s"}, {"f", "r"}))


def _is_understood(column: Column) -> bool:
    known = {*_YES, *_NO, *_LETTERS}
    return any(
        _label_of(text) or plain_key(text) in known or text in _TICKS
        for text in set(column.texts())
    )


def _strict_labels(
    sheet: Sheet, column: Column, cycles: np.ndarray, notes: list[str]
) -> np.ndarray:
    texts = column.texts()
    keys = np.array([plain_key(text) for text in texts], object)
    if column.values is not None:
        keys = np.array(["" if np.isnan(v) else f"{abs(v):g}" for v in column.values], object)
    yes, no = np.isin(keys, _YES) | np.isin(texts, _TICKS), np.isin(keys, _NO)
    answered = (yes | no | (keys == "")).all()
    meaning = _question(column)
    if answered and meaning not in (FAILURE, RUNOUT) and not set(keys) <= {"", "f", "x"}:
        meaning = _meaning_of_yes(column, yes, no, cycles, notes)
    if answered and meaning:
        other = FAILURE if meaning == RUNOUT else RUNOUT
        return np.where(yes, meaning, np.where(no, other, UNLABELLED)).astype(object)
    labels = np.array(
        [_label_of(t) or _LETTERS.get(k, "") for t, k in zip(texts, keys, strict=True)]
    )
    if answered:
        return labels.astype(object)
    sheet.refuse(
        column,
        (labels == UNLABELLED) & (keys != ""),
        "is no known outcome. Write failure or run-out, or name another with --status-column",
    )
    return labels.astype(object)


def _meaning_of_yes(
    column: Column, yes: np.ndarray, no: np.ndarray, cycles: np.ndarray, notes: list[str]
) -> str:
    """Programs differ on whether a status of 1 is a failure. Run-outs live longest."""
    if not (yes.any() and no.any()):
        return UNLABELLED
    meaning = RUNOUT if np.median(cycles[yes]) > np.median(cycles[no]) else FAILURE
    notes.append(
        Note.warning(
            "status-guessed",
            f"In the column {column.name!r}, {column.texts()[yes][0]!r} is taken as a {meaning}, "
            "going by the lives. If that is wrong, write failure and run-out there.",
        )
    )
    return meaning
