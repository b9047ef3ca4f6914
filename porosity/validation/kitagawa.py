"""The R-curve of the EN AC-46200 preset against tests that none of its values came from."""

import math
from functools import partial

from porosity.defects.ecd import sqrt_area_of
from porosity.fatigue.material import Material
from porosity.fatigue.methods import limit_range
from porosity.validation.row import Row

_row = partial(Row, "Kitagawa–Takahashi")

# Aigner's Table 4 gives amplitudes over this tensile strength.
AIGNER_UNIT_MPA = 326
# By position: the amplitude and scatter index of Table 4, and ξ, σ and μ of Table 5.
_AIGNER = {2: (0.245, 1.256, -0.12, 29.83, 85.10), 3: (0.176, 1.278, -0.19, 168.57, 444.88)}


def aigner_tests(position: int) -> tuple[float, float, float]:
    """The median killer's √area in µm, the amplitude in MPa, and half its 10 to 90 % band."""
    amplitude, scatter, shape, scale, location = _AIGNER[position]
    median_ecd = location + scale / shape * (math.log(2) ** -shape - 1)
    amplitude *= AIGNER_UNIT_MPA
    return sqrt_area_of(median_ecd), amplitude, amplitude * (math.sqrt(scatter) - 1)


def rows() -> list[Row]:
    alloy = Material.load("en-ac-46200-t6")

    def limit(size_um: float) -> float:
        return float(limit_range("r-curve", alloy, -1, size_um))

    reasons = {
        2: "On the unsafe side. The thresholds are Oberreiter's, from another test series, and "
        "the paper gives neither Y nor Δσ₀. Test before relying on the preset.",
        3: "",
    }
    tested = []
    for position, reason in reasons.items():
        size, amplitude, scatter = aigner_tests(position)
        quantity = f"R-curve amplitude at position {position}'s median pore, √area {size:.0f} µm"
        source = "Aigner, Tables 4 and 5 (tests)"
        tested.append(_row(quantity, source, amplitude, limit(size) / 2, scatter, "MPa", reason))
    return [
        *tested,
        _row(
            "R-curve limit at √area 129 µm over that at 103 µm",
            "Oberreiter, Tables 2 and 3 (tests)",
            0.96,
            limit(129) / limit(103),
            0.005,
            reason="On the safe side, and inside the tests' scatter index of 1.08 to 1.23.",
        ),
    ]
