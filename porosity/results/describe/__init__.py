"""From any result to its `Document`: one function a kind of result, and one row here."""

from importlib import import_module

from porosity._errors import WrongKind
from porosity.results.document import Document

# By the name of the class, so that only the topic in use is imported.
_DESCRIBERS = {
    "Population": "pores.describe_population",
    "Assessment": "fatigue.describe_assessment",
    "ScanAssessment": "fatigue.describe_scan_assessment",
    "FieldAssessment": "stress_field.describe_field_assessment",
    "Material": "material.describe_material",
    "SnResult": "fits.describe_sn",
    "Calibration": "fits.describe_calibration",
    "Extremes": "reliability.describe_extremes",
    "Reliability": "reliability.describe_reliability",
    "NotchedReliability": "reliability.describe_notched",
    "PartReliability": "stress_field.describe_part_reliability",
    "StressField": "stress_field.describe_field",
    "StressedVolume": "stress_field.describe_stressed_volume",
    "NotchStudy": "notch.describe_study",
    "SurfaceAssessment": "surface.describe_surface",
    "Phantom": "phantom.describe_phantom",
    "Comparison": "listings.describe_comparison",
    "Validation": "listings.describe_validation",
    "Export": "listings.describe_export",
}


def describe(result: object) -> Document:
    for kind in type(result).__mro__:
        if kind.__module__.startswith("porosity.") and kind.__name__ in _DESCRIBERS:
            module, function = _DESCRIBERS[kind.__name__].split(".")
            return getattr(import_module(f"{__name__}.{module}"), function)(result)
    raise WrongKind(
        f"A {type(result).__name__} is no result. Give what one of porosity's functions returned; "
        "porosity.load makes a population of a table."
    )
