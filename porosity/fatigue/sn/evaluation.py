"""A table of tests as S-N curves: finite life, long life and the knee between them."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from porosity._errors import InputError
from porosity._notes import Note, Notes, as_assumptions, as_warnings
from porosity._public import public
from porosity._result import Result
from porosity._wording import listed
from porosity.fatigue.sn.arcsine import Levels
from porosity.fatigue.sn.censored import K2_OVER_K1
from porosity.fatigue.sn.finite_life import FEWEST_FAILURES, FiniteLife, fit_finite_life
from porosity.fatigue.sn.likelihood import LikelihoodCurve, fit_likelihood
from porosity.fatigue.sn.long_life import EXTRAPOLATED, LongLife, fit_long_life, fit_transition
from porosity.fatigue.sn.outcomes import FAILURE, REFERENCE_CYCLES, RUNOUT
from porosity.fatigue.sn.series import FatigueTests, split_series
from porosity.fatigue.sn.table import TableOptions, read_tests
from porosity.tables.frame import TableSource, as_table

_METHODS_AGREE = 0.05


@dataclass(frozen=True, eq=False)
class SnCurve:
    """One series' S-N (Wöhler) curve. Stresses are ranges in MPa; survival is 10, 50 or 90 %.

    A staircase alone may have no ``finite`` line. Its slopes are then NaN, and so is its curve
    at any life but the cycle limit.

    Attributes
    ----------
    label, table
        The series' name, and its tests.
    slope_k1, slope_k2, knee_cycles
        The slopes before and after the knee, and the life there.
    limit_range_mpa, scatter_ts
        The fatigue limit by survival in percent, and its scatter T_S.
    range_mpa
        The curve, as a function of cycles and survival.
    """

    label: str
    tests: FatigueTests
    finite: FiniteLife | None
    long_life: LongLife
    likelihood: LikelihoodCurve | None
    slope_k2: float

    @property
    def slope_k1(self) -> float:
        return self.finite.k1 if self.finite else math.nan

    @property
    def limit_range_mpa(self) -> dict[int, float]:
        """The strength at the cycle limit, by survival percent."""
        return self.long_life.range_mpa

    @property
    def scatter_ts(self) -> float:
        return self.long_life.scatter_ts

    @property
    def knee_cycles(self) -> float | None:
        """Where the median lines cross; None if not before the cycle limit."""
        if self.finite is None:
            return None
        cycles = self.tests.runout_cycles
        gap = math.log(self.limit_range_mpa[50] / float(self.finite.range_mpa(cycles)))
        if self.long_life.method == EXTRAPOLATED or gap <= 0:
            return None
        return cycles * math.exp(-gap / (1 / self.slope_k1 - 1 / self.slope_k2))

    def range_mpa(self, cycles: ArrayLike, survival_percent: int = 50) -> np.ndarray:
        """The stress range that this fraction of specimens survives for so many cycles."""
        limit, end = self.limit_range_mpa[survival_percent], self.tests.runout_cycles
        if self.finite is None:
            return np.where(np.asarray(cycles) == end, limit, np.nan)
        finite = self.finite.range_mpa(cycles, survival_percent)
        to_limit = limit / float(self.finite.range_mpa(end, survival_percent))
        if self.knee_cycles is None:
            return finite * to_limit
        # Where the finite-life line passes above the limit, it is lowered to meet it.
        finite = finite * min(to_limit, 1.0)
        return np.maximum(finite, limit * (np.asarray(cycles) / end) ** (-1 / self.slope_k2))

    @property
    def table(self) -> pd.DataFrame:
        """The tests, with each failure moved along the median curve to 10⁷ cycles (Aigner, 3.4)."""
        tests = self.tests
        moved = tests.range_mpa * self.range_mpa(REFERENCE_CYCLES) / self.range_mpa(tests.cycles)
        return pd.DataFrame(
            {
                "row": tests.row,
                "stress_range_mpa": tests.range_mpa,
                "stress_amplitude_mpa": tests.range_mpa / 2,
                "cycles": np.round(tests.cycles).astype(np.int64),
                "outcome": np.where(tests.failed, FAILURE, RUNOUT),
                "in_finite_life_line": self.finite.used if self.finite else False,
                "range_at_1e7_mpa": np.where(tests.failed, moved, np.nan),
            }
        )


@dataclass(frozen=True, eq=False)
class SnResult(Result):
    """One curve for each series of the table, in its order."""

    curves: tuple[SnCurve, ...]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]


@public("sn", "table")
def fit_sn(
    table: TableSource,
    *,
    runout: str | float | None = None,
    k2: float | None = None,
    stress_ratio: float = -1.0,
    stress_kind: str | None = None,
    stress_column: str | None = None,
    cycles_column: str | None = None,
    status_column: str | None = None,
) -> SnResult:
    """Fit S-N (Wöhler) curves, with their fatigue limit and scatter, to fatigue tests.

    Parameters
    ----------
    table
        A DataFrame, or a CSV, TSV or XLSX file, with one test a row: its stress, its cycles, and
        perhaps its outcome.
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

    Returns
    -------
    SnResult
        With one of ``curves`` for each series of the table.

    References
    ----------
    ASTM E739 for the finite life, and the arcsin√P method for the limit; see docs/sn.md.

    Examples
    --------
    >>> import pandas as pd, porosity
    >>> stresses = pd.Series([200, 200, 250, 250, 300, 300])
    >>> cycles = 1e6 * (200 / stresses) ** 5 * ([0.8, 1.25] * 3)
    >>> tests = pd.DataFrame({"stress_range_mpa": stresses, "cycles": cycles})
    >>> round(porosity.fit_sn(tests).curves[0].slope_k1, 2)
    5.0
    """
    file = as_table(table)
    check_k2(k2)
    options = TableOptions(
        runout, stress_ratio, stress_kind, stress_column, cycles_column, status_column
    )
    notes = Notes()
    series, warnings = split_series(read_tests(file, options, notes))
    notes.warnings += warnings
    curves, faults = [], []
    for label, tests in series.items():
        own = Notes()
        try:
            curves.append(evaluate(tests, k2, own, label))
            notes.add(own, label)
        except InputError as error:
            faults.append(f"{label}: {error}" if label else str(error))
    if not curves:
        raise InputError(f"{file}: {faults[0]}")
    notes.warnings += [Note.warning("series-left-out", fault) for fault in faults]
    notes.assumptions += [
        Note.assumption(
            "second-slope",
            f"k₂ is not fitted: it is {f'{K2_OVER_K1:g}·k₁' if k2 is None else 'given'} (--k2).",
        ),
        Note.assumption(
            "log-normal-lives", "Finite lives are log-normal, with one scatter on all levels."
        ),
        Note.assumption(
            "no-sample-margin",
            "The curves at 10 and 90 % survival are best estimates, with no margin for the number "
            "of tests.",
        ),
    ]
    return SnResult(tuple(curves), as_warnings(notes.warnings), as_assumptions(notes.assumptions))


def check_k2(k2: float | None) -> None:
    if k2 is not None and not 1 < k2 <= 1e6:
        raise InputError(f"--k2 {k2:g} is no slope. Give one such as 45, or 1000 for a level line.")


def evaluate(tests: FatigueTests, k2: float | None, notes: Notes, label: str = "") -> SnCurve:
    if (finite := fit_finite_life(tests, notes)) is None:
        return _limit_alone(tests, notes, label)
    if k2 is not None and k2 <= finite.k1:
        raise InputError(f"--k2 {k2:g} must exceed k₁ = {finite.k1:.3g}. Give a larger one.")
    likelihood = fit_likelihood(tests, k2)
    long_life = fit_long_life(Levels.of(tests), finite, likelihood, tests.runout_cycles, notes)
    curve = SnCurve(label, tests, finite, long_life, likelihood, k2 or K2_OVER_K1 * finite.k1)
    notes.warnings += _warnings(curve, finite)
    return curve


def _limit_alone(tests: FatigueTests, notes: Notes, label: str) -> SnCurve:
    cause = (
        f"The failures ({np.count_nonzero(tests.failed)}) give no S-N line. It takes at least "
        f"{FEWEST_FAILURES} on two or more stress levels, with shorter lives at higher stress."
    )
    if (long_life := fit_transition(Levels.of(tests), None, notes)) is None:
        raise InputError(f"{cause} Check the columns and the run-outs, or add tests.")
    notes.warn(
        "no-finite-life-line",
        f"{cause} There is a fatigue limit at {tests.runout_cycles:,.0f} cycles, but no k₁, knee "
        "or curve. For those, add tests at higher stresses.",
    )
    return SnCurve(label, tests, None, long_life, None, math.nan)


def _warnings(curve: SnCurve, finite: FiniteLife) -> list[str]:
    tests, limit = curve.tests, curve.limit_range_mpa[50]
    warnings: list[str] = []
    if tests.stopped_early.any():
        warnings.append(
            Note.warning(
                "tests-stopped-early",
                "These rows were stopped before the cycle limit, and only the likelihood fit uses "
                f"them: {listed(tests.row[tests.stopped_early])}.",
            )
        )
    if curve.knee_cycles is None and curve.long_life.method != EXTRAPOLATED:
        warnings.append(
            Note.warning(
                "no-knee",
                "The tests show no knee before the cycle limit. The curves keep the slope k₁, and "
                "are lowered to pass through the fatigue limit.",
            )
        )
    if curve.knee_cycles and curve.knee_cycles < tests.cycles[finite.used].min():
        warnings.append(
            Note.warning(
                "knee-contradicts-line",
                "The knee lies before every life of the finite-life line, so the two parts of the "
                "curve contradict each other. Rely on the fatigue limit only.",
            )
        )
    if tests.runout_cycles < REFERENCE_CYCLES:
        warnings.append(
            Note.warning(
                "short-cycle-limit",
                f"The fatigue limit holds for {tests.runout_cycles:,.0f} cycles. Figures at 10⁷ "
                "cycles are extrapolated.",
            )
        )
    if curve.likelihood is None:
        warnings.append(
            Note.warning(
                "no-likelihood-fit",
                "The maximum-likelihood fit finds no falling curve, and is left out.",
            )
        )
    elif abs(curve.likelihood.limit_mpa / limit - 1) > _METHODS_AGREE:
        warnings.append(
            Note.warning(
                "fits-disagree",
                f"The maximum-likelihood limit, a range of {curve.likelihood.limit_mpa:.4g} MPa, "
                f"differs from {limit:.4g} MPa by over {_METHODS_AGREE:.0%}. Use the lower.",
            )
        )
    return warnings
