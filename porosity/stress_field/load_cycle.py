"""From the one load of an FE result to a load cycle."""

import math
from dataclasses import dataclass, replace

from porosity._errors import InputError
from porosity._notes import Note
from porosity._wording import figures
from porosity.stress_field.stress_field import StressField
from porosity.stress_field.stressed_volume import require_stress

_LOADS = ("maximum", "amplitude", "range")


@dataclass(frozen=True)
class Service:
    """A field under cyclic load. Its stresses times ``scale`` are the ranges in service."""

    field: StressField
    scale: float

    @property
    def peak_range_mpa(self) -> float:
        return self.scale * self.field.peak_mpa


def in_service(
    field: StressField,
    stress_ratio: float,
    stress_range_mpa: float | None,
    field_load: str | None,
    load_factor: float | None,
) -> Service:
    """Every point cycles between its stress at the maximum load and R times that."""
    _check(stress_ratio, stress_range_mpa, field_load, load_factor)
    # Where σ < 0 the cycle has the same amplitude, and the maximum R·σ. Smith, Watson and Topper's
    # √(σ_max·σ_a) is then √−R times that of the same stress in tension.
    weight = math.sqrt(max(-stress_ratio, 0.0))
    loaded = replace(field, compression_weight=weight)
    require_stress(loaded, f"At R = {stress_ratio:g} it opens no crack: check the load's sign.")
    if stress_range_mpa is not None:
        scale = stress_range_mpa / loaded.peak_mpa
        basis = Note.assumption(
            "field-load",
            f"The field is scaled so that its peak has the range {stress_range_mpa:.4g} MPa.",
        )
    else:
        load = (field_load or "maximum").strip().lower()
        factors = {"maximum": 1 - stress_ratio, "amplitude": 2.0, "range": 1.0}
        scale = factors[load] * (load_factor or 1.0)
        times = f", times {load_factor:g}," if load_factor else ""
        basis = Note.assumption(
            "field-load",
            f"The FE result{times} is taken as the cycle's {load}, so the range is {scale:.4g} "
            f"times its stress{'' if field_load else '; --field-load says otherwise'}.",
        )
    assumptions = [
        basis,
        Note.assumption(
            "linear-elastic-field",
            "The FE model is linear elastic and free of pores, and all its loads cycle in "
            "proportion. Only the largest principal stress counts, with no support from its "
            "gradient.",
        ),
    ]
    warnings = []
    if weight:
        fraction = (
            "" if weight == 1 else f", at {weight:.2f} times its size (Smith, Watson, Topper)"
        )
        assumptions.append(
            Note.assumption(
                "compression-counts",
                f"Compression turns to tension in the cycle, and so counts{fraction}.",
            )
        )
    elif loaded.compression_mpa > loaded.peak_mpa:
        warnings.append(
            Note.warning(
                "compression-not-counted",
                f"Compression reaches {figures(loaded.compression_mpa / loaded.peak_mpa, 2)} times "
                f"the peak tension. At R = {stress_ratio:g} it opens no crack and is not counted, "
                "unless residual stress or yielding makes it so.",
            )
        )
    noted = replace(
        loaded,
        warnings=(*field.warnings, *warnings),
        assumptions=(*field.assumptions, *assumptions),
    )
    return Service(noted, scale)


def _check(ratio: float, stress: float | None, load: str | None, factor: float | None) -> None:
    if not -1 <= ratio < 1:
        raise InputError(
            f"--stress-ratio {ratio:g} does not serve a stress field. Solve the FE model at the "
            "larger end of the load cycle, and give the other end over that: from -1 to under 1."
        )
    if load is not None and load.strip().lower() not in _LOADS:
        raise InputError(f"--field-load {load!r} is unknown. Give one of {', '.join(_LOADS)}.")
    for option, value in (("--stress-range", stress), ("--load-factor", factor)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{option} {value:g} must be greater than zero.")
    if stress is not None and (load or factor):
        other = "--field-load" if load else "--load-factor"
        raise InputError(f"--stress-range and {other} both set the load. Give one of them.")
