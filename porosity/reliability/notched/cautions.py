"""Where a notched result leaves the range of the model, or of the data behind it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Note
from porosity._wording import figures
from porosity.fatigue import methods, murakami
from porosity.fatigue.material import Material
from porosity.reliability.notched.cracks import SURFACE, CriticalSize
from porosity.reliability.notched.groove import Groove
from porosity.reliability.notched.particles import MM_PER_UM, SIZES_UM, Particles
from porosity.reliability.notched.size_fit import FEWEST_RADII, chances_of, ranked_radii
from porosity.reliability.notched.survival import NET_SECTION, NotchedBar, size_exceeded, stress_at

# The chapter's bluntest groove has t/ρ = 0.25 and ρ/d = 0.4.
_LEAST_DEPTH_RATIO, _MOST_BLUNTNESS = 0.25, 0.4
# Up to here benchmarks/notched_kt.py finds the formula within 4 %.
_SHARP_KT = 3
_UNLIKELY = 0.02
# Equal sizes are a step in the count, which a fit may round off by this much.
_SIZE_SLACK = 0.98
# The count seen over the fitted one, beyond which no limit is given.
_FAILED_FIT = 5
# Of a semicircle, over its √area.
_DEPTH = float(np.sqrt(2 / np.pi))


def groove_warnings(groove: Groove) -> list[str]:
    notes: list[str] = []
    depth_ratio, bluntness = (
        groove.depth_mm / groove.radius_mm,
        groove.radius_mm / groove.diameter_mm,
    )
    if depth_ratio < _LEAST_DEPTH_RATIO or bluntness > _MOST_BLUNTNESS:
        notes.append(
            Note.warning(
                "groove-untested",
                f"The groove (t/ρ = {depth_ratio:.2g}, ρ/d = {bluntness:.2g}) is shallower or "
                f"blunter than any that Miyazaki tested (t/ρ ≥ {_LEAST_DEPTH_RATIO}, ρ/d ≤ "
                f"{_MOST_BLUNTNESS}), so the stress field of a deep notch may not hold. Use "
                "--volume or --stress-field.",
            )
        )
    if groove.given_kt is None and groove.kt > _SHARP_KT:
        notes.append(
            Note.warning(
                "groove-kt-formula-low",
                f"The formula's K_t = {groove.kt:.3g} may be too low: above {_SHARP_KT} it was up "
                "to 8 % below finite elements. That matters unless the long crack governs. Give "
                "--kt.",
            )
        )
    if groove.kt < 0.9 * groove.computed_kt:
        notes.append(
            Note.warning(
                "groove-kt-given-low",
                f"The given K_t = {groove.kt:g} is well below the {groove.computed_kt:.3g} of a "
                "groove of these dimensions. Check that it refers to the net section.",
            )
        )
    return notes


def fit_warnings(particles: Particles, critical_um: float | None, governs: bool) -> list[str]:
    """``critical_um`` is the √area that fails at the root, where the root sets the limit.

    A fit that misses most of the large defects is refused.
    """
    sample = particles.sample
    if sample is None:
        return []
    notes: list[str] = []
    ranks, radii = ranked_radii(sample.radii_um)
    count = particles.section_count_above if sample.in_sections else particles.count_above
    expected = count(_SIZE_SLACK * radii) * sample.extent
    if (missed := (ranks >= FEWEST_RADII) & (ranks > _FAILED_FIT * expected)).any():
        at = int(missed.argmax())
        raise InputError(
            f"No Weibull distribution fits the {particles.name}: the best expects "
            f"{figures(expected[at], 2)} from √area = {figures(np.sqrt(np.pi) * radii[at], 4)} µm "
            f"up, against {ranks[at]} seen. Give each defect's own size and not its class, or the "
            "distribution's parameters in a --notch file."
        )
    underrated = chances_of(ranks, expected) < _UNLIKELY
    if underrated.any():
        at = int(underrated.argmax())
        notes.append(
            Note.warning(
                "particle-fit-low",
                f"The Weibull fit underrates the largest {particles.name}: it expects "
                f"{figures(expected[at], 2)} from √area = {figures(np.sqrt(np.pi) * radii[at], 4)} "
                f"µm up, against {ranks[at]} seen. The limits may be too high; `porosity assess` "
                "gives each defect's own.",
            )
        )
    low, high = np.sqrt(np.pi) * np.array([sample.lowest_um or radii[-1], radii[0]])
    if critical_um is not None and (critical_um < low or (governs and critical_um > high)):
        remedy = "Resolve smaller ones" if critical_um < low else "Scan a larger volume"
        notes.append(
            Note.warning(
                "particle-sizes-extrapolated",
                f"The {particles.name} that fail at the root (√area from {figures(critical_um, 3)} "
                f"µm) lie outside the sizes seen ({figures(low, 3)} to {figures(high, 4)} µm), so "
                f"their number is extrapolated. {remedy}.",
            )
        )
    return notes


def floor_warnings(bar: NotchedBar, limits: pd.DataFrame) -> list[str]:
    """σ_w2 is that of a crack as deep as the groove. A defect at the root makes it deeper."""
    groove, metal = bar.groove, bar.metal
    at_root = (
        np.pi * groove.diameter_mm * sum(each.across_rim(SIZES_UM) for each in metal.particles)
    )
    for percent, limit in limits["limit_amplitude_mpa"].items():
        size = size_exceeded(at_root, percent)
        deeper = replace(groove, depth_mm=groove.depth_mm + _DEPTH * size * MM_PER_UM)
        floor = metal.resistance.long_crack_limit(deeper, metal.hardness.mean_hv)
        lowered = max(floor, float(stress_at(bar.root_risk, percent)))
        if lowered < 0.9 * limit:
            return [
                Note.warning(
                    "floor-ignores-defects",
                    "The long-crack floor leaves out that defects deepen the groove. In "
                    f"{100 - percent:.3g} % of bars the root cuts one of √area = "
                    f"{figures(size, 3)} µm or more; with its depth added, the range at "
                    f"{percent:g} % survival is {2 * lowered:.0f} MPa.",
                )
            ]
    return []


def net_section_warnings(bar: NotchedBar, limits: pd.DataFrame) -> list[str]:
    governed = limits["limit_amplitude_mpa"][limits["mechanism"] == NET_SECTION]
    if governed.empty:
        return []
    metal, critical = bar.metal, CriticalSize(SURFACE, bar.metal.resistance, None)
    size = float(critical(governed.iloc[0] * metal.interference, metal.hardness.mean_hv))
    return [
        Note.warning(
            "net-section-governs",
            f"From {governed.index[0]:g} % survival on, the limit is set by defects in the net "
            f"section (√area from {figures(size, 4)} µm) that fail under the nominal stress alone. "
            "Miyazaki's (39) leaves them out. Check that the metal can hold defects so large.",
        )
    ]


def strength_warnings(
    bar: NotchedBar, material: Material, stress_ratio: float, amplitude_mpa: float
) -> list[str]:
    """At the median limit."""
    notes: list[str] = []
    local_range = 2 * amplitude_mpa * bar.groove.kt
    peak = local_range * max(1, abs(stress_ratio)) / abs(1 - stress_ratio)
    if material.yield_strength_mpa and peak > material.yield_strength_mpa:
        notes.append(
            Note.warning(
                "root-yields",
                f"At the median limit the elastic stress at the root, {peak:.0f} MPa, exceeds the "
                "yield strength. The model is elastic.",
            )
        )
    if material.group.endswith("aluminium"):
        notes.append(
            Note.warning(
                "threshold-overrates-aluminium",
                "Miyazaki's small-crack threshold follows from hardness, like Murakami's, which "
                "overrates some cast aluminium. His model was tested on AC4B-T6 alone.",
            )
        )
    return notes


def defect_warnings(
    bar: NotchedBar, material: Material, stress_ratio: float, amplitude_mpa: float, size_um: float
) -> list[str]:
    """``size_um`` is the √area that the root is taken to bear at the median limit."""
    notes: list[str] = []
    if size_um > murakami.LARGEST_SIZE_UM or size_um > 1e3 * bar.groove.radius_mm:
        notes.append(
            Note.warning(
                "root-defects-large",
                f"The defects at the root (√area from {figures(size_um, 4)} µm) are larger than "
                "the root radius or than 1 mm, so they are no small cracks in the root's stress "
                "field.",
            )
        )
    gradient = float(SURFACE.gradient_factor(size_um, bar.groove))
    tolerated = 2 * amplitude_mpa * bar.groove.kt * bar.metal.interference * gradient
    own = float(methods.limit_range(methods.SELECTED, material, stress_ratio, size_um))
    if own < 0.9 * tolerated:
        notes.append(
            Note.warning(
                "root-defect-overrated",
                f"The model lets a surface defect of √area = {figures(size_um, 3)} µm bear a local "
                f"range of {tolerated:.0f} MPa. `porosity assess` gives it only {own:.0f} MPa in "
                f"this material, so the limits may be {100 * (tolerated / own - 1):.0f} % too "
                "high.",
            )
        )
    return notes
