"""Check a request as a whole, and choose the design that answers it."""

import math
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, field
from typing import Any

from porosity._errors import InputError
from porosity._sweeps import Sweep, every_choice
from porosity._units import Triple, direction
from porosity.defects.population import INTERNAL, NEAR_SURFACE, SURFACE, Population
from porosity.defects.pore_types import GLOBULAR
from porosity.defects.source import Source
from porosity.synthesis.design import Design, FreeDesign, PopulationDesign, TwinDesign
from porosity.synthesis.growth import Z_AXIS
from porosity.synthesis.options import MOST_PORES, checked, one_of, option_values
from porosity.synthesis.sizes import Sizes, parse_sizes
from porosity.synthesis.sources import Model, open_hull, open_model
from porosity.synthesis.specimen import Specimen, parse_specimen
from porosity.synthesis.variants import OwnHull, check_workable, variant_of

# Raise it when the same settings come to give other pores, so that no database mixes both.
GENERATOR_VERSION = 1
DEFAULT_COUNT = 10
DEFAULT_ECD = "6mm"


@dataclass(frozen=True)
class Request:
    """The arguments of :func:`porosity.generate`. ``options`` holds those that can be swept."""

    count: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    sweep: Sweep | None = None
    hull: Source | None = None
    like: Source | None = None
    pore: int | str | None = None
    where: Any = None
    specimen: str | None = None
    location: str | None = None
    load_axis: str | Sequence[float] | None = None
    seed: int = 0


@dataclass(frozen=True)
class Plan:
    """A checked request for ``count`` pores in all, which are ``combinations`` × ``--count``.

    ``settings`` decide every pore, whatever the count. A ``location`` overrides the design's.
    """

    design: Design
    count: int
    combinations: int
    seed: int
    load_axis: Triple
    specimen: Specimen | None
    location: str | None
    model: Population | None
    settings: dict[str, Any]


def make_plan(request: Request) -> Plan:
    """Raise :class:`InputError` for whatever can be seen to fail before the pores are grown."""
    r = request
    _check_companions(r)
    seed, values = checked("seed", r.seed), option_values(r.options, r.sweep)
    count = None if r.count is None else checked("count", r.count)
    axis = Z_AXIS if r.load_axis is None else direction(r.load_axis, "--load-axis")
    own_hull = hull_digest = model = None
    if r.hull is not None:
        own_hull, hull_digest = open_hull(r.hull, r.pore if r.like is None else None, r.load_axis)
    if r.like is None:
        values.setdefault("ecd", [parse_sizes(DEFAULT_ECD)])
        design: Design = _free_design(values, own_hull, axis)
    else:
        model = open_model(r.like, r.pore, r.where, r.load_axis)
        design, axis = _design_like(model, values, own_hull, seed), model.pores.load_axis
    specimen = None if r.specimen is None else parse_specimen(r.specimen, axis)
    location = r.location and one_of("--location", r.location, (INTERNAL, NEAR_SURFACE, SURFACE))
    choices = math.prod(map(len, values.values()))
    total = choices * (count or _default_count(design, specimen))
    if total > MOST_PORES:
        raise InputError(
            f"That makes {total:,} pores, and the limit is {MOST_PORES:,}. Give a smaller --count."
        )
    settings = _written(values, by_type=model is None and own_hull is None) | {
        "hull": hull_digest,
        "like": model and model.fingerprint,
        "specimen": specimen and str(specimen),
        "location": location,
        "load_axis": [round(part, 12) for part in axis],
        "seed": seed,
        "version": GENERATOR_VERSION,
    }
    settings = {name: value for name, value in settings.items() if value is not None}
    pores = model.pores if model else None
    return Plan(design, total, choices, seed, axis, specimen, location, pores, settings)


def _check_companions(r: Request) -> None:
    if r.pore is not None and r.like is None and r.hull is None:
        raise InputError("--pore chooses a pore of --like or --hull. Give one of them.")
    is_blank = r.where is None or (isinstance(r.where, Sized) and not len(r.where))
    if not is_blank and r.like is None:
        raise InputError(
            "--where chooses pores of --like. To filter a database, use `porosity export --where`."
        )
    if r.location is not None and r.specimen is not None:
        raise InputError("In a --specimen each pore's place gives its location. Drop --location.")


def _free_design(values: dict[str, list[Any]], own_hull: OwnHull | None, axis: Triple) -> Design:
    choices = [(chosen["ecd"], variant_of(chosen, own_hull)) for chosen in every_choice(values)]
    check_workable([variant for _, variant in choices])
    return FreeDesign(choices, axis)


def _design_like(
    model: Model, values: dict[str, list[Any]], own_hull: OwnHull | None, seed: int
) -> Design:
    shaping = [name for name in values if name != "ecd"] + (["hull"] if own_hull else [])
    if (pore_surface := model.single_surface) is not None:
        if shaping:
            raise InputError(
                f"Twins take their shape from the pore, so --{shaping[0]} contradicts --like. "
                "Drop it, or grow in the pore's envelope by your own settings: give --hull and "
                "--ecd in place of --like."
            )
        return TwinDesign(model.pores, pore_surface, values.get("ecd", []))
    if "ecd" in values or len(every_choice(values)) > 1:
        raise InputError(
            "--like gives a population the sizes of its source, so it takes no --ecd and no "
            "--sweep. Drop them, or make twins of one pore with --pore."
        )
    fallback = variant_of(every_choice(values)[0], own_hull)
    check_workable([fallback])
    return PopulationDesign(model.pores, fallback, not shaping, seed)


def _default_count(design: Design, specimen: Specimen | None) -> int:
    """For a population: as many as the source has, or would have in the specimen."""
    if not isinstance(design, PopulationDesign):
        return DEFAULT_COUNT
    volume = design.model.specimen_volume_mm3
    fraction = specimen.volume_mm3 / volume if specimen and volume else 1
    return max(round(fraction * len(design.model)), 1)


def _written(values: Mapping[str, list[Any]], by_type: bool) -> dict[str, Any]:
    """Option values as JSON data: one value, or the list of a sweep, in the order of turns."""
    written = {
        name: [str(value) if isinstance(value, Sizes) else value for value in listed]
        for name, listed in values.items()
    }
    if by_type:
        written.setdefault("type", [GLOBULAR])
    return {name: listed if len(listed) > 1 else listed[0] for name, listed in written.items()}
