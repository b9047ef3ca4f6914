"""The weakest link over a part's stress field, with its own defects in each region."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import NamedTuple

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Notes
from porosity.defects.population import Population
from porosity.fatigue.material import Material, as_material
from porosity.reliability.assessment import modelled, require_volume
from porosity.reliability.criterion import Criterion
from porosity.reliability.defect_model import DefectModel
from porosity.reliability.evaluation import Question, evaluate
from porosity.reliability.hazard import Exposure
from porosity.reliability.part import risk
from porosity.reliability.result import Reliability
from porosity.stress_field.integration import integrate
from porosity.stress_field.load_cycle import Service, in_service
from porosity.stress_field.selection import selected
from porosity.stress_field.stress_field import StressField
from porosity.stress_field.stressed_volume import StressedVolume, measured

_Source = Population | Sequence[Population]
_REST = "the rest"


class Region(NamedTuple):
    """Elements, such as ``"z=0:20mm"`` or ``"material=2"``, that have defects of their own.

    ``control_volume`` is the volume that a table came from, where it differs from the part's.
    """

    where: str
    source: _Source
    control_volume: str | None = None


@dataclass(frozen=True, eq=False)
class PartReliability:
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
        Each region's size and peak, and the share of the failures that start in it.
    """

    reliability: Reliability
    stressed_volume: StressedVolume
    load_factor: dict[float, float]
    regions: pd.DataFrame = field(repr=False)
    _map: risk.RiskMap = field(repr=False)


def assess_part_reliability(
    source: _Source,
    material: Material | str | PathLike[str],
    stress_field: StressField,
    *,
    regions: Sequence[tuple[str, _Source] | tuple[str, _Source, str | None]] = (),
    stress_ratio: float = -1.0,
    stress_range_mpa: float | None = None,
    field_load: str | None = None,
    load_factor: float | None = None,
    method: str | None = None,
    control_volume: str | None = None,
    control_area: str | None = None,
    distribution: str = "pot",
    scatter: float | None = None,
    confidence: float = 90,
) -> PartReliability:
    """Sum the failing defects over every element and face, each at its own stress.

    The arguments are those of ``assess_reliability``, and:

    Parameters
    ----------
    regions
        Where other defects than ``source`` lie, each as ``("z=0:20mm", pores)``, or with a
        table's own control volume as ``("material=2", pores, "300mm3")``. The first region that
        holds an element has it.
    stress_range_mpa
        Scales the field so that its peak has this range. By default the field's own load holds.
    field_load, load_factor
        Whether the FE result is the cycle's ``"maximum"`` (default), ``"amplitude"`` or
        ``"range"``, and what to multiply it by.
    """
    material = as_material(material)
    criterion = Criterion.of(method, material, stress_ratio)
    service = in_service(stress_field, stress_ratio, stress_range_mpa, field_load, load_factor)
    question = Question(service.peak_range_mpa, scatter, confidence)
    volume = measured(service.field, 0.9)
    notes = Notes(list(volume.warnings), list(volume.assumptions))
    notes.assume(
        "ranges-at-peak",
        "Stress ranges and limits are those at the field's peak, and the stressed volume is the "
        "90 % one. The weakest link takes all the metal, each piece at its own stress. The size "
        "effect's curves are for a uniform stress, and so need not pass through its limit.",
    )
    named = [Region(*each) for each in regions]
    groups, used = _assigned(service.field, named, Region(_REST, source), notes)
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
        Exposure(risk.on_rungs(volume_bins), risk.on_rungs(area_bins), area_is_stated=False)
        for volume_bins, area_bins in zip(volumes.bins, areas.bins, strict=True)
    ]
    pairs = list(zip(models, exposures, strict=True))
    result = evaluate(pairs, criterion, volume.volume_mm3, question, notes)
    risks = risk.risk_map(service, groups, volumes.sizes, result, criterion)
    table = _region_table(service, used, groups, risks).assign(
        volume_mm3=volumes.bins.sum(axis=1), surface_area_mm2=areas.bins.sum(axis=1)
    )
    factors = {p: limit / service.peak_range_mpa for p, limit in result.limit_range_mpa.items()}
    return PartReliability(result, volume, factors, table, risks)


def _lacks_volume(region: Region) -> bool:
    listed = [region.source] if isinstance(region.source, Population) else region.source
    return not all(getattr(each, "specimen_volume_mm3", None) for each in listed)


def _model(region: Region, asked: tuple, notes: Notes, *, named: bool) -> DefectModel:
    criterion, distribution, control_volume, control_area = asked
    try:
        model = modelled(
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
        chosen = selected(loaded, region.where, "--region") & free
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
            "failure_share_percent": 100 * np.bincount(groups, risks.share, len(regions)),
        }
    )
