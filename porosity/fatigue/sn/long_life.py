"""The strength at the cycle limit: by arcsin√P, or by the best method that the tests allow."""

from dataclasses import dataclass

import numpy as np

from porosity._notes import Note, Notes
from porosity._wording import figures
from porosity.fatigue.sn.arcsine import Arcsine, Levels, fit_arcsine
from porosity.fatigue.sn.finite_life import FiniteLife
from porosity.fatigue.sn.likelihood import LikelihoodCurve

SURVIVALS = (10, 50, 90)
ARCSINE, LIKELIHOOD, BRACKET, EXTRAPOLATED = "arcsin√P", "likelihood", "bracket", "extrapolated"
_FEWEST_FOR_SCATTER = 15


@dataclass(frozen=True, eq=False)
class LongLife:
    """``range_mpa`` is keyed by survival percent."""

    method: str
    range_mpa: dict[int, float]
    arcsine: Arcsine | None = None

    @property
    def scatter_ts(self) -> float:
        """Pomberger (2), written 1 : T_S."""
        return self.range_mpa[10] / self.range_mpa[90]


def fit_transition(levels: Levels, finite: FiniteLife | None, notes: Notes) -> LongLife | None:
    """By arcsin√P, which needs no lives."""
    if not levels.failures.any() or not (arcsine := fit_arcsine(levels)):
        return None
    result = LongLife(ARCSINE, {p: float(arcsine.range_mpa(p)) for p in SURVIVALS}, arcsine)
    notes.warnings += _arcsine_warnings(result, levels.range_mpa[arcsine.used], finite)
    if (count := levels.tests[arcsine.used].sum()) < _FEWEST_FOR_SCATTER:
        notes.warn(
            "few-transition-tests",
            f"Only {count} tests lie in the transition to long life, so T_S and the limits at "
            "10 and 90 % are rough.",
        )
    return result


def fit_long_life(
    levels: Levels,
    finite: FiniteLife,
    likelihood: LikelihoodCurve | None,
    cycles: float,
    notes: Notes,
) -> LongLife:
    if result := fit_transition(levels, finite, notes):
        return result
    runout, failure = levels.highest_runout_mpa, levels.lowest_failure_mpa
    if runout >= failure and likelihood:
        notes.warn(
            "limit-by-likelihood",
            "The fractions of failures on the levels give no arcsin√P line, so the fatigue limit "
            "is that of the maximum-likelihood fit. Test several specimens on each of three "
            "levels.",
        )
        return LongLife(LIKELIHOOD, {p: float(likelihood.range_mpa(cycles, p)) for p in SURVIVALS})
    on_line = float(finite.range_mpa(cycles))
    near = 0 < failure - runout <= levels.reach_mpa
    between = (runout + failure) / 2 if near else min(runout, failure)
    if near or between > on_line:
        method, median = BRACKET, between
        notes.warn(
            "no-arcsine-line",
            f"Run-outs (ranges up to {runout:.4g} MPa) and failures (from {failure:.4g} MPa) allow "
            f"no arcsin√P line. The fatigue limit is taken {'midway' if near else 'at the lower'}, "
            "with the scatter of the finite lives.",
        )
    else:
        method, median = EXTRAPOLATED, on_line
        notes.warn(
            "limit-extrapolated",
            "No run-out lies near the failures, so the tests show no fatigue limit or knee. The "
            f"strength at {cycles:,.0f} cycles is the finite-life line extended, which ASTM E739 "
            "advises against. It is too low if the curve has a knee.",
        )
    scale = median / on_line
    return LongLife(method, {p: scale * float(finite.range_mpa(cycles, p)) for p in SURVIVALS})


def _arcsine_warnings(
    result: LongLife, stresses: np.ndarray, finite: FiniteLife | None
) -> list[str]:
    median = result.range_mpa[50]
    warnings: list[str] = []
    if median < 0.999 * stresses[0]:
        warnings.append(
            Note.warning(
                "limit-below-levels",
                "The fatigue limit lies below the levels that it was fitted to, ranges of "
                f"{stresses[0]:.4g} to {stresses[-1]:.4g} MPa. Add tests near {figures(median, 3)} "
                "MPa.",
            )
        )
    if finite and finite.scatter_ts > result.scatter_ts * 1.01:
        warnings.append(
            Note.warning(
                "scatter-underrated",
                f"The finite lives scatter more (T_S = 1 : {finite.scatter_ts:.3f}) than arcsin√P "
                f"finds (1 : {result.scatter_ts:.3f}). With their scatter, the range at 90 % "
                f"survival is {median / np.sqrt(finite.scatter_ts):.4g} MPa.",
            )
        )
    return warnings
