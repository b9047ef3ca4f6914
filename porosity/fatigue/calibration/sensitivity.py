"""Fatigue limits at several stress ratios, and the mean stress sensitivity M that joins them."""

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Notes
from porosity.fatigue.calibration.defect_size import fit_strength
from porosity.fatigue.calibration.fit import Estimate, Fit
from porosity.fatigue.calibration.specimens import as_tests, reference_cycles
from porosity.fatigue.mean_stress import fkm_factor
from porosity.fatigue.sn.evaluation import evaluate
from porosity.fatigue.sn.line import student_t
from porosity.fatigue.sn.long_life import EXTRAPOLATED

SENSITIVITY = "mean_stress_sensitivity"
_TRIED = np.linspace(-0.5, 0.99, 2981)
# M is the slope between R = −1 and R = 0. Tests at R = 0.1 often stand in for the latter.
_HIGHEST_DEFINING_RATIO = 0.15


def plain_limit(frame: pd.DataFrame, k2: float | None, notes: Notes) -> Estimate:
    """The limit range of tests at one R, by likelihood, or the mean of listed limits."""
    tests = as_tests(frame)
    if tests.has_lives:
        curve = evaluate(tests, k2, Notes())
        if curve.long_life.method == EXTRAPOLATED:
            notes.warn(
                "limit-extrapolated",
                "No run-out lies near the failures, so the limit is extrapolated.",
            )
        if curve.finite is None and tests.runout_cycles != reference_cycles(frame):
            raise InputError("The failures give no S-N line to reach 10⁷ cycles by. Add tests.")
        if not (fit := curve.likelihood):
            return Estimate(float(curve.range_mpa(reference_cycles(frame))))
        limit = float(fit.range_mpa(reference_cycles(frame)))
        low, high = (limit * bound / fit.limit_mpa for bound in fit.limit_bounds_mpa)
        return Estimate(limit, low, high)
    if frame["cycles"].notna().any() or not tests.failed.all():
        raise InputError("Run-outs and tests need their lives. Add a column of cycles.")
    logs, count = np.log(tests.range_mpa), len(tests)
    margin = student_t(count - 1) * logs.std(ddof=1) / np.sqrt(count) if count > 1 else np.nan
    return Estimate.of_logs([logs.mean(), logs.mean() - margin, logs.mean() + margin])


def limit_at_size(frame: pd.DataFrame, size_um: float, k2: float | None) -> Estimate:
    """The limit range at one defect size, by a power law, so that series can be compared."""
    frame = frame[frame["sqrt_area_um"] > 0]
    logs = np.log(frame["sqrt_area_um"].to_numpy() / size_um)
    varied = logs.size and np.ptp(logs) > 0.1
    if not varied and np.abs(logs).max(initial=0) > 0.1:
        raise InputError("The defects have one size, unlike the other series'. Add other sizes.")
    return Estimate.of_logs(fit_strength(frame, [logs] if varied else [], None, k2).estimate([1]))


def fit_sensitivity(limits: dict[float, Estimate], notes: Notes) -> Fit:
    """The FKM line through limit ranges that are keyed by stress ratio."""
    ratios = np.array(list(limits))
    values, lows, highs = np.log(np.maximum(list(limits.values()), 1e-300)).T
    defining = ratios <= _HIGHEST_DEFINING_RATIO
    if not defining.any() or np.ptp(ratios[defining]) < 0.5:
        defining[:] = True
    factors = np.log([fkm_factor(ratios[defining], m) for m in _TRIED.tolist()])
    if np.ptp(factors[-1]) < 0.1:
        raise InputError("The stress ratios are too close to give M. Test at R = -1 and R = 0.")
    margins = np.maximum((highs - lows)[defining] / 2, 1e-4)
    has_bounds = bool(np.isfinite(margins).all())
    weights = margins**-2 if has_bounds else np.ones(len(margins))
    residuals = values[defining] - factors
    reversed_logs = residuals @ weights / weights.sum()
    squares = (residuals - reversed_logs[:, None]) ** 2 @ weights
    best, freedom = int(np.argmin(squares)), len(margins) - 2
    # The weights are those of whole 95 % margins, so the region reaches 1 above the least.
    room = 1.0 if has_bounds else np.nan
    if not has_bounds and freedom:
        room = student_t(freedom) ** 2 * squares[best] / freedom
    inside = _TRIED[squares <= squares[best] + room]
    bounds = (inside.min(), inside.max()) if inside.size else ()
    m = Estimate(float(_TRIED[best]), *map(float, bounds))
    if not 0 <= m.value < _TRIED[-1]:
        notes.warn(
            "sensitivity-out-of-range",
            f"The limits give M = {m.value:.2f} or beyond, outside 0 to 1. The file takes the "
            "nearest value inside. Check whether the stresses are amplitudes, ranges or maxima.",
        )
    elif m.high - m.low > 0.3:
        notes.warn(
            "sensitivity-uncertain",
            f"M is poorly determined: {m.low:.2f} to {m.high:.2f}. Add tests.",
        )

    def curve(at: np.ndarray) -> np.ndarray:
        return np.exp(reversed_logs[best]) * fkm_factor(at, m.value)

    return Fit("mean-stress", {SENSITIVITY: m}, ratios, np.exp(values), curve)
