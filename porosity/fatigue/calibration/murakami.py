"""Murakami's C₁, C₂ and m from tests with killer-defect sizes, Aigner (5)."""

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Note, Notes
from porosity.defects.population import SURFACE
from porosity.fatigue.calibration.defect_size import (
    fit_strength,
    inverse,
    life_parameters,
    projected,
)
from porosity.fatigue.calibration.fit import Estimate, Fit, profile
from porosity.fatigue.murakami import C1, LARGEST_SIZE_UM, M, Murakami
from porosity.fatigue.sn.censored import CensoredFit

# What a material file takes.
_EXPONENTS = (1.0, 20.0)
# HV + C₂ of the softest specimens is sought between these multiples of their hardness.
_SUM_OVER_HARDNESS = (0.02, 50.0)


def fit_murakami(
    frame: pd.DataFrame, hardness_hv: float, usual_c2: float, k2: float | None, notes: Notes
) -> Fit:
    """A constant that the tests leave open is held, and has no confidence intervals.

    The points are moved to a surface defect in metal of ``hardness_hv`` at R = −1.
    """
    frame = frame[frame["sqrt_area_um"] > 0]
    sizes = frame["sqrt_area_um"].to_numpy()
    hardness = frame["hardness_hv"].fillna(hardness_hv).to_numpy()
    if not len(frame):
        raise InputError("No test has a defect. Give the killer defects' sizes.")
    # Each test's range at 1 µm, for C₁ = 1 at the surface and HV + C₂ = 1.
    unit = np.array(
        [
            Murakami(np.inf, hv, ratio, C1[at] / C1[SURFACE], 1 - hv, M).limit(np.array(1.0))
            for hv, ratio, at in zip(
                hardness, frame["stress_ratio"], frame["location"], strict=True
            )
        ]
    )

    def fit_with(c2: np.ndarray, m: float | None) -> CensoredFit:
        offsets = np.log(unit * (hardness + c2[:, None]))
        if m is None:
            return fit_strength(frame, [-np.log(sizes) / 2], offsets, k2)
        return fit_strength(frame, [], offsets - np.log(sizes) / (2 * m), k2)

    def fit_c2(m: float | None) -> tuple[Estimate, CensoredFit]:
        softest, held = hardness.min(), usual_c2
        if np.ptp(hardness) > 0.01 * softest:
            low, high = (softest * multiple for multiple in _SUM_OVER_HARDNESS)
            total = profile(lambda sums: fit_with(sums - softest, m), low, high)
            c2 = Estimate(*(value - softest for value in total.estimate))
            if not (total.open_below or total.open_above):
                return c2, total.fit
            held = float(np.clip(usual_c2, c2.low, c2.high))
        held = held if softest + held > 0 else 0.0
        return Estimate(held), fit_with(np.array([held]), m)

    m = Estimate(M)
    if np.ptp(np.log(sizes[frame["failed"]]) if frame["failed"].any() else 0) > 0.1:
        c2, fit = fit_c2(None)
        m = inverse(Estimate(*fit.estimate([0, 1])))
    if not (np.isfinite(m.high) and _EXPONENTS[0] <= m.value <= _EXPONENTS[1]):
        m = Estimate(M)
        c2, fit = fit_c2(M)
    c1 = Estimate.of_logs(fit.estimate([1]))
    notes.warnings += _warnings(c2, m, hardness, sizes)
    line = Murakami(np.inf, hardness_hv, -1.0, c1.value, c2.value, m.value)
    to_reference = 2 * (hardness_hv + c2.value) / (unit * (hardness + c2.value))
    constants = {"murakami_c1": c1, "murakami_c2": c2, "murakami_m": m}
    return Fit(
        "murakami",
        constants | life_parameters(frame, fit),
        sizes,
        projected(frame, fit, k2) * to_reference,
        line.limit,
        -1.0,
        ~frame["failed"].to_numpy(),
        fit.deviation,
    )


def _warnings(c2: Estimate, m: Estimate, hardness: np.ndarray, sizes: np.ndarray) -> list[str]:
    warnings: list[str] = []
    span = f"√area of {sizes.min():.0f} to {sizes.max():.0f} µm"
    if np.isnan(c2.low):
        tested = " to ".join(dict.fromkeys(f"{hv:.0f}" for hv in (hardness.min(), hardness.max())))
        warnings.append(
            Note.warning(
                "murakami-c2-held",
                f"Murakami's C₁ and C₂ cannot be told apart at {tested} HV, so C₂ is held at "
                f"{c2.value:.4g}. The constants hold for that hardness only.",
            )
        )
    if np.isnan(m.low):
        warnings.append(
            Note.warning(
                "murakami-m-held",
                f"Murakami's C₁ and m cannot be told apart with {span}, so m is held at {M:g}. The "
                "constants hold for those sizes only.",
            )
        )
    elif not m.determined:
        warnings.append(
            Note.warning(
                "murakami-m-uncertain",
                f"Murakami's C₁ and m can hardly be told apart: m lies between {m.low:.3g} and "
                f"{m.high:.3g}. Use the two together, and only for {span}.",
            )
        )
    if count := np.count_nonzero(sizes > LARGEST_SIZE_UM):
        warnings.append(
            Note.warning(
                "murakami-size-range",
                f"{count} defects exceed {LARGEST_SIZE_UM:g} µm, where Murakami's model ends.",
            )
        )
    return warnings
