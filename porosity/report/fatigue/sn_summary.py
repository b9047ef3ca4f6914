"""The main results of S-N curves."""

import numpy as np

from porosity._wording import figures
from porosity.fatigue.sn.evaluation import SnCurve, SnResult
from porosity.fatigue.sn.long_life import ARCSINE, BRACKET, EXTRAPOLATED, LIKELIHOOD
from porosity.report.page.blocks import Finding

_METHODS = {
    ARCSINE: "by arcsin√P",
    LIKELIHOOD: "by maximum likelihood",
    BRACKET: "from the highest run-out",
    EXTRAPOLATED: "extrapolated",
}


def sn_findings(result: SnResult) -> list[Finding]:
    if len(result.curves) > 1:
        return [_series_finding(curve) for curve in result.curves]
    (curve,) = result.curves
    tests, fit, knee = curve.tests, curve.likelihood, curve.knee_cycles
    limit = curve.limit_range_mpa
    name = "Strength" if curve.long_life.method == EXTRAPOLATED else "Fatigue limit"
    findings = [
        Finding(f"{name}, 50 % survival", f"{limit[50]:.4g} MPa range", _limit_detail(curve)),
        Finding(
            "At 90 % survival",
            f"{limit[90]:.4g} MPa range",
            f"amplitude {limit[90] / 2:.4g} MPa; T_S = 1 : {curve.scatter_ts:.3f}",
        ),
        _slope_finding(curve),
        Finding("Knee", f"{about(knee)} cycles", f"k2 = {figures(curve.slope_k2, 3)} after it")
        if knee
        else Finding("Knee", "none found"),
    ]
    if fit:
        bounds = "95 % confidence: {:.4g} to {:.4g}".format(*fit.limit_bounds_mpa)
        value = f"{fit.limit_mpa:.4g} MPa range"
        findings.append(Finding("Maximum likelihood", value, f"{bounds}; k1 = {fit.k1:.3g}"))
    runouts = np.count_nonzero(~tests.failed)
    return [*findings, Finding("Tests", str(len(tests)), f"run-outs: {runouts}")]


def about(cycles: float) -> str:
    """Three significant digits, written out."""
    return f"{float(f'{cycles:.3g}'):,.0f}"


def _slope_finding(curve: SnCurve) -> Finding:
    if curve.finite is None:
        return Finding("Slope k1", "none found")
    low, high = (figures(bound, 3) for bound in curve.finite.k1_bounds)
    return Finding("Slope k1", f"{curve.slope_k1:.2f}", f"95 % confidence: {low} to {high}")


def _series_finding(curve: SnCurve) -> Finding:
    slope = f"k1 = {curve.slope_k1:.2f}" if curve.finite else "no k1"
    detail = f"{_limit_detail(curve)}; {slope}; T_S = 1 : {curve.scatter_ts:.3f}"
    return Finding(curve.label, f"{curve.limit_range_mpa[50]:.4g} MPa range", detail)


def _limit_detail(curve: SnCurve) -> str:
    return (
        f"amplitude {curve.limit_range_mpa[50] / 2:.4g} MPa at {about(curve.tests.runout_cycles)} "
        f"cycles, R = {np.median(curve.tests.stress_ratio):.2g}, {_METHODS[curve.long_life.method]}"
    )
