"""From defect models and their exposure to limits, the killer defect and the size effect."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Note, Notes, as_assumptions, as_warnings
from porosity._wording import figures
from porosity.defects.pore_types import UNKNOWN
from porosity.fatigue import size_effect
from porosity.fatigue.notes import LOADING
from porosity.reliability.criterion import Criterion
from porosity.reliability.defect_model import DefectModel
from porosity.reliability.extreme_values import notes as cautions
from porosity.reliability.extreme_values.draws import check_confidence, confidence_interval
from porosity.reliability.hazard import STEP, Exposure, Hazard, hazards
from porosity.reliability.result import SURVIVAL_PERCENTS, Detail, Reliability
from porosity.reliability.weakest_link import Killers, WeakestLink


@dataclass(frozen=True)
class Question:
    """What is asked of the weakest link. ``scatter`` is a tested T_S."""

    stress_range_mpa: float | None = None
    scatter: float | None = None
    confidence: float = 90

    def __post_init__(self) -> None:
        check_confidence(self.confidence)
        if self.stress_range_mpa is not None and not 0 < self.stress_range_mpa < np.inf:
            raise InputError(
                f"--stress-range {self.stress_range_mpa:g} is no stress. Give a range in MPa that "
                "is greater than zero."
            )
        if self.scatter is not None and not 1 < self.scatter < 10:
            raise InputError(
                f"--scatter {self.scatter:g} is outside 1 to 10. Give the limit at 10 % survival "
                "over that at 90 %: 1.08 for T_S = 1:1.08."
            )


def evaluate(
    regions: Sequence[tuple[DefectModel, Exposure]],
    criterion: Criterion,
    volume_mm3: float,
    question: Question,
    notes: Notes,
) -> Reliability:
    """``volume_mm3`` is the stressed volume; of a stress field, its 90 % volume."""
    models = [model for model, _ in regions]
    by_region = [hazards(model, criterion, exposure, notes) for model, exposure in regions]
    every_hazard = [each for region in by_region for each in region]
    first = models[0]
    link = WeakestLink.of(criterion.plain_mpa, every_hazard, first.one_each)
    control = hazards(first, criterion, Exposure.uniform(first.reference_mm3), Notes())
    reference = WeakestLink.of(criterion.plain_mpa, control, first.one_each)

    drawn = np.column_stack([link.limit(percent / 100) for percent in SURVIVAL_PERCENTS])
    limits = dict(zip(SURVIVAL_PERCENTS, drawn[0].tolist(), strict=True))
    lower, upper = confidence_interval(drawn, question.confidence)
    killers = Killers.of(link, every_hazard, first.one_each)
    probability = probability_bounds = None
    if question.stress_range_mpa is not None:
        failing = link.failure_probability(question.stress_range_mpa)[:, 0]
        least, most = confidence_interval(failing, question.confidence)
        probability, probability_bounds = float(failing[0]), (float(least), float(most))

    for model, of_region in zip(models, by_region, strict=True):
        if model.one_each:
            continue
        notes.warnings += _unseen_sizes(model, of_region, criterion, limits[50], question)
        notes.warnings += _weaker_defect_seen(model, limits, question, probability)
    notes.warnings += cautions.little_scatter(limits[10] / limits[90])
    notes.warnings += cautions.extrapolation(volume_mm3 / sum(m.examined_mm3 for m in models))
    notes.warnings += criterion.warnings(
        [size for size in [killers.size(0.9)] if size], [each.location for each in every_hazard]
    )
    notes.assumptions += [
        Note.assumption("loading", f"Survival is that of {LOADING}."),
        Note.assumption(
            "weakest-link",
            "The weakest link takes defects to lie at random, as densely as in the examined metal. "
            "Its scatter and confidence intervals come from the defects alone, not from the "
            "material's values.",
        ),
        *criterion.assumptions(),
    ]
    known = first.control_mm3 is not None
    return Reliability(
        method=criterion.name,
        stress_ratio=criterion.stress_ratio,
        limit_range_mpa=limits,
        limits=pd.DataFrame(
            {
                "limit_range_mpa": drawn[0],
                "lower_mpa": lower,
                "upper_mpa": upper,
                "limit_amplitude_mpa": drawn[0] / 2,
            },
            index=pd.Index(SURVIVAL_PERCENTS, name="survival_percent"),
        ),
        stress_range_mpa=question.stress_range_mpa,
        failure_probability=probability,
        failure_probability_bounds=probability_bounds,
        survival_curve=_survival_curve(link, question),
        killer_sqrt_area_um={percent: killers.size(percent / 100) for percent in (10, 50, 90)},
        killer_location_shares=killers.fractions,
        size_effect=_size_effect(first, reference, volume_mm3, limits[50], question.scatter),
        defect_classes=_class_table(models),
        volume_mm3=volume_mm3 if known else None,
        examined_volume_mm3=sum(model.examined_mm3 for model in models) if known else None,
        confidence_percent=question.confidence,
        warnings=as_warnings(notes.warnings),
        assumptions=as_assumptions(notes.assumptions),
        material=criterion.material,
        _detail=Detail(models, by_region, link, reference, criterion.selected_method),
    )


def _survival_curve(link: WeakestLink, question: Question) -> pd.DataFrame:
    lowest = 0.9 * min(link.limit(0.9999)[0], question.stress_range_mpa or np.inf)
    highest = min(1.1 * link.limit(0.001)[0], link.plain_mpa)
    # The last point shows the drop at Δσ₀, where the curve gets that far.
    stresses = np.append(np.geomspace(lowest, highest, 150), highest * (1 + 1e-9))
    survival = 100 * (1 - link.failure_probability(stresses))
    lower, upper = confidence_interval(survival, question.confidence)
    return pd.DataFrame(
        {
            "stress_range_mpa": stresses,
            "survival_percent": survival[0],
            "lower_percent": lower,
            "upper_percent": upper,
        }
    )


def _size_effect(
    model: DefectModel, reference: WeakestLink, volume: float, limit: float, scatter: float | None
) -> pd.DataFrame:
    """Each power law starts from the weakest link's 50 % limit in the control volume."""
    control = model.reference_mm3
    at_control = float(reference.limit(0.5)[0])
    # κ is a slope, so it needs two volumes; Oberreiter doubled his.
    ratio = volume / control if abs(np.log(volume / control)) > 0.1 else 2.0
    local = size_effect.local_kappa(ratio, reference.limit(0.5, ratio)[0] / at_control)
    own_scatter = reference.limit(0.1)[0] / reference.limit(0.9)[0]
    threshold = size_effect.SONSINO_THRESHOLD_MM3
    laws = {
        "local": (abs(local), np.inf),
        "scatter": (size_effect.kappa_from_scatter(scatter or own_scatter), np.inf),
        "fkm": (size_effect.FKM_KAPPA, np.inf),
        "sonsino": (size_effect.FKM_KAPPA, threshold),
    }
    rows = {"weakest-link": (np.nan, limit)}
    for name, (kappa, end) in laws.items():
        scaled = at_control * float(size_effect.strength_ratio(volume, control, kappa, end))
        rows[name] = kappa, min(scaled, reference.plain_mpa)
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["kappa", "limit_range_mpa"])
    return table.rename_axis("model")


def _class_table(models: Sequence[DefectModel]) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "region": region,
            "location": each.location,
            "defect_type": each.defect_type,
            "count": len(each.size_sample.sizes),
            "count_per_mm3": len(each.size_sample.sizes) / model.examined_mm3
            if model.control_mm3
            else None,
            "largest_um": each.size_sample.sizes[-1],
            "sizes": each.model,
        }
        for region, model in enumerate(models, start=1)
        for each in model.classes
    )
    alike = {"region": len(models) == 1, "defect_type": (table["defect_type"] == UNKNOWN).all()}
    return table.drop(columns=[name for name, same in alike.items() if same])


def _unseen_sizes(
    model: DefectModel,
    of_region: Sequence[Hazard],
    criterion: Criterion,
    median_mpa: float,
    question: Question,
) -> list[str]:
    """Warn where defects that the source would have missed are already critical."""
    stress = min(max(median_mpa, question.stress_range_mpa or 0), criterion.plain_mpa)
    grid_point = int(np.log(criterion.plain_mpa / stress) / STEP)
    critical = min(
        each.sizes[
            each.critical[min(grid_point + int(np.argmax(each.extent > 0)), len(each.critical) - 1)]
        ]
        for each in of_region
    )
    smallest = model.detection_limit_um or min(each.size_sample.sizes[0] for each in model.classes)
    # A source of a few large defects, counted one by one, has its limit at their size.
    if critical >= smallest * (1 if model.detection_limit_um else 0.8):
        return []
    what = "detection limit" if model.detection_limit_um else "smallest listed size"
    return [
        Note.warning(
            "critical-size-undetected",
            f"At a range of {stress:.4g} MPa the critical √area is {figures(critical, 4)} µm, "
            f"below the {what} of {figures(smallest, 4)} µm. Defects that were not seen would "
            "govern, so the survival there is too high. Scan at a finer resolution.",
        )
    ]


def _weaker_defect_seen(
    model: DefectModel, limits: dict[float, float], question: Question, probability: float | None
) -> list[str]:
    seen = model.worst_seen
    # Every second scan holds a defect a little below its own median limit, which is no news.
    above = [
        percent
        for percent, limit in limits.items()
        if limit > (1.1 if percent <= 50 else 1.003) * seen.limit_range_mpa
    ]
    overstressed = (question.stress_range_mpa or 0) > seen.limit_range_mpa and (
        probability or 0
    ) < 0.5
    # The weakest of many tested specimens is bound to lie below the usual rates.
    if max(above, default=0) < (99.9 if model.of_killers else 50) and not overstressed:
        return []
    source = f" of source {seen.source}" if model.sources > 1 else ""
    exceeded = (
        f"the limit at {max(above):g} % survival" if max(above, default=0) >= 50 else "the stress"
    )
    return [
        Note.warning(
            "weaker-defect-seen",
            f"Defect {seen.id}{source} ({seen.location}, √area {figures(seen.sqrt_area_um, 4)} µm) "
            f"endures only {seen.limit_range_mpa:.4g} MPa, less than {exceeded}. The rates hold "
            "for other parts from the same process, not for one with this defect in its stressed "
            "volume.",
        )
    ]
