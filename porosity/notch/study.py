"""A notch study: finite elements for each pore, then angle, NSIF and limit (Schuscha, 4)."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._folder import RECORD
from porosity._notes import Note, Notes, as_assumptions, as_warnings, code_of
from porosity._parallel import Workers, open_workers
from porosity._public import public
from porosity._result import Result, label_of
from porosity._sweeps import Sweep
from porosity.defects.population import Population
from porosity.defects.source import Source, as_population, load
from porosity.fatigue.assessment import Assessment, assess_defects
from porosity.fatigue.gkd import intrinsic_length_um
from porosity.fatigue.material import Material, MaterialSource, as_material
from porosity.fatigue.methods import missing_inputs
from porosity.fatigue.notes import material_assumptions
from porosity.fatigue.point_method import OK
from porosity.fatigue.strength import check_stress_ratio, long_crack_threshold, plain_limit_range
from porosity.notch import notes, places, sweeps
from porosity.notch.batch import check_options_suit, solve_rows, with_earlier
from porosity.notch.columns import COLUMNS, with_results
from porosity.notch.jobs.checkpoint import PREFIX, Store
from porosity.notch.overlaps import join_overlapping
from porosity.notch.pore.settings import Settings, read_settings
from porosity.notch.statistics import study_summary


@dataclass(frozen=True, eq=False, repr=False)
class NotchStudy(Result):
    """The result of :func:`study_notches`.

    Attributes
    ----------
    pores
        The population with its results. :func:`assess` and :func:`assess_reliability` use them,
        for any material and stress ratio.
    sweep
        One row for each pore and each choice of a sweep, or None.
    summary
        Counts, and the mean and scatter of angle, K_t and limit; see docs/notch.md.
    assessment
        With a material: the limit of the part, from all its pores, solved or not. Else None.
    warnings, assumptions
        Sentences to read before the numbers are used.
    """

    pores: Population
    sweep: pd.DataFrame | None
    summary: Mapping[str, Any]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    assessment: Assessment | None = None
    _plan: "Plan | None" = None

    @property
    def table(self) -> pd.DataFrame:
        """The defect table with the result columns of docs/notch.md."""
        return self.pores.table

    def __repr__(self) -> str:
        return f"<NotchStudy of {self.summary['solved']} solved pores in {len(self.pores)}>"


@public("notch", "pores")
def study_notches(
    pores: Source,
    material: MaterialSource | None = None,
    *,
    stress_ratio: float = -1.0,
    specimen_diameter: str | None = None,
    offset: str | None = None,
    element_size: str | None = None,
    secant: str | None = None,
    closing: str | None = None,
    largest: int | None = None,
    sweep: Sweep | None = None,
    time_limit_s: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> NotchStudy:
    """Mesh each pore as a cavity under tension, and find its K_t, opening angle, NSIF and limit.

    A pore that holds a solution of the same model from an earlier study is not solved again.

    Parameters
    ----------
    pores
        Scanned or generated pores, or loaded meshes.
    material, stress_ratio
        A material, a preset's name or a TOML file. Without one there is no NSIF and no limit.
    specimen_diameter, offset
        A round bar, such as ``"30mm"``, and the pore's distance from its axis. Default: a body
        large enough to count as infinite.
    element_size
        On the pore surface, away from hot spots: ``"250um"`` or ``"ECD/24"``. Default: ECD/12.
        Sizes at the hot spots shrink with it.
    secant
        The length of the secants that give the opening angle. Default: ECD/12.
    closing
        The radius with which thin metal bridges are closed. Default: ECD/10, but none for a
        supplied mesh that is convex or has drawn edges.
    largest
        Solve only this many pores, the most critical ones.
    sweep
        Lists of values for any of ``ecd``, ``tilt``, ``stress_ratio``, ``element_size`` and
        ``secant``. Every combination is studied too.
    time_limit_s
        For each of a pore's three attempts. Default: 300, and more for small elements.
    workers, scheduler
        The number of child processes, or the address of a Dask scheduler.
    checkpoint
        The folder that the study will be saved to. Each solution is kept there as it is found,
        so that the same call resumes an interrupted run.

    Returns
    -------
    NotchStudy
        With each pore's results in ``table``, and the population that holds them as ``pores``.

    References
    ----------
    Schuscha et al. 2019, section 4. docs/notch.md describes the model and its limits.

    Examples
    --------
    >>> import porosity
    >>> pores = porosity.generate(count=2, ecd="6mm", type="crack-like", seed=1)
    >>> study = porosity.study_notches(pores, "g21mn5", specimen_diameter="30mm")
    >>> study.table["notch_status"].tolist()
    ['ok', 'ok']
    """
    material = None if material is None else as_material(material)
    settings = read_settings(specimen_diameter, offset, element_size, secant, closing, time_limit_s)
    plan = Plan(settings, material, float(stress_ratio), largest, sweeps.combinations(sweep))
    population = as_population(pores)
    folder = None if checkpoint is None else Path(checkpoint)
    store = Store([_earlier_arrays(folder), population.arrays], folder)
    with contextlib.closing(store), open_workers(workers, scheduler) as pool:
        return run_study(population, plan, pool, store, label_of(pores, "The population"))


def _earlier_arrays(folder: Path | None) -> Mapping[str, np.ndarray]:
    """The solutions of the result that this study will replace."""
    try:
        return load(folder).arrays if folder and (folder / RECORD).is_file() else {}
    except InputError:
        return {}


@dataclass(frozen=True)
class Plan:
    """A checked request. ``choices`` are the combinations of a sweep."""

    settings: Settings
    material: Material | None
    stress_ratio: float
    largest: int | None = None
    choices: Sequence[Mapping[str, Any]] = ()

    def __post_init__(self) -> None:
        check_stress_ratio(self.stress_ratio)
        if self.largest is not None and self.largest < 1:
            raise InputError(f"--largest {self.largest} must be 1 or more.")
        for choice in ({}, *self.choices):
            if self.model(choice).depth_um is None and "stress_ratio" in choice:
                raise InputError(
                    "The stress ratio changes only the limit. To sweep it, give a --material with "
                    "fatigue_limit_range_mpa and threshold_long_mpa_sqrt_m."
                )

    def model(self, choice: Mapping[str, Any]) -> Settings:
        """The settings with the material's elasticity and a₀/2, for one choice of the sweep."""
        lengths = {name: choice[name] for name in ("element_size", "secant") if name in choice}
        settings, material = replace(self.settings, **lengths), self.material
        if material is None:
            return settings
        elastic: dict[str, Any] = {
            name: value
            for name in ("poisson_ratio", "youngs_modulus_mpa")
            if (value := getattr(material, name)) is not None
        }
        if missing_inputs("gkd", material):
            return replace(settings, **elastic)
        at = material, choice.get("stress_ratio", self.stress_ratio)
        a0_um = intrinsic_length_um(plain_limit_range(*at), long_crack_threshold(*at))
        return replace(settings, depth_um=a0_um / 2, **elastic)


def run_study(
    pores: Population, plan: Plan, pool: Workers, store: Store, source: str = "The population"
) -> NotchStudy:
    places.check_shapes(pores, source)
    pores = join_overlapping(pores)
    settings, rows = plan.model({}), places.most_critical(pores, plan.largest)
    outcomes = solve_rows(pores, rows, settings, pool, store)
    check_options_suit(outcomes, settings)
    outcomes, of_other_models = with_earlier(pores, outcomes, settings)
    result = with_results(pores, outcomes, settings, plan.material, plan.stress_ratio)
    sweep, kept = _swept(pores, rows, plan, pool, store) if plan.choices else (None, {})

    warnings = notes.study_warnings(result.table) + notes.scan_warnings(result)
    if of_other_models:
        earlier = notes.pores_named(result.table.iloc[of_other_models])
        warnings.append(
            Note.warning(
                "notch-earlier-results",
                f"Results for {earlier} stay from an earlier study with other settings.",
            )
        )
    moved = int((places.has_no_place(pores) & (result.table["notch_status"] == OK)).sum())
    assumptions = notes.model_assumptions(result, settings, moved)
    provenance = {k: v for k, v in pores.provenance.items() if k != "limit_columns_for"}
    result = replace(
        result,
        arrays={**kept, **result.arrays},
        provenance=provenance | {"notch_model": settings.as_data()},
        warnings=_renewed(pores.warnings, warnings),
        assumptions=_renewed(pores.assumptions, assumptions),
    )
    passing = notes.material_warnings(plan.material)
    if sweep is not None:
        only_there = [text for text in notes.study_warnings(sweep) if text not in warnings]
        passing += [note.prefixed("In the sweep: ") for note in as_warnings(only_there)]
    assumed = (
        material_assumptions(plan.material, plan.stress_ratio)
        if plan.material and settings.depth_um
        else []
    )
    found = [o.solution.facts["key"] for o in outcomes.values() if o.solution is not None]
    summary = study_summary(result, sweep) | {"reused": sum(not store.is_new(k) for k in found)}
    said = Notes([*result.warnings, *passing], [*result.assumptions, *assumed])
    assessment = None
    if plan.material is not None and settings.depth_um is not None:
        # Pores without a result may govern, so the part's limit comes from all of them.
        assessment = assess_defects(result, plan.material, stress_ratio=plan.stress_ratio)
        result = assessment.pores
        said.add(assessment)
    sentences = as_warnings(said.warnings), as_assumptions(said.assumptions)
    return NotchStudy(result, sweep, summary, *sentences, assessment, plan)


def _swept(
    pores: Population, rows: list[int], plan: Plan, pool: Workers, store: Store
) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """The sweep's table, and its solutions as the record keeps them: without their surfaces."""
    reasons = places.reasons_to_skip(pores)
    chosen = pores.table.iloc[sorted(row for row in rows if reasons[row] is None)]
    arrays = {name: pores.arrays[name] for name in pores.arrays if not name.startswith(PREFIX)}
    pores = replace(pores, table=chosen.reset_index(drop=True), arrays=arrays)
    tables = []
    kept: dict[str, np.ndarray] = {}
    for choice in plan.choices:
        varied = sweeps.varied_pores(pores, choice.get("ecd"), choice.get("tilt", 0.0))
        settings, ratio = plan.model(choice), choice.get("stress_ratio", plan.stress_ratio)
        outcomes = solve_rows(varied, range(len(varied)), settings, pool, store)
        table = with_results(varied, outcomes, settings, plan.material, ratio).table
        labels = sweeps.labels(choice)
        tables.append(table.assign(**labels)[["id", *labels, "ecd_um", *COLUMNS]])
        for outcome in outcomes.values():
            if (solution := outcome.solution) is not None:
                bare = replace(
                    solution, pore_surface=solution.pore_surface[:0], faces=solution.faces[:0]
                )
                kept |= bare.arrays(f"{PREFIX}sweep-{solution.facts['key']}/")
    return pd.concat(tables, ignore_index=True), kept


def _renewed(sentences: Sequence[str], new: Sequence[str]) -> tuple[str, ...]:
    """A study's notes replace those of an earlier one."""
    others = [text for text in sentences if not code_of(text).startswith("notch-")]
    return (*others, *(note.prefixed("Notch study: ") for note in as_warnings(new)))
