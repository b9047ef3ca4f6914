"""Williams' eigenvalue, and the GKD's stand-in notches against Schuscha's specimens."""

import math
from functools import partial

from porosity.defects.ecd import sqrt_area_of
from porosity.defects.population import INTERNAL
from porosity.defects.pore_types import GLOBULAR
from porosity.fatigue.gkd import williams_eigenvalue
from porosity.fatigue.material import Material
from porosity.fatigue.methods import limit_range
from porosity.fatigue.strength import long_crack_threshold
from porosity.validation.row import Row

_row = partial(Row, "GKD")

_EIGENVALUES = {0: 0.5, 45: 0.5050, 90: 0.5445, 135: 0.6736}
_TABLE_7 = {171.5: 0.914, 170.5: 0.904, 170.7: 0.906, 171.4: 0.913}
# By specimen: the ECD in µm and the tested range in MPa. No. 34 ran out at 150 and broke at 175.
_TABLE_6 = {31: (6770, 128.0), 32: (8650, 125.0), 34: (5830, 162.5)}


def rows() -> list[Row]:
    steel = Material.load("g21mn5")

    def limit(ecd_um: float, stress_ratio: float, angle: float | None = None) -> float:
        size = sqrt_area_of(ecd_um)
        return float(limit_range("gkd", steel, stress_ratio, size, INTERNAL, GLOBULAR, angle))

    def eigenvalue(angle: float, source: str, known: float, tolerance: float) -> Row:
        ours = float(williams_eigenvalue(angle))
        reason = "The table rounds the angle too; 170.45° gives 0.9041." if angle == 170.5 else ""
        return _row(f"Williams' λ at {angle:g}°", source, known, ours, tolerance, reason=reason)

    crack = long_crack_threshold(steel, -1) / math.sqrt(math.pi * 3e-3)
    return [
        *(eigenvalue(at, "Williams' equation", known, 5e-5) for at, known in _EIGENVALUES.items()),
        *(eigenvalue(at, "Schuscha, Table 7", known, 5e-4) for at, known in _TABLE_7.items()),
        _row("Limit range at 0°, ECD 6 mm", "ΔK/√(πa)", crack, limit(6000, -1, 0), 1e-6, "MPa"),
        *(
            _row(
                f"Type B limit range of specimen {number} at R = {stress_ratio}",
                "Schuscha, Table 6 (tests)",
                tested,
                limit(ecd, stress_ratio),
                12.5 if number == 34 else 0.5,
                "MPa",
                "The table does not state its stress ratio, and each figure is one specimen.",
            )
            for number, (ecd, tested) in _TABLE_6.items()
            for stress_ratio in (-1, 0)
        ),
    ]
