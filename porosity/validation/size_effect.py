"""Oberreiter's size effect between a specimen and one of twice its volume."""

from dataclasses import replace

from porosity.fatigue.material import Material
from porosity.fatigue.methods import limit_range
from porosity.fatigue.size_effect import kappa_from_scatter, local_kappa, strength_ratio
from porosity.reliability.extreme_values.gev import Gev
from porosity.validation.extremes import SPECIMEN_A
from porosity.validation.row import Row

TOPIC = "Size effect"
_VOLUME_RATIO = 1.98
_UNPUBLISHED = "The paper gives neither Δσ₀ nor Y; this is the preset's Δσ₀ with Y = 0.65."


def rows() -> list[Row]:
    ratios = [
        Row(
            TOPIC,
            f"Strength ratio at α = 1.98, κ = {kappa:g}",
            "Oberreiter Table 5",
            published,
            float(strength_ratio(_VOLUME_RATIO, 1, kappa)),
            0.005,
        )
        for kappa, published in ((10, 0.93), (39.3, 0.98), (13.8, 0.95))
    ]
    models = [
        Row(TOPIC, f"Model κ, {name}", "Oberreiter Figure 13", 13.8, _kappa(gev), 0.05, reason=why)
        for name, gev, why in (
            ("Gumbel scaling (27)", replace(SPECIMEN_A, shape=0.0), _UNPUBLISHED),
            ("GEV scaling (10)", SPECIMEN_A, f"{_UNPUBLISHED} The two scalings bracket 13.8."),
        )
    ]
    return [
        Row(TOPIC, "κ from T_S = 1.08", "Oberreiter (2)", 39.3, kappa_from_scatter(1.08), 0.05),
        *ratios,
        Row(
            TOPIC,
            "κ of the tests",
            "Oberreiter (18)",
            15.27,
            local_kappa(_VOLUME_RATIO, 0.96),
            0.005,
            reason="The tested strength ratio is printed as 0.96; 15.27 needs 0.956.",
        ),
        *models,
    ]


def _kappa(largest: Gev) -> float:
    """(18) to (28): the R-curve's limit at the median defect of each volume."""
    medians = [largest.scaled(ratio).quantile(0.5) for ratio in (1, _VOLUME_RATIO)]
    small, large = limit_range("r-curve", Material.load("en-ac-46200-t6"), -1, medians)
    return local_kappa(_VOLUME_RATIO, large / small)
