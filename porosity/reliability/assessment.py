"""The reliability of a uniformly stressed volume."""

from collections.abc import Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from porosity._errors import InputError
from porosity._notes import Notes
from porosity._public import public
from porosity._units import area_mm2, volume_mm3
from porosity._wording import in_mm3
from porosity.defects.population import Population
from porosity.defects.repeats import without_repeats
from porosity.defects.scan_findings import several_parts
from porosity.defects.selection import select
from porosity.defects.source import Source, as_populations
from porosity.fatigue.material import MaterialSource, as_material
from porosity.reliability.criterion import Criterion
from porosity.reliability.defect_model import DefectModel, fit_model
from porosity.reliability.evaluation import Question, evaluate
from porosity.reliability.extreme_values.extremes import check_distribution
from porosity.reliability.hazard import Exposure
from porosity.reliability.result import Reliability


@public("reliability", "source", sources="source")
def assess_reliability(
    source: Source | Sequence[Source],
    material: MaterialSource,
    *,
    stress_ratio: float = -1.0,
    method: str | None = None,
    volume: str | None = None,
    surface_area: str | None = None,
    control_volume: str | None = None,
    control_area: str | None = None,
    distribution: str = "pot",
    stress_range_mpa: str | float | None = None,
    scatter: float | None = None,
    confidence: float = 90,
    where: str | Sequence[str] | ArrayLike | None = None,
) -> Reliability:
    """The fatigue limit by probability of survival, by the weakest link.

    Parameters
    ----------
    source
        A population, a result that holds one, a DataFrame or a path. Or a list of them from one
        process, to pool.
    material
        A material, a preset's name or a TOML file.
    stress_ratio
        Minimum over maximum stress.
    method
        Such as ``"el-haddad"``. By default the one that :func:`assess` selects.
    volume, surface_area
        The part's stressed volume and surface, such as ``"647mm3"`` and ``"290mm2"``. By default
        the part is as large as one source, and surface defects scale with volume.
    control_volume, control_area
        The volume and surface that a table's defects came from. A scan knows its own.
    distribution
        ``"pot"`` counts all defects and fits their tail. ``"gumbel"`` and ``"gev"`` fit block
        maxima; each row of a table without positions is then one control volume's largest.
    stress_range_mpa
        Gives the probability of failure at this stress range.
    scatter
        A tested T_S, such as 1.08, for the size effect's κ. By default the computed one.
    confidence
        Of the two-sided confidence intervals, in percent.
    where
        Use only the defects or parts that :func:`select` chooses by it.

    Returns
    -------
    Reliability
        With ``limit_range_mpa`` by survival in percent, and their confidence intervals.

    References
    ----------
    docs/reliability.md derives the weakest link, and names the papers of each size effect.

    Examples
    --------
    >>> import numpy as np, pandas as pd, porosity
    >>> pores = pd.DataFrame({"sqrt_area_um": 50 + np.random.default_rng(1).exponential(60, 200)})
    >>> part = porosity.assess_reliability(
    ...     pores, "g21mn5", control_volume="500mm3", volume="2000mm3"
    ... )
    >>> part.limit_range_mpa[99] < part.limit_range_mpa[50]
    True
    """
    material = as_material(material)
    question = Question(
        None if stress_range_mpa is None else float(stress_range_mpa), scatter, confidence
    )
    criterion = Criterion.of(method, material, stress_ratio)
    stressed = None if volume is None else volume_mm3(volume, "--volume")
    area = None if surface_area is None else area_mm2(surface_area, "--surface-area")
    notes = Notes()
    whole = as_populations(source)
    populations = [select(each, where) for each in whole]
    model = fit_sources(populations, criterion, distribution, control_volume, control_area, notes)
    if stressed or area:
        require_volume(model, "--volume" if stressed else "--surface-area")
    elif model.control_mm3 is None and not model.one_each:
        notes.assume(
            "stressed-volume-unknown",
            "The source gives no volume, so the stressed volume is taken to be as large as the "
            "one that it stands for. To scale it, give --control-volume and --volume.",
        )
    if not stressed and not control_volume and (one_part := _largest_part_mm3(populations)):
        stressed = one_part
        notes.assume(
            "stressed-volume-of-one-part",
            f"The stressed volume is taken to be {in_mm3(stressed)}, that of the scan's largest "
            "part. `porosity reliability --volume` takes another.",
        )
    elif not stressed and model.control_mm3:
        notes.assume(
            "stressed-volume-as-examined",
            f"The stressed volume is taken to be {in_mm3(model.control_mm3)}, as large as the "
            "examined one. `porosity reliability --volume` takes the part's own.",
        )
    stressed = stressed or model.reference_mm3
    regions = [(model, Exposure.uniform(stressed, area))]
    return replace(evaluate(regions, criterion, stressed, question, notes), _sources=whole)


def fit_sources(
    populations: Sequence[Population],
    criterion: Criterion,
    distribution: str,
    control_volume: str | None,
    control_area: str | None,
    notes: Notes,
) -> DefectModel:
    distribution = check_distribution(distribution)
    for each in populations:
        notes.add(each)
    return fit_model(
        [without_repeats(each, notes.assumptions) for each in populations],
        criterion,
        distribution,
        None if control_volume is None else volume_mm3(control_volume, "--control-volume"),
        None if control_area is None else area_mm2(control_area, "--control-area"),
        notes,
    )


def _largest_part_mm3(populations: Sequence[Population]) -> float | None:
    """None unless a scan shows several parts: a tray of them is not one stressed volume."""
    if not any(several_parts(each.provenance) for each in populations):
        return None
    volumes = [
        part.get("volume_mm3") or 0.0
        for each in populations
        for part in several_parts(each.provenance) or [{"volume_mm3": each.specimen_volume_mm3}]
    ]
    return max(volumes) or None


def require_volume(model: DefectModel, option: str) -> None:
    if model.control_mm3 is None:
        raise InputError(
            f"{option} needs the defects' density, and the source gives no volume. Add "
            "--control-volume, the volume that its defects came from, such as 500mm3."
        )
