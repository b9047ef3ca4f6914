"""From crack tests and El Haddad's fit to a material's thresholds."""

import numpy as np

from porosity.fatigue.calibration.cracks import EFFECTIVE, fit_growth, fit_newman, fit_r_curve
from porosity.fatigue.calibration.draft import Draft
from porosity.fatigue.calibration.el_haddad import THRESHOLD
from porosity.fatigue.calibration.fit import Estimate, Fit, nearest
from porosity.fatigue.calibration.strengths import put_safe
from porosity.fatigue.calibration.tables import Tables, by_ratio, files_of
from porosity.fatigue.mean_stress import newman_factor

THRESHOLD_RATIO = "threshold_stress_ratio"
CLOSURE = ("closure_weights", "closure_lengths_um")
# Schuscha, section 2.2: from here on the crack stays open.
_NO_CLOSURE_RATIO = 0.7


def add_thresholds(draft: Draft, tables: Tables, el_haddad: Fit | None) -> None:
    """Where the tables give several long-crack thresholds, the file takes the lowest."""
    origins = {
        "crack growth": files_of(tables.growth, tables.thresholds),
        "the R-curve": files_of(tables.resistance),
        "El Haddad": files_of(tables.sized),
    }
    measured = _measured(draft, tables)
    curves = [
        draft.attempt(f"The R-curve at R = {ratio:g}", fit_r_curve, rows, ratio)
        for ratio, rows in by_ratio(tables.resistance)
    ]
    r_curve = nearest([fit for fit in curves if fit], draft.stress_ratio)
    candidates: dict[str, tuple[float, Estimate]] = {}
    if measured:
        draft.origin = origins["crack growth"]
        ratio = min(measured, key=lambda tested: abs(tested - draft.stress_ratio))
        candidates["crack growth"] = ratio, measured[ratio]
        _add_ratio_effects(draft, {r: found.value for r, found in measured.items()}, ratio)
    if r_curve:
        draft.origin = origins["the R-curve"]
        candidates["the R-curve"] = r_curve.stress_ratio or 0.0, _add_closure(draft, r_curve)
    # El Haddad's threshold stands in for a closure that builds up, so not beside an R-curve.
    elif el_haddad and (el_haddad[THRESHOLD].determined or not measured):
        candidates["El Haddad"] = el_haddad.stress_ratio or 0.0, el_haddad[THRESHOLD]
    if not candidates:
        return
    base, c_th = draft.base, draft.values.get("newman_c_th", draft.base.newman_c_th)
    at_zero = {
        name: found.value / float(newman_factor(ratio, base.newman_alpha, base.newman_s, c_th))
        for name, (ratio, found) in candidates.items()
    }
    lowest = min(at_zero, key=lambda name: at_zero[name])
    draft.values[THRESHOLD_RATIO], threshold = candidates[lowest]
    draft.origin = origins[lowest]
    if lowest == "El Haddad":
        put_safe(draft, THRESHOLD, threshold)
    else:
        draft.put_fitted(THRESHOLD, threshold, f"From {lowest}")
    if len(candidates) > 1:
        each = (f"{e.value:.3g} at R = {r:g} by {name}" for name, (r, e) in candidates.items())
        draft.notes.assume(
            "threshold-choice",
            f"The long-crack threshold in MPa√m is {' and '.join(each)}. The file takes that by "
            f"{lowest}, the lower at equal R.",
        )
    _keep_consistent(draft)


def _measured(draft: Draft, tables: Tables) -> dict[float, Estimate]:
    """Long-crack thresholds by stress ratio: as listed, or fitted to growth rates."""
    found = {r: Estimate(float(rows["k_range"].mean())) for r, rows in by_ratio(tables.thresholds)}
    for ratio, rows in by_ratio(tables.growth):
        if fit := draft.attempt(f"Crack growth at R = {ratio:g}", fit_growth, rows, ratio):
            found[ratio] = fit[THRESHOLD]
    if any(ratio < 0 for ratio in found):
        draft.notes.assume(
            "threshold-full-range", "At R < 0, ΔK spans the whole cycle, compression included."
        )
    return found


def _add_ratio_effects(draft: Draft, thresholds: dict[float, float], anchor: float) -> None:
    if open_cracks := [k for ratio, k in thresholds.items() if _NO_CLOSURE_RATIO <= ratio < 1]:
        draft.put(EFFECTIVE, min(open_cracks), f"The threshold at R ≥ 0.7 in {draft.origin}")
    if len(thresholds) > 1:
        draft.fits.append(fit := fit_newman(thresholds, anchor, draft.base))
        for key, estimate in fit.parameters.items():
            draft.put_fitted(key, estimate, "Newman's curve")


def _add_closure(draft: Draft, fit: Fit) -> Estimate:
    """Returns the long-crack threshold: no more than the curve reaches within the tests."""
    how = f"The R-curve, fitted to {draft.origin}"
    draft.put_fitted(EFFECTIVE, fit[EFFECTIVE], "The R-curve")
    for key, prefix in zip(CLOSURE, ("closure_weight", "closure_length"), strict=True):
        terms = [found.value for name, found in fit.parameters.items() if name.startswith(prefix)]
        draft.put(key, terms, how)
    long, reached = fit[THRESHOLD], float(fit.curve(np.array(fit.x.max())))
    if long.determined and long.value <= 1.05 * reached:
        return long
    draft.notes.warn(
        "r-curve-unsaturated",
        f"The R-curve still rises at the longest extension, {fit.x.max():.0f} µm. Its value there, "
        f"{reached:.3g} MPa√m, stands in for the long-crack threshold. Add longer cracks.",
    )
    return Estimate(reached)


def _keep_consistent(draft: Draft) -> None:
    effective = draft.values.get(EFFECTIVE, draft.base.threshold_effective_mpa_sqrt_m)
    if effective and effective > draft.values[THRESHOLD]:
        draft.values[EFFECTIVE] = None
        draft.sources.pop(EFFECTIVE, None)
        draft.notes.warn(
            "effective-threshold-dropped",
            f"{EFFECTIVE} = {effective:g} exceeds the long-crack threshold, and is left out.",
        )
