"""Lengths, areas, volumes, stresses and directions as users type them."""

import math
import re
from collections.abc import Sequence

from porosity._errors import InputError

Triple = tuple[float, float, float]

_MICROMETRES = {
    "nm": 1e-3,
    "um": 1.0,
    "µm": 1.0,
    "μm": 1.0,
    "micron": 1.0,
    "microns": 1.0,
    "micrometer": 1.0,
    "micrometre": 1.0,
    "mm": 1e3,
    "millimeter": 1e3,
    "millimetre": 1e3,
    "cm": 1e4,
    "m": 1e6,
    "in": 25400.0,
    "inch": 25400.0,
}
MPA_PER_UNIT = {
    "Pa": 1e-6,
    "kPa": 1e-3,
    "MPa": 1.0,
    "N/mm2": 1.0,
    "GPa": 1e3,
    "psi": 6.894757e-3,
    "ksi": 6.894757,
    "kgf/mm2": 9.80665,
}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"\s*({_NUMBER})\s*(.*?)\s*")
_COORDINATE = re.compile(rf"\s*({_NUMBER})\s*([^\d\s]*)\s*")
_POWER_SUFFIXES = {1: ("",), 2: ("^2", "2", "²"), 3: ("^3", "3", "³")}
_EXAMPLES = {1: "7um or 0.007mm", 2: "120mm2", 3: "647mm3"}
_AXES = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}


def micrometres_per(unit: str) -> float | None:
    """The size of a length unit in µm, or None for an unknown unit."""
    return _MICROMETRES.get(unit.strip().lower())


def megapascals_per(unit: str) -> float | None:
    """The size of a stress unit in MPa, or None for an unknown unit."""
    plain = unit.strip().lower().replace("²", "2").replace("^", "")
    return next((mpa for name, mpa in MPA_PER_UNIT.items() if name.lower() == plain), None)


def stress_mpa(text: str, name: str) -> float:
    """Read ``"150MPa"`` or ``"29 ksi"``. A bare number is in MPa."""
    match = _QUANTITY.fullmatch(text)
    scale = megapascals_per(match.group(2) or "MPa") if match else None
    if not (match and scale):
        raise InputError(
            f"{name} {text!r} is no stress. Write it like 150MPa, in {', '.join(MPA_PER_UNIT)}."
        )
    return float(match.group(1)) * scale


def length_um(text: str, name: str, *, allow_zero: bool = False) -> float:
    """Read ``"7um"`` or ``"0.007 mm"``. ``name`` is the setting that an error names."""
    return _quantity(text, name, 1, allow_zero)


def area_mm2(text: str, name: str) -> float:
    """Read ``"120mm2"``."""
    return _quantity(text, name, 2, False) / 1e6


def volume_mm3(text: str, name: str) -> float:
    """Read ``"647mm3"``."""
    return _quantity(text, name, 3, False) / 1e9


def lengths_um(text: str, name: str) -> list[float]:
    """Read ``"7,7,14um"`` or ``"7um,7um,0.014mm"``: bare numbers take the last unit."""
    parts = str(text).split(",")
    last = _QUANTITY.fullmatch(parts[-1])
    unit = last.group(2) if last else ""
    matches = [_QUANTITY.fullmatch(part) for part in parts]
    return [
        length_um(part + unit if match and not match.group(2) else part, name)
        for part, match in zip(parts, matches, strict=True)
    ]


def length_triple_um(text: str, name: str) -> Triple:
    """Read one length for all axes, or three as x,y,z."""
    values = lengths_um(text, name)
    if len(values) not in (1, 3):
        raise InputError(
            f"{name} {text!r} has {len(values)} values. Give one (7.5um, with a decimal point) "
            "or three as x,y,z (7,7,14um)."
        )
    x, y, z = values * 3 if len(values) == 1 else values
    return x, y, z


def coordinates_mm(words: list[str], option: str) -> list[float]:
    """Signed lengths. A bare number takes the last unit that is given, and zero needs none."""
    matches = [_COORDINATE.fullmatch(word) for word in words]
    units = [match.group(2) for match in matches if match and match.group(2)]
    found = []
    for word, match in zip(words, matches, strict=True):
        unit = match and (match.group(2) or "".join(units[-1:]))
        scale = micrometres_per(unit) if unit else None
        if not match or not math.isfinite(value := float(match.group(1))) or (value and not scale):
            raise InputError(f"{option}: {word.strip()!r} is no length. Write it like -2.5mm.")
        found.append(value * (scale or 0.0) / 1e3)
    return found


def direction(value: str | Sequence[float], name: str) -> Triple:
    """Read ``"z"``, ``"1,0,1"`` or three numbers as a unit vector (x, y, z)."""
    if isinstance(value, str) and value.strip().lower() in _AXES:
        return _AXES[value.strip().lower()]
    remedy = f"{name} {value!r} is no direction. Give x, y, z or three numbers such as 1,0,1."
    try:
        x, y, z = (float(part) for part in (value.split(",") if isinstance(value, str) else value))
    except (TypeError, ValueError):
        raise InputError(remedy) from None
    norm = math.hypot(x, y, z)
    if not 0 < norm < math.inf:
        raise InputError(remedy)
    return x / norm, y / norm, z / norm


def _quantity(text: str, name: str, power: int, allow_zero: bool) -> float:
    example = f"Write it like {_EXAMPLES[power]}."
    match = _QUANTITY.fullmatch(str(text))
    if not match:
        raise InputError(f"{name} {text!r} is not a number with a unit. {example}")
    number, unit = float(match.group(1)), match.group(2)
    if not unit:
        raise InputError(f"{name} {text!r} has no unit. {example}")
    suffix = next((s for s in _POWER_SUFFIXES[power] if unit.endswith(s)), None)
    scale = None if suffix is None else micrometres_per(unit.removesuffix(suffix))
    if scale is None:
        raise InputError(f"{name} {text!r} has the unknown unit {unit!r}. {example}")
    value = number * scale**power
    if not math.isfinite(value) or value < 0 or (value == 0 and not allow_zero):
        raise InputError(f"{name} {text!r} must be greater than zero. {example}")
    return value
