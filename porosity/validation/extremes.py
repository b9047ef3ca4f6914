"""Oberreiter's and Aigner's extreme value distributions."""

from porosity.reliability.extreme_values.gev import Gev
from porosity.validation.row import Row

TOPIC = "Extreme values"
# Oberreiter Table 3: √area of the killer defects in µm.
SPECIMEN_A = Gev(95.1, 20.1, 0.43)
SPECIMEN_B = Gev(118.4, 28.1, 0.36)
# Aigner Table 5: their equivalent diameter in µm, and the chance of more than 200 µm. The text
# gives "less than 10 %" and "just above 97 %"; these digits come from scipy's genextreme.
_AIGNER = {
    1: (Gev(104.60, 39.03, 0.03), 0.090),
    2: (Gev(85.10, 29.83, -0.12), 0.006),
    3: (Gev(444.88, 168.57, -0.19), 0.973),
}


def rows() -> list[Row]:
    def table_3(quantity: str, published: float, ours: float, within: float, why: str = "") -> Row:
        return Row(TOPIC, quantity, "Oberreiter Table 3", published, float(ours), within, "µm", why)

    doubled = SPECIMEN_A.scaled(2)
    return [
        table_3("Median defect, specimen A", 103, SPECIMEN_A.quantile(0.5).item(), 0.5),
        table_3("Median defect, specimen B", 129, SPECIMEN_B.quantile(0.5).item(), 0.5),
        table_3("Model B at α = 2: location", 111.3, doubled.location, 0.05),
        table_3("Model B at α = 2: scale", 27.1, doubled.scale, 0.05),
        table_3("Model B at α = 2: median", 122, doubled.quantile(0.5).item(), 0.5),
        table_3(
            "Model B at α = 1.98: location",
            111.3,
            SPECIMEN_A.scaled(1.98).location,
            0.05,
            "The text gives α = 1.98, but the table's values follow from α = 2.",
        ),
        *(
            Row(
                TOPIC,
                f"Chance of a diameter over 200 µm, position {position}",
                "Aigner Table 5, by scipy",
                chance,
                1 - gev.cdf(200).item(),
                0.0005,
            )
            for position, (gev, chance) in _AIGNER.items()
        ),
    ]
