"""The fatigue limit of a grooved bar by probability of survival, and against its root radius."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Notes, as_assumptions, as_warnings, without
from porosity._public import public
from porosity._result import Result
from porosity._units import volume_mm3
from porosity.defects.population import Population
from porosity.defects.source import Source, as_populations
from porosity.fatigue.kitagawa import CLOSURE_KEYS
from porosity.fatigue.material import Material, MaterialSource, as_material
from porosity.fatigue.notes import material_assumptions
from porosity.fatigue.strength import check_stress_ratio
from porosity.reliability.notched import cautions
from porosity.reliability.notched.inputs import groove_from, metal_from
from porosity.reliability.notched.particle_sources import fitted_pores, particles_from
from porosity.reliability.notched.particles import Particles
from porosity.reliability.notched.settings import NotchSettings, notch_settings
from porosity.reliability.notched.survival import (
    LONG_CRACK,
    MICRO_CRACK,
    NET_SECTION,
    NotchedBar,
    stress_at,
)
from porosity.reliability.result import SURVIVAL_PERCENTS

SWEEP_PERCENTS = (50, 90, 99)
# ρ/d from the chapter's bluntest groove to a crack, for all practical purposes.
_SWEEP_BLUNTNESS = np.array([0.4, 0.3, 0.2, 0.15, 0.1, 0.08, 0.06, 0.04, 0.03, 0.02, 0.01])


@dataclass(frozen=True, eq=False, repr=False)
class NotchedReliability(Result):
    """The fatigue limits of a grooved bar. Stresses are nominal ranges on the net section, in MPa.

    Attributes
    ----------
    limit_range_mpa
        The limit by survival in percent.
    limits, sweep
        A row for each survival rate with its mechanism, and the same for each root radius. In
        both, ``chapter_range_mpa`` is the limit by Miyazaki (39) alone.
    material, stress_ratio
        What the limits hold for.
    stress_range_mpa, failure_probability
        The range that was asked for, and the probability of failure there; else None.
    warnings, assumptions
        Sentences to read before the numbers are used.
    """

    bar: NotchedBar
    stress_ratio: float
    limits: pd.DataFrame
    sweep: pd.DataFrame
    stress_range_mpa: float | None
    failure_probability: float | None
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    material: Material
    _sources: Sequence[Population]

    def __repr__(self) -> str:
        return f"<NotchedReliability: limit range {self.limit_range_mpa[50]:.4g} MPa at 50 %>"

    @property
    def limit_range_mpa(self) -> dict[float, float]:
        return self.limits["limit_range_mpa"].to_dict()


@public("reliability", "source", sources="source")
def assess_notched_reliability(
    source: Source | Sequence[Source] | None,
    material: MaterialSource,
    notch: str | PathLike[str],
    *,
    notch_depth: str | None = None,
    notch_diameter: str | None = None,
    notch_load: str | None = None,
    kt: float | None = None,
    stress_ratio: float = -1.0,
    stress_range_mpa: str | float | None = None,
    control_volume: str | None = None,
) -> NotchedReliability:
    """The fatigue limit of a grooved round bar by probability of survival, by Miyazaki's model.

    Parameters
    ----------
    source
        The metal's pores, as for :func:`assess_reliability`; None where ``notch`` lists particles.
    material, stress_ratio
        A material, a preset's name or a TOML file, and minimum over maximum stress.
    notch
        The root radius, such as ``"1mm"``, or a TOML file with the groove, the scatter of
        hardness and the types of particles.
    notch_depth, notch_diameter
        The groove's depth, and the bar's diameter at its root. By default 0.5 and 5 mm.
    notch_load, kt
        ``"bending"`` (default) or ``"tension"``, and K_t on the net section in place of the
        groove's.
    stress_range_mpa
        Gives the probability of failure at this nominal range.
    control_volume
        The volume that a table's defects came from.

    Returns
    -------
    NotchedReliability
        With ``limit_range_mpa`` by survival in percent.

    References
    ----------
    docs/notched-parts.md gives Miyazaki's model, and where ours departs from it.

    Examples
    --------
    >>> import numpy as np, pandas as pd, porosity
    >>> pores = pd.DataFrame({"sqrt_area_um": 20 + np.random.default_rng(1).exponential(30, 200)})
    >>> bar = porosity.assess_notched_reliability(pores, "ac4b-t6", "1mm", control_volume="50mm3")
    >>> bar.limit_range_mpa[99] <= bar.limit_range_mpa[50]
    True
    """
    metal = as_material(material)
    settings = notch_settings(str(notch), notch_depth, notch_diameter, notch_load, kt)
    return assess_notched(
        [] if source is None else as_populations(source),
        metal,
        settings,
        stress_ratio=stress_ratio,
        stress_range_mpa=None if stress_range_mpa is None else float(stress_range_mpa),
        control_volume=control_volume,
    )


def assess_notched(
    populations: Sequence[Population],
    material: Material,
    settings: NotchSettings,
    *,
    stress_ratio: float = -1.0,
    stress_range_mpa: float | None = None,
    control_volume: str | None = None,
) -> NotchedReliability:
    """The populations are pooled into one particle type, beside those of the settings."""
    check_stress_ratio(stress_ratio)
    if stress_range_mpa is not None and not 0 < stress_range_mpa < math.inf:
        raise InputError(f"--stress-range {stress_range_mpa:g} must be greater than zero, in MPa.")
    notes = Notes()
    for each in populations:
        notes.add(each)
    groove = groove_from(settings.groove, notes)
    particles = _particle_types(populations, settings, control_volume, notes)
    metal = metal_from(settings.matrix, particles, material, stress_ratio, notes)
    bar = NotchedBar(groove, metal, settings.groove.lowest_relative_stress)
    net = stress_at(bar.net_section_risk, SURVIVAL_PERCENTS)
    net_limits = dict(zip(SURVIVAL_PERCENTS, net, strict=True))
    limits = _limits(bar, net_limits)
    failure = None
    if stress_range_mpa is not None:
        failure = -math.expm1(-float(bar.risk(stress_range_mpa / 2)))
    _add_cautions(bar, limits, material, stress_ratio, notes)
    return NotchedReliability(
        bar,
        stress_ratio,
        limits,
        _sweep(bar, {percent: net_limits[percent] for percent in SWEEP_PERCENTS}),
        stress_range_mpa,
        failure,
        as_warnings(notes.warnings),
        as_assumptions(notes.assumptions),
        material,
        populations,
    )


def _particle_types(
    populations: Sequence[Population],
    settings: NotchSettings,
    control_volume: str | None,
    notes: Notes,
) -> list[Particles]:
    particles = [particles_from(given, settings.file, notes) for given in settings.particles]
    if populations:
        control = None if control_volume is None else volume_mm3(control_volume, "--control-volume")
        particles.insert(0, fitted_pores(populations, control, notes))
    elif control_volume is not None:
        raise InputError("--control-volume is the volume of a SOURCE, and none is given.")
    if not particles:
        raise InputError(
            "--notch needs the metal's defects. Give a SOURCE, or [[particles]] in a --notch file."
        )
    names = [each.name for each in particles]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{settings.file} has two particle types called {twice[0]!r}. Rename one.")
    return particles


def _limits(bar: NotchedBar, net_limits: dict[float, float]) -> pd.DataFrame:
    rows = []
    chapter_limits = bar.chapter_limits(list(net_limits))
    for (percent, net), chapter in zip(net_limits.items(), chapter_limits, strict=True):
        mechanism, particles = bar.governing(chapter, net)
        rows.append(
            {
                "survival_percent": percent,
                "limit_range_mpa": 2 * min(chapter, net),
                "limit_amplitude_mpa": min(chapter, net),
                "mechanism": mechanism,
                "particles": particles or "",
                "chapter_range_mpa": 2 * chapter,
            }
        )
    return pd.DataFrame(rows).set_index("survival_percent")


def _sweep(bar: NotchedBar, net_limits: dict[float, float]) -> pd.DataFrame:
    own = bar.groove.radius_mm
    others = bar.groove.diameter_mm * _SWEEP_BLUNTNESS
    tables = []
    for radius in sorted([own, *others[~np.isclose(others, own, rtol=0.02)]], reverse=True):
        groove = bar.groove.with_radius(float(radius))
        table = _limits(replace(bar, groove=groove), net_limits).reset_index()
        table.insert(0, "root_radius_mm", radius)
        table.insert(1, "kt", groove.kt)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def _add_cautions(
    bar: NotchedBar, limits: pd.DataFrame, material: Material, stress_ratio: float, notes: Notes
) -> None:
    median, metal = limits.loc[50], bar.metal
    amplitude, critical = float(median["limit_amplitude_mpa"]), None
    notes.warnings += cautions.groove_warnings(bar.groove)
    notes.warnings += cautions.strength_warnings(bar, material, stress_ratio, amplitude)
    if median["mechanism"] not in (LONG_CRACK, NET_SECTION):
        local = amplitude * bar.groove.kt * metal.interference
        critical = borne = float(bar.surface_size(local, metal.hardness.mean_hv))
        if median["mechanism"] == MICRO_CRACK:
            borne = min(critical, bar.median_root_defect_um)
        notes.warnings += cautions.defect_warnings(bar, material, stress_ratio, amplitude, borne)
    notes.warnings += cautions.floor_warnings(bar, limits)
    notes.warnings += cautions.net_section_warnings(bar, limits)
    for each in metal.particles:
        governs = each.name == median["particles"]
        notes.warnings += cautions.fit_warnings(each, critical, governs)
    if (limits["mechanism"] == LONG_CRACK).any():
        notes.assume(
            "long-crack-floor",
            "At the long-crack floor σ_w2, cracks start at the root and then stop. The threshold "
            "has no scatter in the model, so the floor is the same at every survival rate.",
        )
    if bar.lowest_stress > 0.5:
        notes.assume(
            "lowest-counted-stress",
            f"Only metal above {100 * bar.lowest_stress:g} % of the root's stress is counted. "
            "Counting down to 50 % is the safer default.",
        )
    assumed = material_assumptions(material, stress_ratio, unused=CLOSURE_KEYS)
    notes.assumptions += without(assumed, "murakami-exponent")
