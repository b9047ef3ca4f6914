"""Every method behind two functions: the limit of a size, and the size that a stress allows."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from porosity._errors import InputError
from porosity.defects.population import INTERNAL, LOCATIONS, SURFACE
from porosity.defects.pore_types import UNKNOWN
from porosity.fatigue import gkd, kitagawa, murakami
from porosity.fatigue.material import Material, missing_keys
from porosity.fatigue.strength import long_crack_threshold, plain_limit_range

HEADLINE = "headline"
_CRACK_KEYS = ("fatigue_limit_range_mpa", "threshold_long_mpa_sqrt_m")
CLOSURE_KEYS = ("threshold_effective_mpa_sqrt_m", "closure_weights", "closure_lengths_um")
INPUTS = {
    "kitagawa": _CRACK_KEYS,
    "el-haddad": _CRACK_KEYS,
    "r-curve": _CRACK_KEYS + CLOSURE_KEYS,
    "murakami": ("hardness_hv",),
    "gkd": _CRACK_KEYS,
}
METHODS = tuple(INPUTS)
TITLES = {
    "kitagawa": "Kitagawa",
    "el-haddad": "El Haddad",
    "r-curve": "R-curve",
    "murakami": "Murakami",
    "gkd": "GKD",
    "nsif": "NSIF",
    HEADLINE: "Headline",
}
# Murakami's model ends here, and Schuscha's macroscopic shrinkage begins.
LARGE_UM = murakami.LARGEST_SIZE_UM
_FERROUS = ("cast-steel", "steel", "nodular-iron")


class Curve(Protocol):
    """The limit range in MPa against √area in µm, and its inverse up to Δσ₀."""

    def limit(self, size_um: np.ndarray) -> np.ndarray: ...

    def size(self, stress_mpa: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True)
class Headline:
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

    ``method`` is one of ``METHODS`` or ``HEADLINE``. ``location`` and ``defect_type`` are one name
    for all sizes, or one for each. The headline never rises with size.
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
    if method not in INPUTS:
        raise InputError(f"The method {method!r} is unknown. Give one of {', '.join(METHODS)}.")
    return missing_keys(material, *INPUTS[method])


def headline(material: Material) -> Headline:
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
        return Headline("murakami", "murakami", reason)
    else:
        remedy = "or hardness_hv" if murakami_fits(material) else "or hardness_hv and murakami_c1"
        raise InputError(
            f"The material {material.name!r} has too few values for a fatigue limit. Add "
            f"{' and '.join(missing_inputs('el-haddad', material))}, {remedy} for Murakami's model."
        )
    if material.group != "cast-steel":
        return Headline(method, method, reason)
    reason += (
        f" For internal pores over {LARGE_UM:g} µm the GKD, which Schuscha tested on such "
        f"shrinkage in cast steel, but never more than a pore of {LARGE_UM:g} µm allows."
    )
    return Headline(method, "gkd", reason)


def murakami_fits(material: Material) -> bool:
    """Whether the constants in use were fitted to this kind of metal."""
    return material.group in _FERROUS or material.murakami_c1 is not None


def murakami_constants(material: Material) -> tuple[float, float, float]:
    """C₁ at the surface, C₂ and m."""
    m = material.murakami_m or murakami.M
    # A given C₁ has the unit of its own m, so Aigner's m must not be put beside it.
    own_fit = material.murakami_m or material.murakami_c1
    if material.temperature_c is not None and material.group == "cast-aluminium" and not own_fit:
        m = murakami.aigner_m(material.temperature_c)
    return material.murakami_c1 or murakami.surface_c1_for(m), material.murakami_c2, m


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
    if method == HEADLINE:
        return _headline_curve(material, stress_ratio, location, defect_type, opening_angle_deg)
    if lacking := missing_inputs(method, material):
        raise InputError(
            f"The material {material.name!r} lacks {', '.join(lacking)}, which {method} needs. "
            "Add it to the material file, or choose another method."
        )
    plain = plain_limit_range(material, stress_ratio)
    if method == "murakami":
        c1, c2, m = murakami_constants(material)
        c1 *= murakami.C1[location] / murakami.C1[SURFACE]
        return murakami.Murakami(plain, material.hardness_hv or 0, stress_ratio, c1, c2, m)
    threshold = long_crack_threshold(material, stress_ratio)
    if method == "gkd":
        return gkd.Gkd(plain, threshold, gkd.notches(defect_type, opening_angle_deg))
    y = _geometry_factor(location)
    if method == "r-curve":
        return kitagawa.RCurve(plain, threshold, y, *(getattr(material, k) for k in CLOSURE_KEYS))
    return (kitagawa.Kitagawa if method == "kitagawa" else kitagawa.ElHaddad)(plain, threshold, y)


def _geometry_factor(location: str) -> float:
    return kitagawa.Y_INTERNAL if location == INTERNAL else kitagawa.Y_SURFACE


def _headline_curve(
    material: Material, stress_ratio: float, location: str, defect_type: str, angle: float | None
) -> Curve:
    choice = headline(material)
    small = curve(choice.method, material, stress_ratio, location)
    plain = plain_limit_range(material, stress_ratio)
    if choice.method == "murakami":
        at_end = float(small.limit(np.array(LARGE_UM)))
        threshold = at_end * float(np.sqrt(np.pi * LARGE_UM * 1e-6))
        joined = _Joined(small, kitagawa.Kitagawa(plain, threshold, 1.0))
        if material.threshold_long_mpa_sqrt_m is None:
            return joined
        given = long_crack_threshold(material, stress_ratio)
        return _Lower(joined, kitagawa.Kitagawa(plain, given, _geometry_factor(location)))
    if isinstance(small, kitagawa.RCurve):
        small = _NeverRising(small)
    if location == INTERNAL and choice.large_internal_method == "gkd":
        # A given angle may lower the headline but not raise it: blunt angles are unsafe.
        notches = gkd.notches(defect_type, None) + gkd.notches(defect_type, angle)
        return _Joined(small, gkd.Gkd(plain, long_crack_threshold(material, stress_ratio), notches))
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
class _Joined:
    """``small`` up to ``LARGE_UM``, then ``large`` wherever it is lower than that."""

    small: Curve
    large: Curve

    def limit(self, size_um: np.ndarray) -> np.ndarray:
        small = self.small.limit(np.minimum(size_um, LARGE_UM))
        return np.where(size_um > LARGE_UM, np.minimum(small, self.large.limit(size_um)), small)

    def size(self, stress_mpa: np.ndarray) -> np.ndarray:
        small = self.small.size(stress_mpa)
        return np.where(small < LARGE_UM, small, np.maximum(self.large.size(stress_mpa), LARGE_UM))
