"""The warnings and assumptions that depend on which pores were assessed."""

import pandas as pd

from porosity._notes import Note
from porosity.defects.population import CUT, INTERNAL
from porosity.defects.pore_types import LEAST_GLOBULAR_FULLNESS, UNKNOWN
from porosity.fatigue import notes
from porosity.fatigue.limits import NSIF_LIMIT, SIZE, available_methods
from porosity.fatigue.material import Material
from porosity.fatigue.methods import SELECTED


def table_warnings(
    table: pd.DataFrame, material: Material, stress_ratio: float, opening_angle_deg: float | None
) -> list[str]:
    methods = available_methods(material)
    warnings = notes.range_warnings(SELECTED, material, stress_ratio, table[SIZE])
    others = [
        warning
        for method in methods
        for warning in notes.range_warnings(method, material, stress_ratio, table[SIZE])
        if warning not in warnings
    ]
    if others:
        text = f"For comparison only, not the selected method: {' '.join(others)}"
        warnings.append(Note.warning("other-methods-range", text))
    if "gkd" in methods:
        warnings += notes.opening_angle_warnings(opening_angle_deg)
    return warnings + notes.skipped_methods(material)


def table_assumptions(
    table: pd.DataFrame, opening_angle_deg: float | None, loaded: bool
) -> list[str]:
    assumptions: list[str] = [
        Note.assumption("loading", f"Each pore's limit holds for 50 % survival of {notes.LOADING}.")
    ]
    if loaded:
        assumptions.append(
            Note.assumption(
                "safety-factor", "A safety factor is the limit over the stress, at the same R."
            )
        )
    if cut := int((table["location"] == CUT).sum()):
        assumptions.append(
            Note.assumption(
                "cut-pores-as-surface",
                f"Pores cut by the scan's border ({cut:,}) count as surface pores of the size in "
                "view.",
            )
        )
    if "gkd_type" in table and len(table):
        assumptions.append(Note.assumption("gkd-types", _gkd_assumption(table, opening_angle_deg)))
    return assumptions


def _gkd_assumption(table: pd.DataFrame, opening_angle_deg: float | None) -> str:
    unknown = table["gkd_type"] == UNKNOWN
    parts = []
    if opening_angle_deg is not None:
        parts.append(
            f"takes an opening angle of {opening_angle_deg:g}°, and a_eff = ECD/2 (ECD/4 for a "
            "crack-like pore)"
        )
    elif unknown.any():
        parts.append("takes the lower of types A and B for a pore of unknown shape")
    if (~unknown & table["length_along_load_um"].notna()).any():
        parts.append(
            f"calls a pore crack-like if it fills under {100 * LEAST_GLOBULAR_FULLNESS:g} % of the "
            "sphere with its projected area"
        )
    if NSIF_LIMIT in table and table[NSIF_LIMIT].notna().any():
        parts.append("uses a pore's NSIF where the notch study gave one")
    if (table["location"] != INTERNAL).any():
        parts.append("has no surface factor, so it is too high for pores at the surface")
    return f"The GKD {'; it '.join(parts or ['takes the types that defect_type gives'])}."
