"""The weakest link over a part's stress field, with its own defects in each region."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from porosity._errors import InputError, WrongKind
from porosity._notes import Notes
from porosity._public import public
from porosity._result import Result, label_of, paths_of
from porosity.defects.population import Population
from porosity.defects.selection import select
from porosity.defects.source import Source, as_populations
from porosity.fatigue.material import MaterialSource, as_material
from porosity.reliability.assessment import fit_sources, require_volume
from porosity.reliability.criterion import Criterion
from porosity.reliability.defect_model import DefectModel
from porosity.reliability.evaluation import Question, evaluate
from porosity.reliability.hazard import Exposure
from porosity.reliability.part import risk
from porosity.reliability.result import Reliability
from porosity.stress_field.integration import integrate
from porosity.stress_field.load_cycle import Service, in_service
from porosity.stress_field.loading import as_stress_field
from porosity.stress_field.selection import select_elements
from porosity.stress_field.stress_field import StressField
from porosity.stress_field.stressed_volume import StressedVolume, measure_stressed_volume

_Source: TypeAlias = Source | Sequence[Source]
_REST = "the rest"


class Region(NamedTuple):
    """Elements, such as ``"z=0:20mm"`` or ``"material=2"``, that have defects of their own.

    ``control_volume`` is the volume that a table came from, where it differs from the part's.
    """

    where: str
    source: Any
    control_volume: str | None = None


@dataclass(frozen=True, eq=False)
class PartReliability(Result):
    """The reliability of a part. Every stress range is that at the field's peak.

    Attributes
    ----------
    reliability
        As for a uniform volume, with the probability of failure at the load in service.
    stressed_volume
        The 90 % volume and its regions.
    load_factor
        By survival in percent, the load that the part endures over the load in service.
    regions
        Each region's size and peak, and the fraction of the failures that start in it.
    """

    reliability: Reliability
    stressed_volume: StressedVolume
    load_factor: dict[float, float]
    regions: pd.DataFrame = field(repr=False)
    _map: risk.RiskMap = field(repr=False)
    _region_paths: tuple[Path, ...] = field(default=(), repr=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.reliability.warnings

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self.reliability.assumptions


@public("reliability", "source", sources="source", region="regions")
def assess_part_reliability(
    source: _Source,
    material: MaterialSource,
    stress_field: StressField | str | PathLike[str],
    *,
    regions: Sequence[str | tuple[str, _Source] | tuple[str, _Source, str | None]] = (),
    stress_ratio: float = -1.0,
    stress_range_mpa: str | float | None = None,
    field_load: str | None = None,
    load_factor: float | None = None,
    method: str | None = None,
    control_volume: str | None = None,
    control_area: str | None = None,
    distribution: str = "pot",
    scatter: float | None = None,
    confidence: float = 90,
    where: str | Sequence[str] | ArrayLike | None = None,
) -> PartReliability:
    """Sum the failing defects over every element and face, each at its own stress.

    Parameters
    ----------
    source, material, stress_ratio, method, control_volume, control_area
        As for :func:`assess_reliability`.
    distribution, scatter, confidence, where
        As there too.
    stress_field
        The part's FE result, or its file.
    regions
        Where other defects than ``source`` lie, each as ``("z=0:20mm", pores)``, or with a
        table's own control volume as ``("material=2", pores, "300mm3")``. The first region that
        holds an element has it.
    stress_range_mpa
        Scales the field so that its peak has this range. By default the field's own load holds.
    field_load, load_factor
        Whether the FE result is the cycle's ``"maximum"`` (default), ``"amplitude"`` or
        ``"range"``, and what to multiply it by.

    Returns
    -------
    PartReliability
        With the ``load_factor`` by survival. :func:`save` also writes its risk map.

    References
    ----------
    docs/stress-fields.md describes the integration over the mesh.

    Examples
    --------
    >>> import meshio, numpy as np, pandas as pd, porosity
    >>> corners = [[0, 0, 0], [20, 0, 0], [0, 20, 0], [0, 0, 20.0]]
    >>> stress = {"stress": np.tile([0, 0, 100, 0, 0, 0.0], (4, 1))}
    >>> meshio.Mesh(corners, [("tetra", [[0, 1, 2, 3]])], stress).write("part.vtu")
    >>> pores = pd.DataFrame({"sqrt_area_um": 50 + np.random.default_rng(1).exponential(60, 200)})
    >>> part = porosity.assess_part_reliability(pores, "g21mn5", "part.vtu", control_volume="1cm3")
    >>> part.load_factor[99] < part.load_factor[50]
    True
    """
    material = as_material(material)
    criterion = Criterion.of(method, material, stress_ratio)
    whole = as_populations(source)
    stress = None if stress_range_mpa is None else float(stress_range_mpa)
    service = in_service(
        as_stress_field(stress_field), stress_ratio, stress, field_load, load_factor
    )
    question = Question(service.peak_range_mpa, scatter, confidence)
    volume = measure_stressed_volume(service.field, 0.9)
    notes = Notes(list(volume.warnings), list(volume.assumptions))
    notes.assume(
        "ranges-at-peak",
        "Stress ranges and limits are those at the field's peak, and the stressed volume is the "
        "90 % one. The weakest link takes all the metal, each piece at its own stress. The size "
        "effect's curves are for a uniform stress, and so need not pass through its limit.",
    )
    named = [each._replace(source=as_populations(each.source)) for each in as_regions(regions)]
    rest = Region(_REST, [select(each, where) for each in whole])
    groups, used = _assigned(service.field, named, rest, notes)
    any_table = any(_lacks_volume(each) for each in used)
    models = []
    for each in used:
        # --control-volume is meant for the tables, and may not overrule a scan beside them.
        shared = control_volume if _lacks_volume(each) or not any_table else None
        asked = (criterion, distribution, each.control_volume or shared, control_area)
        models.append(_model(each, asked, notes, named=bool(regions)))
    mesh = service.field.mesh
    volumes, areas = (
        integrate(service.field, blocks, risk.LEVELS, groups=groups)
        for blocks in (mesh.solids, mesh.faces)
    )
    exposures = [
        Exposure(
            risk.on_stress_grid(volume_bins), risk.on_stress_grid(area_bins), area_is_stated=False
        )
        for volume_bins, area_bins in zip(volumes.bins, areas.bins, strict=True)
    ]
    pairs = list(zip(models, exposures, strict=True))
    result = evaluate(pairs, criterion, volume.volume_mm3, question, notes)
    risks = risk.risk_map(service, groups, volumes.sizes, result, criterion)
    labels = [_label(each) for each in (*(region.source for region in named), whole)]
    table = _region_table(service, used, groups, risks).assign(
        volume_mm3=volumes.bins.sum(axis=1),
        surface_area_mm2=areas.bins.sum(axis=1),
        defects=labels[: len(used)],
    )
    factors = {p: limit / service.peak_range_mpa for p, limit in result.limit_range_mpa.items()}
    paths = paths_of([region.source for region in named])
    return PartReliability(replace(result, _sources=whole), volume, factors, table, risks, paths)


def as_regions(regions: Sequence[Any]) -> list[Region]:
    """From tuples, and from texts ``SOURCE@WHERE``. Texts that name one place are pooled."""
    found: list[Region] = []
    places: dict[tuple[str, str | None], list[str]] = {}
    is_list = isinstance(regions, Iterable) and not isinstance(regions, str)
    for given in regions if is_list else [regions]:
        if not isinstance(given, str):
            if not (isinstance(given, list | tuple) and len(given) in (2, 3)):
                raise WrongKind(
                    f"regions holds {given!r:.60}. Give a list of (where, source) or "
                    "(where, source, volume)."
                )
            found.append(Region(*given))
            continue
        rest, _, last = given.rpartition("@")
        volume = None if "=" in last else last
        source, _, where = (given if volume is None else rest).rpartition("@")
        if not source or "=" not in where:
            raise InputError(
                f"--region {given!r} is no SOURCE@WHERE. Write it like rim.csv@z=0:20mm."
            )
        if (where, volume) not in places:
            found.append(Region(where, places.setdefault((where, volume), []), volume))
        places[where, volume].append(source)
    return found


def _label(populations: Sequence[Population]) -> str:
    return ", ".join(label_of(each, f"{len(each):,} defects") for each in populations)


def _lacks_volume(region: Region) -> bool:
    return not all(each.specimen_volume_mm3 for each in region.source)


def _model(region: Region, asked: tuple, notes: Notes, *, named: bool) -> DefectModel:
    criterion, distribution, control_volume, control_area = asked
    try:
        model = fit_sources(
            region.source, criterion, distribution, control_volume, control_area, notes
        )
        require_volume(model, "--stress-field")
    except InputError as error:
        if not named:
            raise
        raise type(error)(f"For {region.where} of the part: {error}") from None
    return model


def _assigned(
    loaded: StressField, regions: Sequence[Region], rest: Region, notes: Notes
) -> tuple[np.ndarray, list[Region]]:
    """Each element's place among the regions that have any."""
    groups, free, used = np.zeros(loaded.mesh.count, np.int64), loaded.mesh.present, []
    for number, region in enumerate(regions):
        chosen = select_elements(loaded, region.where, "--region") & free
        if not chosen.any():
            raise InputError(
                f"--region {region.where} lies wholly in the regions before it. Give it first."
            )
        groups[chosen], free = number, free & ~chosen
        used.append(region)
    if regions:
        notes.assume(
            "regions",
            "An element has the defects of the first region that holds its centre. The regions "
            "share one material. The size effect's laws are drawn for the first.",
        )
    if not free.any():
        notes.warn("source-unused", "The regions cover the whole part, so SOURCE is not used.")
        return groups, used
    groups[free] = len(used)
    return groups, [*used, rest]


def _region_table(
    service: Service, regions: Sequence[Region], groups: np.ndarray, risks: risk.RiskMap
) -> pd.DataFrame:
    peaks = np.zeros(len(regions))
    np.maximum.at(peaks, groups, service.field.highest)
    return pd.DataFrame(
        {
            "region": np.arange(1, len(regions) + 1),
            "where": [each.where for each in regions] if len(regions) > 1 else "the whole part",
            "peak_range_mpa": service.scale * peaks,
            "failure_share_percent": 100 * np.bincount(groups, risks.fraction, len(regions)),
        }
    )
