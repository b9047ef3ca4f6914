"""From fatigue tests to a material's keys: the size models, Δσ₀ and the mean stress sensitivity."""

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Notes
from porosity._wording import listed
from porosity.fatigue.calibration.draft import Draft
from porosity.fatigue.calibration.el_haddad import LIMIT, fit_el_haddad
from porosity.fatigue.calibration.fit import Estimate, Fit, nearest
from porosity.fatigue.calibration.murakami import fit_murakami
from porosity.fatigue.calibration.sensitivity import (
    SENSITIVITY,
    fit_sensitivity,
    limit_at_size,
    plain_limit,
)
from porosity.fatigue.calibration.specimens import reference_cycles
from porosity.fatigue.calibration.tables import Tables, by_ratio, files_of
from porosity.fatigue.sn.series import SAME_RATIO

LIMIT_RATIO = "fatigue_limit_stress_ratio"
_NEAR_REFERENCE = 0.5


def add_strengths(draft: Draft, tables: Tables, model: str | None) -> Fit | None:
    """Returns El Haddad's fit, whose threshold is weighed against those of crack tests."""
    sized = _with_sizes(tables.sized, draft.notes)
    draft.origin, el_haddad = files_of(tables.sized), None
    if model != "murakami":
        tried = [
            draft.attempt(_label("El Haddad", sized, ratio), fit_el_haddad, rows, ratio, draft.k2)
            for ratio, rows in by_ratio(sized)
        ]
        el_haddad = nearest([fit for fit in tried if fit], draft.stress_ratio)
    if model != "el-haddad" and len(sized):
        _add_murakami(draft, sized, required=model == "murakami")
    _note_projection(draft, sized)
    plain = {
        ratio: limit
        for ratio, rows in by_ratio(tables.plain)
        if (limit := draft.attempt(f"The S-N curve at R = {ratio:g}", plain_limit, rows, draft.k2))
    }
    _add_limit(draft, tables, el_haddad, plain)
    draft.origin = files_of(tables.plain if len(plain) > 1 else tables.sized)
    limits = plain if len(plain) > 1 else _limits_with_defects(draft, sized)
    if len(limits) > 1 and (fit := draft.attempt("M", fit_sensitivity, limits)):
        m = fit[SENSITIVITY]
        draft.put_fitted(SENSITIVITY, m._replace(value=max(m.value, 0.0)), "The FKM line")
        draft.values["mean_stress_model"] = "fkm"
    return el_haddad


def _label(title: str, frame: pd.DataFrame, ratio: float) -> str:
    return f"{title} at R = {ratio:g}" if len(by_ratio(frame)) > 1 else title


def _with_sizes(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    if frame.empty:
        return frame
    unknown = frame["sqrt_area_um"].isna()
    if (rows := frame["row"][unknown & frame["failed"]]).size:
        notes.warn(
            "failures-without-size",
            f"Failures without a defect size are left out: rows {listed(rows)}. Write 0 where no "
            "defect started the crack.",
        )
    if count := np.count_nonzero(unknown & ~frame["failed"]):
        notes.warn(
            "run-outs-without-size",
            f"Run-outs without a defect size ({count}) are left out, lowering the limits. Break "
            "them at a higher stress, and enter the defect that is found.",
        )
    return frame[~unknown]


def _note_projection(draft: Draft, sized: pd.DataFrame) -> None:
    if not draft.fits or sized.empty or not sized["failed"].all():
        return
    if (longest := sized["cycles"].max()) < _NEAR_REFERENCE * reference_cycles(sized):
        draft.notes.warn(
            "limit-extrapolated",
            f"No test with a defect size ran out or lasted over {longest:,.0f} cycles, so the "
            "limits are extrapolated. They are too low if the S-N curve has a knee after that.",
        )


def _add_murakami(draft: Draft, sized: pd.DataFrame, required: bool) -> None:
    hardness = draft.values.get("hardness_hv", draft.base.hardness_hv)
    if hardness is None:
        cause = "Murakami's model needs a hardness. Give --hardness, or a column hardness_hv."
        if required:
            raise InputError(f"{draft.origin}: {cause}")
        draft.notes.assume("murakami-not-fitted", cause)
        return
    arguments = sized, hardness, draft.base.murakami_c2, draft.k2
    if (fit := draft.attempt("Murakami", fit_murakami, *arguments)) is None:
        return
    for key in ("murakami_c1", "murakami_c2", "murakami_m"):
        if np.isnan(fit[key].low):
            draft.put(key, fit[key].value, "Held, as the tests cannot tell it from C₁", "assumed")
        else:
            draft.put_fitted(key, fit[key], "Murakami's line")


def _add_limit(
    draft: Draft, tables: Tables, el_haddad: Fit | None, plain: dict[float, Estimate]
) -> None:
    """Δσ₀. Specimens of unknown defects, and an open fit, both give lower bounds of it."""
    wanted = draft.stress_ratio if el_haddad is None else el_haddad.stress_ratio or 0.0
    ratio = min(plain, key=lambda tested: abs(tested - wanted), default=wanted)
    if el_haddad is not None:
        limit = el_haddad[LIMIT]
        tested = plain[ratio].value if plain and abs(ratio - wanted) <= SAME_RATIO else 0.0
        if limit.determined or tested <= limit.low:
            put_safe(draft, LIMIT, limit)
            draft.values[LIMIT_RATIO] = wanted
            return
    if plain:
        draft.origin = files_of(tables.plain)
        draft.put_fitted(LIMIT, plain[ratio], "The limit of tests without defect sizes")
        draft.values[LIMIT_RATIO] = ratio
        draft.notes.warn(
            "limit-from-unsized-tests",
            f"Tests without defect sizes give {LIMIT}. It is too low for metal free of defects if "
            "the specimens had any. A column sqrt_area_um, or --size-column, gives their sizes.",
        )


def put_safe(draft: Draft, key: str, estimate: Estimate) -> None:
    """One of El Haddad's parameters, or its lower bound where the tests leave it open."""
    if estimate.determined:
        draft.put_fitted(key, estimate, "El Haddad's curve")
    else:
        how = f"The lower 95 % bound by El Haddad's curve, as {draft.origin} leaves it open"
        draft.put(key, estimate.low, how, "derived")


def _limits_with_defects(draft: Draft, sized: pd.DataFrame) -> dict[float, Estimate]:
    series = by_ratio(sized)
    if len(series) < 2 or not (sizes := sized["sqrt_area_um"]).any():
        return {}
    size = float(sizes[sizes > 0].median())

    def limit(rows: pd.DataFrame, _: Notes) -> Estimate:
        return limit_at_size(rows, size, draft.k2)

    found = {r: draft.attempt(f"The limit at R = {r:g}", limit, rows) for r, rows in series}
    limits = {ratio: estimate for ratio, estimate in found.items() if estimate}
    if len(limits) > 1:
        draft.notes.assume(
            "sensitivity-at-median-size",
            f"M compares the series at their median √area of {size:.0f} µm. It may differ in metal "
            "free of defects.",
        )
    return limits
