"""El Haddad's Δσ₀ and ΔK_th,lc from tests with killer-defect sizes, at one stress ratio."""

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Notes
from porosity.defects.population import INTERNAL
from porosity.fatigue.calibration.defect_size import fit_strength, life_parameters, projected
from porosity.fatigue.calibration.fit import Estimate, Fit, profile
from porosity.fatigue.kitagawa import Y_INTERNAL, Y_SURFACE, ElHaddad, crack_limit
from porosity.fatigue.sn.censored import CensoredFit

LIMIT, THRESHOLD = "fatigue_limit_range_mpa", "threshold_long_mpa_sqrt_m"
# a₀ is sought up to this factor beyond the tested sizes.
_REACH = 100.0


def fit_el_haddad(frame: pd.DataFrame, ratio: float, k2: float | None, notes: Notes) -> Fit:
    # An internal defect acts as a smaller one at the surface.
    shrink = np.where(frame["location"] == INTERNAL, (Y_INTERNAL / Y_SURFACE) ** 2, 1.0)
    sizes = frame["sqrt_area_um"].to_numpy() * shrink
    if not sizes.any():
        raise InputError("No test has a defect. Give the killer defects' sizes.")

    def threshold_per_mpa(a0_um: np.ndarray) -> np.ndarray:
        return 1 / crack_limit(1.0, Y_SURFACE, a0_um)

    def fit_on(a0_um: np.ndarray) -> CensoredFit:
        shapes = [ElHaddad(1.0, k, Y_SURFACE).limit(sizes) for k in threshold_per_mpa(a0_um)]
        return fit_strength(frame, [], np.log(shapes), k2)

    a0 = profile(fit_on, sizes[sizes > 0].min() / _REACH, sizes.max() * _REACH)
    limit = Estimate.of_logs(a0.fit.estimate([1]))
    threshold = Estimate.of_logs(a0.fit.estimate([1], np.log(threshold_per_mpa(a0.grid))))
    limit = limit._replace(high=np.inf) if a0.open_below else limit
    threshold = threshold._replace(high=np.inf) if a0.open_above else threshold
    for name, estimate, remedy in (
        ("Δσ₀", limit, "smaller defects or none"),
        ("ΔK_th,lc", threshold, "larger defects"),
    ):
        if not estimate.determined:
            notes.warn(
                "el-haddad-confounded",
                f"The tests cannot tell El Haddad's Δσ₀ and ΔK_th,lc apart: {name} is open by over "
                f"a factor of two, so only its lower bound is used. Add tests with {remedy}.",
            )
    hardness = frame["hardness_hv"]
    if hardness.max() > 1.1 * hardness.min():
        notes.warn(
            "hardness-pooled",
            f"El Haddad's curve pools metal of {hardness.min():.0f} to {hardness.max():.0f} HV, "
            "and is too high for the softer metal. Calibrate each alone, or use --model murakami.",
        )
    return Fit(
        "el-haddad",
        {
            LIMIT: limit,
            THRESHOLD: threshold,
            "a0_um": a0.estimate,
            **life_parameters(frame, a0.fit),
        },
        sizes,
        projected(frame, a0.fit, k2),
        ElHaddad(limit.value, threshold.value, Y_SURFACE).limit,
        ratio,
        ~frame["failed"].to_numpy(),
        a0.fit.deviation,
    )
