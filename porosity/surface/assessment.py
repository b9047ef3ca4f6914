"""Assess a cast surface layer: its pits, the pores under them, and the cut that removes both."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from porosity._errors import InputError
from porosity._notes import as_assumptions, as_warnings, critical_notes
from porosity.defects.population import Population
from porosity.fatigue.assessment import assess_defects, peak_stress
from porosity.fatigue.hollows import hollow_warnings
from porosity.fatigue.limits import SIZE
from porosity.fatigue.material import Material
from porosity.fatigue.methods import SELECTED
from porosity.fatigue.notes import range_warnings
from porosity.fatigue.strength import plain_limit_range
from porosity.fatigue.verdict import governing_warnings
from porosity.surface import notes
from porosity.surface.machining import has_depths, plan_machining
from porosity.surface.mixed import Interaction, mixed_case
from porosity.surface.network import train
from porosity.surface.pits import Pits, find_pits, survival_table
from porosity.surface.psi_tests import read_psi_tests
from porosity.surface.result import SurfaceAssessment
from porosity.surface.sample_size import sample_size_study
from porosity.surface.settings import given_psi
from porosity.surface.specimen import Procedure, Specimen
from porosity.surface.statistics import Fit
from porosity.tables.frame import TableFile

# Without a map, machining has to clear the pit that nine in ten areas stay under.
_CLEARED = 0.9


@dataclass(frozen=True)
class Conditions:
    """The metal and its load. ``area_mm2`` is the stressed surface, or None for a specimen's."""

    material: Material | None = None
    stress_ratio: float = -1.0
    stress_range_mpa: float | None = None
    area_mm2: float | None = None
    notch_sensitivity: float = 1.0

    def __post_init__(self) -> None:
        if not 0 < self.notch_sensitivity <= 1:
            raise InputError(
                f"--notch-sensitivity {self.notch_sensitivity:g} must lie above 0 and at most at 1."
            )
        peak_stress(self.stress_range_mpa, None)
        if self.material is not None:
            plain_limit_range(self.material, self.stress_ratio)
        elif self.stress_range_mpa is not None:
            raise InputError("--stress-range needs a material. Give --material too.")


def interaction_from(
    psi: str | None, tests: TableFile | None, conditions: Conditions, seed: int = 0
) -> tuple[Interaction, tuple[str, ...]]:
    """ψ by a name, a number or a table of tests, and the warnings of reading that table."""
    if tests is None:
        # Of the two series in Table 6, this one has the higher ψ.
        return Interaction(*given_psi("t6-p1" if psi is None else psi)), ()
    if psi is not None:
        raise InputError("Give either --psi or --psi-tests.")
    inputs, values, warnings = read_psi_tests(
        tests, conditions.material, conditions.stress_ratio, conditions.notch_sensitivity
    )
    source = f"the mean of the {len(values)} tests in {tests.name}"
    return Interaction(float(values.mean()), source, train(inputs, values, seed)), warnings


def assess_specimens(
    specimens: Sequence[Specimen],
    procedure: Procedure,
    conditions: Conditions,
    interaction: Interaction,
    given: tuple[Fit, Fit] | None = None,
    pores: Population | None = None,
    seed: int = 0,
) -> SurfaceAssessment:
    """``given`` holds distributions of depth and root radius, which replace the maps' own."""
    material, ratio = conditions.material, conditions.stress_ratio
    pits = find_pits(specimens, given, conditions.area_mm2, conditions.notch_sensitivity)
    sizes = None
    if pits and pits.distribution and pits.distribution.depth.kind != "constant":
        sizes = sample_size_study(pits.distribution.depth.gev, seed=seed)
    mixed = machining = alone = None
    if pores is not None and material is not None:
        alone = assess_defects(pores, material, stress_ratio=ratio)
        if pits is not None and material.hardness_hv is not None:
            mixed = mixed_case(pores, pits, specimens, interaction, material, ratio)
    if pores is not None and has_depths(pores):
        from_scan = next((one.from_scan for one in specimens if one.from_scan), None)
        machining = plan_machining(
            pores, material, ratio, _pit_depth_um(specimens, pits), from_scan
        )
        machining = replace(machining, trusted=not critical_notes(pores.warnings))
    result = SurfaceAssessment(
        specimens,
        procedure,
        pits,
        _with_limits(pits, conditions),
        sizes,
        interaction,
        mixed,
        machining,
        material,
        ratio,
        conditions.stress_range_mpa,
        alone.governing.limit_range_mpa if alone else None,
    )
    warnings, assumptions = list(notes.warnings(result, pores)), list(notes.assumptions(result))
    if pores is not None:
        warnings += pores.warnings
        assumptions += pores.assumptions
    if alone is not None:
        warnings += hollow_warnings(alone.undecided, alone.governing, 1.0)
        warnings += governing_warnings(alone.governing, len(alone.table))
        warnings += range_warnings(SELECTED, alone.material, ratio, alone.table[SIZE])
    return replace(
        result,
        warnings=as_warnings(warnings),
        assumptions=as_assumptions(assumptions),
    )


def _with_limits(pits: Pits | None, conditions: Conditions) -> pd.DataFrame:
    table = pd.DataFrame() if pits is None else survival_table(pits)
    if conditions.material is None or table.empty:
        return table
    plain = plain_limit_range(conditions.material, conditions.stress_ratio)
    return table.assign(
        limit_range_mpa=plain / table["kf_s"],
        limit_amplitude_mpa=plain / table["kf_s"] / 2,
        limit_range_one_pit_mpa=plain / table["kf_s_one_pit"],
    )


def _pit_depth_um(specimens: Sequence[Specimen], pits: Pits | None) -> float | None:
    depths = [specimen.deepest_um for specimen in specimens]
    if pits and (spread := pits.distribution) and spread.depth.kind == "given":
        depths.append(float(spread.depth.gev.quantile(_CLEARED ** (1 / spread.count))))
    return max(depths, default=None)
