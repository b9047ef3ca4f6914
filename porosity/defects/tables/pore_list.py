"""A sheet whose columns have been given their roles, and their numbers in µm."""

import re
from dataclasses import dataclass

import numpy as np

from porosity._errors import InputError
from porosity._units import length_um
from porosity._wording import listed
from porosity.defects.population import DEFECT_COLUMNS
from porosity.defects.tables.vocabulary import role_of
from porosity.tables.columns import Column
from porosity.tables.headers import length_unit, plain_unit
from porosity.tables.sheet import Sheet

_OUR_NAMES = {name.replace("_", "") for name in DEFECT_COLUMNS}
_QUANTITIES = {1: "a length", 2: "an area", 3: "a volume"}


def is_our_name(column: Column) -> bool:
    """Whether the header is a defect column's name, but for case and spacing."""
    return re.sub(r"[\s_-]", "", column.name.casefold()) in _OUR_NAMES


@dataclass(frozen=True)
class GivenUnit:
    """The option ``--size-unit``: a length in µm, and the power that it was written with."""

    text: str
    um: float
    power: int

    @classmethod
    def parse(cls, text: str) -> "GivenUnit":
        """``"mm"``, ``"mm3"``, or the size of a pixel such as ``"7um"``."""
        if unit := length_unit(plain_unit(text)):
            return cls(text, *unit)
        if text.strip()[:1] in tuple("0123456789.-+"):
            return cls(text, length_um(text, "--size-unit"), 1)
        raise InputError(
            f"--size-unit {text!r} is no unit of length. Give um, mm, mm2, mm3 or the like; for "
            "sizes in pixels, the size of one, such as 7um."
        )


@dataclass(frozen=True, eq=False)
class PoreList:
    """``roles`` holds the columns that best fit each role: one, unless the table is ambiguous."""

    sheet: Sheet
    roles: dict[str, list[Column]]

    @classmethod
    def of(cls, sheet: Sheet) -> "PoreList":
        our_keys = {column.key for column in sheet.columns if is_our_name(column)}
        ranked: dict[str, dict[int, list[Column]]] = {}
        for column in sheet.columns:
            if column.unit == "%" or (column.is_empty and len(sheet)):
                continue
            if found := role_of(column.key):
                # Our own name wins, but not over the same name in another unit.
                rank = -1 if column.key in our_keys else found[0]
                ranked.setdefault(found[1], {}).setdefault(rank, []).append(column)
        return cls(sheet, {role: by_rank[min(by_rank)] for role, by_rank in ranked.items()})

    def column(self, role: str) -> Column | None:
        """Where a quantity is listed twice, as in mm³ and in voxels, the one in a real unit."""
        columns = self.roles.get(role, [])
        columns = [column for column in columns if length_unit(column.unit)] or columns
        if len(columns) > 1 and not self._agree(columns):
            raise InputError(
                f"{self.sheet.path} has columns that mean the same but differ: "
                f"{listed(repr(column.name) for column in columns)}. Rename or remove all but one, "
                "or name the size with --size-column."
            )
        return max(columns, key=is_our_name, default=None)

    def scale(self, column: Column, power: int, given: GivenUnit | None) -> float:
        """What turns the numbers of a size column into µm to the ``power``."""
        where = f"Column {column.name!r} of {self.sheet.path}"
        if given and given.power not in (1, power):
            raise InputError(
                f"{where} holds {_QUANTITIES[power]}, and --size-unit {given.text} is "
                f"{_QUANTITIES[given.power]}. Correct the unit, or give another --size-column."
            )
        own = length_unit(column.unit)
        if own and given and own[0] != given.um:
            raise InputError(
                f"{where} is in {column.unit}, but --size-unit says {given.text}. Leave the option "
                "out, or correct the header."
            )
        if given:
            return given.um**power
        if own and own[1] == power:
            return own[0] ** power
        cause = f"is in {column.unit!r}, not a unit for {_QUANTITIES[power]}"
        suffix = power if power > 1 else ""
        raise InputError(
            f"{where} {cause if column.unit else 'has no unit'}. Give --size-unit um{suffix} or "
            f"mm{suffix}; for sizes in pixels, the size of one, such as --size-unit 7um."
        )

    def _agree(self, columns: list[Column]) -> bool:
        def in_um(column: Column) -> np.ndarray | float:
            scale, power = length_unit(column.unit) or (1.0, 1)
            return np.nan if column.values is None else column.values * scale**power

        first = in_um(columns[0])
        return all(
            np.array_equal(column.texts(), columns[0].texts()) and column.unit == columns[0].unit
            if column.values is None
            else np.allclose(in_um(column), first, rtol=0.01, atol=0, equal_nan=True)
            for column in columns[1:]
        )
