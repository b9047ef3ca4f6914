"""A notched bar's result as summary keys and main results."""

from typing import Any

import pandas as pd

from porosity.reliability.notched.assessment import SWEEP_PERCENTS, NotchedReliability
from porosity.reliability.notched.particles import Particles
from porosity.report.page.blocks import Finding
from porosity.report.reliability.reliability_summary import as_percent


def notched_summary(result: NotchedReliability) -> dict[str, Any]:
    groove, metal, limits = result.bar.groove, result.bar.metal, result.limits

    def by_percent(column: str) -> dict[str, Any]:
        return {f"{percent:g}": value for percent, value in limits[column].items()}

    return {
        "method": "miyazaki",
        "stress_ratio": result.stress_ratio,
        "volume_mm3": result.bar.regions.volume_mm3.sum(),
        "limit_range_mpa": by_percent("limit_range_mpa"),
        "limit_amplitude_mpa": by_percent("limit_amplitude_mpa"),
        "stress_range_mpa": result.stress_range_mpa,
        "failure_probability": result.failure_probability,
        "notch": {
            "radius_mm": groove.radius_mm,
            "depth_mm": groove.depth_mm,
            "diameter_mm": groove.diameter_mm,
            "load": groove.load,
            "kt": groove.kt,
            "interference_factor": metal.interference,
            "matrix_hardness_hv": metal.hardness.mean_hv,
            "hardness_sd_hv": metal.hardness.sd_hv,
            "indentation_load_n": metal.hardness.load_n,
            "indentation_count": metal.hardness.count,
            "micro_crack_sqrt_area_um": metal.micro_crack_um,
            "lowest_relative_stress": result.bar.lowest_stress,
            "long_crack_range_mpa": 2 * result.bar.floor_mpa,
            "mechanism": by_percent("mechanism"),
            "chapter_range_mpa": by_percent("chapter_range_mpa"),
            "particles": [row for each in metal.particles for row in particle_rows(each)],
            "by_root_radius": result.sweep.to_dict("records"),
        },
    }


def particle_rows(particles: Particles) -> list[dict[str, Any]]:
    """One for each branch."""
    return [
        {
            "name": particles.name,
            "from_radius_um": branch.from_um,
            "density_per_mm3": branch.density_per_mm3,
            "shape": branch.shape,
            "scale_um": branch.scale_um,
            "mean_radius_um": particles.mean_radius_um,
            "spacing_um": particles.spacing_um,
        }
        for branch in particles.branches
    ]


def notched_findings(result: NotchedReliability) -> list[Finding]:
    groove, floor = result.bar.groove, result.bar.floor_mpa
    findings = [
        *(
            Finding(
                f"Nominal range at {percent:g} % survival",
                f"{row['limit_range_mpa']:.4g} MPa",
                f"amplitude {row['limit_amplitude_mpa']:.4g}; {_cause_of(row)}",
            )
            for percent, row in result.limits.loc[list(SWEEP_PERCENTS)].iterrows()
        ),
        Finding("Long-crack floor, range", f"{2 * floor:.4g} MPa", f"amplitude σ_w2 {floor:.4g}"),
        Finding(
            "Groove",
            f"K_t {groove.kt:.3g}",
            f"radius {groove.radius_mm:g} mm, depth {groove.depth_mm:g} mm, root diameter "
            f"{groove.diameter_mm:g} mm, {groove.load}",
        ),
    ]
    if result.failure_probability is not None:
        at = f"at a nominal range of {result.stress_range_mpa:.4g} MPa"
        findings.append(Finding("Failure probability", as_percent(result.failure_probability), at))
    return findings


def _cause_of(row: pd.Series) -> str:
    return row["mechanism"] + (f": {row['particles']}" if row["particles"] else "")
