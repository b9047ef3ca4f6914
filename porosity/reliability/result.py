"""What a weakest-link assessment returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from porosity._result import Result
from porosity.defects.population import Population
from porosity.fatigue.material import Material
from porosity.fatigue.methods import SelectedMethod
from porosity.reliability.defect_model import DefectModel
from porosity.reliability.hazard import Hazard
from porosity.reliability.weakest_link import WeakestLink

SURVIVAL_PERCENTS = (10, 50, 90, 99, 99.9)


@dataclass(frozen=True, eq=False)
class Reliability(Result):
    """The fatigue limits of parts made like the examined metal. Stresses are ranges in MPa.

    Attributes
    ----------
    method, material, stress_ratio
        What the limits hold for.
    limit_range_mpa
        The limit by survival in percent: 10, 50, 90, 99 and 99.9.
    limits
        The same with confidence intervals and amplitudes.
    failure_probability, failure_probability_bounds
        At the stress range that was asked for, from 0 to 1; else None.
    survival_curve
        Survival in percent, with confidence intervals, against the stress range.
    killer_sqrt_area_um
        The effective √area of the defect that fails first, by percentile: 10, 50 and 90.
    killer_location_shares
        How often it lies at each location. ``"defect-free"`` is failure at Δσ₀.
    size_effect
        The 50 % limit by the power laws, beside the weakest link's.
    defect_classes
        Each location's count and density, and how its sizes were continued.
    volume_mm3, examined_volume_mm3
        The stressed volume, and all that the defects came from. None where unknown.
    """

    method: str
    stress_ratio: float
    limit_range_mpa: dict[float, float]
    limits: pd.DataFrame = field(repr=False)
    stress_range_mpa: float | None
    failure_probability: float | None
    failure_probability_bounds: tuple[float, float] | None
    survival_curve: pd.DataFrame = field(repr=False)
    killer_sqrt_area_um: dict[int, float | None]
    killer_location_shares: dict[str, float]
    size_effect: pd.DataFrame = field(repr=False)
    defect_classes: pd.DataFrame = field(repr=False)
    volume_mm3: float | None
    examined_volume_mm3: float | None
    confidence_percent: float
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    _detail: "Detail" = field(repr=False)
    material: Material | None = field(default=None, repr=False)
    _sources: Sequence[Population] = field(default=(), repr=False)


@dataclass(frozen=True)
class Detail:
    """What reports and risk maps need besides. Lists have an entry for each region.

    ``reference`` is the first region's control volume under uniform stress. ``selected_method`` is
    None where the user named the method.
    """

    models: list[DefectModel]
    hazards: list[list[Hazard]]
    link: WeakestLink
    reference: WeakestLink
    selected_method: SelectedMethod | None = None
