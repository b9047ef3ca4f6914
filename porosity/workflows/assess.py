"""Defects, a material and a load in; limits and a verdict out."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from porosity._errors import InputError, refuse_without
from porosity._public import public
from porosity.defects.selection import select
from porosity.defects.source import Source
from porosity.fatigue.assessment import Assessment, assess_defects, check_settings, peak_stress
from porosity.fatigue.material import MaterialSource, as_material
from porosity.fatigue.material_file import with_mean_stress
from porosity.reliability.part.field_assessment import assess_in_field
from porosity.reliability.scan_assessment import with_unscanned_risk
from porosity.stress_field.load_cycle import in_service
from porosity.stress_field.loading import as_stress_field
from porosity.stress_field.stress_field import StressField


@public("assess", "pores")
def assess(
    pores: Source,
    material: MaterialSource,
    *,
    stress_ratio: float = -1.0,
    stress_range_mpa: str | ArrayLike | None = None,
    peak_range_mpa: str | float | None = None,
    safety_factor: float = 1.0,
    opening_angle_deg: float | None = None,
    smallest_detectable: str | None = None,
    mean_stress: str | float | None = None,
    where: str | Sequence[str] | ArrayLike | None = None,
    stress_field: StressField | str | PathLike[str] | None = None,
    transform: str | PathLike[str] | ArrayLike | None = None,
    field_load: str | None = None,
    load_factor: float | None = None,
) -> Assessment:
    """Find each defect's fatigue limit by every method that the material has the inputs for.

    Parameters
    ----------
    pores
        A population, a result that holds one, a DataFrame, or a path that :func:`load` reads.
    material
        A material, a preset's name or a TOML file.
    stress_ratio
        Minimum over maximum stress.
    stress_range_mpa
        The range in service, for a verdict: such as ``"150MPa"``, or one number a pore (NaN where
        unknown). With a stress field it is the range at the field's peak.
    peak_range_mpa
        With one range a pore: the part's highest, which may lie where no pore was found. The
        undetected pore and the allowable sizes are assessed at it.
    safety_factor
        The least limit over stress that passes.
    opening_angle_deg
        The GKD's notch angle, in place of 45° for crack-like and 135° for globular pores.
    smallest_detectable
        The diameter below which defects may be missing, such as ``"1mm"``. A scan knows its own.
    mean_stress
        ``"fkm"``, ``"goodman"``, ``"gerber"``, ``"soderberg"`` or a measured sensitivity M, in
        place of the material's.
    where
        Assess only the defects or parts that :func:`select` chooses by it.
    stress_field
        A part's FE result, or its file. Each pore is assessed at its own stress.
    transform
        From the scan to the mesh: a 4×4 matrix in mm, or steps such as ``"rx=90 10,0,-5mm"``.
    field_load, load_factor
        Whether the FE result is the cycle's ``"maximum"`` (default), ``"amplitude"`` or
        ``"range"``, and what to multiply it by.

    Returns
    -------
    Assessment
        With the ``verdict``, the ``governing`` defect, and each defect's limits in ``table``.

    References
    ----------
    docs/assessment.md gives each method's equation and paper, and docs/stress-fields.md the FE
    results.

    Examples
    --------
    >>> import porosity
    >>> pores = porosity.generate(count=3, ecd="6mm", seed=1)
    >>> porosity.assess(pores, "g21mn5", stress_ratio=0, stress_range="200MPa").verdict
    'reject'
    """
    metal = with_mean_stress(as_material(material), mean_stress)
    check_settings(metal, stress_ratio, None, safety_factor, opening_angle_deg)
    options: dict[str, Any] = {
        "stress_ratio": stress_ratio,
        "safety_factor": safety_factor,
        "opening_angle_deg": opening_angle_deg,
        "smallest_detectable": smallest_detectable,
    }
    peak = None if peak_range_mpa is None else float(peak_range_mpa)
    chosen = select(pores, where)
    if stress_field is None:
        of_field = {"transform": transform, "field_load": field_load, "load_factor": load_factor}
        refuse_without("--stress-field", "Add the part's FE result.", of_field)
        result = assess_defects(
            chosen, metal, stress_range_mpa=stress_range_mpa, peak_range_mpa=peak, **options
        )
        return with_unscanned_risk(result)
    if peak is not None or np.asarray(stress_range_mpa).ndim:
        raise InputError(
            "--stress-field gives each pore's stress and the peak. Give one --stress-range at most."
        )
    load = (peak_stress(stress_range_mpa, None), field_load, load_factor)
    service = in_service(as_stress_field(stress_field), stress_ratio, *load)
    return assess_in_field(chosen, metal, service, transform, **options)
