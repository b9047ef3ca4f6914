"""What the headers of a table of tests mean, and their numbers in MPa, cycles and °C."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note
from porosity._units import MPA_PER_UNIT
from porosity._wording import listed
from porosity.tables.columns import Column, make_column
from porosity.tables.headers import Header, length_unit, plain_key
from porosity.tables.sheet import Sheet

Named = Column | Header
Rank = Callable[[Named], int | None]

_SPELT = {"∆": " delta ", "Δ": " delta ", "σ": " sigma ", "√": " sqrt ", "²": "2", "³": "3"}
# The units as they stand among a header's words.
_MPA = {name.lower().replace("/", " "): mpa for name, mpa in MPA_PER_UNIT.items()}
_MPA |= {"n mm 2": _MPA["n mm2"], "nmm2": _MPA["n mm2"], "kg mm2": _MPA["kgf mm2"]}
_RATIO_IN_HEADER = re.compile(r"\bR\s*=\s*([-−]?\d+(?:[.,]\d+)?)")
_NO_LOAD = (
    r"mean|mittel|\bmin|(s|sigma) ?(m|min|u|y)\b|unter|ratio|verhaeltnis|yield|streck|proof|"
    r"tensile ?strength|ultimate|zugfest|\buts\b|\b(ys|rp|rm|re|e)\b|rp0|modul|intensity|sqrt|"
    r"strain|dehn|residual|concentration|freq|temp|hard|delta k|\bd?k\b|spiel|wechsel$|"
    r"load ?cycles|\bno\b"
)
_LOAD = (
    r"stress|spannung|contrainte|sigma|\bsig\b|amplit|\bampl?\b|range|schwingbreite|\bload|"
    r"\blast\b|fatigue ?(limit|strength)|endurance ?limit|dauerfest|"
    r"^(delta |d)?s ?(a|r|max|amp)?\b"
)
_STRESS_KINDS = {
    "amplitude": r"\bamp|amplit|alternating|ausschlag|\b(s|sig|sigma|stress) ?(a|alt|w)\b",
    "range": r"range|schwingbreite|delta|\bd ?(s|sigma)\b|\b(s|sigma) ?r\b(?! \d)",
    "max": r"max|peak|upper|oberspannung|\bsigma ?o\b",
}
STRESS_KINDS = tuple(_STRESS_KINDS)
_CYCLES = r"cycl|zykl|ciclo|lastspiel|schwingspiel|lastwechsel|reversal|\blife|lebensdauer"
_CYCLE_FACTORS = (
    (
        r"kilo|thousand|tausend|\btsd\b|\bk ?(cyc|c\b|lw\b|zykl)|\bk$|1 ?000\b(?! ?000)|\b000s?$",
        1e3,
    ),
    (r"mega|million|\bmio\b|\bm ?(cyc|lw\b)|1 ?000 ?000\b", 1e6),
    (r"reversal|\b2 ?n ?f?\b", 0.5),
)


def words(header: Named) -> str:
    """Name and unit as plain words: ``"Δσ_max [N/mm²]"`` is ``"delta sigma max n mm2"``."""
    text = header.name if isinstance(header, Column) else header.text
    text = _RATIO_IN_HEADER.sub("", text)
    if header.unit and not plain_key(text).endswith(plain_key(header.unit)):
        text += f" {header.unit}"
    for sign, word in _SPELT.items():
        text = text.replace(sign, word)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return " ".join(filter(None, map(plain_key, re.split(r"[\W_]+", text))))


def matching(*patterns: str, unless: str = r"$^") -> Rank:
    """Ranks a header by the first of the patterns that its words hold."""

    def rank(header: Named) -> int | None:
        text = words(header)
        if re.search(unless, text):
            return None
        return next((n for n, pattern in enumerate(patterns) if re.search(pattern, text)), None)

    return rank


_UNIT_AFTER = rf"( ({'|'.join(_MPA)}))?$"
RATIO = matching(r"^r( (ratio|value|wert|1))?$|(stress|load) ?ratio|verhaeltnis|^rratio$")
MEAN = matching(rf"mean ?stress|stress ?mean|mittelspannung|^(s|sigma)? ?(m|mean){_UNIT_AFTER}")
MINIMUM = matching(r"min(imum)? ?stress|stress ?min|unterspannung|^(s|sigma) ?min\b")
MAXIMUM = matching(r"max(imum)? ?stress|stress ?max|oberspannung|^(s|sigma) ?max\b")
TEMPERATURE = matching(r"^(test ?)?temp(erature?)?\b|prueftemp|^t( (deg ?)?[cfk])?$")
SERIES = matching(r"^(test ?)?(series?|material|alloy|condition|werkstoff|legierung|zustand)$")
COUNT = matching(r"^count$")
CYCLES = matching(
    _CYCLES,
    r"^(log ?(10)? ?|lg ?|2 ?)?n ?f?\b(?! mm)|^k?lw$|^endurance\b",
    unless=r"limit|grenz|^run ?out|\bda\b|per cycle|freq|mpa|stress|strength|initiation|anriss",
)


def stress_rank(header: Named) -> int | None:
    """Columns that say what they hold come first, and forces last."""
    text = words(header)
    if re.search(_NO_LOAD, text) or length_unit(header.unit):
        return None
    in_stress_unit = _stress_unit(text) is not None
    if not in_stress_unit and (not re.search(_LOAD, text) or CYCLES(header) is not None):
        return None
    kind = {"amplitude": 0, "range": 1, "max": 2, None: 3}[stress_kind(header)]
    return kind + 4 * (not re.search(_LOAD, text)) + 8 * _is_force(text)


def stress_kind(header: Named) -> str | None:
    text = words(header)
    if "double amplitude" in text or "peak to peak" in text:
        return "range"
    return next((kind for kind, pattern in _STRESS_KINDS.items() if re.search(pattern, text)), None)


def ratio_in_header(column: Column) -> float | None:
    """The R of a header such as ``"Smax (R = 0.1)"``."""
    match = _RATIO_IN_HEADER.search(column.name)
    return float(match[1].replace("−", "-").replace(",", ".")) if match else None


def pick(sheet: Sheet, rank: Rank, named: str | None = None, option: str = "") -> Column | None:
    """The column that the user named, or else the one that ranks first."""
    if named is not None:
        return sheet.require(named)
    ranks = [(rank(column), column) for column in sheet.columns if not column.is_empty]
    first = min((n for n, _ in ranks if n is not None), default=None)
    found = [column for n, column in ranks if n is not None and n == first]
    found = [column for column in found if column.values is not None] or found
    if any(not np.array_equal(column.texts(), found[0].texts()) for column in found[1:]):
        remedy = f"Name one with {option}." if option else "Rename or remove all but one."
        names = listed(repr(column.name) for column in found)
        raise InputError(f"{sheet.path} has columns that mean the same: {names}. {remedy}")
    return found[0] if found else None


def mpa_per_unit(sheet: Sheet, column: Column, assumptions: list[str]) -> float:
    text = words(column)
    if unit := _stress_unit(text):
        return _MPA[unit]
    if _is_force(text) or "%" in column.name or length_unit(column.unit):
        raise InputError(
            f"Column {column.name!r} of {sheet.path} is no stress. Give stresses in MPa or ksi: "
            "divide a force by the cross-section."
        )
    assumptions.append(
        Note.assumption(
            "stress-unit", f"The column {column.name!r} has no unit, and is read in MPa."
        )
    )
    return 1.0


def cycles_per_unit(column: Column) -> float:
    """1000 for kilocycles, in any of their spellings."""
    text = re.sub(r"\blog ?10\b", "", words(column))
    if power := re.search(r"(?:\b|x)(?:10 ?|1e ?0?)([2-9])\b", text):
        return 10.0 ** int(power[1])
    return next((factor for pattern, factor in _CYCLE_FACTORS if re.search(pattern, text)), 1.0)


def temperatures_c(sheet: Sheet) -> np.ndarray:
    """NaN where the table gives none. "RT" is 20 °C."""
    column = pick(sheet, TEMPERATURE)
    # A lone T is also a thickness or a time.
    if column is None or column.name == "t":
        return np.full(len(sheet), np.nan)
    room = np.array([plain_key(text) in ("rt", "room", "ambient") for text in column.texts()])
    if room.any():
        column = with_cells(column, np.where(room, "", column.texts()))
    values = sheet.numbers(column, allow_empty=True)
    sheet.refuse(column, np.isnan(values) & ~room, "is no temperature. Fill it in")
    unit = words(column).split()[-1].removeprefix("deg")
    celsius = values - 273.15 if unit == "k" else (values - 32) / 1.8 if unit == "f" else values
    return np.where(room, 20.0, celsius)


def with_cells(column: Column, texts: np.ndarray) -> Column:
    """The column read again, after marks that are no part of its numbers were taken off."""
    cells = column.cells.astype(object)
    cells[:] = texts
    return make_column(Header(column.name, column.key, column.unit), cells, set(), "")


def only_rows(sheet: Sheet, keep: np.ndarray) -> Sheet:
    """The sheet with these rows alone. They keep their numbers."""

    def cut(column: Column) -> Column:
        short = replace(column, cells=column.cells[keep])
        if column.values is None:
            return with_cells(short, short.texts())
        return replace(short, values=column.values[keep])

    if keep.all():
        return sheet
    return replace(sheet, columns=tuple(map(cut, sheet.columns)), rows=sheet.rows[keep])


def _stress_unit(text: str) -> str | None:
    return next((unit for unit in _MPA if re.search(rf"\b{unit}\b", text)), None)


def _is_force(text: str) -> bool:
    return _stress_unit(text) is None and bool(
        re.search(r"force|kraft| (k?n ?m?|lbf?|kips?)$", text)
    )
