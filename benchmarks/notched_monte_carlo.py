"""Miyazaki's counts and survival integrals beside a Monte Carlo simulation of single bars.

    python benchmarks/notched_monte_carlo.py [--bars 100000]

The simulation shares no code with the package. It drops spheres into the metal, cuts them
with the surface, draws a hardness for each, and tests it with the chapter's (26) and (33) as they
stand. Only the parameters and the rings' sizes are taken from the package.
"""

import argparse
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.stats import norm

from porosity.reliability.notched import survival
from porosity.validation import miyazaki

# Radius classes in µm, so that each is dropped into a layer as thick as its largest sphere.
CLASS_STEP = 1.15
LARGEST_UM = 50_000
# By the number of indentations: a defect that needs a softer matrix than this share of the mean,
# which is over 6 standard deviations below it, is not drawn.
SOFTEST = {8: 0.72, 30: 0.85}
BATCH = 5_000


def drop_spheres(particles, least_um, extent_mm3_per_um, power, random):
    """Radii over ``least_um`` in a region that grows as the class's largest radius^power."""
    knees = [branch.from_um for branch in particles.branches if branch.from_um > least_um]
    edges = np.union1d(np.exp(np.arange(*np.log([least_um, LARGEST_UM, CLASS_STEP]))), knees)
    radii, reaches = [], []
    for low, high in pairwise(edges):
        of = [branch for branch in particles.branches if branch.from_um <= low][-1]
        more, fewer = np.exp(-((np.array([low, high]) / of.scale_um) ** of.shape))
        mean = of.density_per_mm3 * (more - fewer) * extent_mm3_per_um * high**power
        fractions = random.uniform(fewer, more, random.poisson(mean))
        radii.append(of.scale_um * (-np.log(fractions)) ** (1 / of.shape))
        reaches.append(np.full(len(fractions), high))
    return np.concatenate(radii), np.concatenate(reaches)


def cut_sizes(radii, reaches, random):
    """√area by Figure 4, for centres at random depths; 0 for spheres that the surface misses."""
    depth = random.uniform(-reaches, reaches)
    out = np.minimum(np.abs(depth), radii)
    segment = radii**2 * np.arccos(out / radii) - out * np.sqrt(radii**2 - out**2)
    area = np.where(depth > 0, np.pi / 2 * radii**2 + 2 * radii * depth, segment)
    return np.sqrt(np.where(np.abs(depth) < radii, area.clip(0), 0))


def surface_count(particles, size_um, area_mm2, random):
    """Cuts over ``size_um`` per mm². No cut has a √area over 1.9 R."""
    radii, reaches = drop_spheres(particles, size_um / 1.9, 2e-3 * area_mm2, 1, random)
    return (cut_sizes(radii, reaches, random) > size_um).sum() / area_mm2


def population_sd(hardness, bars, random):
    return hardness.sd_hv * np.sqrt(hardness.count / random.chisquare(hardness.count - 1, bars))


def gradient_factor(sizes, surface, groove):
    """(32) or (24) until it has lost 1/7, then Creager and Paris' stress below the root."""
    factor, slope = (0.968, 1.021 / 0.968) if surface else (0.9564, 0.3761)
    if groove is None:
        return factor
    loss = slope * sizes / (1e3 * groove.radius_mm)
    below, start = ((1 + x) ** -0.5 + (1 + x) ** -1.5 for x in (loss, 1 / 7))
    kept = np.where(loss < 1 / 7, 1 - loss, 6 / 7 * below / start)
    return factor * np.maximum(kept, 1 / groove.kt)


def broken_by(sizes, stress, surface, groove, metal, bars, random):
    """Deal the defects out to the bars, and see which bars one of them breaks."""
    c1, y = (1.43, 0.65) if surface else (1.56, 0.5)
    loaded = gradient_factor(sizes, surface, groove) * metal.interference * stress
    with np.errstate(over="ignore", divide="ignore"):
        limit_hv = 240 / np.expm1(c1 * 240 / (loaded * sizes ** (1 / 6)))
    hardness, bar = metal.hardness, random.integers(bars, size=len(sizes))
    areas = hardness.load_n / 9.80665 / hardness.mean_hv * limit_hv / 0.3
    sd = population_sd(hardness, bars, random)[bar] * np.sqrt(areas)
    soft = random.normal(hardness.mean_hv, sd) < limit_hv
    long = 2 * y * loaded * np.sqrt(np.pi * sizes * 1e-6) > metal.resistance.threshold
    return np.bincount(bar[soft | long], minlength=bars) > 0


def harmless_um(stress, c1, metal):
    term = 240 / np.log(1 + 240 / (SOFTEST[metal.hardness.count] * metal.hardness.mean_hv))
    local = metal.interference * stress
    return min(
        (c1 * term / local) ** 6, 1e6 / np.pi * (metal.resistance.threshold / 1.3 / local) ** 2
    )


def micro_cracked(stress, area_mm2, rho_mm, metal, bars, random):
    hardness, cell_mm2 = metal.hardness, (metal.micro_crack_um / 1e3) ** 2
    softest = norm.ppf(random.beta(1, area_mm2 / cell_mm2, bars))
    scale = np.sqrt(hardness.load_n / 9.80665 / hardness.mean_hv / cell_mm2)
    hv = hardness.mean_hv + softest * scale * population_sd(hardness, bars, random)
    support = np.sqrt(1 + 4.5 * np.maximum(5e-4 * hv - 0.0164, 0) / rho_mm)
    return 1.6 * hv * support < metal.interference * stress


def simulate_root(bar, stress, bars, random, causes):
    """For each cause, which bars it breaks."""
    metal, rho, regions = bar.metal, bar.groove.radius_mm, bar.regions
    named = {each.name: each for each in metal.particles}
    broken = {cause: np.zeros(bars, bool) for cause in causes}
    locals_ = stress * bar.groove.kt * regions.stress
    for local, area, volume in zip(locals_, regions.area_mm2, regions.volume_mm3, strict=True):
        for mechanism, name in causes:
            if mechanism == survival.MICRO_CRACK:
                broken[mechanism, name] |= micro_cracked(local, area, rho, metal, bars, random)
                continue
            if surface := mechanism == survival.SURFACE_DEFECT:
                least = harmless_um(local, 1.43, metal) / 1.9
                spheres = drop_spheres(named[name], least, 2e-3 * area * bars, 1, random)
                sizes = cut_sizes(*spheres, random)
            else:
                least = harmless_um(local, 1.56, metal) / np.sqrt(np.pi)
                sizes = (
                    np.sqrt(np.pi) * drop_spheres(named[name], least, volume * bars, 0, random)[0]
                )
            broken[mechanism, name] |= broken_by(
                sizes, local, surface, bar.groove, metal, bars, random
            )
    return broken


def simulate_net_section(bar, particles, stress, bars, random):
    """The share of bars broken by a sphere that crosses the net section, in bending."""
    metal, diameter = bar.metal, bar.groove.diameter_mm
    least = harmless_um(stress, 1.43, metal) / 1.9
    radii, reaches = drop_spheres(particles, least, 4e-6 * np.pi * diameter * bars, 2, random)
    sizes = cut_sizes(radii, reaches, random)[random.uniform(0, reaches) < radii]
    at_rim = broken_by(sizes, stress, True, None, metal, bars, random)
    area = np.pi / 4 * diameter**2
    radii, reaches = drop_spheres(particles, least, 2e-3 * area * bars, 1, random)
    sizes = np.sqrt(np.pi) * radii[random.uniform(0, reaches) < radii]
    local = stress * np.sqrt(random.random(len(sizes)))
    return (at_rim | broken_by(sizes, local, False, None, metal, bars, random)).mean()


def failing(risk):
    return float(-np.expm1(-risk))


def show(label, ours, simulated, events):
    error = 100 / np.sqrt(events)
    difference = 100 * (ours / simulated - 1)
    print(
        f"{label:<58}{ours:>10.4g}{simulated:>11.4g}{difference:>+8.2f} %  ±{error:.2f} %",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--bars", type=int, default=100_000)
    batches = max(parser.parse_args().bars // BATCH, 1)
    random = np.random.default_rng(1)
    print(f"{'':<58}{'integral':>10}{'simulated':>11}{'differs':>10}  standard error")
    sizes_um = ((1, 4, 8), (2, 15, 50), (20, 200, 800))
    for particles, sizes in zip(miyazaki.AC4B.particles, sizes_um, strict=True):
        for size in sizes:
            ours = float(particles.surface_count_above(size))
            simulated = surface_count(particles, size, 2e5 / ours, random)
            show(f"Cuts of {particles.name} over {size} µm, per mm²", ours, simulated, 2e5)

    def compare(label, risk, fraction):
        show(label, failing(risk), fraction, fraction * batches * BATCH / (1 - fraction))

    bar = miyazaki.specimen(2.0, 0.5)
    few = replace(bar, metal=replace(bar.metal, hardness=replace(bar.metal.hardness, count=8)))
    iron, pores = miyazaki.IRON.name, miyazaki.POROSITY.name
    cases = [
        ((survival.MICRO_CRACK, None), 93),
        ((survival.SURFACE_DEFECT, pores), 92),
        ((survival.SURFACE_DEFECT, iron), 107),
        ((survival.INTERIOR_DEFECT, pores), 100),
        ((survival.INTERIOR_DEFECT, iron), 113),
    ]
    for each in (bar, few):
        print(f"Share of bars broken, ρ = 2 mm, {each.metal.hardness.count} indentations")
        for cause, stress in cases:
            if each is few and cause[1] == iron:
                continue  # Too many particles to draw.
            runs = [simulate_root(each, stress, BATCH, random, [cause]) for _ in range(batches)]
            label = f"  {' '.join(filter(None, cause))} at {stress} MPa"
            compare(label, each.root_risks(stress)[cause], np.mean([run[cause] for run in runs]))
        causes = list(each.root_risks(91))
        runs = [simulate_root(each, 91, BATCH, random, causes) for _ in range(batches)]
        fraction = np.mean([np.any(list(run.values()), axis=0) for run in runs])
        compare("  all causes at the root at 91 MPa", each.root_risk(91), fraction)
        net = [simulate_net_section(each, miyazaki.POROSITY, 110, BATCH, random) for _ in runs]
        risk = each.net_section_risks(110)[survival.NET_SECTION, pores]
        compare("  net-section porosity at 110 MPa", risk, np.mean(net))


if __name__ == "__main__":
    main()
