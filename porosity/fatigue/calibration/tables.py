"""The tables of a calibration, each told by its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Notes
from porosity._wording import listed
from porosity.fatigue.calibration.hardness import HARDNESS, YIELD, hardness_columns
from porosity.fatigue.calibration.specimens import read_specimens
from porosity.fatigue.sn import headers
from porosity.fatigue.sn.headers import matching, pick, words
from porosity.fatigue.sn.series import SAME_RATIO, SAME_TEMPERATURE_C, grouped
from porosity.fatigue.sn.table import TableOptions, stress_ratios
from porosity.tables.columns import Column
from porosity.tables.frame import TableFile
from porosity.tables.headers import Header, length_unit
from porosity.tables.sheet import Sheet, read_sheet

ROOM_C = 20.0
_THRESHOLD = r"threshold|schwellen?wert|\b(delta ?|d ?)?k ?th"
_K_RANGE = matching(_THRESHOLD, r"\b(delta ?|d ?)k\b|intensity|\bk range", unless=r"max|\beff")
_RATE = matching(r"\bd ?a ?d ?n|growth ?rate|^rate\b|fortschrittsrate|geschwindigkeit")
_EXTENSION = matching(r"extension|verlaengerung|\b(delta ?|d)a\b(?! ?d ?n)")
_K_UNITS = ((r"ksi", 1.098843), (r"\bmm", 1e-3**0.5), (r"mpa|\bmn\b", 1.0))


@dataclass(frozen=True, eq=False)
class Tables:
    """All rows of each kind. ``temperature_c`` is the same within one temperature, or NaN."""

    sized: pd.DataFrame
    plain: pd.DataFrame
    hardness: pd.DataFrame
    growth: pd.DataFrame
    resistance: pd.DataFrame
    thresholds: pd.DataFrame

    @property
    def frames(self) -> list[pd.DataFrame]:
        return [getattr(self, field.name) for field in fields(self)]

    def at(self, temperature_c: float) -> "Tables":
        if np.isnan(temperature_c):
            return self
        return Tables(*(f[f["temperature_c"] == temperature_c] for f in self.frames))


def read_tables(
    paths: Sequence[TableFile],
    options: TableOptions,
    size_column: str | None,
    size_unit: str | None,
    notes: Notes,
) -> Tables:
    def expects(header: Header) -> bool:
        return options.expects(header) or any(r(header) is not None for r in (_K_RANGE, HARDNESS))

    found: dict[str, list[pd.DataFrame]] = {field.name: [] for field in fields(Tables)}
    for path in paths:
        sheet = read_sheet(path, expects)
        notes.warnings += sheet.warnings
        if not len(sheet):
            raise InputError(f"{path} has a header, but no rows. List one test a row.")
        if kind := _crack_kind(sheet):
            frame = _crack_data(sheet, kind, options.stress_ratio, notes)
        elif _has(sheet, headers.stress_rank) or sheet.find(options.stress_column or ""):
            frame = read_specimens(sheet, options, size_column, size_unit, notes)
            kind = "sized" if "sqrt_area_um" in frame else "plain"
        elif _has(sheet, HARDNESS) or _has(sheet, YIELD):
            kind, frame = "hardness", pd.DataFrame(hardness_columns(sheet, notes))
            frame["temperature_c"] = headers.temperatures_c(sheet)
        else:
            raise InputError(
                f"{path} is no table that a material can be calibrated from. It has {sheet.names}. "
                "Give the columns stress_amplitude_mpa, cycles and sqrt_area_um; or "
                "delta_k_mpa_sqrt_m with da_dn_m_per_cycle or crack_extension_um; or hardness_hv "
                "and yield_strength_mpa."
            )
        found[kind].append(frame.assign(file=path.name))
    nothing = pd.DataFrame(
        columns=["temperature_c", "hardness_hv", "yield_strength_mpa"], dtype=float
    )
    tables = Tables(*(pd.concat(f or [nothing], ignore_index=True) for f in found.values()))
    _settle_temperatures(tables, notes)
    return tables


def by_ratio(frame: pd.DataFrame) -> list[tuple[float, pd.DataFrame]]:
    """The rows at each stress ratio, ascending."""
    if frame.empty:
        return []
    ratios = np.round(grouped(frame["stress_ratio"].to_numpy(), SAME_RATIO), 3) + 0.0
    return [(float(ratio), frame[ratios == ratio]) for ratio in np.unique(ratios)]


def files_of(*frames: pd.DataFrame) -> str:
    """The names of the files that these rows came from."""
    return listed(dict.fromkeys(name for frame in frames for name in frame.get("file", ())))


def _has(sheet: Sheet, rank: headers.Rank) -> bool:
    return any(rank(column) is not None and not column.is_empty for column in sheet.columns)


def _crack_kind(sheet: Sheet) -> str | None:
    """A table of fatigue tests may list each defect's ΔK too."""
    if not _has(sheet, _K_RANGE):
        return None
    if _has(sheet, _RATE) or _has(sheet, _EXTENSION):
        return "growth" if _has(sheet, _RATE) else "resistance"
    stated = any(_K_RANGE(column) == 0 for column in sheet.columns)
    return "thresholds" if stated and not _has(sheet, headers.stress_rank) else None


def _crack_data(sheet: Sheet, kind: str, stress_ratio: float, notes: Notes) -> pd.DataFrame:
    k_range, other = pick(sheet, _K_RANGE), pick(sheet, _RATE if kind == "growth" else _EXTENSION)
    assert k_range is not None
    scale = next((factor for unit, factor in _K_UNITS if re.search(unit, words(k_range))), None)
    if scale is None:
        notes.assume("stress-intensity-unit", f"The column {k_range.name!r} is read in MPa√m.")
    frame = pd.DataFrame(
        {
            "k_range": sheet.numbers(k_range, positive=True) * (scale or 1.0),
            "stress_ratio": stress_ratios(sheet, stress_ratio, notes),
            "temperature_c": headers.temperatures_c(sheet),
        }
    )
    if other is not None:
        values = sheet.numbers(other)
        sheet.refuse(other, values < 0, "is negative. Correct it, or delete the row")
        micrometres = values * _length_um(sheet, other)
        frame["rate" if kind == "growth" else "extension_um"] = micrometres / (
            1e6 if kind == "growth" else 1
        )
    return frame


def _length_um(sheet: Sheet, column: Column) -> float:
    """The unit of a length, or of a length per cycle."""
    units = [length_unit(re.sub(r"(per)?(cyc(le)?|lw)$", "", w)) for w in words(column).split()]
    if not (found := [unit[0] for unit in units if unit]):
        raise InputError(
            f"Column {column.name!r} of {sheet.path} has no unit. Add one to its header, such as "
            "[mm] to a length or [m/cycle] to a rate."
        )
    return found[-1]


def _settle_temperatures(tables: Tables, notes: Notes) -> None:
    """Unite temperatures that differ by a few degrees, and give one to the rows without."""
    heats = np.concatenate([frame["temperature_c"].to_numpy(float) for frame in tables.frames])
    heats = np.round(grouped(heats, SAME_TEMPERATURE_C))
    stated, blank = np.unique(heats[~np.isnan(heats)]), np.isnan(heats)
    if stated.size and blank.any():
        room = stated[np.abs(stated - ROOM_C) <= SAME_TEMPERATURE_C]
        heats[blank] = room[0] if room.size else ROOM_C
        notes.assume(
            "temperature-unstated",
            f"Tables without a column of temperatures hold for {heats[blank][0]:g} °C only.",
        )
    ends = np.cumsum([len(frame) for frame in tables.frames])
    for frame, part in zip(tables.frames, np.split(heats, ends[:-1]), strict=True):
        frame["temperature_c"] = part
