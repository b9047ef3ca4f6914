"""Pores from CT scans, generators and tables, and the fatigue limits they allow.

The names in ``__all__`` are the public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from porosity._errors import InputError as InputError
    from porosity._notes import Note as Note
    from porosity.ct.phantom.scan import Phantom as Phantom
    from porosity.defects.population import Population as Population
    from porosity.defects.selection import select as select
    from porosity.defects.source import load as load
    from porosity.fatigue.assessment import Assessment as Assessment
    from porosity.fatigue.calibration.calibration import Calibration as Calibration
    from porosity.fatigue.calibration.calibration import calibrate as calibrate
    from porosity.fatigue.curves import allowable_size as allowable_size
    from porosity.fatigue.curves import fatigue_limit as fatigue_limit
    from porosity.fatigue.material import Material as Material
    from porosity.fatigue.sn.evaluation import SnCurve as SnCurve
    from porosity.fatigue.sn.evaluation import SnResult as SnResult
    from porosity.fatigue.sn.evaluation import fit_sn as fit_sn
    from porosity.fatigue.verdict import Governing as Governing
    from porosity.notch.study import NotchStudy as NotchStudy
    from porosity.notch.study import study_notches as study_notches
    from porosity.reliability.assessment import assess_reliability as assess_reliability
    from porosity.reliability.extreme_values.extremes import Extremes as Extremes
    from porosity.reliability.extreme_values.extremes import fit_extremes as fit_extremes
    from porosity.reliability.notched.assessment import NotchedReliability as NotchedReliability
    from porosity.reliability.notched.assessment import (
        assess_notched_reliability as assess_notched_reliability,
    )
    from porosity.reliability.part.part_reliability import PartReliability as PartReliability
    from porosity.reliability.part.part_reliability import (
        assess_part_reliability as assess_part_reliability,
    )
    from porosity.reliability.result import Reliability as Reliability
    from porosity.reliability.scan_assessment import ScanAssessment as ScanAssessment
    from porosity.report.comparison_table import Comparison as Comparison
    from porosity.results.comparing import compare as compare
    from porosity.results.export import export as export
    from porosity.results.exported import Export as Export
    from porosity.results.figures import figures as figures
    from porosity.results.saving import save as save
    from porosity.stress_field.loading import load_stress_field as load_stress_field
    from porosity.stress_field.stress_field import StressField as StressField
    from porosity.stress_field.stressed_volume import StressedVolume as StressedVolume
    from porosity.stress_field.stressed_volume import stressed_volume as stressed_volume
    from porosity.surface.result import SurfaceAssessment as SurfaceAssessment
    from porosity.validation.row import Validation as Validation
    from porosity.workflows.analyse import analyse as analyse
    from porosity.workflows.analyse import analyse_batch as analyse_batch
    from porosity.workflows.assess import assess as assess
    from porosity.workflows.generate import generate as generate
    from porosity.workflows.phantom import simulate_scan as simulate_scan
    from porosity.workflows.surface import assess_surface as assess_surface
    from porosity.workflows.validate import validate as validate

# Imported on first use, so that the command starts without numpy.
_MODULE_OF = {
    "Assessment": "porosity.fatigue.assessment",
    "Calibration": "porosity.fatigue.calibration.calibration",
    "Comparison": "porosity.report.comparison_table",
    "Export": "porosity.results.exported",
    "Extremes": "porosity.reliability.extreme_values.extremes",
    "Governing": "porosity.fatigue.verdict",
    "InputError": "porosity._errors",
    "Material": "porosity.fatigue.material",
    "Note": "porosity._notes",
    "NotchStudy": "porosity.notch.study",
    "NotchedReliability": "porosity.reliability.notched.assessment",
    "PartReliability": "porosity.reliability.part.part_reliability",
    "Phantom": "porosity.ct.phantom.scan",
    "Population": "porosity.defects.population",
    "Reliability": "porosity.reliability.result",
    "ScanAssessment": "porosity.reliability.scan_assessment",
    "SnCurve": "porosity.fatigue.sn.evaluation",
    "SnResult": "porosity.fatigue.sn.evaluation",
    "StressField": "porosity.stress_field.stress_field",
    "StressedVolume": "porosity.stress_field.stressed_volume",
    "SurfaceAssessment": "porosity.surface.result",
    "Validation": "porosity.validation.row",
    "allowable_size": "porosity.fatigue.curves",
    "analyse": "porosity.workflows.analyse",
    "analyse_batch": "porosity.workflows.analyse",
    "assess": "porosity.workflows.assess",
    "assess_notched_reliability": "porosity.reliability.notched.assessment",
    "assess_part_reliability": "porosity.reliability.part.part_reliability",
    "assess_reliability": "porosity.reliability.assessment",
    "assess_surface": "porosity.workflows.surface",
    "calibrate": "porosity.fatigue.calibration.calibration",
    "compare": "porosity.results.comparing",
    "export": "porosity.results.export",
    "fatigue_limit": "porosity.fatigue.curves",
    "figures": "porosity.results.figures",
    "fit_extremes": "porosity.reliability.extreme_values.extremes",
    "fit_sn": "porosity.fatigue.sn.evaluation",
    "generate": "porosity.workflows.generate",
    "load": "porosity.defects.source",
    "load_stress_field": "porosity.stress_field.loading",
    "save": "porosity.results.saving",
    "select": "porosity.defects.selection",
    "simulate_scan": "porosity.workflows.phantom",
    "stressed_volume": "porosity.stress_field.stressed_volume",
    "study_notches": "porosity.notch.study",
    "validate": "porosity.workflows.validate",
}

__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'porosity' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
