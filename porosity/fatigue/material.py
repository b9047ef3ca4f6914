"""A material's constants, checked for sense, each with where it comes from."""

import dataclasses
import difflib
import math
import re
from collections.abc import Mapping
from functools import wraps
from os import PathLike
from typing import Annotated, Any, Literal, Self, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)
from pydantic.dataclasses import dataclass

from porosity._checks import Number, cause_of, refusal_of
from porosity._errors import InputError, WrongKind
from porosity._result import notebook
from porosity.fatigue.material_source import material_values, preset_names

Checked = TypeVar("Checked")

_CONFIG = ConfigDict(extra="forbid", allow_inf_nan=False)
# Weights such as 0.33, 0.33, 0.33 are rounded thirds.
_WEIGHT_ROUNDING = 0.015


def _cyclic(stress_ratio: float) -> float:
    if stress_ratio >= 1:
        raise ValueError("the stress ratio of a test must be less than 1")
    return stress_ratio


def _as_keyword(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return re.sub(r"[\s_]+", "-", value.strip().lower()).replace("aluminum", "aluminium")


_StressRatio = Annotated[Number, AfterValidator(_cyclic)]
# The bounds are wide for any metal. They catch values in GPa, Pa, mm or N/mm^1.5.
_Stress = Annotated[Number, Field(ge=5, le=10_000)]
_Hardness = Annotated[Number, Field(ge=5, le=3000)]
_Threshold = Annotated[Number, Field(ge=0.1, le=30)]
_Keyword = BeforeValidator(_as_keyword)

Group = Literal[
    "cast-steel", "steel", "nodular-iron", "cast-aluminium", "wrought-aluminium", "other"
]
MeanStressModel = Literal["fkm", "goodman", "gerber", "soderberg"]


@dataclass(frozen=True, config=_CONFIG)
class Source:
    """Where one value comes from."""

    status: Annotated[Literal["published", "measured", "derived", "assumed"], _Keyword]
    source: str = ""


class InvalidMaterial(ValidationError, InputError):
    """Programs catch a bad ``Material(...)`` as either, and read pydantic's ``errors()``."""

    @classmethod
    def of(cls, error: ValidationError) -> "InvalidMaterial":
        details: Any = error.errors()
        refusal = cls.from_exception_data(error.title, details)
        refusal.args = (" ".join(map(_problem, details)),)
        return refusal

    def __str__(self) -> str:
        return self.args[0]

    def __reduce__(self) -> tuple[Any, ...]:
        # The input of a check across keys is the whole call, which pickle cannot take.
        details: Any = [each if each["loc"] else {**each, "input": None} for each in self.errors()]
        return self.of, (ValidationError.from_exception_data(self.title, details),)


def _refusing_as_bad_input(kind: type[Checked]) -> type[Checked]:
    """Turn pydantic's refusal of a value into ours, which names the key and the remedy."""
    validate = kind.__init__

    @wraps(validate)
    def init(self: Checked, *positional: Any, **values: Any) -> None:
        try:
            validate(self, *positional, **values)
        except ValidationError as error:
            refusal = InvalidMaterial.of(error)
        else:
            return
        # Raised out here, it does not carry pydantic's error, which Dask would fail to pickle.
        raise refusal

    kind.__init__ = init  # type: ignore[method-assign, assignment]
    return kind


@_refusing_as_bad_input
@dataclass(frozen=True, kw_only=True, config=_CONFIG)
class Material:
    """The constants of one material in one condition and at one temperature.

    The attributes are the keys of a material file; docs/materials.md explains each. Stresses are
    in MPa, and the fatigue limit and the thresholds are ranges. ``None`` is a value not given.

    Examples
    --------
    >>> import dataclasses
    >>> steel = Material.load("g21mn5")
    >>> steel.tensile_strength_mpa
    520.0
    >>> dataclasses.replace(steel, mean_stress_model="goodman").mean_stress_model
    'goodman'
    """

    name: str = "unnamed material"
    description: str = ""
    group: Annotated[Group, _Keyword]
    temperature_c: Annotated[Number, Field(ge=-273, le=1500)] | None = None
    hardness_hv: _Hardness | None = None
    matrix_hardness_hv: _Hardness | None = None
    tensile_strength_mpa: _Stress | None = None
    yield_strength_mpa: _Stress | None = None
    youngs_modulus_mpa: Annotated[Number, Field(ge=1000, le=1_500_000)] | None = None
    poisson_ratio: Annotated[Number, Field(ge=0, lt=0.5)] | None = None
    fatigue_limit_range_mpa: _Stress | None = None
    fatigue_limit_stress_ratio: _StressRatio = -1.0
    threshold_long_mpa_sqrt_m: _Threshold | None = None
    threshold_stress_ratio: _StressRatio = -1.0
    threshold_effective_mpa_sqrt_m: _Threshold | None = None
    closure_weights: tuple[Annotated[Number, Field(ge=0, le=1)], ...] | None = None
    closure_lengths_um: tuple[Annotated[Number, Field(ge=1, le=100_000)], ...] | None = None
    mean_stress_model: Annotated[MeanStressModel, _Keyword] = "fkm"
    mean_stress_sensitivity: Annotated[Number, Field(ge=0, lt=1)] | None = None
    limit_by_yield: bool = True
    newman_alpha: Annotated[Number, Field(ge=1, le=3)] = 2.0
    newman_s: Annotated[Number, Field(gt=0, le=0.8)] = 0.3
    newman_c_th: Annotated[Number, Field(ge=-1, le=5)] = 0.0
    murakami_c1: Annotated[Number, Field(gt=0)] | None = None
    murakami_c2: Number = 120.0
    murakami_m: Annotated[Number, Field(ge=1, le=20)] | None = None
    sources: dict[str, Source] = Field(default_factory=dict, repr=False)

    @classmethod
    def load(cls, source: str | PathLike[str]) -> "Material":
        """Read a preset by its name, or a TOML file. Raises ``InputError`` for a bad one."""
        if not isinstance(source, str | PathLike):
            raise WrongKind(
                f"A {type(source).__name__} is no material. Give a preset's name or a TOML file."
            )
        return material_from(*material_values(source))

    @classmethod
    def presets(cls) -> dict[str, "Material"]:
        """The materials that come with the package, by the names that :meth:`load` takes."""
        return {name: cls.load(name) for name in preset_names()}

    def _repr_html_(self) -> str:
        return notebook().result_html(self)

    def __hash__(self) -> int:
        return hash((self.name, self.group, self.fatigue_limit_range_mpa))

    @model_validator(mode="after")
    def _check_values_against_each_other(self) -> Self:
        for low, high in (
            ("yield_strength_mpa", "tensile_strength_mpa"),
            ("threshold_effective_mpa_sqrt_m", "threshold_long_mpa_sqrt_m"),
        ):
            a, b = getattr(self, low), getattr(self, high)
            if a is not None and b is not None and a > b:
                raise ValueError(f"{low} = {a:g} exceeds {high} = {b:g}. Are they swapped?")
        if self.fatigue_limit_range_mpa and self.tensile_strength_mpa:
            peak = self.fatigue_limit_range_mpa / (1 - self.fatigue_limit_stress_ratio)
            if peak >= self.tensile_strength_mpa:
                raise ValueError(
                    f"fatigue_limit_range_mpa = {self.fatigue_limit_range_mpa:g} peaks at "
                    f"{peak:g} MPa, which is not below tensile_strength_mpa. Check both."
                )
        weights, lengths = self.closure_weights, self.closure_lengths_um
        if weights is not None and not math.isclose(sum(weights), 1, abs_tol=_WEIGHT_ROUNDING):
            raise ValueError(f"closure_weights add up to {sum(weights):g}. They must add up to 1.")
        if weights is not None and lengths is not None and len(weights) != len(lengths):
            raise ValueError(
                f"closure_weights has {len(weights)} values and closure_lengths_um has "
                f"{len(lengths)}. Give one length for each weight."
            )
        if self.hardness_hv is not None and self.hardness_hv + self.murakami_c2 <= 0:
            raise ValueError("hardness_hv + murakami_c2 must be greater than zero.")
        return self


MaterialSource = Material | str | PathLike[str]
KEYS = tuple(field.name for field in dataclasses.fields(Material))


def missing_keys(material: Material, *keys: str) -> list[str]:
    """Those of ``keys`` that the material does not give."""
    return [key for key in keys if getattr(material, key) is None]


def as_material(given: MaterialSource | None) -> Material:
    """What the public functions take: a material, a preset's name or a file."""
    if given is None:
        raise WrongKind(
            f"Give --material: a TOML file or one of the presets {', '.join(preset_names())}."
        )
    return given if isinstance(given, Material) else Material.load(given)


def material_from(values: Mapping[str, Any], label: str) -> Material:
    """Check keys and values. ``label`` is the file or option that an error names."""
    sources = values.get("sources")
    unknown = [key for key in values if key not in KEYS]
    if isinstance(sources, Mapping):
        unknown += [key for key in sources if key not in KEYS]
    if unknown:
        raise InputError(f"{label}: {' '.join(map(_unknown_key, unknown))}")
    try:
        return Material(**values)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _unknown_key(key: str) -> str:
    close = difflib.get_close_matches(key, KEYS, 1)
    if not close:
        return f"The key {key} is unknown. The keys are {', '.join(KEYS)}."
    advice = " It is a range, twice the amplitude." if "amplitude" in key else ""
    return f"The key {key} is unknown. Did you mean {close[0]}?{advice}"


def _problem(details: Mapping[str, Any]) -> str:
    key = ".".join(part for part in details["loc"] if isinstance(part, str))
    if details["type"] == "unexpected_keyword_argument" and "." not in key:
        return _unknown_key(key)
    if not key:
        return cause_of(details)
    if details["type"] == "missing":
        choices = ", ".join(get_args(Group)) if key == "group" else ""
        return f"The key {key} is missing. " + (f"Give one of {choices}." if choices else "Add it.")
    return f"{key} = {details['input']!r:.60} {refusal_of(details)}"
