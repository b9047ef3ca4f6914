"""A material in the making: the fitted values, each with its source, laid over a base."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from porosity._errors import InputError
from porosity._notes import Notes
from porosity.fatigue.calibration.fit import Estimate, Fit
from porosity.fatigue.material import Material, Source, material_from
from porosity.fatigue.material_file import given_values

T = TypeVar("T")
Status = Literal["measured", "derived", "assumed"]


@dataclass
class Draft:
    """``origin`` names the tables in use. ``stress_ratio`` picks among series at several ratios."""

    base: Material
    origin: str
    stress_ratio: float
    k2: float | None
    notes: Notes = field(default_factory=Notes)
    fits: list[Fit] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)
    sources: dict[str, Source] = field(default_factory=dict)

    def attempt(self, label: str, step: Callable[..., T], *arguments: Any) -> T | None:
        """Run ``step(*arguments, notes)``. Data too poor for one fit do not end the others."""
        own = Notes()
        try:
            result = step(*arguments, own)
        except InputError as error:
            self.faults.append(f"{label} is left out. {error}")
            return None
        self.notes.add(own, label.partition(" at ")[2])
        if isinstance(result, Fit):
            self.fits.append(result)
        return result

    def put(self, key: str, value: Any, how: str, status: Status = "measured") -> None:
        self.values[key], self.sources[key] = _rounded(value), Source(status, how)

    def put_fitted(self, key: str, estimate: Estimate, how: str) -> None:
        bounds = f"; 95 % confidence {estimate.low:.4g} to {estimate.high:.4g}"
        how = f"{how}, fitted to {self.origin}{bounds if estimate.low <= estimate.high else ''}"
        self.put(key, estimate.value, how)

    def drop_borrowed(self, keys: tuple[str, ...], because: str) -> None:
        """Leave out those of the base's values that its sources say were not measured."""
        sources = self.base.sources
        borrowed = [k for k in keys if k in sources and sources[k].status != "measured"]
        if dropped := [key for key in borrowed if key not in self.values]:
            self.values |= dict.fromkeys(dropped)
            self.notes.assume(
                "borrowed-values-dropped",
                f"{', '.join(dropped)} of {self.base.name} are left out, {because}.",
            )

    def material(self, name: str) -> Material:
        values = given_values(self.base) | {"name": name, "description": ""} | self.values
        values = {key: value for key, value in values.items() if value is not None}
        kept = {key: of for key, of in self.base.sources.items() if key not in self.values}
        label = f"The calibrated material {name!r} is not valid"
        return material_from(values | {"sources": kept | self.sources}, label)


def _rounded(value: Any) -> Any:
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return float(f"{value:.5g}") if isinstance(value, float) else value
