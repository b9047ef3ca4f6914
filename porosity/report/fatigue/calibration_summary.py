"""The main results of a calibration, and the names of its parameters."""

import math
import re

from porosity._wording import figures
from porosity.fatigue.calibration.calibration import Calibration
from porosity.fatigue.calibration.fit import Estimate
from porosity.fatigue.calibration.summary import file_names
from porosity.fatigue.material import Material
from porosity.report.page.blocks import Finding

PARAMETERS = {
    "fatigue_limit_range_mpa": ("Δσ₀", "MPa range"),
    "threshold_long_mpa_sqrt_m": ("ΔK_th,lc", "MPa√m"),
    "threshold_effective_mpa_sqrt_m": ("ΔK_th,eff", "MPa√m"),
    "closure_weights": ("Closure weights", ""),
    "closure_lengths_um": ("Closure lengths", "µm"),
    "murakami_c1": ("Murakami's C₁", ""),
    "murakami_c2": ("Murakami's C₂", ""),
    "murakami_m": ("Murakami's m", ""),
    "mean_stress_sensitivity": ("Mean stress sensitivity M", ""),
    "newman_c_th": ("Newman's C_th", ""),
    "hardness_hv": ("Hardness", "HV"),
    "a0_um": ("a₀ at the surface", "µm"),
    "slope_k1": ("k₁", ""),
    "knee_cycles": ("Knee", "cycles"),
    "growth_c_m_per_cycle": ("C", "m/cycle"),
    "growth_m": ("m", ""),
    "closure_length_1_um": ("l₁", "µm"),
    "closure_length_2_um": ("l₂", "µm"),
    "closure_weight_1": ("ν₁", ""),
    "closure_weight_2": ("ν₂", ""),
    "slope_hv_per_mpa": ("Slope", "HV/MPa"),
    "intercept_hv": ("Intercept", "HV"),
}
_RATIO_KEYS = {
    "fatigue_limit_range_mpa": "fatigue_limit_stress_ratio",
    "threshold_long_mpa_sqrt_m": "threshold_stress_ratio",
}


def calibration_findings(result: Calibration) -> list[Finding]:
    findings = []
    for name, material, keys in zip(
        file_names(result), result.materials, result.fitted, strict=True
    ):
        at = f" at {material.temperature_c:g} °C" if len(result.materials) > 1 else ""
        findings += [_finding(material, key, at) for key in PARAMETERS if key in keys]
        findings.append(Finding(f"Material file{at}", name))
    if line := result.hardness_line:
        slope, intercept = line["slope_hv_per_mpa"].value, line["intercept_hv"].value
        findings.append(Finding("Hardness line", f"{intercept:.4g} + {slope:.4g} HV/MPa × yield"))
    return findings


def interval(estimate: Estimate) -> str:
    if math.isnan(estimate.low):
        return ""
    high = "open" if math.isinf(estimate.high) else figures(estimate.high, 4)
    return f"{figures(estimate.low, 4)} to {high}"


def _finding(material: Material, key: str, at: str) -> Finding:
    (label, unit), source = PARAMETERS[key], material.sources[key]
    bounds = re.search(r"95 % confidence \S+ to \S+$", source.source)
    details = [bounds[0] if bounds else "" if source.status == "measured" else source.status]
    if key in _RATIO_KEYS:
        details = ["lower bound" if source.status == "derived" else details[0]]
        details.insert(0, f"R = {getattr(material, _RATIO_KEYS[key]):g}")
    value = getattr(material, key)
    text = (
        figures(value, 4) if isinstance(value, float) else ", ".join(figures(v, 3) for v in value)
    )
    return Finding(label + at, f"{text} {unit}".strip(), "; ".join(filter(None, details)))
