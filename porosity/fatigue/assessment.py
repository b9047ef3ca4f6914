"""Assess a defect population: each pore's limit, the governing one, and the verdict."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from porosity._errors import InputError
from porosity._notes import as_assumptions, as_warnings, critical_notes
from porosity._result import Result
from porosity._units import length_um
from porosity.defects.ecd import sqrt_area_of
from porosity.defects.population import INTERNAL, LOCATIONS, NEAR_SURFACE, SURFACE, Population
from porosity.defects.pore_types import UNKNOWN
from porosity.fatigue import limits, notes, verdict
from porosity.fatigue.defect_types import defect_types
from porosity.fatigue.hollows import hollow_limits, hollow_warnings
from porosity.fatigue.limits import NSIF_LIMIT, SIZE, limit_column, pore_limits
from porosity.fatigue.material import Material
from porosity.fatigue.methods import (
    METHODS,
    SELECTED,
    check_opening_angle,
    critical_size,
    limit_range,
    select_method,
)
from porosity.fatigue.parts import judge_parts, part_warnings
from porosity.fatigue.strength import plain_limit_range
from porosity.fatigue.table_notes import table_assumptions, table_warnings
from porosity.fatigue.verdict import INCONCLUSIVE, REJECT, Demand, Governing

# These and each method's column depend on the material or the load. None outlives its assessment.
RESULT_COLUMNS = (
    *("limit_range_mpa", "limit_amplitude_mpa", "limit_method"),
    *("applied_range_mpa", "safety_factor", "verdict"),
    *("gkd_type", NSIF_LIMIT),
    *("mesh_x_mm", "mesh_y_mm", "mesh_z_mm", "in_mesh", "field_stress_mpa"),
)
PLACES = (INTERNAL, NEAR_SURFACE, SURFACE)


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Result):
    """The fatigue limits of a population. Stresses are ranges in MPa at 50 % survival.

    Attributes
    ----------
    table
        The defect table with the result columns of docs/assessment.md.
    pores
        The population with that table.
    material, stress_ratio
        What the limits hold for.
    stress_range_mpa, required_safety_factor
        What the verdict holds for. Of a range that varies, this is the peak.
    governing
        The defect with the least margin: its ``kind`` (``"pore"``, ``"undetected"`` or
        ``"none"``), ``id``, ``location``, ``sqrt_area_um``, ``method``, ``limit_range_mpa`` and
        ``safety_factor``.
    verdict
        ``"accept"``, ``"reject"`` or ``"inconclusive"``; None without a stress.
    allowable_sqrt_area_um
        For each location, the effective √area up to which a defect of any shape passes. Empty
        without a stress.
    undecided
        The open hollows that may be pores, each assessed as a surface pore.
    parts
        Where a scan shows several parts: each one's volume, porosity, limit and verdict.
    warnings, assumptions
        Sentences to read before the numbers are used.
    """

    table: pd.DataFrame
    material: Material
    stress_ratio: float
    governing: Governing
    verdict: str | None
    allowable_sqrt_area_um: Mapping[str, float]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    # Programs construct this from the fields above, so every later one has a default.
    undecided: pd.DataFrame = field(default_factory=pd.DataFrame)
    parts: pd.DataFrame = field(default_factory=pd.DataFrame)
    pores: Population = None  # type: ignore[assignment]
    stress_range_mpa: float | None = None
    required_safety_factor: float = 1.0
    _part_governing: tuple[Governing, ...] = ()
    _opening_angle_deg: float | None = None

    def __post_init__(self) -> None:
        if self.pores is None:
            notes = {"warnings": self.warnings, "assumptions": self.assumptions}
            object.__setattr__(self, "pores", Population(self.table, "table", **notes))

    @property
    def limit_range_mpa(self) -> float:
        """That of the governing defect."""
        return self.governing.limit_range_mpa

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} of {len(self.table)} defects in {self.material.name} at R = "
            f"{self.stress_ratio:g}: limit range {self.governing.limit_range_mpa:.4g} MPa>"
        )


def assess_defects(
    pores: Population,
    material: Material,
    *,
    stress_ratio: float = -1.0,
    stress_range_mpa: ArrayLike | None = None,
    peak_range_mpa: float | None = None,
    hollow_ranges_mpa: np.ndarray | None = None,
    safety_factor: float = 1.0,
    opening_angle_deg: float | None = None,
    smallest_detectable: str | None = None,
) -> Assessment:
    """``hollow_ranges_mpa`` has a range for each undecided hollow. NaN stands for the peak."""
    check_settings(material, stress_ratio, None, safety_factor, opening_angle_deg)
    _check_defects(pores.table)
    peak = peak_stress(stress_range_mpa, peak_range_mpa)
    trusted = not critical_notes(pores.warnings)
    table = _with_limits(pores, material, stress_ratio, opening_angle_deg)
    hollows = hollow_limits(pores, material, stress_ratio)
    unseen_um = detection_limit_um(pores, smallest_detectable)
    unseen = _unseen_defect(material, stress_ratio, unseen_um, peak)
    demand, allowable = None, {}
    if peak is not None:
        plain_margin = plain_limit_range(material, stress_ratio) / peak
        demand = Demand(safety_factor, plain_margin, trusted)
        table = _with_verdicts(table, np.asarray(stress_range_mpa, float), demand)
        own = np.array(np.nan) if hollow_ranges_mpa is None else hollow_ranges_mpa
        hollows = _with_verdicts(hollows, np.where(np.isnan(own), peak, own), demand)
        # A hollow that would fail proves nothing: it may be the part's shape.
        hollows["verdict"] = hollows["verdict"].replace(REJECT, INCONCLUSIVE)
        design = (SELECTED, material, stress_ratio, peak * safety_factor)
        allowable = {
            place: float(critical_size(*design, place, UNKNOWN, opening_angle_deg))
            for place in PLACES
        }
    governing, result = verdict.judge(table, hollows, unseen, demand)
    parts, part_governing = judge_parts(pores, table, hollows, unseen, demand)
    least = verdict.least_safety_factor(governing, hollows)
    thin = verdict.margin_warnings(result, least, safety_factor)
    warnings = [
        *pores.warnings,
        *hollow_warnings(hollows, governing, safety_factor),
        *thin,
        *verdict.governing_warnings(governing, len(table)),
        *part_warnings(parts, part_governing, hollows, governing, None if thin else safety_factor),
        *table_warnings(table, material, stress_ratio, opening_angle_deg),
    ]
    assumptions = [
        *pores.assumptions,
        *table_assumptions(table, opening_angle_deg, peak is not None),
        *notes.material_assumptions(material, stress_ratio),
    ]
    # The columns travel on with the record, so it says what they hold for.
    basis = {"limit_columns_for": {"material": material.name, "stress_ratio": stress_ratio}}
    return Assessment(
        table,
        material,
        stress_ratio,
        governing,
        result,
        allowable,
        as_warnings(warnings),
        as_assumptions(assumptions),
        hollows,
        parts,
        replace(pores, table=table, provenance={**pores.provenance, **basis}),
        peak,
        safety_factor,
        part_governing,
        opening_angle_deg,
    )


def check_settings(
    material: Material,
    stress_ratio: float,
    stress_range_mpa: float | None = None,
    safety_factor: float = 1.0,
    opening_angle_deg: float | None = None,
) -> None:
    """Raise what :func:`assess` would, before the work of finding the pores."""
    limit_range(SELECTED, material, stress_ratio, 1.0)
    peak_stress(stress_range_mpa, None)
    if not 1 <= safety_factor < math.inf:
        raise InputError(f"--safety-factor {safety_factor:g} must be 1 or more.")
    check_opening_angle(opening_angle_deg)


def detection_limit_um(pores: Population, smallest_detectable: str | None) -> float | None:
    """The √area that may have been missed: the larger of the scan's own and the one given."""
    if smallest_detectable is None:
        return pores.detection_limit_um
    given = sqrt_area_of(length_um(smallest_detectable, "--smallest-detectable"))
    return max(given, pores.detection_limit_um or 0)


def _check_defects(table: pd.DataFrame) -> None:
    sizes = table[SIZE].to_numpy(float)
    for name, bad, remedy in (
        (SIZE, ~((sizes > 0) & np.isfinite(sizes)), "Sizes must be greater than zero."),
        ("location", ~table["location"].isin(LOCATIONS), f"Give one of {', '.join(LOCATIONS)}."),
    ):
        if bad.any():
            row = table[bad].iloc[0]
            raise InputError(f"Defect {row['id']} has {name} = {row[name]}. {remedy}")


def peak_stress(stress_range_mpa: ArrayLike | None, peak_range_mpa: float | None) -> float | None:
    """The highest range anywhere in the part; None without a stress."""
    if stress_range_mpa is None:
        return None
    try:
        stress = np.asarray(stress_range_mpa, float)
    except (TypeError, ValueError):
        raise InputError("--stress-range must be a range in MPa, or one for each pore.") from None
    known = stress[~np.isnan(stress)].tolist() if stress.ndim else [float(stress)]
    known += [] if peak_range_mpa is None else [peak_range_mpa]
    bad = next((value for value in known if not 0 <= value < math.inf), None)
    if bad is not None or not any(known):
        raise InputError(f"--stress-range {bad or 0:g} must be a range in MPa, greater than zero.")
    return max(known)


def _with_limits(
    pores: Population, material: Material, stress_ratio: float, angle: float | None
) -> pd.DataFrame:
    defects = pores.table
    types = defect_types(defects)
    by_fe = limits.nsif_limits(pores, material, stress_ratio)
    methods = limits.available_methods(material)
    lowest = pore_limits(SELECTED, pores, material, stress_ratio, angle, types)
    columns = {
        "limit_range_mpa": lowest,
        "limit_amplitude_mpa": lowest / 2,
        "limit_method": limits.selected_methods(defects, material, lowest, by_fe),
    }
    for method in methods:
        by_method = pore_limits(method, pores, material, stress_ratio, angle, types)
        columns[limit_column(method)] = by_method
    if "gkd" in methods:
        columns["gkd_type"] = types.astype(object)
        if "notch_status" in defects:
            columns[NSIF_LIMIT] = by_fe
    return defects.drop(
        columns=[*RESULT_COLUMNS, *map(limit_column, METHODS)], errors="ignore"
    ).assign(**columns)


def _with_verdicts(table: pd.DataFrame, stress: np.ndarray, demand: Demand) -> pd.DataFrame:
    if stress.shape not in ((), (len(table),)):
        raise InputError(
            f"stress_range_mpa must be one range, or one for each of {len(table)} pores."
        )
    with np.errstate(divide="ignore"):
        factors = table["limit_range_mpa"].to_numpy() / stress
    return table.assign(
        applied_range_mpa=np.broadcast_to(stress, len(table)).copy(),
        safety_factor=factors,
        verdict=verdict.pore_verdicts(factors, demand),
    )


def _unseen_defect(
    material: Material, stress_ratio: float, size_um: float | None, stress: float | None
) -> Governing:
    limit = float(limit_range(SELECTED, material, stress_ratio, size_um or 0.0, SURFACE))
    method, factor = select_method(material).method, limit / stress if stress else None
    if size_um is None:
        return Governing("none", limit, method, 0.0, safety_factor=factor)
    return Governing("undetected", limit, method, size_um, SURFACE, safety_factor=factor)
