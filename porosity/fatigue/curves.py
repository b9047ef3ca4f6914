"""A method's curve at any size or stress, with no population."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from porosity._errors import InputError
from porosity._public import public
from porosity._units import length_um
from porosity.defects.population import LOCATIONS, SURFACE
from porosity.defects.pore_types import CRACK_LIKE, GLOBULAR, UNKNOWN
from porosity.fatigue.material import MaterialSource, as_material
from porosity.fatigue.methods import check_opening_angle, critical_size, limit_range, method_name


@public()
def fatigue_limit(
    sqrt_area: str | ArrayLike,
    material: MaterialSource,
    *,
    method: str | None = None,
    stress_ratio: float = -1.0,
    location: str = SURFACE,
    defect_type: str = UNKNOWN,
    opening_angle_deg: float | None = None,
) -> Any:
    """The fatigue limit range of a defect of this size: a point of the Kitagawa–Takahashi diagram.

    It checks no method's range of validity; :func:`assess` does.

    Parameters
    ----------
    sqrt_area
        The effective √area: a length such as ``"0.5mm"``, or numbers in µm.
    material
        A material, a preset's name or a TOML file.
    method
        ``"kitagawa"``, ``"el-haddad"``, ``"r-curve"``, ``"murakami"`` or ``"gkd"``. By default
        the one that :func:`assess` selects.
    stress_ratio
        Minimum over maximum stress.
    location
        ``"surface"``, ``"near-surface"`` or ``"internal"``.
    defect_type, opening_angle_deg
        For the GKD: ``"crack-like"`` or ``"globular"``, and a notch angle in place of the type's.

    Returns
    -------
    float or numpy.ndarray
        The stress range in MPa at 50 % survival, in the shape of ``sqrt_area``.

    References
    ----------
    docs/assessment.md gives each method's equation and paper.

    Examples
    --------
    >>> import porosity
    >>> steel = porosity.Material(group="steel", hardness_hv=180)
    >>> round(porosity.fatigue_limit("64um", steel, method="murakami"))  # 2·1.43·300/64^(1/6)
    429
    """
    if isinstance(sqrt_area, str):
        sqrt_area = length_um(sqrt_area, "sqrt_area", allow_zero=True)
    _check_defect(location, defect_type, opening_angle_deg)
    load = (method_name(method), as_material(material), stress_ratio)
    sizes = _amounts(sqrt_area, "sqrt_area", "µm")
    limits = limit_range(*load, sizes, location, defect_type, opening_angle_deg)
    return limits if limits.ndim else float(limits)


@public()
def allowable_size(
    stress_range_mpa: str | ArrayLike,
    material: MaterialSource,
    *,
    method: str | None = None,
    stress_ratio: float = -1.0,
    location: str = SURFACE,
    defect_type: str = UNKNOWN,
    opening_angle_deg: float | None = None,
) -> Any:
    """The inverse of :func:`fatigue_limit`: the size up to which a defect endures a stress.

    Parameters
    ----------
    stress_range_mpa
        A range such as ``"150MPa"``, or numbers in MPa.
    material, method, stress_ratio, location, defect_type, opening_angle_deg
        As for :func:`fatigue_limit`.

    Returns
    -------
    float or numpy.ndarray
        The effective √area in µm. It is 0 where even metal without defects fails.

    References
    ----------
    docs/assessment.md gives each method's equation and paper.

    Examples
    --------
    >>> import porosity
    >>> steel = porosity.Material(group="steel", hardness_hv=180)
    >>> round(porosity.allowable_size("429MPa", steel, method="murakami"))
    64
    """
    _check_defect(location, defect_type, opening_angle_deg)
    load = (method_name(method), as_material(material), stress_ratio)
    stresses = _amounts(stress_range_mpa, "stress_range", "MPa")
    sizes = critical_size(*load, stresses, location, defect_type, opening_angle_deg)
    return sizes if sizes.ndim else float(sizes)


def _check_defect(location: str, defect_type: str, opening_angle_deg: float | None) -> None:
    check_opening_angle(opening_angle_deg)
    for name, value, known in (
        ("location", location, LOCATIONS),
        ("defect_type", defect_type, (CRACK_LIKE, GLOBULAR, UNKNOWN)),
    ):
        if value not in known:
            raise InputError(f"{name}={value!r} is unknown. Give one of {', '.join(known)}.")


def _amounts(given: Any, name: str, unit: str) -> np.ndarray:
    try:
        values = np.asarray(given, float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if not (np.isfinite(values) & (values >= 0)).all():
        raise InputError(f"{name} must be text with a unit, or numbers of 0 {unit} or more.")
    return values
