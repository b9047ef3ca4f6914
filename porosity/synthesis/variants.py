"""Turn one choice of options into the recipes of its pores."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from porosity._errors import InputError
from porosity._units import Triple
from porosity.defects.pore_types import CRACK_LIKE, GLOBULAR
from porosity.synthesis.growth import Automaton, Recipe, grow_surface
from porosity.synthesis.hulls import Ellipsoid, Hull, Star
from porosity.synthesis.options import RANDOM

OwnHull = Callable[[int], Hull]
"""A user's hull, laid out for a number of cells."""

_TYPES: dict[str, tuple[Callable[..., Hull], Automaton]] = {
    GLOBULAR: (Ellipsoid, Automaton(lobes=0.8)),
    CRACK_LIKE: (Star, Automaton(lobes=0.35)),
}
# A user's hull keeps its outline, so the automaton alone has to roughen it.
_IN_OWN_HULL = Automaton(fill=0.54)
_TRIAL_PORES, _TRIAL_ATTEMPTS = 3, 8


@dataclass(frozen=True)
class Variant:
    """Everything but a pore's size and seed. ``defect_type`` is None where the shape decides it."""

    hull: Hull
    automaton: Automaton
    defect_type: str | None
    tilt: float | str
    azimuth: float

    def recipe(self, rng: np.random.Generator, ecd_um: float, load_axis: Triple) -> Recipe:
        seed, tilt, azimuth = pore_seed(rng), self.tilt, self.azimuth
        if tilt == RANDOM:
            # Evenly over the sphere, on which steep tilts have more room.
            tilt, azimuth = math.degrees(math.acos(rng.uniform(-1, 1))), rng.uniform(0, 360)
        columns = {"defect_type": self.defect_type} if self.defect_type else {}
        return Recipe(
            self.hull, self.automaton, seed, ecd_um, load_axis, float(tilt), azimuth, 1.0, columns
        )


def pore_seed(rng: np.random.Generator) -> int:
    """Short enough for a spreadsheet's 15 digits."""
    return int(rng.integers(2**48))


def variant_of(options: Mapping[str, Any], own_hull: OwnHull | None) -> Variant:
    """Fill in the defaults for checked ``options``."""
    if options.get("tilt") == RANDOM and "azimuth" in options:
        raise InputError("--tilt random draws the azimuth too. Drop --azimuth.")
    rule = {item.name: options[item.name] for item in fields(Automaton) if item.name in options}
    orientation = options.get("tilt", 0.0), options.get("azimuth", 0.0)
    if own_hull is None:
        defect_type = options.get("type", GLOBULAR)
        make, usual = _TYPES[defect_type]
        hull = make(options["aspect"]) if "aspect" in options else make()
        # A flat pore that is turned along the load is no longer crack-like.
        settled = "aspect" not in options and orientation[0] == 0
        return Variant(hull, replace(usual, **rule), defect_type if settled else None, *orientation)
    for name in ("type", "aspect"):
        if name in options:
            raise InputError(f"--hull and --{name} both set the pores' outline. Drop one.")
    automaton = replace(_IN_OWN_HULL, **rule)
    return Variant(own_hull(automaton.grid), automaton, None, *orientation)


def check_workable(variants: list[Variant]) -> None:
    """Refuse at once the settings that would only now and then give a pore."""
    for hull, automaton in dict.fromkeys((own.hull, own.automaton) for own in variants):
        for seed in range(_TRIAL_PORES):
            grow_surface(hull, automaton, seed, _TRIAL_ATTEMPTS)
