"""A user's tests that broke at a pit and a pore together, as the network's training data."""

import numpy as np

from porosity._errors import InputError
from porosity._units import megapascals_per
from porosity.fatigue.material import Material
from porosity.fatigue.strength import plain_limit_range
from porosity.surface import model
from porosity.surface.mixed import pore_factors
from porosity.surface.network import FOLDS
from porosity.tables.frame import TableFile
from porosity.tables.headers import length_unit
from porosity.tables.sheet import Sheet, read_sheet

_NAMES = (
    ("sqrt_area", "root_area"),
    ("sv", "sv_local"),
    ("root_radius", "rho", "ρ"),
    ("sv_rev",),
)
_RANGE_PER = {"limit_range": 1, "limit_amplitude": 2}
_MOST_TESTS = 5000
_HIGHEST_PSI = 1.5


def read_psi_tests(
    path: TableFile, material: Material | None, stress_ratio: float, notch_sensitivity: float
) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    """The network's four inputs in µm and ψ for each test, and the reader's warnings."""
    sheet = read_sheet(path, expects=lambda header: header.key in ("sqrtarea", "svrev", "psi"))
    inputs = np.column_stack([_lengths_um(sheet, names) for names in _NAMES])
    if not FOLDS <= len(sheet) <= _MOST_TESTS:
        raise InputError(
            f"{path} holds {len(sheet):,} tests, and the network takes {FOLDS} to {_MOST_TESTS:,}. "
            "Give their mean ψ with --psi instead."
        )
    if column := sheet.find("psi", "ψ"):
        psi = sheet.numbers(column, positive=True)
        sheet.refuse(column, psi > _HIGHEST_PSI, "is no ψ, which lies near 0.5. Correct it")
        return inputs, psi, sheet.warnings
    name = next((name for name in _RANGE_PER if sheet.find(name)), None)
    if name is None:
        raise InputError(
            f"{path} needs a column psi, limit_range_mpa or limit_amplitude_mpa. It has "
            f"{sheet.names}."
        )
    column = sheet.require(name)
    if (mpa := megapascals_per(column.unit or "")) is None:
        raise InputError(f"{path}: give the column {column.name!r} in MPa, as {name}_mpa.")
    if material is None:
        raise InputError(f"ψ follows from the limits in {path} only with --material. Give it.")
    plain = plain_limit_range(material, stress_ratio)
    surface = model.surface_factor(model.modified_kt(*inputs[:, 1:].T), notch_sensitivity)
    mixed = plain / (_RANGE_PER[name] * mpa * sheet.numbers(column, positive=True))
    psi = model.interaction(surface, pore_factors(inputs[:, 0], material), mixed)
    sheet.refuse(
        column,
        ~((psi > 0) & (psi <= _HIGHEST_PSI)),
        f"gives no ψ from 0 to {_HIGHEST_PSI:g} with a defect-free range of {plain:.4g} MPa. "
        "Check it, --material and --stress-ratio",
    )
    return inputs, psi, sheet.warnings


def _lengths_um(sheet: Sheet, names: tuple[str, ...]) -> np.ndarray:
    column = sheet.require(*names)
    unit = length_unit(column.unit)
    if unit is None or unit[1] != 1:
        raise InputError(
            f"{sheet.path}: the column {column.name!r} has no unit of length. Name it like "
            f"{names[0]}_um."
        )
    return unit[0] * sheet.numbers(column, positive=True)
