"""Murakami's model and Irwin's plastic zone against Aigner's cast aluminium."""

from functools import partial
from statistics import fmean

from porosity.fatigue.material import Material
from porosity.fatigue.methods import limit_range
from porosity.fatigue.murakami import cyclic_plastic_zone_um
from porosity.validation.kitagawa import aigner_tests
from porosity.validation.row import Row

_row = partial(Row, "Murakami")

# Table 3: the yield strength at room temperature and at 150 °C.
_YIELD_MPA = ((277, 245), (207, 187), (198, 184), (273, 233))
# Table 4: the fatigue limit at 150 °C over that at room temperature, by position.
_HOT_OVER_COLD = {2: 0.241 / 0.245, 3: 0.172 / 0.176}


def rows() -> list[Row]:
    cold, hot = Material.load("en-ac-46200-t6"), Material.load("en-ac-46200-t6-150c")

    def amplitude(material: Material, position: int) -> float:
        return float(limit_range("murakami", material, -1, aigner_tests(position)[0])) / 2

    _, tested, scatter = aigner_tests(2)
    loss = 100 * fmean(1 - after / before for before, after in _YIELD_MPA)
    growth = 100 * float(cyclic_plastic_zone_um(1, 1 - 0.107) / cyclic_plastic_zone_um(1, 1) - 1)
    return [
        _row(
            "Amplitude at position 2's median pore",
            "Aigner, Tables 4 and 5 (tests)",
            tested,
            amplitude(cold, 2),
            scatter,
            "MPa",
            "The constants are for steels, and Aigner's own are not published. This is why "
            "Murakami is not the selected method for aluminium.",
        ),
        *(
            _row(
                f"Limit at 150 °C over room temperature, position {position}",
                "Aigner, Table 4 (tests)",
                ratio,
                amplitude(hot, position) / amplitude(cold, position),
                0.005,
                reason="On the safe side. C₁ and C₂ at 150 °C are not published, so the line "
                "with m = 4.05 is made to meet that of m = 3 at 1000 µm.",
            )
            for position, ratio in _HOT_OVER_COLD.items()
        ),
        _row("Mean loss of yield strength at 150 °C", "Aigner, section 3.4", 10.7, loss, 0.05, "%"),
        _row("Growth of the plastic zone by it", "Aigner, section 3.4", 25.4, growth, 0.05, "%"),
    ]
