"""An assessment as the data of ``summary.json``."""

import dataclasses
from typing import Any

import pandas as pd

from porosity.fatigue import murakami, strength
from porosity.fatigue.assessment import Assessment
from porosity.fatigue.limits import available_methods, limit_column
from porosity.fatigue.material import Material
from porosity.fatigue.material_file import given_values
from porosity.fatigue.methods import METHODS, missing_inputs, select_method
from porosity.fatigue.verdict import REJECT


def material_summary(material: Material) -> dict[str, Any]:
    """The keys of the material's file."""
    sources = {key: dataclasses.asdict(source) for key, source in material.sources.items()}
    return given_values(material) | {"sources": sources}


def assessment_summary(result: Assessment) -> dict[str, Any]:
    material, table, governing = result.material, result.table, result.governing
    lacking = {method: missing_inputs(method, material) for method in METHODS}
    summary = {
        "stress_ratio": result.stress_ratio,
        "limit_range_mpa": governing.limit_range_mpa,
        "limit_amplitude_mpa": governing.limit_range_mpa / 2,
        "governing": dataclasses.asdict(governing),
        "headline": dataclasses.asdict(select_method(material)),
        **strength_summary(material, result.stress_ratio),
        "lowest_limit_range_mpa": {
            method: table[limit_column(method)].min() for method in available_methods(material)
        },
        "skipped": {method: keys for method, keys in lacking.items() if keys},
    }
    if result.verdict is not None:
        summary |= {
            "verdict": result.verdict,
            "safety_factor": governing.safety_factor,
            "rejected_count": int((table["verdict"] == REJECT).sum()),
            "allowable_sqrt_area_um": result.allowable_sqrt_area_um,
        }
    if len(result.undecided):
        summary["undecided"] = _records(result.undecided)
    return summary


def part_summaries(result: Assessment) -> list[dict[str, Any]]:
    """The scan's parts, each with its own limit, governing defect and verdict."""
    return [
        row | {"governing": dataclasses.asdict(governing)}
        for row, governing in zip(_records(result.parts), result._part_governing, strict=True)
    ]


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def strength_summary(material: Material, stress_ratio: float) -> dict[str, float]:
    """The defect-free limit and the threshold at this R, and Irwin's zone at the threshold."""
    values = {"defect_free_range_mpa": strength.plain_limit_range(material, stress_ratio)}
    if material.threshold_long_mpa_sqrt_m:
        values["threshold_long_mpa_sqrt_m"] = strength.long_crack_threshold(material, stress_ratio)
    if material.threshold_effective_mpa_sqrt_m and material.yield_strength_mpa:
        values["cyclic_plastic_zone_um"] = float(
            murakami.cyclic_plastic_zone_um(
                material.threshold_effective_mpa_sqrt_m, material.yield_strength_mpa
            )
        )
    return values
