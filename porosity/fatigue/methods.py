"""Every method behind two functions: the limit of a size, and the size that a stress allows."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from porosity._errors import InputError
from porosity.defects.population import INTERNAL, LOCATIONS, SURFACE
from porosity.defects.pore_types import UNKNOWN
from porosity.fatigue import gkd, kitagawa, murakami
from porosity.fatigue.case import Case
from porosity.fatigue.kitagawa import CLOSURE_KEYS, CRACK_KEYS
from porosity.fatigue.material import Material, missing_keys
from porosity.fatigue.murakami import murakami_fits
from porosity.fatigue.strength import long_crack_threshold, plain_limit_range

SELECTED = "headline"
_OTHER_TITLES = {"nsif": "NSIF", SELECTED: "Selected"}
# Murakami's model ends here, and Schuscha's macroscopic shrinkage begins.
LARGE_UM = murakami.LARGEST_SIZE_UM


class Curve(Protocol):
    """The limit range in MPa against √area in µm, and its inverse up to Δσ₀."""

    def limit(self, size_um: np.ndarray) -> np.ndarray: ...

    def size(self, stress_mpa: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True)
class Method:
    """``needs`` are keys of the material. ``warnings`` says where it does not hold for sizes."""

    title: str
    needs: tuple[str, ...]
    build: Callable[[Case], Curve]
    warnings: Callable[[Case, np.ndarray], list[str]] = lambda case, sizes: []


METHODS = {
    "kitagawa": Method("Kitagawa", CRACK_KEYS, kitagawa.Kitagawa.of),
    "el-haddad": Method("El Haddad", CRACK_KEYS, kitagawa.ElHaddad.of),
    "r-curve": Method(
        "R-curve", CRACK_KEYS + CLOSURE_KEYS, kitagawa.RCurve.of, kitagawa.r_curve_warnings
    ),
    "murakami": Method("Murakami", ("hardness_hv",), murakami.Murakami.of, murakami.range_warnings),
    "gkd": Method("GKD", CRACK_KEYS, gkd.Gkd.of, gkd.range_warnings),
}


@dataclass(frozen=True)
class SelectedMethod:
    """The method to quote, the one for internal pores over ``LARGE_UM``, and why."""

    method: str
    large_internal_method: str
    reason: str


def limit_range(
    method: str,
    material: Material,
    stress_ratio: float,
    size_um: ArrayLike,
    location: ArrayLike = SURFACE,
    defect_type: ArrayLike = UNKNOWN,
    opening_angle_deg: float | None = None,
) -> np.ndarray:
    """The fatigue limit range in MPa of defects of effective √area ``size_um``.

    ``method`` is one of ``METHODS`` or ``SELECTED``. ``location`` and ``defect_type`` are one name
    for all sizes, or one for each. The selected limit never rises with size.
    """
    sizes = np.asarray(size_um, float)
    if isinstance(location, str) and isinstance(defect_type, str):
        at = curve(method, material, stress_ratio, location, defect_type, opening_angle_deg)
        return np.asarray(at.limit(sizes))
    sizes, places, types = np.broadcast_arrays(sizes, np.asarray(location), np.asarray(defect_type))
    limits = np.full(sizes.shape, np.nan)
    of_type = {name: types == name for name in (*gkd.NOTCH_OF_TYPE, UNKNOWN)}
    for place in LOCATIONS:
        here = places == place
        for name, typed in of_type.items():
            if (chosen := here & typed).any():
                at = curve(method, material, stress_ratio, place, name, opening_angle_deg)
                limits[chosen] = at.limit(sizes[chosen])
    return limits


def critical_size(
    method: str,
    material: Material,
    stress_ratio: float,
    stress_range_mpa: ArrayLike,
    location: str = SURFACE,
    defect_type: str = UNKNOWN,
    opening_angle_deg: float | None = None,
) -> np.ndarray:
    """The √area in µm up to which every defect endures the stress range.

    It is 0 above Δσ₀, where the metal fails with no defect, and infinite without stress.
    """
    stress = np.maximum(np.asarray(stress_range_mpa, float), 0)
    at = curve(method, material, stress_ratio, location, defect_type, opening_angle_deg)
    with np.errstate(divide="ignore", over="ignore"):
        return np.where(stress > plain_limit_range(material, stress_ratio), 0.0, at.size(stress))


def missing_inputs(method: str, material: Material) -> list[str]:
    """The keys that the method needs and the material lacks."""
    if method not in METHODS:
        raise InputError(f"The method {method!r} is unknown. Give one of {', '.join(METHODS)}.")
    return missing_keys(material, *METHODS[method].needs)


def select_method(material: Material) -> SelectedMethod:
    """Choose the method that the material's data support best."""
    if not missing_inputs("r-curve", material):
        method, reason = "r-curve", "The R-curve, since the material has crack closure data."
    elif not missing_inputs("el-haddad", material):
        method = "el-haddad"
        reason = "El Haddad, since the material has a threshold but no crack closure data."
    elif not missing_inputs("murakami", material) and murakami_fits(material):
        reason = (
            "Murakami, since the material has a hardness but lacks "
            f"{' and '.join(missing_inputs('el-haddad', material))}. Over {LARGE_UM:g} µm, where "
            "the model ends, the limit falls as a long crack's does."
        )
        if material.threshold_long_mpa_sqrt_m:
            reason += " It never exceeds what the given long-crack threshold allows."
        return SelectedMethod("murakami", "murakami", reason)
    else:
        remedy = "or hardness_hv" if murakami_fits(material) else "or hardness_hv and murakami_c1"
        raise InputError(
            f"The material {material.name!r} has too few values for a fatigue limit. Add "
            f"{' and '.join(missing_inputs('el-haddad', material))}, {remedy} for Murakami's model."
        )
    if material.group != "cast-steel":
        return SelectedMethod(method, method, reason)
    reason += (
        f" For internal pores over {LARGE_UM:g} µm the GKD, which Schuscha tested on such "
        f"shrinkage in cast steel, but never more than a pore of {LARGE_UM:g} µm allows."
    )
    return SelectedMethod(method, "gkd", reason)


def method_name(written: str | None) -> str:
    """A method as a user wrote it. None stands for the selected one."""
    return SELECTED if written is None else written.strip().lower().replace("_", "-")


def check_opening_angle(degrees: float | None) -> None:
    if degrees is not None and not 0 <= degrees < 180:
        raise InputError(
            f"--opening-angle {degrees:g} must be from 0 (a crack) to under 180 degrees."
        )


def title_of(method: str) -> str:
    return METHODS[method].title if method in METHODS else _OTHER_TITLES[method]


def case_of(
    material: Material,
    stress_ratio: float,
    location: str = SURFACE,
    defect_type: str = UNKNOWN,
    opening_angle_deg: float | None = None,
) -> Case:
    plain, threshold = plain_limit_range(material, stress_ratio), np.nan
    if material.threshold_long_mpa_sqrt_m is not None:
        threshold = long_crack_threshold(material, stress_ratio)
    return Case(material, stress_ratio, plain, threshold, location, defect_type, opening_angle_deg)


@lru_cache(maxsize=256)
def curve(
    method: str,
    material: Material,
    stress_ratio: float,
    location: str = SURFACE,
    defect_type: str = UNKNOWN,
    opening_angle_deg: float | None = None,
) -> Curve:
    """One method's curve for one kind of defect."""
    if method == SELECTED:
        return _selected_curve(material, stress_ratio, location, defect_type, opening_angle_deg)
    if lacking := missing_inputs(method, material):
        raise InputError(
            f"The material {material.name!r} lacks {', '.join(lacking)}, which {method} needs. "
            "Add it to the material file, or choose another method."
        )
    case = case_of(material, stress_ratio, location, defect_type, opening_angle_deg)
    return METHODS[method].build(case)


def _selected_curve(
    material: Material, stress_ratio: float, location: str, defect_type: str, angle: float | None
) -> Curve:
    choice = select_method(material)
    small = curve(choice.method, material, stress_ratio, location)
    plain = plain_limit_range(material, stress_ratio)
    if choice.method == "murakami":
        at_end = float(small.limit(np.array(LARGE_UM)))
        threshold = at_end * float(np.sqrt(np.pi * LARGE_UM * 1e-6))
        joined = _Piecewise(small, kitagawa.Kitagawa(plain, threshold, 1.0))
        if material.threshold_long_mpa_sqrt_m is None:
            return joined
        given = long_crack_threshold(material, stress_ratio)
        return _Lower(joined, kitagawa.Kitagawa(plain, given, kitagawa.geometry_factor(location)))
    if isinstance(small, kitagawa.RCurve):
        small = _NeverRising(small)
    if location == INTERNAL and choice.large_internal_method == "gkd":
        # A given angle may lower the selected method but not raise it: blunt angles are unsafe.
        notches = gkd.notches(defect_type, None) + gkd.notches(defect_type, angle)
        return _Piecewise(
            small, gkd.Gkd(plain, long_crack_threshold(material, stress_ratio), notches)
        )
    return small


@dataclass(frozen=True)
class _NeverRising:
    r_curve: kitagawa.RCurve

    def limit(self, size_um: np.ndarray) -> np.ndarray:
        return self.r_curve.lowest_limit(size_um)

    def size(self, stress_mpa: np.ndarray) -> np.ndarray:
        return self.r_curve.size(stress_mpa)


@dataclass(frozen=True)
class _Lower:
    first: Curve
    second: Curve

    def limit(self, size_um: np.ndarray) -> np.ndarray:
        return np.minimum(self.first.limit(size_um), self.second.limit(size_um))

    def size(self, stress_mpa: np.ndarray) -> np.ndarray:
        return np.minimum(self.first.size(stress_mpa), self.second.size(stress_mpa))


@dataclass(frozen=True)
class _Piecewise:
    """``small`` up to ``LARGE_UM``, then ``large`` wherever it is lower than that."""

    small: Curve
    large: Curve

    def limit(self, size_um: np.ndarray) -> np.ndarray:
        small = self.small.limit(np.minimum(size_um, LARGE_UM))
        return np.where(size_um > LARGE_UM, np.minimum(small, self.large.limit(size_um)), small)

    def size(self, stress_mpa: np.ndarray) -> np.ndarray:
        small = self.small.size(stress_mpa)
        return np.where(small < LARGE_UM, small, np.maximum(self.large.size(stress_mpa), LARGE_UM))
