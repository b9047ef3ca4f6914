"""What a reader of a fatigue limit must know: its assumptions, and each method's range."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from porosity._notes import Note
from porosity.defects.pore_types import GLOBULAR
from porosity.fatigue import gkd, murakami, strength
from porosity.fatigue.material import Material
from porosity.fatigue.material_file import given_values
from porosity.fatigue.methods import (
    LARGE_UM,
    METHODS,
    SELECTED,
    case_of,
    missing_inputs,
    select_method,
)
from porosity.fatigue.murakami import murakami_constants

_HIGHEST_TESTED_RATIO = 0.5
_UNUSED_BY_FORMULAS = ("youngs_modulus_mpa", "poisson_ratio")
LOADING = (
    "10⁷ cycles of constant, uniaxial stress, with no residual stress, a smooth surface, and "
    "pores that are small beside the section"
)


def skipped_methods(material: Material) -> list[str]:
    """One sentence for each set of methods that lacks the same keys."""
    lacking: dict[str, list[str]] = {}
    for method in METHODS:
        if keys := missing_inputs(method, material):
            lacking.setdefault(", ".join(keys), []).append(METHODS[method].title)
    return [
        Note.warning("method-skipped", f"Skipped {', '.join(titles)}: the material lacks {keys}.")
        for keys, titles in lacking.items()
    ]


def material_rows(material: Material) -> list[tuple[str, str, str, str]]:
    """Each key of the material's file, with its value, status and source."""
    rows = []
    for key, value in given_values(material).items():
        of = material.sources.get(key)
        origin = (of.status, of.source) if of else ("" if isinstance(value, str) else "given", "")
        rows.append((key, format_value(value), *origin))
    return rows


def material_assumptions(
    material: Material, stress_ratio: float, unused: Collection[str] = ()
) -> list[str]:
    """The values that were not measured, and how they were carried to this stress ratio."""
    notes: list[str] = [
        Note.assumption(
            "material-value",
            f"{key} = {format_value(getattr(material, key))} is {of.status}. {of.source}".strip(
                " ."
            )
            + ".",
        )
        for key, of in material.sources.items()
        if of.status in ("derived", "assumed")
        and key not in (*_UNUSED_BY_FORMULAS, *unused)
        and getattr(material, key) is not None
    ]
    given_at = material.fatigue_limit_stress_ratio
    if material.fatigue_limit_range_mpa is None:
        given_at = -1.0
        notes.append(
            Note.assumption(
                "limit-from-hardness",
                "Without fatigue_limit_range_mpa, no limit exceeds an amplitude of 1.6·HV.",
            )
        )
    if stress_ratio != given_at:
        notes.append(Note.assumption("mean-stress", _mean_stress_note(material, stress_ratio)))
    if material.threshold_long_mpa_sqrt_m and stress_ratio != material.threshold_stress_ratio:
        notes.append(
            Note.assumption(
                "threshold-by-newman",
                f"The long-crack threshold at R = {stress_ratio:g} is "
                f"{strength.long_crack_threshold(material, stress_ratio):.3g} MPa√m by Newman, "
                f"with α = {material.newman_alpha:g}, S = {material.newman_s:g} and C_th = "
                f"{material.newman_c_th:g}.",
            )
        )
    c1, _, m = murakami_constants(material)
    if material.hardness_hv and m != murakami.M and material.murakami_c1 is None:
        notes.append(
            Note.assumption(
                "murakami-exponent",
                f"Murakami's exponent is m = {m:.3g}. Without murakami_c1, C₁ = {c1:.3g} makes the "
                f"line meet that of m = 3 at {LARGE_UM:g} µm.",
            )
        )
    return notes


def range_warnings(
    method: str, material: Material, stress_ratio: float, sizes_um: ArrayLike
) -> list[str]:
    """Where the method, or the selected method, is used outside what it was tested on."""
    sizes = np.asarray(sizes_um, float)
    notes = _stress_ratio_warnings(material, stress_ratio)
    if method == SELECTED:
        method = select_method(material).method
        if assumed := assumed_inputs(material):
            notes.append(
                Note.warning(
                    "assumed-material-values",
                    f"The fatigue limit rests on assumed values of {', '.join(assumed)}. Put "
                    "measured ones in a material file before releasing parts.",
                )
            )
    return notes + METHODS[method].warnings(case_of(material, stress_ratio), sizes)


def assumed_inputs(material: Material) -> list[str]:
    """The keys behind the selected method whose values are assumed."""
    assumed = [key for key, of in material.sources.items() if of.status == "assumed"]
    return [key for key in METHODS[select_method(material).method].needs if key in assumed]


def opening_angle_warnings(opening_angle_deg: float | None) -> list[str]:
    bluntest, _ = gkd.NOTCH_OF_TYPE[GLOBULAR]
    if opening_angle_deg is None or opening_angle_deg <= bluntest:
        return []
    return [
        Note.warning(
            "gkd-blunt-angle",
            f"At an opening angle of {opening_angle_deg:g}° the GKD gives a pore of any size "
            f"nearly the defect-free limit, which is unsafe; tests support {bluntest:g}° at most. "
            "The selected method does not use it. Run `porosity notch` for a blunt pore's own "
            "limit.",
        )
    ]


def format_value(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(format_value, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)


def mean_stress_title(material: Material) -> str:
    if material.mean_stress_model != "fkm":
        return material.mean_stress_model.title()
    origin = "FKM" if material.mean_stress_sensitivity is None else "FKM with the given"
    return f"{origin} M = {strength.sensitivity(material):.3g}"


def _mean_stress_note(material: Material, stress_ratio: float) -> str:
    plain = strength.plain_limit_range(material, stress_ratio)
    start = f"The defect-free limit range at R = {stress_ratio:g} is {plain:.4g} MPa"
    if not strength.has_mean_stress_model(material):
        return f"{start}, by Murakami's factor for R."
    modelled = 2 * float(strength.model_amplitude(material, stress_ratio))
    if plain == modelled:
        return f"{start} ({mean_stress_title(material)})."
    static = "yield" if material.limit_by_yield and material.yield_strength_mpa else "tensile"
    return (
        f"{start}, where the peak stress reaches the {static} strength. Without that limit it "
        f"would be {modelled:.4g} MPa ({mean_stress_title(material)})."
    )


def _stress_ratio_warnings(material: Material, stress_ratio: float) -> list[str]:
    if abs(stress_ratio) > 1:
        return [
            Note.warning(
                "compressive-mean-stress",
                f"R = {stress_ratio:g} has a compressive mean stress, which the defect models were "
                "not tested at. The crack threshold and Murakami's limit keep their values at R = "
                "-1.",
            )
        ]
    if stress_ratio <= _HIGHEST_TESTED_RATIO:
        return []
    note = f"R = {stress_ratio:g} is above {_HIGHEST_TESTED_RATIO:g}, the highest that was tested."
    effective = material.threshold_effective_mpa_sqrt_m
    if effective and material.threshold_long_mpa_sqrt_m:
        threshold = strength.long_crack_threshold(material, stress_ratio)
        if threshold > 1.1 * effective:
            note += (
                f" Cracks hardly close there, yet Newman's threshold of {threshold:.3g} MPa√m is "
                f"above the effective {effective:g}: large pores may allow less than stated."
            )
    return [Note.warning("high-stress-ratio", note)]
