"""A material's defect-free limit and long-crack threshold at any stress ratio."""

import math

import numpy as np
from numpy.typing import ArrayLike

from porosity._errors import InputError
from porosity.fatigue import mean_stress, murakami
from porosity.fatigue.material import Material, missing_keys

RANGE_PER_HV = 2 * murakami.AMPLITUDE_PER_HV

_STATIC_KEYS = {
    "goodman": "tensile_strength_mpa",
    "gerber": "tensile_strength_mpa",
    "soderberg": "yield_strength_mpa",
}


def check_stress_ratio(stress_ratio: float) -> None:
    if not math.isfinite(stress_ratio) or stress_ratio == 1:
        raise InputError(
            f"The stress ratio {stress_ratio:g} is no load cycle. Give --stress-ratio as minimum "
            "over maximum stress: -1 for a fully reversed load, 0 for zero to tension."
        )


def required(material: Material, key: str, purpose: str) -> float:
    """The material's value of ``key``; an error that names the key if there is none."""
    if missing_keys(material, key):
        raise InputError(f"The material {material.name!r} lacks {key}, which {purpose} needs.")
    return getattr(material, key)


def sensitivity(material: Material) -> float:
    """M: the measured one, or the FKM guideline's estimate."""
    if material.mean_stress_sensitivity is not None:
        return material.mean_stress_sensitivity
    if material.group not in mean_stress.FKM_CONSTANTS:
        raise InputError(
            f"The FKM guideline has no mean stress constants for the group {material.group!r} of "
            f"{material.name!r}. Give mean_stress_sensitivity, or another mean_stress_model."
        )
    tensile = required(material, "tensile_strength_mpa", "the FKM mean stress correction")
    estimate = mean_stress.fkm_sensitivity(material.group, tensile)
    if estimate >= 1:
        raise InputError(
            f"tensile_strength_mpa = {tensile:g} is beyond the FKM estimate for {material.group}. "
            "Check the group, or give mean_stress_sensitivity."
        )
    return estimate


def plain_limit_range(material: Material, stress_ratio: float) -> float:
    """Δσ₀ at this stress ratio, in MPa. A material that gives none has 3.2·HV at R = −1."""
    check_stress_ratio(stress_ratio)
    given, at = _given_limit(material)
    if stress_ratio == at:
        return given
    if material.fatigue_limit_range_mpa is None and not has_mean_stress_model(material):
        return given * murakami.stress_ratio_factor(stress_ratio, given / RANGE_PER_HV)
    amplitude = model_amplitude(material, stress_ratio)
    return 2 * float(np.minimum(amplitude, static_amplitude(material, stress_ratio)))


def has_mean_stress_model(material: Material) -> bool:
    """Whether the material has what its model needs to reach other stress ratios."""
    try:
        model_amplitude(material, 0.0)
    except InputError:
        return False
    return True


def model_amplitude(material: Material, stress_ratio: ArrayLike) -> np.ndarray:
    """The mean stress model's line through the given fatigue limit, with no static limit."""
    given, at = _given_limit(material)
    model = material.mean_stress_model
    if model == "fkm":
        m = sensitivity(material)
        return given / 2 * mean_stress.fkm_factor(stress_ratio, m) / mean_stress.fkm_factor(at, m)
    key = _STATIC_KEYS[model]
    static = required(material, key, f"{model.title()}'s mean stress correction")
    used = max(float(mean_stress.mean_over_amplitude(at)), 0) * given / 2 / static
    if used >= 1:
        raise InputError(
            f"The fatigue limit of {material.name!r} has a mean stress above {key}, where "
            f"{model.title()}'s line ends. Choose another mean stress model."
        )
    if model == "gerber":
        return mean_stress.gerber_amplitude(stress_ratio, given / 2 / (1 - used**2), static)
    return mean_stress.linear_amplitude(stress_ratio, given / 2 / (1 - used), static)


def static_amplitude(material: Material, stress_ratio: ArrayLike) -> np.ndarray:
    """The amplitude at which the peak stress reaches the yield (or else tensile) strength."""
    by_yield = material.yield_strength_mpa if material.limit_by_yield else None
    static = by_yield or material.tensile_strength_mpa or math.inf
    given, at = _given_limit(material)
    # A peak that the given limit itself reaches was endured in tests.
    endured = given / 2 * (1 + abs(float(mean_stress.mean_over_amplitude(at))))
    return mean_stress.amplitude_at_peak(stress_ratio, max(static, endured))


def long_crack_threshold(material: Material, stress_ratio: float) -> float:
    """ΔK_th,lc at this stress ratio by Newman, in MPa√m, and never below ΔK_th,eff."""
    check_stress_ratio(stress_ratio)
    given = required(material, "threshold_long_mpa_sqrt_m", "a crack growth threshold")
    wanted, known = mean_stress.newman_factor(
        [stress_ratio, material.threshold_stress_ratio],
        material.newman_alpha,
        material.newman_s,
        material.newman_c_th,
    )
    return max(given * float(wanted / known), material.threshold_effective_mpa_sqrt_m or 0.0)


def _given_limit(material: Material) -> tuple[float, float]:
    if material.fatigue_limit_range_mpa is None and material.hardness_hv is not None:
        return RANGE_PER_HV * material.hardness_hv, -1.0
    given = required(material, "fatigue_limit_range_mpa", "a fatigue limit")
    return given, material.fatigue_limit_stress_ratio
