"""The groove and the metal from settings and a material, with each default said aloud."""

import math
from collections.abc import Sequence

from porosity._errors import InputError
from porosity._notes import Note, Notes
from porosity.fatigue import murakami, strength
from porosity.fatigue.material import Material
from porosity.fatigue.murakami import AMPLITUDE_PER_HV
from porosity.reliability.notched.cracks import Resistance, aluminium_threshold
from porosity.reliability.notched.groove import Groove
from porosity.reliability.notched.hardness import Hardness
from porosity.reliability.notched.interference import interference_factor
from porosity.reliability.notched.particle_sources import RIGID_MPA
from porosity.reliability.notched.particles import Particles
from porosity.reliability.notched.settings import GrooveSettings, MatrixSettings
from porosity.reliability.notched.survival import Metal

# The chapter's specimen (section 4.1), its AC4B-T6 matrix (5.4) and micro-crack (5.6.1).
_DEPTH_MM, _DIAMETER_MM = 0.5, 5.0
_SD_OVER_MEAN, _LOAD_N = math.sqrt(486.0) / 91.8, 0.0294
_MICRO_CRACK_UM = 39.2
# The chapter does not say how many indentations it made.
_INDENTATIONS = 30
# Radius over spacing: where neighbours no longer load a particle evenly, and nearly touch.
_CROWDED, _TOUCHING = 0.3, 0.45


def groove_from(given: GrooveSettings, notes: Notes) -> Groove:
    defaults = [
        text
        for value, text in (
            (given.depth_mm, f"a depth of {_DEPTH_MM:g} mm (--notch-depth)"),
            (given.diameter_mm, f"a root diameter of {_DIAMETER_MM:g} mm (--notch-diameter)"),
        )
        if value is None
    ]
    if defaults:
        notes.warn(
            "groove-default",
            f"The groove is taken to have {' and '.join(defaults)}, as Miyazaki's specimens. The "
            "limits depend strongly on both: give your part's.",
        )
    groove = Groove(
        given.radius_mm,
        given.depth_mm or _DEPTH_MM,
        given.diameter_mm or _DIAMETER_MM,
        given.load or "bending",
        given.kt,
    )
    load = "rotating bending" if groove.load == "bending" else "tension"
    notes.assume(
        "nominal-stress",
        f"Stresses are nominal ones on the net section, in {load}. Only the groove is assessed: "
        "check the rest of the part with --volume or --stress-field.",
    )
    if given.kt is None:
        notes.assume("groove-kt", f"K_t = {groove.kt:.3g} is DIN 743's for a round groove.")
    return groove


def metal_from(
    given: MatrixSettings,
    particles: Sequence[Particles],
    material: Material,
    stress_ratio: float,
    notes: Notes,
) -> Metal:
    hardness = _hardness(given, material, notes)
    if given.micro_crack_sqrt_area_um is None:
        notes.assume(
            "micro-crack-size",
            f"A micro-crack stops within √area = {_MICRO_CRACK_UM:g} µm, as in Miyazaki's AC4B-T6.",
        )
    return Metal(
        particles,
        hardness,
        _resistance(material, hardness.mean_hv, stress_ratio, notes),
        given.interference_factor or _interference(given, particles, material, notes),
        given.micro_crack_sqrt_area_um or _MICRO_CRACK_UM,
    )


def _hardness(given: MatrixSettings, material: Material, notes: Notes) -> Hardness:
    mean = given.hardness_hv or material.matrix_hardness_hv
    if mean is None:
        mean = min(material.hardness_hv or math.inf, _hardness_of_limit(material))
        notes.assume(
            "matrix-hardness",
            f"Without matrix_hardness_hv the matrix has {mean:.4g} HV: the lower of hardness_hv "
            "and the hardness whose 1.6·HV is the defect-free amplitude.",
        )
    elif material.fatigue_limit_range_mpa and mean > 1.1 * _hardness_of_limit(material):
        notes.warn(
            "matrix-too-hard",
            f"A matrix of {mean:g} HV has a plain amplitude of {AMPLITUDE_PER_HV * mean:.0f} MPa "
            "in this model, which is more than the material's fatigue limit. Give the hardness "
            "between the particles, not the macro-hardness.",
        )
    sd = given.hardness_sd_hv
    if sd is None:
        sd = _SD_OVER_MEAN * mean
        notes.assume(
            "hardness-scatter",
            f"The matrix hardness scatters by {100 * _SD_OVER_MEAN:.0f} % at {1e3 * _LOAD_N:g} mN, "
            "as in Miyazaki's AC4B-T6. A --notch file takes your own.",
        )
    elif sd > mean / 2:
        raise InputError(
            f"hardness_sd_hv = {sd:g} is over half the matrix hardness of {mean:.4g} HV. Give "
            "the standard deviation, not the variance."
        )
    if sd and given.indentation_count is None:
        notes.assume(
            "indentation-count",
            f"Without indentation_count the scatter is as uncertain as after {_INDENTATIONS} "
            "indentations.",
        )
    load = given.indentation_load_n or _LOAD_N
    return Hardness(mean, sd, load, given.indentation_count or _INDENTATIONS)


def _hardness_of_limit(material: Material) -> float:
    return strength.plain_limit_range(material, -1.0) / strength.RANGE_PER_HV


def _resistance(
    material: Material, hardness_hv: float, stress_ratio: float, notes: Notes
) -> Resistance:
    aluminium = material.group.endswith("aluminium")
    factor = 1.0
    if stress_ratio != -1:
        plain, reversed_ = (strength.plain_limit_range(material, r) for r in (stress_ratio, -1.0))
        factor = min(1, plain / reversed_, murakami.stress_ratio_factor(stress_ratio, hardness_hv))
        notes.warn(
            "groove-stress-ratio",
            f"Miyazaki's model is for R = −1, and untested at R = {stress_ratio:g}. Its hardness "
            f"limits are multiplied by {factor:.3g}, the lower of the material's mean stress "
            "correction and Murakami's, with no credit for compression.",
        )
    if material.threshold_long_mpa_sqrt_m is None and aluminium and material.hardness_hv:
        threshold = factor * aluminium_threshold(material.hardness_hv)
        notes.warn(
            "threshold-from-hardness",
            f"Without threshold_long_mpa_sqrt_m the threshold is {threshold:.3g} MPa√m, from "
            "hardness_hv by Miyazaki (41), which was fitted from 40 to 100 HB. Give a measured "
            "one.",
        )
    else:
        threshold = strength.long_crack_threshold(material, stress_ratio)
    if not aluminium:
        notes.assume(
            "no-root-support",
            "The root gives micro-cracks no support, since Miyazaki's ε₀ is for aluminium.",
        )
    return Resistance(threshold, aluminium, factor)


def _interference(
    given: MatrixSettings, particles: Sequence[Particles], material: Material, notes: Notes
) -> float:
    """The highest γ_m of any type, and at least 1: shielding needs the lattice's regular rows."""
    best, name, crowding = 1.0, "", 0.0
    for each in particles:
        if not each.youngs_modulus_mpa:
            continue
        stiffness = RIGID_MPA
        if each.youngs_modulus_mpa < RIGID_MPA:
            stiffness = each.youngs_modulus_mpa / (
                given.youngs_modulus_mpa
                or strength.required(material, "youngs_modulus_mpa", "the interference factor")
            )
        ratio = min(each.mean_radius_um / each.spacing_um, _TOUCHING)
        poisson = 0.3 if material.poisson_ratio is None else material.poisson_ratio
        factor = interference_factor(ratio, stiffness, poisson, each.poisson_ratio)
        if factor > best:
            rigid = ", taken as rigid" if stiffness == RIGID_MPA else ""
            best, name, crowding = factor, each.name + rigid, ratio
    notes.assumptions.append(
        Note.assumption("interference", f"γ_m = {best:.4g} is that of a cubic lattice of {name}.")
        if name
        else Note.assumption(
            "interference",
            "γ_m = 1: no stiff particles are given, and pores earn no credit for shielding.",
        )
    )
    if crowding > _CROWDED:
        notes.warn(
            "particles-too-dense",
            f"The particles' mean radius is {crowding:.2f} of their spacing, too dense for the "
            "lattice's γ_m to be trusted. Give interference_factor.",
        )
    return best
