"""Numbers in any national spelling. A mark that has two readings is never guessed silently."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from porosity.tables.headers import is_unit, plain_unit

MISSING = {"", "-", "--", "–", "—", "nan", "na", "n/a", "n.a.", "#n/a", "null", "none", "<na>"}
MARK_NAMES = {".": "point", ",": "comma"}

_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_SPACED_GROUPS = re.compile(r"[-+]?[0-9]{1,3}(?:[ \u00a0\u202f\u2009'’][0-9]{3})+(?:[.,][0-9]*)?")
_NO_MARK = re.compile(rf"[-+]?(?:[0-9]+{_EXPONENT}|inf|infinity)", re.I)
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL = re.compile(rf"[-+]?(?=.?[0-9])[0-9]*([.,])[0-9]*{_EXPONENT}")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]*)?")
_BOOKKEEPER_NEGATIVE = re.compile(r"\(([0-9]+[.,][0-9.,]+)\)|([0-9][0-9.,]*)-")
_ASCII = str.maketrans("０１２３４５６７８９．，＋－−", "0123456789.,+--")
_WITH_UNIT = re.compile(r"(.*[0-9])\s*([^0-9\s.,]\S*)")


@dataclass(frozen=True, slots=True)
class Spelling:
    """A number as written. ``mark`` is the decimal mark that it proves, if it proves one.

    ``doubtful`` is the mark in a number such as 1,234, which may be decimal or part thousands.
    """

    digits: str
    mark: str = ""
    doubtful: str = ""
    unit: str = ""

    def value(self, mark: str) -> float:
        """The number, with ``mark`` as the decimal mark unless it proves another."""
        if (self.mark or mark) == ",":
            return float(self.digits.replace(".", "").replace(",", "."))
        return float(self.digits.replace(",", ""))


def spelling(cell: str) -> Spelling | None:
    """None for a cell that is no number."""
    text = cell.strip().removeprefix("'").translate(_ASCII)
    if _NO_MARK.fullmatch(text):
        return Spelling(text)
    if match := _EITHER.fullmatch(text):
        return Spelling(text, doubtful=match[1])
    if match := _DECIMAL.fullmatch(text):
        return Spelling(text, match[1])
    if match := _GROUPED.fullmatch(text):
        return Spelling(text, other_mark(match[1]))
    if _SPACED_GROUPS.fullmatch(text):
        return spelling(re.sub(r"[^-+0-9.,]", "", text))
    if match := _BOOKKEEPER_NEGATIVE.fullmatch(text):
        return spelling(f"-{match[1] or match[2]}")
    if len(text) < 50 and (match := _WITH_UNIT.fullmatch(text)) and is_unit(match[2]):
        number = spelling(match[1])
        if number and not number.unit and match[2] != "-":
            return Spelling(number.digits, number.mark, number.doubtful, plain_unit(match[2]))
    return None


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that numbers among ``cells`` prove."""
    return {number.mark for cell in cells if (number := spelling(cell)) and number.mark}


def other_mark(mark: str) -> str:
    return "," if mark == "." else "."


def settle_mark(
    numbers: list[Spelling], table_marks: set[str], separator: str
) -> tuple[str | None, bool]:
    """A column's decimal mark (None if it cannot be told), and whether to tell the user.

    The column's own numbers decide first, then the rest of the table, then the separator.
    """
    own = {number.mark for number in numbers} - {""}
    doubtful = {number.doubtful for number in numbers} - {""}
    if len(own) > 1:
        return None, False
    if not doubtful:
        return next(iter(own), "."), False
    proven = own or table_marks
    # 850 above 1.200 looks like thousands, whatever other columns do.
    among_whole_numbers = not own and any(not number.doubtful for number in numbers)
    if len(proven) == 1:
        (mark,) = proven
        return mark, doubtful != proven or (among_whole_numbers and separator != ",")
    if doubtful == {"."} and separator == ",":
        return ".", False
    if proven or among_whole_numbers or doubtful != {"," if separator == ";" else "."}:
        return None, False
    return doubtful.pop(), True
