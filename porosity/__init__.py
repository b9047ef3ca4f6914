"""Pores from CT scans, generators and tables, and the fatigue limits they allow.

The names in ``__all__`` are the public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from porosity._errors import InputError as InputError
    from porosity.ct.analysis import analyse as analyse
    from porosity.ct.phantom.scan import Phantom as Phantom
    from porosity.ct.phantom.simulation import simulate_scan as simulate_scan
    from porosity.defects.population import Population as Population
    from porosity.defects.selection import select as select
    from porosity.defects.source import load as load
    from porosity.fatigue.assessment import Assessment as Assessment
    from porosity.fatigue.assessment import assess as assess
    from porosity.fatigue.calibration.calibration import calibrate as calibrate
    from porosity.fatigue.material import Material as Material
    from porosity.fatigue.sn.evaluation import fit_sn as fit_sn
    from porosity.notch.study import NotchStudy as NotchStudy
    from porosity.notch.study import study_notches as study_notches
    from porosity.reliability.assessment import assess_reliability as assess_reliability
    from porosity.reliability.extreme_values.extremes import Extremes as Extremes
    from porosity.reliability.extreme_values.extremes import fit_extremes as fit_extremes
    from porosity.reliability.part.part_reliability import (
        assess_part_reliability as assess_part_reliability,
    )
    from porosity.reliability.result import Reliability as Reliability
    from porosity.results.saving import save as save
    from porosity.stress_field.loading import load_stress_field as load_stress_field
    from porosity.stress_field.stressed_volume import stressed_volume as stressed_volume
    from porosity.synthesis.generation import generate as generate

# Imported on first use, so that the command starts without numpy.
_MODULE_OF = {
    "Assessment": "porosity.fatigue.assessment",
    "Extremes": "porosity.reliability.extreme_values.extremes",
    "InputError": "porosity._errors",
    "Material": "porosity.fatigue.material",
    "NotchStudy": "porosity.notch.study",
    "Phantom": "porosity.ct.phantom.scan",
    "Population": "porosity.defects.population",
    "Reliability": "porosity.reliability.result",
    "analyse": "porosity.ct.analysis",
    "assess": "porosity.fatigue.assessment",
    "assess_part_reliability": "porosity.reliability.part.part_reliability",
    "assess_reliability": "porosity.reliability.assessment",
    "calibrate": "porosity.fatigue.calibration.calibration",
    "fit_extremes": "porosity.reliability.extreme_values.extremes",
    "fit_sn": "porosity.fatigue.sn.evaluation",
    "generate": "porosity.synthesis.generation",
    "load": "porosity.defects.source",
    "load_stress_field": "porosity.stress_field.loading",
    "save": "porosity.results.saving",
    "select": "porosity.defects.selection",
    "simulate_scan": "porosity.ct.phantom.simulation",
    "stressed_volume": "porosity.stress_field.stressed_volume",
    "study_notches": "porosity.notch.study",
}

__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'porosity' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
