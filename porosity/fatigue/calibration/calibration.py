"""Tables of tests in, one material for each temperature out."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Note, Notes, as_assumptions, as_warnings
from porosity._public import public
from porosity._result import Result
from porosity._wording import listed
from porosity.fatigue.calibration.check import SIZE_MODELS, material_warnings
from porosity.fatigue.calibration.cracks import EFFECTIVE
from porosity.fatigue.calibration.draft import Draft
from porosity.fatigue.calibration.el_haddad import THRESHOLD
from porosity.fatigue.calibration.fit import Fit
from porosity.fatigue.calibration.hardness import fit_hardness
from porosity.fatigue.calibration.statics import STATIC, add_hardness
from porosity.fatigue.calibration.strengths import add_strengths
from porosity.fatigue.calibration.tables import ROOM_C, Tables, files_of, read_tables
from porosity.fatigue.calibration.thresholds import CLOSURE, add_thresholds
from porosity.fatigue.material import Material, MaterialSource, as_material
from porosity.fatigue.material_file import given_values, with_values
from porosity.fatigue.sn.evaluation import check_k2
from porosity.fatigue.sn.series import SAME_TEMPERATURE_C
from porosity.fatigue.sn.table import TableOptions
from porosity.tables.frame import TableSource, as_table


@dataclass(frozen=True, eq=False)
class Calibration(Result):
    """``materials`` rise in temperature. ``fitted`` names the keys that each one's fits set."""

    materials: tuple[Material, ...]
    fits: tuple[tuple[Fit, ...], ...]
    fitted: tuple[tuple[str, ...], ...]
    hardness_line: Fit | None
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]


@public("calibrate", "tables")
def calibrate(
    tables: TableSource | Sequence[TableSource],
    *,
    material: MaterialSource | None = None,
    model: str | None = None,
    group: str | None = None,
    hardness: float | None = None,
    runout: str | float | None = None,
    k2: float | None = None,
    stress_ratio: float = -1.0,
    stress_kind: str | None = None,
    stress_column: str | None = None,
    cycles_column: str | None = None,
    status_column: str | None = None,
    size_column: str | None = None,
    size_unit: str | None = None,
) -> Calibration:
    """Fit a material to tables of fatigue, crack growth and hardness tests.

    Parameters
    ----------
    tables
        A DataFrame or a file, or a list of them. Each is told by its columns.
    material, group, hardness
        A material for the values that are not fitted, the kind of metal, and its hardness in HV.
    model
        ``"el-haddad"`` or ``"murakami"``. By default both, where possible.
    runout
        The cycle limit, such as ``1e7``. By default where the table's run-outs end.
    k2
        The slope after the knee. By default five times k₁.
    stress_ratio
        Minimum over maximum stress, where the table gives none.
    stress_kind
        ``"amplitude"``, ``"range"`` or ``"max"``, where the header does not say.
    stress_column, cycles_column, status_column
        The columns of stresses, lives and run-outs, where their headers are not known ones.
    size_column, size_unit
        As for :func:`load`.

    Returns
    -------
    Calibration
        With one of ``materials`` for each temperature. :func:`save` writes their files.

    References
    ----------
    docs/calibration.md describes each fit, and names its paper.

    Examples
    --------
    >>> import pandas as pd, porosity
    >>> sizes = pd.Series([20, 50, 100, 200, 400, 800, 1600, 3200])
    >>> limits = 400 * (150 / (sizes + 150)) ** 0.5 * ([0.99, 1.01] * 4)
    >>> tests = pd.DataFrame({"sqrt_area_um": sizes, "stress_range_mpa": limits})
    >>> fitted = porosity.calibrate(tests, group="cast-steel", model="el-haddad").materials[0]
    >>> round(fitted.fatigue_limit_range_mpa, -1)
    400.0
    """
    paths = [as_table(each) for each in (tables if isinstance(tables, list | tuple) else [tables])]
    distinct = {each.resolve() if isinstance(each, Path) else id(each.frame) for each in paths}
    if len(distinct) < max(len(paths), 1):
        raise InputError("Give at least one table, and each only once.")
    if model not in (None, *SIZE_MODELS):
        raise InputError(f"--model {model!r} is unknown. Give {' or '.join(SIZE_MODELS)}.")
    check_k2(k2)
    base = Material(group="other") if material is None else as_material(material)
    base = base if group is None else with_values(base, "--group", group=group)
    base = base if hardness is None else with_values(base, "--hardness", hardness_hv=hardness)
    options = TableOptions(
        runout, stress_ratio, stress_kind, stress_column, cycles_column, status_column
    )
    notes = Notes()
    data = read_tables(paths, options, size_column, size_unit, notes)
    if model and data.sized.empty:
        raise InputError(
            f"--model {model} needs defect sizes, and {listed(paths)} has none. Add a column "
            "sqrt_area_um, or name one with --size-column."
        )
    line = fit_hardness(pd.concat([data.hardness, data.sized, data.plain]), notes)
    heats = np.unique(np.concatenate([frame["temperature_c"].to_numpy() for frame in data.frames]))
    has_tests = any(len(frame) for frame in data.frames if frame is not data.hardness)
    materials, drafts, faults = [], [], []
    for heat in heats.tolist():
        here, label = data.at(heat), f"{heat:g} °C" if len(heats) > 1 else ""
        draft = Draft(base, files_of(*here.frames), stress_ratio, k2)
        _fill(draft, here, line, model, hardness is not None)
        prefix = f"{label}: " if label else ""
        faults += [Note.warning("fit-left-out", prefix + fault) for fault in draft.faults]
        # Hardness alone makes a file only where nothing else was asked for.
        if not draft.values or (has_tests and set(draft.values) <= set(STATIC)):
            continue
        _note_the_base(draft, heat)
        name = paths[0].stem + (f" at {label}" if label else "")
        materials.append(draft.material(name))
        drafts.append(draft)
        draft.notes.warnings += material_warnings(materials[-1], draft.fits)
        notes.add(draft.notes, label)
    if not materials:
        lack = "It has no hardness, and no fatigue or crack tests. Add some."
        if line:
            lack = (
                "The material has its hardness already, and there are no fatigue or crack tests. "
                "Add some, or a row with a yield strength and no hardness."
            )
        cause = " ".join(faults) or lack
        raise InputError(f"{listed(paths)} gives no material. {cause}")
    if base.group == "other" and material is None and group is None:
        notes.assume(
            "group-unknown", "The group is 'other', with no FKM constants. --group sets it."
        )
    if any("cycles" in frame and frame["cycles"].notna().any() for frame in data.frames):
        notes.assume(
            "calibration-cycles",
            "Limits hold for 10⁷ cycles, or the cycle limit if that is longer. Tests are projected "
            f"there by a fitted k₁, and after a significant knee by k₂ = {k2 or '5·k₁'} (--k2).",
        )
    notes.assume(
        "calibration-medians", "Fitted values are medians: half of all specimens are weaker."
    )
    warnings = as_warnings([*faults, *notes.warnings])
    return Calibration(
        tuple(materials),
        tuple(tuple(draft.fits) for draft in drafts),
        tuple(tuple(draft.sources) for draft in drafts),
        line,
        warnings,
        as_assumptions(notes.assumptions),
    )


def _fill(draft: Draft, tables: Tables, line: Fit | None, model: str | None, has_hv: bool) -> None:
    tables = add_hardness(draft, tables, line, has_hv)
    el_haddad = add_strengths(draft, tables, model)
    add_thresholds(draft, tables, el_haddad)
    because = "so that `assess` uses the fit to these tests"
    if el_haddad and CLOSURE[0] not in draft.values:
        draft.drop_borrowed((*CLOSURE, EFFECTIVE), because)
    elif model == "murakami" and THRESHOLD not in draft.values:
        draft.drop_borrowed((THRESHOLD, *CLOSURE, EFFECTIVE), because)
    if any(fit.model in SIZE_MODELS for fit in draft.fits):
        tested = tables.sized["sqrt_area_um"]
        draft.values["description"] = (
            f"Calibrated for √area of {tested.min():.0f} to {tested.max():.0f} µm"
        )
        draft.notes.assume(
            "calibration-size-range",
            f"The tests cover √area of {tested.min():.0f} to "
            f"{tested.max():.0f} µm. Limits of other sizes are extrapolated.",
        )


def _note_the_base(draft: Draft, heat: float) -> None:
    kept = [key for key in given_values(draft.base) if key not in draft.values]
    kept = [key for key in kept if key not in ("name", "description", "group", "temperature_c")]
    if not np.isnan(heat):
        draft.values["temperature_c"] = heat
    if not kept:
        return
    text = f"These values are given, not fitted: {', '.join(kept)}."
    base_heat = ROOM_C if draft.base.temperature_c is None else draft.base.temperature_c
    if abs(heat - base_heat) > SAME_TEMPERATURE_C:
        draft.notes.warn(
            "given-values-at-other-temperature", f"{text} Check that they hold at {heat:g} °C."
        )
    else:
        draft.notes.assume("given-values", text)
