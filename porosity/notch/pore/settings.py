"""How a study models each pore, checked once before any work."""

import math
import re
from dataclasses import asdict, dataclass
from typing import Any

from porosity._errors import InputError
from porosity._units import length_um

_FRACTION_OF_ECD = re.compile(r"\s*ecd\s*/\s*(\d+\.?\d*)\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Length:
    """A length in µm or, if it ``scales``, in ECDs of the pore in question."""

    value: float
    scales: bool

    def in_ecds(self, ecd_um: float) -> float:
        return self.value if self.scales else self.value / ecd_um

    def __str__(self) -> str:
        return f"ECD/{1 / self.value:g}" if self.scales else f"{self.value:g} µm"


ELEMENT_SIZE = Length(1 / 12, True)
FINEST, COARSEST = 1 / 100, 1 / 4
"""The range of the element size, in ECDs."""
SECANT = Length(1 / 12, True)
"""Schuscha, section 4."""
CLOSING = Length(1 / 10, True)
"""2.5 cells of the automaton's default pore."""

POISSON_RATIO = 0.3
YOUNGS_MODULUS_MPA = 210_000.0


@dataclass(frozen=True)
class Settings:
    """Everything but the pore. ``closing`` is None where the kind of pore surface decides it.

    ``depth_um`` is a₀/2, the depth below the pore surface at which the limit is read.
    """

    specimen_diameter_um: float | None = None
    offset_um: float | None = None
    element_size: Length = ELEMENT_SIZE
    secant: Length = SECANT
    closing: Length | None = None
    poisson_ratio: float = POISSON_RATIO
    youngs_modulus_mpa: float = YOUNGS_MODULUS_MPA
    depth_um: float | None = None
    time_limit_s: float | None = None

    def as_data(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Settings":
        values: dict[str, Any] = {
            name: Length(**value) if isinstance(value, dict) else value
            for name, value in data.items()
        }
        return cls(**values)


def read_length(text: str, name: str, *, allow_zero: bool = False) -> Length:
    """Read ``"250um"`` or ``"ECD/24"``."""
    if allow_zero and str(text).strip() == "0":
        return Length(0.0, False)
    if "ecd" not in str(text).lower():
        return Length(length_um(text, name, allow_zero=allow_zero), False)
    match = _FRACTION_OF_ECD.fullmatch(text)
    if not match or float(match[1]) < 2:
        raise InputError(
            f"{name} {text!r} is no fraction of the ECD up to a half. Write it like ECD/24."
        )
    return Length(1 / float(match[1]), True)


def read_settings(
    specimen_diameter: str | None,
    offset: str | None,
    element_size: str | None,
    secant: str | None,
    closing: str | None,
    time_limit_s: float | None,
) -> Settings:
    diameter_um = offset_um = None
    if specimen_diameter is not None:
        diameter_um = length_um(specimen_diameter, "--specimen-diameter")
    if offset is not None:
        offset_um = length_um(offset, "--offset", allow_zero=True)
        if diameter_um is None:
            raise InputError(
                "--offset is measured from a bar's axis. Give --specimen-diameter too."
            )
        if offset_um >= diameter_um / 2:
            raise InputError(
                f"--offset {offset} lies outside a bar of {specimen_diameter}. Give less than half "
                "the diameter."
            )
    if time_limit_s is not None and not 0 < time_limit_s < math.inf:
        raise InputError(f"--time-limit {time_limit_s:g} must be seconds, greater than zero.")
    return Settings(
        diameter_um,
        offset_um,
        ELEMENT_SIZE if element_size is None else read_length(element_size, "--element-size"),
        SECANT if secant is None else read_length(secant, "--secant"),
        None if closing is None else read_length(closing, "--closing", allow_zero=True),
        time_limit_s=time_limit_s,
    )
