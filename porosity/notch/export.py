"""Each pore's finite element model as a file: VTU with its stresses, or an input deck."""

from functools import partial
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note
from porosity._parallel import Workers
from porosity.defects.population import Population
from porosity.notch.fem.elasticity import largest_principal
from porosity.notch.jobs.runner import run_case, solving
from porosity.notch.overlaps import join_overlapping
from porosity.notch.places import case_of, reasons_to_skip
from porosity.notch.pore.case import Field
from porosity.notch.pore.input_deck import write_inp
from porosity.notch.pore.settings import Settings


def export_fe(pores: Population, file_format: str, folder: Path, pool: Workers) -> list[str]:
    """Solve and write each pore, with the settings of its study if it had one. Returns warnings."""
    known, pores = pores.warnings, join_overlapping(pores)
    stored = pores.provenance.get("notch_model")
    settings = Settings.from_data(stored) if stored else Settings()
    ids, reasons = pores.table["id"].tolist(), reasons_to_skip(pores)
    missing = {ids[row]: reason for row, reason in enumerate(reasons) if reason}
    rows = [row for row, reason in enumerate(reasons) if not reason]
    cases = [case_of(pores, pores.table.iloc[row], settings) for row in rows]
    outcomes = pool.map(partial(run_case, with_field=True), cases, solving(len(cases)))
    for outcome, row in zip(outcomes, rows, strict=True):
        path = folder / f"pore-{ids[row]}.{file_format}"
        if outcome.field is None:
            missing[ids[row]] = outcome.status
        elif file_format == "vtu":
            write_vtu(outcome.field, path)
        else:
            write_inp(outcome.field, settings, path)
    warnings = [
        Note.warning("no-fe-model", f"No model of pore {number}, {status}.")
        for number, status in missing.items()
    ]
    if ids and len(missing) == len(ids):
        raise InputError(f"{' '.join(warnings[:3])} Choose other pores, or --format stl.")
    if not stored and ids:
        warnings.append(
            Note.warning(
                "default-fe-model",
                "The source holds no notch study, so each model is a practically infinite body "
                f"with E = {settings.youngs_modulus_mpa:,.0f} MPa and ν = "
                f"{settings.poisson_ratio:g}. For a bar or another material, export the result of "
                "`porosity notch`.",
            )
        )
    return [*(text for text in pores.warnings if text not in known), *warnings]


def write_vtu(field: Field, path: Path) -> None:
    import meshio

    on_surface = np.zeros(len(field.nodes), np.uint8)
    on_surface[field.pore_surface] = 1
    point_data = {
        # ParaView's order of a symmetric tensor is ours: xx, yy, zz, xy, yz, zx.
        "stress": field.stress,
        "max_principal_stress": largest_principal(field.stress),
        "displacement": field.displacement,
        "on_pore": on_surface,
    }
    meshio.Mesh(field.nodes, [("tetra10", field.elements)], point_data).write(path, "vtu")
