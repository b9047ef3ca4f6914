import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import notched_monte_carlo as simulation
from porosity.reliability.notched import survival
from porosity.reliability.notched.groove import Groove
from porosity.reliability.notched.hardness import Hardness
from porosity.reliability.notched.particles import Branch, Particles
from porosity.reliability.notched.survival import NotchedBar, stress_at
from porosity.validation.miyazaki import AC4B, POROSITY, specimen

# The standard error of each simulated share is about 0.5 %.
BARS = 50_000


def with_indentations(count):
    metal = replace(AC4B, hardness=replace(AC4B.hardness, count=count))
    return replace(specimen(2.0, 0.5), metal=metal)


@pytest.mark.parametrize("indentations", [8, 30])
@pytest.mark.parametrize(
    ("cause", "stress"),
    [
        ((survival.MICRO_CRACK, None), 93),
        ((survival.SURFACE_DEFECT, "porosity"), 93),
        ((survival.INTERIOR_DEFECT, "porosity"), 100),
    ],
)
def test_each_integral_agrees_with_simulated_bars(cause, stress, indentations):
    bar = with_indentations(indentations)
    broken = simulation.simulate_root(bar, stress, BARS, np.random.default_rng(1), [cause])
    ours = simulation.failing(bar.root_risks(stress)[cause])
    assert ours == pytest.approx(broken[cause].mean(), rel=0.02)


def test_half_the_simulated_bars_break_at_the_median_limit():
    bar = with_indentations(30)
    median = float(stress_at(bar.risk, 50))
    causes = list(bar.root_risks(median))
    broken = simulation.simulate_root(bar, median, BARS, np.random.default_rng(1), causes)
    assert np.any(list(broken.values()), axis=0).mean() == pytest.approx(0.5, rel=0.02)


def test_the_net_section_agrees_with_simulated_bars():
    bar = with_indentations(30)
    fraction = simulation.simulate_net_section(
        bar, POROSITY, 110, 2 * BARS, np.random.default_rng(1)
    )
    ours = simulation.failing(bar.net_section_risks(110)[survival.NET_SECTION, "porosity"])
    assert ours == pytest.approx(fraction, rel=0.02)


def test_a_clean_even_matrix_fails_at_equation_17():
    metal = replace(AC4B, particles=(), hardness=Hardness(100, 0, 0.03, 30))
    bar = NotchedBar(Groove(2, 0.5, 5, given_kt=1.4), metal, 0.5)
    expected = 160 * math.sqrt(1 + 4.5 * 0.0336 / 2) / (1.4 * 1.055 * 0.975)
    assert stress_at(bar.risk, [10, 99]) == pytest.approx(expected, rel=1e-4)
    assert bar.governing(expected, math.inf) == (survival.MICRO_CRACK, None)


def test_nothing_at_the_root_fails_below_the_floor():
    bar = specimen(0.3)
    below, above = bar.chapter_risk(bar.floor_mpa * np.array([0.999, 1.001]))
    assert below == 0
    assert math.exp(-above) < 1e-6


def test_the_floor_does_not_hide_pores_that_fail_without_the_groove():
    large = Particles("large", (Branch(0.02, 50, 1000),))
    bar = replace(specimen(0.1), metal=replace(AC4B, particles=(large,)))
    assert stress_at(bar.risk, 90) < 0.8 * bar.floor_mpa


def test_two_types_are_as_one_of_their_joint_density():
    def median(*densities):
        types = [Particles(str(n), (Branch(d, 1, 30),)) for n, d in enumerate(densities)]
        metal = replace(AC4B, particles=types, hardness=replace(AC4B.hardness, count=10**6))
        return stress_at(replace(specimen(2), metal=metal).root_risk, 50)

    assert median(20, 30) == pytest.approx(median(50), rel=1e-4)
    assert median(50) < median(20)


def test_fewer_indentations_cost_most_at_high_survival():
    def limits(count):
        bar = with_indentations(count)
        return stress_at(replace(bar, metal=replace(bar.metal, particles=())).root_risk, [50, 99])

    median, high = limits(8) / limits(1000)
    assert high < median < 1
