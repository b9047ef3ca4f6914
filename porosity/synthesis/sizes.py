"""The ECD of generated pores: one value, a range or a distribution."""

import math
import re
from dataclasses import dataclass
from statistics import NormalDist

from porosity._errors import InputError
from porosity._units import length_um, lengths_um
from porosity._wording import figures

SMALLEST_ECD_UM, LARGEST_ECD_UM = 1e-3, 1e7

# Each distribution's parameters. Those named here carry a unit.
_LENGTHS = ("median", "scale", "location")
_PARAMETERS = {
    "lognormal": ("median", "sigma"),
    "weibull": ("scale", "shape"),
    "gumbel": ("location", "scale"),
    "gev": ("location", "scale", "shape"),
}
_RANGE = re.compile(r"(.+?)(?:\.\.|:|(?<![eE])[-–])(.+)")
_FORMS = (
    "Give one size (6mm), a range (2..8mm), lognormal:MEDIAN,SIGMA (lognormal:300um,0.5), "
    "weibull:SCALE,SHAPE, gumbel:LOCATION,SCALE or gev:LOCATION,SCALE,SHAPE."
)


@dataclass(frozen=True)
class Sizes:
    """``kind`` is ``fixed``, ``range`` or a distribution. Lengths are in µm."""

    kind: str
    parameters: tuple[float, ...]

    def __str__(self) -> str:
        """The form that ``--ecd`` takes."""
        if self.kind in ("fixed", "range"):
            return "..".join(f"{value:.10g}" for value in self.parameters) + "um"
        values = zip(_PARAMETERS[self.kind], self.parameters, strict=True)
        words = [f"{value:.10g}{'um' if name in _LENGTHS else ''}" for name, value in values]
        return f"{self.kind}:{','.join(words)}"

    def quantile(self, fraction: float) -> float:
        """The ECD that ``fraction`` of the pores stay below."""
        try:
            ecd = self._quantile(min(max(fraction, 1e-15), 1 - 1e-15))
        except OverflowError:
            ecd = math.inf
        if ecd > LARGEST_ECD_UM:
            raise InputError(
                f"--ecd {self} gives a pore of {figures(ecd / 1e6, 3)} m. Check the unit, or give "
                "a distribution with a lighter tail."
            )
        return max(ecd, SMALLEST_ECD_UM)

    def _quantile(self, fraction: float) -> float:
        first, *rest = self.parameters
        match self.kind:
            case "fixed":
                return first
            case "range":
                return first + fraction * (rest[0] - first)
            case "lognormal":
                return first * math.exp(rest[0] * NormalDist().inv_cdf(fraction))
            case "weibull":
                return first * (-math.log1p(-fraction)) ** (1 / rest[0])
        return _positive_gev_quantile(fraction, first, *rest)


def _positive_gev_quantile(
    fraction: float, location: float, scale: float, shape: float = 0
) -> float:
    """The GEV (Oberreiter 2020, eq. 6) without its part below zero. Shape > 0 is the heavy tail."""
    if shape == 0:
        reduced_zero = -location / scale
    else:
        base = 1 - shape * location / scale
        reduced_zero = math.log(base) / shape if base > 0 else -math.inf
    negative = math.exp(-math.exp(min(-reduced_zero, 700)))
    reduced = -math.log(-math.log(negative + fraction * (1 - negative)))
    return location + scale * (math.expm1(shape * reduced) / shape if shape else reduced)


def parse_sizes(text: str, name: str = "--ecd") -> Sizes:
    """Read what a user typed for ``--ecd``."""
    text = str(text).strip()
    if text[:1].isalpha():
        return _distribution(text, name)
    if ends := _RANGE.fullmatch(text):
        values = lengths_um(",".join(ends.groups()), name)
        if len(values) != 2 or values[0] >= values[1]:
            raise InputError(f"{name} {text!r} is no range from small to large. {_FORMS}")
        sizes = Sizes("range", _rounded(values))
    elif "," in text:
        raise InputError(
            f"{name} {text!r} has a comma. Write a decimal point (6.5mm), or for several sizes "
            "--sweep ecd=2,4,6mm."
        )
    else:
        sizes = Sizes("fixed", _rounded([length_um(text, name)]))
    if not SMALLEST_ECD_UM <= sizes.parameters[0] <= sizes.parameters[-1] <= LARGEST_ECD_UM:
        raise InputError(f"{name} {text!r} must lie between 1nm and 10m. Check the unit.")
    return sizes


def _distribution(text: str, name: str) -> Sizes:
    kind, _, rest = text.partition(":")
    kind, words = kind.strip().lower(), rest.split(",")
    if len(words) != len(_PARAMETERS.get(kind, ())):
        raise InputError(f"{name} {text!r} is not understood. {_FORMS}")
    lengths = sum(parameter in _LENGTHS for parameter in _PARAMETERS[kind])
    values = lengths_um(",".join(words[:lengths]), name)
    for parameter, word in zip(_PARAMETERS[kind][lengths:], words[lengths:], strict=True):
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        low, high = (-1, 1) if kind == "gev" else (0, math.inf)
        if not low < value < high:
            bounds = "between -1 and 1" if kind == "gev" else "above 0"
            raise InputError(
                f"{name} {text!r}: the {parameter} must be a number {bounds}, without a unit."
            )
        values.append(value)
    return Sizes(kind, _rounded(values))


def _rounded(values: list[float]) -> tuple[float, ...]:
    """Without the last bits, in which 0.007mm and 7um differ."""
    return tuple(float(f"{value:.10g}") for value in values)
