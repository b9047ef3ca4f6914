"""Calibration against simulated tests of known parameters, and against Schuscha's limits.

The simulations write out each closed form themselves, so that they share no formula with the fits.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from porosity._notes import Notes
from porosity.fatigue.calibration.calibration import calibrate
from porosity.fatigue.calibration.fit import Estimate
from porosity.fatigue.calibration.sensitivity import SENSITIVITY, fit_sensitivity
from porosity.validation.row import Row
from porosity.validation.sn import simulated_lives

TOPIC = "Calibration"
_RUNS = 4


def el_haddad_tests(
    random: np.random.Generator, sizes_um: tuple[float, float] = (15, 1500), count: int = 40
) -> pd.DataFrame:
    """Δσ₀ = 420 MPa, ΔK_th,lc = 6 MPa√m."""
    size = np.exp(random.uniform(np.log(sizes_um[0]), np.log(sizes_um[1]), count))
    internal = random.random(count) < 0.3
    a0_um = 1e6 / np.pi * (6 / (np.where(internal, 0.5, 0.65) * 420)) ** 2
    tests = _tested(random, 420 * np.sqrt(a0_um / (size + a0_um)))
    return tests.assign(sqrt_area_um=size, location=np.where(internal, "internal", "surface"))


def murakami_tests(
    random: np.random.Generator, hardnesses: tuple[float, ...] = (70, 110, 160), m: float = 4.0
) -> pd.DataFrame:
    """C₁ = 0.9, C₂ = 60."""
    size = np.exp(random.uniform(np.log(30), np.log(900), 45))
    hardness = np.resize(hardnesses, len(size))
    tests = _tested(random, 2 * 0.9 * (hardness + 60) / size ** (1 / (2 * m)))
    return tests.assign(sqrt_area_um=size, hardness_hv=hardness, location="surface")


def mean_stress_tests(random: np.random.Generator) -> pd.DataFrame:
    """M = 0.25: at R = 0 the limit is that at R = −1 over 1 + M."""
    levels = np.repeat([0.94, 0.98, 1.02, 1.06, 1.25, 1.5], 5)
    series = [
        simulated_lives(random, limit * levels, limit).assign(stress_ratio=ratio)
        for ratio, limit in ((-1, 400.0), (0, 400 / 1.25))
    ]
    return pd.concat(series)


def growth_rates(random: np.random.Generator) -> pd.DataFrame:
    """ΔK_th,lc = 5 MPa√m, C = 1e-11 m/cycle, m = 3.2; rates scatter by 20 %, and ΔK by 1 %."""
    k_range = 5 * (1 + np.geomspace(0.01, 4, 40))
    rate = 1e-11 * (k_range**3.2 - 5**3.2) * random.lognormal(0, 0.2, 40)
    measured = k_range * random.lognormal(0, 0.01, 40)
    return pd.DataFrame({"delta_k_mpa_sqrt_m": measured, "da_dn_m_per_cycle": rate})


def r_curve_points(random: np.random.Generator) -> pd.DataFrame:
    """From 2.5 to 8 MPa√m, with weights of 0.4 and 0.6 over 40 and 800 µm; scatter of 2 %."""
    extension = np.geomspace(5, 5000, 30)
    unbuilt = 0.4 * np.exp(-extension / 40) + 0.6 * np.exp(-extension / 800)
    threshold = (8 - 5.5 * unbuilt) * random.lognormal(0, 0.02, 30)
    return pd.DataFrame({"crack_extension_um": extension, "threshold_mpa_sqrt_m": threshold})


def hardness_pairs(random: np.random.Generator) -> pd.DataFrame:
    """HV = 70 + 0.18·yield strength, ± 3."""
    strength = np.linspace(180, 300, 8)
    hardness = 70 + 0.18 * strength + random.normal(0, 3, 8)
    return pd.DataFrame({"yield_strength_mpa": strength, "hardness_hv": hardness})


class Case(NamedTuple):
    simulate: Callable[[np.random.Generator], pd.DataFrame]
    truth: dict[str, float]


CASES = {
    "el-haddad": Case(
        el_haddad_tests, {"fatigue_limit_range_mpa": 420, "threshold_long_mpa_sqrt_m": 6}
    ),
    "murakami": Case(murakami_tests, {"murakami_c1": 0.9, "murakami_c2": 60, "murakami_m": 4}),
    "mean-stress": Case(mean_stress_tests, {SENSITIVITY: 0.25}),
    "crack-growth": Case(growth_rates, {"threshold_long_mpa_sqrt_m": 5, "growth_m": 3.2}),
    "r-curve": Case(
        r_curve_points,
        {
            "threshold_effective_mpa_sqrt_m": 2.5,
            "threshold_long_mpa_sqrt_m": 8,
            "closure_length_1_um": 40,
            "closure_length_2_um": 800,
        },
    ),
    "hardness": Case(hardness_pairs, {"slope_hv_per_mpa": 0.18}),
}


def recovered(model: str, seed: int) -> dict[str, Estimate]:
    """The parameters that `calibrate` finds in one simulated table."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.csv"
        CASES[model].simulate(np.random.default_rng(seed)).to_csv(path, index=False)
        result = calibrate(path, model=model if model in ("el-haddad", "murakami") else None)
    fits = [*result.fits[0], result.hardness_line]
    return next(fit for fit in fits if fit and fit.model == model).parameters


def rows() -> list[Row]:
    # Table 2 gives the limit at R = 0 to two digits, which leaves M open by 0.008.
    limits = {-1.0: Estimate(1.0), 0.0: Estimate(0.79), 0.5: Estimate(0.58)}
    m = fit_sensitivity(limits, Notes())[SENSITIVITY].value
    found = [Row(TOPIC, "M from the tested limits", "Schuscha, Tables 2 and 5", 0.269, m, 0.008)]
    for model, case in CASES.items():
        # One fit in twenty misses by chance, so several are averaged.
        runs = [recovered(model, seed) for seed in range(_RUNS)]
        for key, truth in case.truth.items():
            value, low, high = np.mean([run[key] for run in runs], axis=0).tolist()
            margin = high - value if truth > value else value - low
            source = f"Mean of {_RUNS} simulated tables, against one fit's 95 % confidence interval"
            found.append(Row(TOPIC, f"{model}: {key}", source, truth, value, margin))
    return found


def _tested(random: np.random.Generator, limit_mpa: np.ndarray) -> pd.DataFrame:
    stress = limit_mpa * np.exp(random.uniform(-0.1, 0.55, len(limit_mpa)))
    return simulated_lives(random, stress, limit_mpa)
