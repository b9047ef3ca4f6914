"""How far a material's values can be trusted: what they rest on, and how widely they scatter."""

import math
from dataclasses import replace

from porosity.fatigue import alloys
from porosity.fatigue.material import Material

# No rule of thumb holds for these: the process and the heat treatment set their strength.
CALIBRATED_GROUPS = ("additive-aluminium", "stainless-steel", "titanium")
MURAKAMI_HARDNESS_HV = (70, 720)
_CRACK_KEYS = ("fatigue_limit_range_mpa", "threshold_long_mpa_sqrt_m")
# The distance from the 10 % to the 90 % quantile of a normal distribution.
_TEN_TO_NINETY = 2.5631031


def scatter_deviation(material: Material) -> float:
    """The standard deviation of ln(limit) among specimens with one defect size; 0 if unknown."""
    return math.log(material.scatter_ts or 1.0) / _TEN_TO_NINETY


def is_murakami_steel(material: Material) -> bool:
    """Whether the file shows a metal of the kind that Murakami's constants were fitted to.

    The group ``steel`` alone does not: it also holds stainless and additively made steels.
    """
    softest, hardest = MURAKAMI_HARDNESS_HV
    if material.group not in ("steel", "cast-steel", "nodular-iron"):
        return False
    if not softest <= (material.hardness_hv or softest) <= hardest:
        return False
    if material.murakami_steel is not None:
        return material.murakami_steel
    text = f"{material.name} {material.description}"
    if alloys.is_stainless(text) or alloys.is_additive(text):
        return False
    return material.group != "steel" or alloys.is_low_alloy_steel(text)


def calibration_needed(material: Material, method: str) -> str | None:
    """Why no part may be accepted by ``method`` before tests, with the remedy; or None."""
    remedy = "Fit it to fatigue tests with `porosity calibrate`."
    if method == "murakami" and material.murakami_c1 is None:
        if is_murakami_steel(material):
            return None
        softest, hardest = MURAKAMI_HARDNESS_HV
        vouched_for = replace(material, murakami_steel=True)
        if material.murakami_steel is None and is_murakami_steel(vouched_for):
            remedy += " If it is such a steel, add murakami_steel = true to its file."
        return (
            f"The limit of {material.name!r} rests on its hardness alone, which holds only for "
            f"conventionally made carbon and low-alloy steels and irons of {softest} to {hardest} "
            f"HV. {remedy}"
        )
    keys = ("murakami_c1",) if method == "murakami" else _CRACK_KEYS
    sources = material.sources
    assumed = [key for key in keys if key in sources and sources[key].status == "assumed"]
    if assumed and material.group in CALIBRATED_GROUPS:
        return (
            f"The group {material.group} demands calibration, and {material.name!r} has only "
            f"assumed values of {' and '.join(assumed)}. {remedy}"
        )
    return None
