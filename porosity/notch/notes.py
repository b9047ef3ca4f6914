"""What a reader of a study's numbers has to know."""

import pandas as pd

from porosity._notes import Note
from porosity.defects.population import Population
from porosity.fatigue.material import Material
from porosity.fatigue.methods import missing_inputs
from porosity.fatigue.point_method import OK
from porosity.notch.pore.settings import CLOSING, Settings

"""Starts each sentence that a record keeps, so that a later study can replace them."""

_FLAGS = {
    "not-converged": "The limit had not settled at the finest mesh",
    "other-depth": "The stored mesh was refined for another a₀, so the limit is rough and likely "
    "low; study the original source into a new folder to refine it for this one",
    "thin-ligament": "The ligament to the surface is thin. It would break early and leave a larger "
    "surface defect, which the model does not follow",
    "thin-bridge": "The hot spot lies on a thin bridge of metal, which may only break and shed its "
    "load; a larger --closing removes it",
    "on-closing": "The hot spot lies on surface that closing made between two lobes, so the limit "
    "depends on that step and may be too low; compare a smaller --closing",
    "sharp-edge": "The highest stress lies on a sharp edge, where K_t has no finite value and "
    "grows with each refinement. The limit holds for that edge, and is too low if only coarse "
    "facets or a repaired hole made it",
    "kt-unresolved": "K_t lies at a bend tighter than the mesh, and may be higher. The limit is "
    "not affected",
    "few-voxels": "The pore is under 10 voxels wide, so the scan has rounded its notches",
    "self-intersecting": "The mesh passes through itself. It was repaired as the union of its "
    "parts, which rounds sharp edges",
    "resampled": "The mesh could not be used as it is. It was resampled, which rounds sharp edges",
    "voxel-steps": "The mesh has the steps of voxels. They were smoothed, but what is left raises "
    "K_t and lowers the limit; `porosity analyse` places a pore surface more exactly from the grey "
    "values",
    "element-size": "--element-size is over ECD/4, so smaller elements were used",
    "long-secant": "--secant is over half the ECD, so the opening angle and the NSIF say little "
    "about the notch. The limit is not affected",
    "el-haddad": "El Haddad's limit is lower than that of the lone cavity, and is given in its "
    "place: the pore is small against a₀, near a surface or in a cluster",
}


def study_warnings(table: pd.DataFrame) -> list[str]:
    """One sentence for each cause of a missing result, and for each flag."""
    missing = table[table["notch_status"].notna() & (table["notch_status"] != OK)]
    warnings: list[str] = [
        Note.warning(
            "notch-no-result",
            f"No result for {pores_named(rows)}, {status}. Other commands assess such pores by "
            "size.",
        )
        for status, rows in missing.groupby("notch_status")
    ]
    flags = table["notch_flags"].fillna("").astype(str).str.split()
    for flag, meaning in _FLAGS.items():
        if len(rows := table[[flag in own for own in flags]] if len(table) else table):
            warnings.append(Note.warning(f"notch-{flag}", f"{meaning} ({pores_named(rows)})."))
    return warnings


def scan_warnings(pores: Population) -> list[str]:
    if pores.origin != "scan" or not (pores.table["notch_status"] == OK).any():
        return []
    return [
        Note.warning(
            "notch-rough-surface",
            "A scan's noise roughens the pore surface, which can raise K_t by a quarter and narrow "
            "the opening angle by 25°. It changes the limit far less.",
        )
    ]


def material_warnings(material: Material | None) -> list[str]:
    if material is None:
        return [
            Note.warning(
                "nsif-needs-material",
                "Without --material there is no NSIF and no limit. `porosity assess` adds the "
                "limit.",
            )
        ]
    if lacking := missing_inputs("gkd", material):
        return [
            Note.warning(
                "nsif-needs-material",
                f"The NSIF and its limit are left out: {material.name} lacks {', '.join(lacking)}.",
            )
        ]
    return []


def model_assumptions(pores: Population, settings: Settings, moved: int) -> list[str]:
    table = pores.table[pores.table["notch_status"] == OK]
    if table.empty:
        return []
    body = "a body large enough to count as infinite"
    if settings.specimen_diameter_um is not None:
        body = f"a round bar of {settings.specimen_diameter_um / 1000:g} mm"
        body += f", {settings.offset_um / 1000:g} mm off its axis" if settings.offset_um else ""
    notes: list[str] = [
        Note.assumption(
            "notch-model",
            f"Each pore is a lone cavity in {body}, linear-elastic with ν = "
            f"{settings.poisson_ratio:g}, under uniform tension. Stresses refer to the gross "
            "section.",
        ),
        Note.assumption(
            "notch-nsif-depth",
            "The NSIF is read at a₀/2 below the pore surface. The opening angle then cancels out "
            "of the limit, which is that of the point method, at 50 % survival.",
        ),
    ]
    near = table["surface_distance_um"].notna() & table["notch_ligament_um"].notna()
    if settings.offset_um is None and near.any():
        notes.append(
            Note.assumption(
                "notch-ligament",
                f"The body's side lies at the measured ligament for {pores_named(table[near])}.",
            )
        )
    if (gain := table["notch_closing_percent"]).any():
        closing = settings.closing or CLOSING
        notes.append(
            Note.assumption(
                "notch-surface-prepared",
                "Pore surfaces were smoothed, and metal bridges and crevices closed with a radius "
                f"of {closing}. That added up to {max(gain.max(), 0):.1f} % to a pore's volume. "
                "The record keeps the true shape.",
            )
        )
    if moved:
        notes.append(
            Note.assumption(
                "notch-location",
                f"Pores of unknown place ({moved:,}) now count as lying where the model put them, "
                "inside the metal, and no longer as surface pores. At the surface they would be "
                "worse.",
            )
        )
    return notes


def pores_named(rows: pd.DataFrame, most: int = 6) -> str:
    ids = list(dict.fromkeys(rows["id"].tolist()))
    more = f" and {len(ids) - most:,} more" if len(ids) > most else ""
    return f"pore{'s' * (len(ids) > 1)} {', '.join(map(str, ids[:most]))}{more}"
