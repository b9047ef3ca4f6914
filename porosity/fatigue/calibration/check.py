"""The written material, put to the tests that it came from."""

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note
from porosity.fatigue.calibration.fit import Fit
from porosity.fatigue.material import Material
from porosity.fatigue.methods import SELECTED, limit_range, select_method, title_of
from porosity.fatigue.strength import long_crack_threshold, plain_limit_range

SIZE_MODELS = ("el-haddad", "murakami")
_TOO_HIGH, _TOO_LOW = 1.05, 0.8
# Aigner's widest scatter, with the defects' sizes still in it, is 1 : 1.39.
_WIDEST_SCATTER = 1.6


def selected_method_curve(material: Material, fit: Fit, size_um: np.ndarray) -> np.ndarray | None:
    """What ``assess`` gives for surface defects at the fit's stress ratio, if it can."""
    try:
        return limit_range(SELECTED, material, fit.stress_ratio or 0.0, size_um)
    except InputError:
        return None


def material_warnings(material: Material, fits: list[Fit]) -> list[str]:
    warnings, has_el_haddad = _obstacles(material), any(fit.model == "el-haddad" for fit in fits)
    for fit in fits:
        if (fit.scatter_ts or 0) > _WIDEST_SCATTER:
            warnings.append(
                Note.warning(
                    "calibration-scatter",
                    f"The tests scatter widely about the curve of {title_of(fit.model)} (T_S = 1 : "
                    f"{fit.scatter_ts:.2f}). Check that they are of one material, and in one unit.",
                )
            )
        if fit.model == "el-haddad" or (fit.model == "murakami" and not has_el_haddad):
            warnings += _against_defects(material, fit)
        elif fit.model == "mean-stress":
            warnings += _against_ratios("limit", fit, fit.curve(fit.x))
        elif fit.model == "newman":
            ours = [long_crack_threshold(material, ratio) for ratio in fit.x.tolist()]
            warnings += _against_ratios("threshold", fit, np.array(ours))
    return list(dict.fromkeys(warnings))


def _obstacles(material: Material) -> list[str]:
    try:
        select_method(material)
    except InputError as too_few_values:
        return [
            Note.warning(
                "material-incomplete", f"`assess` cannot use the file yet. {too_few_values}"
            )
        ]
    try:
        plain_limit_range(material, -1.0)
    except InputError as error:
        ratio = material.fatigue_limit_stress_ratio
        return [
            Note.warning(
                "material-one-stress-ratio",
                f"`assess` can use the file only with --stress-ratio {ratio:g}. {error}",
            )
        ]
    return []


def _against_defects(material: Material, fit: Fit) -> list[str]:
    """The file may join values from several sources, so its method need not be this fit."""
    sizes = np.quantile(fit.x, [0.1, 0.5, 0.9])
    ours = selected_method_curve(material, fit, sizes)
    if ours is None:
        return []
    with np.errstate(divide="ignore"):
        fractions = ours / fit.curve(sizes)
    title = title_of(select_method(material).method)
    start = f"At R = {fit.stress_ratio:g}, `assess` ({title}) gives limits up to"
    if fractions.max() > _TOO_HIGH:
        return [
            Note.warning(
                "calibration-unsafe",
                f"{start} {fractions.max() - 1:.0%} above the fit to these tests, which is unsafe. "
                "Calibrate from these tests alone, without other tables and --material.",
            )
        ]
    if fractions.min() < _TOO_LOW:
        return [
            Note.warning(
                "calibration-conservative",
                f"{start} {1 - fractions.min():.0%} below the fit to these tests, on the safe "
                "side.",
            )
        ]
    return []


def _against_ratios(quantity: str, fit: Fit, ours: np.ndarray) -> list[str]:
    return [
        Note.warning(
            "mean-stress-unsafe",
            f"At R = {ratio:g}, the model's {quantity} is {fraction - 1:.0%} above the tested one, "
            "which is unsafe. For that ratio, calibrate from its tests alone.",
        )
        for ratio, fraction in zip(fit.x, ours / fit.y, strict=True)
        if fraction > _TOO_HIGH
    ]
