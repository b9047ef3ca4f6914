"""Thresholds from crack growth tests: Klesnil and Lukáš's law, the R-curve, and Newman's C_th."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import fdtrc

from porosity._errors import InputError
from porosity._notes import Notes
from porosity._wording import figures
from porosity.fatigue.calibration.el_haddad import THRESHOLD
from porosity.fatigue.calibration.fit import Estimate, Fit, Solution, solve
from porosity.fatigue.kitagawa import Y_SURFACE, RCurve
from porosity.fatigue.material import Material
from porosity.fatigue.mean_stress import newman_factor
from porosity.fatigue.sn.line import CONFIDENCE

EFFECTIVE = "threshold_effective_mpa_sqrt_m"
_FEWEST_POINTS = 5
_FEWEST_FOR_TWO_TERMS = 8
_NEAR_THRESHOLD_M_PER_CYCLE = 1e-9
_LOG_LENGTHS_UM = (0.0, np.log(99_999.0))


def fit_growth(frame: pd.DataFrame, ratio: float, notes: Notes) -> Fit:
    """da/dN = C·(ΔK^m − ΔK_th^m), Schuscha (8).

    Solved for ΔK, which stays finite where the crack stops, while the log of the rate does not.
    """
    k_range, rate = frame["k_range"].to_numpy(), frame["rate"].to_numpy()
    if len(set(rate[rate > 0])) < _FEWEST_POINTS:
        raise InputError(f"It takes {_FEWEST_POINTS} different growth rates. Add points.")
    # Below the threshold a crack rests at any ΔK, so only the highest such ΔK tells anything.
    resting = k_range[(rate == 0) & (k_range <= k_range[rate > 0].min())].max(initial=0)
    k_range, rate = (values[(rate > 0) | (k_range == resting)] for values in (k_range, rate))

    def log_k_range(at: np.ndarray, rates: np.ndarray) -> np.ndarray:
        log_threshold, log_c, m = at
        with np.errstate(divide="ignore"):
            return np.logaddexp(np.log(rates) - log_c, m * log_threshold) / m

    lowest, highest = np.log([k_range.min(), k_range.max()])
    starts = [(lowest - 0.05, np.log(rate.max()) - m * highest, m) for m in (2.5, 5.0)]
    found = solve(
        lambda at: log_k_range(at, rate) - np.log(k_range),
        starts,
        (lowest - 4, -120, 0.5),
        (highest + 0.01, 0, 30),
    )
    threshold = Estimate.of_logs(found.bounds(0))
    if not threshold.determined or threshold.value < k_range.min() / 2:
        raise InputError("The growth rates show no threshold. Add points at lower ΔK.")
    if rate.min() > _NEAR_THRESHOLD_M_PER_CYCLE:
        notes.warn(
            "threshold-extrapolated",
            f"The threshold is extrapolated: the slowest growth is {rate.min():.2g} m/cycle. Add "
            "points near 1e-10 m/cycle.",
        )
    parameters = {
        THRESHOLD: threshold,
        "growth_c_m_per_cycle": Estimate.of_logs(found.bounds(1)),
        "growth_m": Estimate(*found.bounds(2).tolist()),
    }

    def curve(rates: np.ndarray) -> np.ndarray:
        return np.exp(log_k_range(found.values, rates))

    return Fit("crack-growth", parameters, rate, k_range, curve, ratio)


def fit_r_curve(frame: pd.DataFrame, ratio: float, notes: Notes) -> Fit:
    """Oberreiter (20), with a second closure term where an F test calls for it."""
    extension, k_range = frame["extension_um"].to_numpy(), frame["k_range"].to_numpy()
    if len(set(extension)) < _FEWEST_POINTS:
        raise InputError(f"It takes {_FEWEST_POINTS} different crack extensions. Add points.")
    found = _solve_r_curve(extension, k_range, 1)
    if len(extension) >= _FEWEST_FOR_TWO_TERMS and found.squares > 1e-10:
        two, freedom = _solve_r_curve(extension, k_range, 2), len(extension) - 5
        f = max(found.squares - two.squares, 0) / 2 / max(two.squares / freedom, 1e-30)
        found = two if fdtrc(2, freedom, f) < 1 - CONFIDENCE else found
    curve = _r_curve(found.values)
    if curve.threshold <= 1.01 * curve.effective_threshold:
        raise InputError(
            "The threshold does not rise with the crack's extension. Check both columns."
        )
    parameters = {
        key: Estimate.of_logs(found.bounds(n)) for n, key in enumerate((EFFECTIVE, THRESHOLD))
    }
    weights = (
        [found.bounds(4), 1 - found.bounds(4)[[0, 2, 1]]] if len(found.values) > 3 else [[1.0]]
    )
    for n, term in enumerate(np.argsort(curve.lengths_um).tolist(), 1):
        parameters[f"closure_length_{n}_um"] = Estimate.of_logs(found.bounds(2 + term))
        parameters[f"closure_weight_{n}"] = Estimate(*np.clip(weights[term], 0, 1).tolist())
    if extension.min() > min(curve.lengths_um) / 2 or not parameters[EFFECTIVE].determined:
        notes.warn(
            "effective-threshold-uncertain",
            f"ΔK_th,eff is extrapolated or poorly determined: the shortest extension is "
            f"{figures(extension.min(), 3)} µm. Add points at shorter ones.",
        )
    if not all(e.determined for key, e in parameters.items() if key.startswith("closure_length")):
        notes.warn(
            "closure-terms-confounded",
            "The closure lengths and weights can hardly be told apart. Use them only together.",
        )
    return Fit("r-curve", parameters, extension, k_range, curve.resistance, ratio)


def fit_newman(thresholds: dict[float, float], anchor: float, base: Material) -> Fit:
    """Schuscha (5) through the threshold at R = ``anchor``.

    C_th shapes the curve at high R, so it is fitted only to tests that reach there.
    """
    ratios, values = np.array(list(thresholds.items())).T

    def curve(at: np.ndarray, c_th: float) -> np.ndarray:
        factors = newman_factor(np.append(at, anchor), base.newman_alpha, base.newman_s, c_th)
        return thresholds[anchor] * factors[:-1] / factors[-1]

    def squares(c_th: float) -> float:
        return float(np.sum(np.log(curve(ratios, c_th) / values) ** 2))

    c_th, parameters = base.newman_c_th, {}
    if ((ratios >= 0.3) & (ratios < 1)).any() and np.ptp(
        curve(ratios, 1) / curve(ratios, 0)
    ) > 0.01:
        c_th = float(minimize_scalar(squares, bounds=(-1, 5), method="bounded").x)
        parameters = {"newman_c_th": Estimate(c_th)}
    return Fit("newman", parameters, ratios, values, lambda at: curve(at, c_th))


def _r_curve(at: np.ndarray) -> RCurve:
    """From ln ΔK_th,eff, ln ΔK_th,lc, the log of each length, and with two the first's weight."""
    effective, long, *lengths = np.exp(at[:4]).tolist()
    weights = (float(at[4]), 1 - float(at[4])) if len(lengths) > 1 else (1.0,)
    return RCurve(np.inf, long, Y_SURFACE, effective, weights, tuple(lengths))


def _solve_r_curve(extension: np.ndarray, k_range: np.ndarray, terms: int) -> Solution:
    least, most = np.log([k_range.min(), k_range.max()])
    a, b, c = np.log(np.quantile(extension[extension > 0], [0.15, 0.5, 0.85]))
    shapes = [(a,), (c,)] if terms == 1 else [(a, c, 0.5), (a - 1, b, 0.3), (b, c + 1, 0.7)]
    weight = terms - 1
    return solve(
        lambda at: np.log(_r_curve(at).resistance(extension) / k_range),
        [(least, most, *shape) for shape in shapes],
        (least - 2, least - 2, *[_LOG_LENGTHS_UM[0]] * terms, *[0.0] * weight),
        (most + 2, most + 2, *[_LOG_LENGTHS_UM[1]] * terms, *[1.0] * weight),
    )
