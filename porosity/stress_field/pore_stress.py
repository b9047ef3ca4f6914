"""The stress range that each pore of a scan sees in the part."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.ndimage import binary_dilation

from porosity._errors import InputError
from porosity._notes import Note
from porosity._wording import listed
from porosity.defects.ecd import ecd_of
from porosity.defects.neighbourhood import NEAR_SURFACE_RATIO
from porosity.defects.population import INTERNAL, POSITION_COLUMNS, Population, is_loose
from porosity.defects.scan_findings import hollow_table
from porosity.stress_field.load_cycle import Service
from porosity.stress_field.locating import tensors_at
from porosity.stress_field.selection import span
from porosity.stress_field.tensors import opening_direction, opening_stress
from porosity.stress_field.transform import rigid_motion

MESH_POSITION = ["mesh_x_mm", "mesh_y_mm", "mesh_z_mm"]
_PROBED = 500
_AROUND = np.array([each for each in product((-1, 0, 1), repeat=3) if any(each)], float)
_AROUND /= np.linalg.norm(_AROUND, axis=1, keepdims=True)
_STEEP = 1.1
_ASKEW_DEG = 20
# Pores whose severity is within this fraction of the worst one's could govern.
_COULD_GOVERN = 0.7


@dataclass(frozen=True, eq=False)
class PoreStress:
    """``columns`` has a row for each pore. Ranges are NaN outside the mesh."""

    ranges_mpa: np.ndarray
    hollow_ranges_mpa: np.ndarray
    columns: pd.DataFrame
    matrix: np.ndarray
    outside: list[int]
    warnings: list[str]
    assumptions: list[str]


def pore_stress(
    pores: Population, service: Service, transform: str | Path | ArrayLike | None
) -> PoreStress:
    field, table, matrix = service.field, pores.table, rigid_motion(transform)
    places = _in_mesh_frame(table, matrix)
    radii = np.nan_to_num(table["ecd_um"].to_numpy(float)) / 2e3
    placed = np.isfinite(places).all(axis=1)
    if len(table) and (is_loose(pores) or not placed.any()):
        raise InputError(
            "The defects have no positions in a part, so they have no local stress. Give a scan or "
            "a table with x, y and z, or use `porosity reliability --stress-field`."
        )
    tensors, gaps = tensors_at(field, places, radii)
    found = ~np.isnan(gaps)
    if len(table) and not found.any():
        box = np.array([places[placed].min(axis=0), places[placed].max(axis=0)])
        raise InputError(
            f"No pore lies in the mesh of {field.path}. The pores span {span(box)}, and the mesh "
            f"{span(field.mesh.box)}. Check --transform and --length-unit."
        )
    tensors = np.nan_to_num(tensors)
    stress = np.where(found, opening_stress(tensors, field.compression_weight), np.nan)
    columns = pd.DataFrame(places, table.index, MESH_POSITION).assign(
        in_mesh=np.where(found, np.where(gaps > 0, "touching", "inside"), "outside"),
        field_stress_mpa=stress,
    )
    ids = table["id"].to_numpy()
    warnings = _outside_warnings(ids, found, placed)
    # The limit falls about as the fourth root of the size, between Murakami's and the crack's.
    severity = np.nan_to_num(stress * table["sqrt_area_effective_um"].to_numpy(float) ** 0.25)
    worst = np.argsort(-severity, kind="stable")[:_PROBED]
    worst = worst[severity[worst] > _COULD_GOVERN * severity.max(initial=0)]
    inner = (table["location"] == INTERNAL).to_numpy()[worst]
    warnings += _surroundings(
        service, ids[worst], places[worst], radii[worst], stress[worst], inner
    )
    if field.has_directions and pores.origin != "table":
        along = opening_direction(tensors[worst], field.compression_weight) @ matrix[:3, :3]
        axis = matrix[:3, :3] @ pores.load_axis
        warnings += _askew(ids[worst], along, _normal_stress(tensors[worst], axis), stress[worst])
    assumptions: list[str] = [
        Note.assumption(
            "stress-at-centre",
            "Each pore has the stress at its centre. One whose centre lies outside the mesh by "
            "less than its radius has that of the surface beside it.",
        ),
        Note.assumption(
            "examined-metal-only", "The verdict holds only for the metal that was examined."
        ),
    ]
    warnings += _unscanned(pores, service, matrix)
    if transform is None:
        assumptions.append(
            Note.assumption(
                "shared-axes", "Without --transform, scan and mesh are taken to share their axes."
            )
        )
    if np.linalg.det(matrix) < 0:
        assumptions.append(
            Note.assumption(
                "mirrored-scan", "The transform mirrors the scan, as for slices in reverse order."
            )
        )
    outside = ids[~found].tolist()
    hollows = _hollow_ranges(pores, service, matrix)
    if len(hollows):
        assumptions.append(
            Note.assumption(
                "undecided-hollow-stress",
                "An undecided hollow has the highest stress at its centre and around it, or the "
                "peak's where it lies outside the mesh.",
            )
        )
    return PoreStress(
        service.scale * stress, hollows, columns, matrix, outside, warnings, assumptions
    )


def _in_mesh_frame(table: pd.DataFrame, matrix: np.ndarray) -> np.ndarray:
    return table[POSITION_COLUMNS].to_numpy(float) / 1e3 @ matrix[:3, :3].T + matrix[:3, 3]


def _hollow_ranges(pores: Population, service: Service, matrix: np.ndarray) -> np.ndarray:
    """Hollows are large and lie at the surface, so their centre alone would miss the worst."""
    hollows, field = hollow_table(pores.provenance), service.field
    if hollows.empty:
        return np.empty(0)
    radii = ecd_of(hollows["sqrt_area_um"].to_numpy()) / 2e3
    steps = np.vstack([np.zeros(3), _AROUND])
    probes = _in_mesh_frame(hollows, matrix)[:, None] + radii[:, None, None] * steps
    tensors, gaps = tensors_at(field, probes.reshape(-1, 3), np.repeat(radii, len(steps)))
    stress = opening_stress(np.nan_to_num(tensors), field.compression_weight)
    highest = stress.reshape(len(hollows), -1).max(axis=1)
    return service.scale * np.where(np.isnan(gaps[:: len(steps)]), np.nan, highest)


def _outside_warnings(ids: np.ndarray, found: np.ndarray, placed: np.ndarray) -> list[str]:
    groups = (
        (placed & ~found, "lie outside the mesh", " Check --transform."),
        (~placed, "have no position", ""),
    )
    return [
        Note.warning(
            "pores-without-stress",
            f"{rows.sum():,} of {len(ids):,} pores {cause}, so they have no stress and no verdict: "
            f"id {listed(ids[rows], 20)}.{remedy}",
        )
        for rows, cause, remedy in groups
        if rows.any()
    ]


def _unscanned(pores: Population, service: Service, matrix: np.ndarray) -> list[str]:
    """Warn where nodes near the peak stress lie beyond the scanned metal."""
    if "occupancy" not in pores.arrays:
        return []
    field, arrays = service.field, pores.arrays
    hot = field.mesh.points[field.nodal >= 0.9 * field.peak_mpa]
    in_scan_um = 1e3 * (hot - matrix[:3, 3]) @ matrix[:3, :3]
    # One cell wider, since the peak lies on the metal's surface.
    metal = binary_dilation(np.pad(np.asarray(arrays["occupancy"]).T > 0, 2), np.ones((3, 3, 3)))
    cells = (in_scan_um - arrays["occupancy_origin_um"]) // arrays["occupancy_cell_um"] + 2
    missed = 1 - metal[tuple(cells.clip(0, np.array(metal.shape) - 1).astype(int).T)].mean()
    if not missed:
        return []
    return [
        Note.warning(
            "peak-not-scanned",
            f"{100 * missed:.3g} % of the nodes over 90 % of the peak stress lie outside the "
            "scanned metal, where a worse pore may hide. Check --transform, or scan there too.",
        )
    ]


def _surroundings(
    service: Service,
    ids: np.ndarray,
    places: np.ndarray,
    radii: np.ndarray,
    stress: np.ndarray,
    inner: np.ndarray,
) -> list[str]:
    """Probe the metal at each pore's surface, and out to where a surface would weaken it."""
    field = service.field
    distances = radii[:, None] * [1, 1 / NEAR_SURFACE_RATIO]
    probes = (places[:, None, None] + distances[:, :, None, None] * _AROUND).reshape(-1, 3)
    tensors, gaps = tensors_at(field, probes, np.zeros(len(probes)))
    shape = (len(ids), 2, len(_AROUND))
    around = opening_stress(np.nan_to_num(tensors), field.compression_weight).reshape(shape)
    rise = around[:, 0].max(axis=1) / stress
    shallow = inner & np.isnan(gaps).reshape(shape).any(axis=(1, 2))
    warnings: list[str] = []
    if (rise > _STEEP).any():
        warnings.append(
            Note.warning(
                "steep-stress-at-pore",
                f"The stress is up to {100 * (rise.max() - 1):.0f} % higher at the surface of some "
                f"critical pores than at their centre, so their margin is too high: id "
                f"{listed(ids[rise > _STEEP])}.",
            )
        )
    if shallow.any():
        warnings.append(
            Note.warning(
                "pore-at-mesh-surface",
                "Some critical pores are internal in the scan but lie at the mesh's surface: id "
                f"{listed(ids[shallow])}. If the part is machined to the mesh they are surface "
                "pores, with a limit up to 23 % lower. Otherwise check --transform.",
            )
        )
    return warnings


def _normal_stress(tensors: np.ndarray, axis: np.ndarray) -> np.ndarray:
    x, y, z = axis
    return tensors @ np.array([x * x, y * y, z * z, 2 * x * y, 2 * y * z, 2 * x * z])


def _askew(ids: np.ndarray, along: np.ndarray, normal: np.ndarray, stress: np.ndarray) -> list[str]:
    """By the stress along the axis, not by an angle, which is arbitrary in a biaxial field."""
    askew = np.abs(normal) < np.cos(np.radians(_ASKEW_DEG)) ** 2 * stress
    if not askew.any():
        return []
    axis = along[askew][0] * np.sign(along[askew][0][np.abs(along[askew][0]).argmax()])
    return [
        Note.warning(
            "load-axis-askew",
            f"At some critical pores the stress does not run along the axis that their √area was "
            f"measured for: id {listed(ids[askew])}. A flat pore may be larger across the stress. "
            f"Measure again with --load-axis {','.join(f'{round(v, 2) + 0:g}' for v in axis)}.",
        )
    ]
