"""What the examined metal says about defects in any other: densities by class and size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from porosity._errors import InputError
from porosity._notes import Notes
from porosity._wording import in_mm3
from porosity.defects.population import INTERNAL, Population
from porosity.reliability.criterion import Criterion
from porosity.reliability.defect_classes import DefectClass, classify, fit_classes, fit_killers
from porosity.reliability.extreme_values import block_maxima
from porosity.reliability.extreme_values import notes as cautions
from porosity.reliability.extreme_values.inventory import EFFECTIVE


@dataclass(frozen=True)
class WorstSeen:
    """The defect with the lowest limit of those that were examined."""

    source: int
    id: int
    sqrt_area_um: float
    location: str
    limit_range_mpa: float


@dataclass(frozen=True)
class DefectModel:
    """The classes count their defects in ``examined_mm3``, which had a surface ``examined_mm2``.

    ``control_mm3`` is one source's volume, or one maximum's. Where it is None the volume is
    unknown, and each source counts as 1 mm³. With ``one_each`` a part holds exactly one defect.
    With ``of_killers`` each row was the largest defect of its own specimen.
    """

    classes: list[DefectClass]
    examined_mm3: float
    examined_mm2: float | None
    control_mm3: float | None
    sources: int
    detection_limit_um: float
    worst_seen: WorstSeen
    from_tables: bool
    one_each: bool
    of_killers: bool = False

    @property
    def reference_mm3(self) -> float:
        return self.control_mm3 or 1.0

    @property
    def has_surface_defects(self) -> bool:
        return any(each.location != INTERNAL for each in self.classes)


def fit_model(
    populations: Sequence[Population],
    criterion: Criterion,
    distribution: str,
    control_mm3: float | None,
    control_mm2: float | None,
    notes: Notes,
) -> DefectModel:
    """``control_mm3`` and ``control_mm2`` serve the sources that do not know their own."""
    members, wholes = classify(populations, criterion, notes)
    own = [population.specimen_volume_mm3 for population in populations]
    if control_mm3 and all(own):
        if not np.allclose(np.array(own, float), control_mm3, rtol=0.02):
            notes.warn(
                "control-volume-overrules",
                f"--control-volume puts all the defects in {in_mm3(control_mm3)}, though the "
                f"source says {in_mm3(own[0] or 0)}. Give the stressed volume with --volume.",
            )
        own = [control_mm3] * len(own)
    one_each = distribution == "pot" and not control_mm3 and not any(own)
    one_each &= all(population.origin == "generated" for population in populations)
    if any(own) and not all(own) and not control_mm3:
        raise InputError("Not every source has a volume. Give the tables' with --control-volume.")
    placed = (
        wholes if distribution == "pot" else [block_maxima.with_geometry(w, notes) for w in wholes]
    )
    of_killers = distribution != "pot" and not any(each.volume_mm3 for each in placed)
    if of_killers:
        notes.assume(
            "rows-as-maxima", "Each row is taken as the largest defect of one control volume."
        )
        classes = fit_killers(members, wholes, distribution, notes)
        count = sum(len(each.sizes) for each in wholes)
        volumes, areas = [control_mm3 or 1.0] * count, [control_mm2] * count
        notes.warnings += cautions.unlike_sources(wholes)
    elif one_each:
        notes.assume(
            "one-defect-a-part",
            "The generated pores have no specimen, so each is taken as the only defect of one "
            "part. If they all lie in one volume, give it with --control-volume.",
        )
        classes = fit_classes(members, wholes, distribution, notes)
        count = sum(len(each.sizes) for each in wholes)
        volumes, areas = [1.0] * count, [None]
    else:
        if not all(own):
            notes.assume(
                "rows-as-all-defects",
                "The rows are taken as all the defects of one volume. If each is the largest of "
                "its own specimen, as in fractography, use --distribution gumbel or gev.",
            )
        volumes = [volume or control_mm3 or 1.0 for volume in own]
        areas = [population.surface_area_mm2 or control_mm2 for population in populations]

        def in_place(inventories: list) -> list:
            return [
                replace(each, volume_mm3=volume, occupancy=whole.occupancy)
                for each, volume, whole in zip(inventories, volumes, placed, strict=True)
            ]

        members = {key: in_place(inventories) for key, inventories in members.items()}
        classes = fit_classes(members, wholes, distribution, notes)
        notes.warnings += cautions.unlike_sources(in_place(wholes))
    if solved := sum(criterion.uses_notch_result(each).sum() for each in populations):
        notes.assume(
            "equivalent-sizes",
            f"Pores with a notch result ({solved:,}) enter the statistics with the size that "
            "gives the same limit.",
        )
    return DefectModel(
        classes,
        sum(volumes),
        sum(area or 0.0 for area in areas) or None,
        sum(volumes) / len(volumes) if control_mm3 or all(own) else None,
        len(populations),
        max(each.lowest for each in wholes),
        _worst_seen(populations, criterion),
        all(population.origin == "table" for population in populations),
        one_each,
        of_killers,
    )


def _worst_seen(populations: Sequence[Population], criterion: Criterion) -> WorstSeen:
    worst = []
    for number, population in enumerate(populations, start=1):
        if len(population):
            limits = criterion.limits(population)
            # Where the curve is level, the largest of the equally weak is the one to name.
            weakest = np.flatnonzero(limits == limits.min())
            row = population.table.iloc[weakest].nlargest(1, EFFECTIVE).iloc[0]
            size, limit = float(row[EFFECTIVE]), float(limits.min())
            worst.append(WorstSeen(number, int(row["id"]), size, row["location"], limit))
    return min(worst, key=lambda each: each.limit_range_mpa)
