"""Particle types from populations, from tables of sections, and from given parameters."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._notes import Notes
from porosity._wording import figures, in_mm3
from porosity.defects.population import CUT, Population
from porosity.defects.source import load
from porosity.reliability.extreme_values.inventory import (
    EFFECTIVE,
    TooFewData,
    inventory_of,
    locate_metal,
    merged_clusters,
)
from porosity.reliability.notched.particles import Branch, Particles, Sample
from porosity.reliability.notched.settings import ParticleSettings
from porosity.reliability.notched.size_fit import FEWEST_RADII, fit_sections, fit_volume

SOURCE_NAME = "pores of the source"
RIGID_MPA = 1e12
# Parameters printed to three digits leave the two branches this far apart at their knee.
_KNEE_MISMATCH = 1.25
# Sizes closer together than this were not cut off by a detection limit.
_NARROW = 1.5
_DENSEST = 0.5


def fitted_pores(
    populations: Sequence[Population], control_mm3: float | None, notes: Notes
) -> Particles:
    """Spheres with the pores' effective √area, by (22). Interacting pores count once."""
    tables = [merged_clusters(population).table for population in populations]
    radii = np.concatenate([table[EFFECTIVE].to_numpy(float) for table in tables]) / np.sqrt(np.pi)
    is_censored = np.concatenate([(table["location"] == CUT).to_numpy(bool) for table in tables])
    _require_enough(int((~is_censored).sum()), "the source")
    volume = sum(_volume_of(population, control_mm3, notes) for population in populations)
    limits = [population.detection_limit_um for population in populations]
    lowest = max(limit or 0.0 for limit in limits) / np.sqrt(np.pi)
    if None in limits and radii.max() > _NARROW * radii.min():
        lowest = max(lowest, 0.999 * radii.min())
    radii, is_censored = radii[radii > lowest], is_censored[radii > lowest]
    _require_enough(int((~is_censored).sum()), "the source above its detection limit")
    notes.assume(
        "pores-as-spheres",
        f"The source holds every pore of {in_mm3(volume)}. They are taken as spheres of the same "
        "effective √area, spread evenly, which the groove cuts at random; where they were found "
        "is not used. Their Weibull fit has no confidence intervals.",
    )
    return Particles(
        SOURCE_NAME,
        fit_volume(radii, is_censored, lowest, volume),
        sample=Sample(radii, volume, False, lowest),
    )


def particles_from(given: ParticleSettings, file: Path | None, notes: Notes) -> Particles:
    """Particles of unknown stiffness are rigid, which gives the highest γ_m."""
    label = f"{file}, particles {given.name!r}"
    if given.sections is None:
        particles = Particles(given.name, _given_branches(given, label))
        if not particles.volume_fraction < _DENSEST:
            raise InputError(
                f"{label} would fill {figures(100 * particles.volume_fraction, 3)} % of the metal. "
                "Check that density_per_mm3 is per mm³ and scale_um is a radius in µm."
            )
    else:
        particles = _from_sections(given, (file or Path()).parent / given.sections, notes)
    modulus = RIGID_MPA if given.youngs_modulus_mpa is None else given.youngs_modulus_mpa
    return replace(particles, youngs_modulus_mpa=modulus, poisson_ratio=given.poisson_ratio)


def _given_branches(given: ParticleSettings, label: str) -> tuple[Branch, ...]:
    assert given.density_per_mm3 and given.shape and given.scale_um
    small = Branch(given.density_per_mm3, given.shape, given.scale_um)
    if given.large is None:
        return (small,)
    knee = given.large.from_radius_um
    large = Branch(given.large.density_per_mm3, given.large.shape, given.large.scale_um, knee)
    below, above = (float(branch.moment_above(knee, 0)) for branch in (small, large))
    if not 0 < below / _KNEE_MISMATCH <= above <= below * _KNEE_MISMATCH:
        raise InputError(
            f"{label}: the branches do not meet at from_radius_um = {knee:g}. They give "
            f"{figures(below, 3)} and {figures(above, 3)} larger particles per mm³. Give where "
            "they cross."
        )
    return small, large


def _from_sections(given: ParticleSettings, path: Path, notes: Notes) -> Particles:
    assert given.section_area_mm2
    try:
        population = load(path, size_column=given.size_column, size_unit=given.size_unit)
    except InputError as error:
        keys = (
            str(error).replace("--size-column", "size_column").replace("--size-unit", "size_unit")
        )
        raise InputError(f"The sections of {given.name!r}: {keys}") from None
    if population.origin != "table":
        raise InputError(f"{path} is no table of sections. Give a scan or a mesh as SOURCE.")
    table = population.table
    sizes = np.fmax(table["sqrt_area_convex_um"], table["sqrt_area_um"]).to_numpy(float)
    _require_enough(len(sizes), str(path))
    radii = sizes / np.sqrt(np.pi)  # (42)
    lowest = 0.999 * float(radii.min())
    notes.warnings += population.warnings
    columns = ", ".join(population.provenance["table"]["size_columns"])
    notes.assume(
        "particles-from-sections",
        f"{path.name} lists every section of {given.name} over √area = {figures(sizes.min(), 3)} "
        f"µm on {given.section_area_mm2:g} mm², by the column {columns}. The particles are taken "
        "as spheres, which underrates branched shrinkage pores.",
    )
    return Particles(
        given.name,
        fit_sections(radii, lowest, given.section_area_mm2),
        sample=Sample(radii, given.section_area_mm2, True, lowest),
    )


def _volume_of(population: Population, control_mm3: float | None, notes: Notes) -> float:
    known = population.specimen_volume_mm3
    if known and control_mm3 and not np.isclose(known, control_mm3, rtol=0.01):
        raise InputError(
            f"--control-volume {control_mm3:g}mm3 contradicts the source, which knows its volume "
            f"of {in_mm3(known)}. Leave it out."
        )
    if volume := known or control_mm3:
        return volume
    if hull := locate_metal(inventory_of(population, EFFECTIVE)):
        notes.assume(
            "volume-from-hull",
            "The source gives no volume, so that of its positions' hull is used, "
            f"{figures(hull[1], 4)} mm³. --control-volume gives the true one.",
        )
        return hull[1]
    raise InputError(
        "--notch needs the defects' density, and the source gives no volume. Add "
        "--control-volume, the volume that holds all of its defects, such as 500mm3."
    )


def _require_enough(count: int, label: str) -> None:
    if count < FEWEST_RADII:
        raise TooFewData(
            f"Too few defects for a size distribution: {count} measured in {label}, and at least "
            f"{FEWEST_RADII} are needed. Scan a larger volume, pool several sources, or give the "
            "distribution's parameters in a --notch file."
        )
