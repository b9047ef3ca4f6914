"""What a method's curve is built for."""

from dataclasses import dataclass

from porosity.fatigue.material import Material


@dataclass(frozen=True)
class Case:
    """One kind of defect, in one material and at one stress ratio.

    ``plain_mpa`` is Δσ₀ there, and ``threshold`` is ΔK_th,lc, or NaN where the material has none.
    """

    material: Material
    stress_ratio: float
    plain_mpa: float
    threshold: float
    location: str
    defect_type: str
    opening_angle_deg: float | None
