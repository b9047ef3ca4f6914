"""Open hollows that may be pores or the part's shape, assessed as if they were pores."""

import pandas as pd

from porosity._notes import Note
from porosity._wording import in_um, listed
from porosity.defects.population import SURFACE, Population
from porosity.defects.scan_findings import hollow_table
from porosity.fatigue.limits import SIZE
from porosity.fatigue.material import Material
from porosity.fatigue.methods import SELECTED, limit_range
from porosity.fatigue.verdict import Governing


def hollow_limits(pores: Population, material: Material, stress_ratio: float) -> pd.DataFrame:
    """Each undecided hollow, with the limit range of a surface pore of its effective size."""
    table = hollow_table(pores.provenance)
    limits = limit_range(SELECTED, material, stress_ratio, table[SIZE], SURFACE)
    return table.assign(limit_range_mpa=limits)


def hollow_warnings(hollows: pd.DataFrame, governing: Governing, required: float) -> list[Note]:
    """Where an undecided hollow, if it is a pore, changes the verdict or the limit."""
    loaded = "safety_factor" in hollows
    if loaded and len(failing := hollows[hollows["safety_factor"] < required]):
        worst = failing.loc[failing["safety_factor"].idxmin()]
        text = (
            f"Nothing is accepted while an undecided hollow would fail as a pore: id "
            f"{listed(failing['id'])}. {_described(worst)}, at a stress range of "
            f"{worst['applied_range_mpa']:.4g} MPa. If it is the part's shape, mark it with "
            "--air x,y,z and analyse again."
        )
        return [Note.warning("undecided-hollow-fails", text)]
    column = "safety_factor" if loaded else "limit_range_mpa"
    if not (hollows[column] < getattr(governing, column)).any():
        return []
    worst = hollows.loc[hollows[column].idxmin()]
    text = (
        f"An undecided hollow would govern as a pore. {_described(worst)}, in place of "
        f"{governing.limit_range_mpa:.4g} MPa."
    )
    return [Note.warning("undecided-hollow-governs", text)]


def _described(hollow: pd.Series) -> str:
    return (
        f"Hollow {hollow['id']}, of effective √area {in_um(hollow[SIZE])}, has a limit range of "
        f"{hollow['limit_range_mpa']:.4g} MPa"
    )
