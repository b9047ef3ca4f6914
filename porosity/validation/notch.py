"""Schuscha's Tables 6 and 7, from generated pores at default settings. Nothing is fitted.

His pores' shapes are not published. Each specimen's number is the seed of its stand-ins.
"""

from dataclasses import replace

import pandas as pd

from porosity._parallel import Workers, thread_count
from porosity.defects.population import Population
from porosity.fatigue.limits import NSIF_LIMIT, nsif_limits
from porosity.fatigue.material import Material
from porosity.fatigue.strength import long_crack_threshold, plain_limit_range
from porosity.notch.study import study_notches
from porosity.synthesis.generation import grow_population
from porosity.synthesis.plan import Request, make_plan
from porosity.validation.row import Row

SLOW = True

# By specimen: the ECD, and the modelled and the tested range in MPa.
_TABLE_6 = {31: ("6.77mm", 122, "128"), 32: ("8.65mm", 102, "125"), 34: ("5.83mm", 162, "150–175")}
# By element size in µm: the opening angle, K_t, λ, and the limit over that at 500 µm.
_TABLE_7 = {
    500: (171.5, 2.97, 0.914, 1.0),
    250: (170.5, 3.27, 0.904, 0.96),
    167: (170.7, 3.42, 0.906, 0.97),
    125: (171.4, 3.54, 0.913, 0.99),
}
_PORES_A_SPECIMEN = 3
# The finest meshes take 2 GB each.
_MOST_AT_ONCE = 2

_OTHER_PORE = (
    "His pore's shape is not published. Ours is a generated one of the same ECD, with tighter "
    "bends, and its hot spot is refined. 171° is about the angle of a sphere."
)
_OTHER_MESH = "Our hot spots are refined at every element size, so the limit hardly moves."


def rows() -> list[Row]:
    steel = Material.load("g21mn5")
    pores = {
        number: grow_population(
            make_plan(Request(_PORES_A_SPECIMEN, {"ecd": ecd, "type": "globular"}, seed=number)),
            Workers(),
        )
        for number, (ecd, _, _) in _TABLE_6.items()
    }
    first = replace(pores[31], table=pores[31].table.head(1))

    def study_pores(job: tuple[Population, str | None]) -> Population:
        own, size = job
        study = study_notches(own, steel, specimen_diameter="30mm", element_size=size, workers=1)
        return study.pores

    jobs = [*((first, f"{size}um") for size in _TABLE_7), *((own, None) for own in pores.values())]
    results = list(Workers(min(thread_count(None), _MOST_AT_ONCE)).map(study_pores, jobs))
    meshes = pd.concat([result.table for result in results[: len(_TABLE_7)]])
    specimens = dict(zip(_TABLE_6, results[len(_TABLE_7) :], strict=True))
    return [*table_6(specimens, steel), *table_7(meshes)]


def table_6(specimens: dict[int, Population], steel: Material) -> list[Row]:
    """Equation (10) for each specimen's studied pores."""
    found = []
    for ratio in (-1, 0):
        reason = (
            f"The mean of {_PORES_A_SPECIMEN} generated globular pores in a 30 mm bar. The paper "
            "gives neither his pores' shapes, nor R, nor the material's values. Assumed here: "
            f"Δσ₀ = {plain_limit_range(steel, ratio):.0f} MPa, ΔK_th,lc = "
            f"{long_crack_threshold(steel, ratio):.2f} MPa√m and ν = {steel.poisson_ratio}."
        )
        for number, pores in specimens.items():
            _, modelled, tested = _TABLE_6[number]
            mean = float(nsif_limits(pores, steel, ratio).mean())
            quantity = f"Table 6: limit range of specimen {number} (tested {tested}), R = {ratio}"
            found.append(_row(quantity, 6, modelled, mean, 0.5, "MPa", reason))
    return found


def table_7(meshes: pd.DataFrame) -> list[Row]:
    """``meshes`` has one pore's results, with a row for each of the table's element sizes."""
    meshes = meshes.assign(ratio=meshes[NSIF_LIMIT] / meshes[NSIF_LIMIT].iloc[0])
    quantities = (
        ("opening angle", "opening_angle_deg", 0.05, "°", _OTHER_PORE),
        ("K_t", "kt", 0.005, "", _OTHER_PORE),
        ("Williams' λ", "williams_eigenvalue", 0.0005, "", _OTHER_PORE),
        ("limit over that at 500 µm", "ratio", 0.005, "", _OTHER_MESH),
    )
    return [
        _row(f"Table 7: {name}, elements of {size} µm", 7, his[place], ours, within, unit, why)
        for place, (name, column, within, unit, why) in enumerate(quantities)
        for (size, his), ours in zip(_TABLE_7.items(), meshes[column], strict=True)
        if (column, size) != ("ratio", 500)
    ]


def _row(
    quantity: str, table: int, his: float, ours: float, tolerance: float, unit: str, reason: str
) -> Row:
    # A solve that failed is no known reason, and must fail the command.
    reason = "" if pd.isna(ours) else reason
    source = f"Schuscha, Table {table}"
    return Row("Notch study", quantity, source, his, ours, tolerance, unit, reason)
