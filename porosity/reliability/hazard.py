"""How many defects of each class fail at each stress, in a part's volume and on its surface.

All stresses lie on one stress grid that falls from Δσ₀ in equal ratios. A stress field is a
histogram on the same grid, so that raising the load only shifts it.
"""

from dataclasses import dataclass

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note, Notes
from porosity.defects.neighbourhood import NEAR_SURFACE_RATIO
from porosity.defects.population import INTERNAL, SURFACE
from porosity.reliability.criterion import Criterion
from porosity.reliability.defect_classes import DefectClass
from porosity.reliability.defect_model import DefectModel

STEP = 0.0025
GRID_POINTS = 2800
# The depth of a near-surface pore's centre, r/0.8, over its √area.
_DEPTH_PER_SIZE = 1 / (np.sqrt(np.pi) * NEAR_SURFACE_RATIO)
# Below its lower end a heavy-tailed GEV counts infinitely many defects.
_LARGEST_LOG_COUNT = 60.0


@dataclass(frozen=True)
class Exposure:
    """The volume in mm³ and the surface in mm² on each grid point below the part's peak stress.

    ``area_is_stated`` tells an area that the user gave from one that a mesh brought.
    """

    volumes: np.ndarray
    areas: np.ndarray | None = None
    area_is_stated: bool = True

    @classmethod
    def uniform(cls, volume_mm3: float, area_mm2: float | None = None) -> "Exposure":
        return cls(np.array([volume_mm3]), None if area_mm2 is None else np.array([area_mm2]))


@dataclass(frozen=True)
class Hazard:
    """One class of defects in one region.

    ``density`` counts the defects over each of ``sizes``, per mm³ or mm², in the rows of `draws`.
    ``critical`` is the place in ``sizes`` of the critical size on each grid point, and ``extent``
    the volume or surface on each grid point below the peak.
    """

    location: str
    sizes: np.ndarray
    density: np.ndarray
    critical: np.ndarray
    extent: np.ndarray
    per_area: bool


def stress_grid(top_mpa: float) -> np.ndarray:
    return top_mpa * np.exp(-STEP * np.arange(GRID_POINTS))


def hazards(
    model: DefectModel, criterion: Criterion, exposure: Exposure, notes: Notes
) -> list[Hazard]:
    """Every class scales with volume, but those at the surface with area where both are known."""
    areas = exposure.areas
    by_area = areas is not None and model.examined_mm2 is not None
    found = []
    for each in model.classes:
        sizes, counts, critical = _tabulated(each, each.location, criterion)
        if each.location != INTERNAL and areas is not None and model.examined_mm2:
            density, extent, per_area = counts / model.examined_mm2, areas, True
        else:
            density, extent, per_area = counts / model.examined_mm3, exposure.volumes, False
        found.append(Hazard(each.location, sizes, density, critical, extent, per_area))
    if model.has_surface_defects:
        if areas is not None and exposure.area_is_stated and not by_area:
            raise InputError(
                "--surface-area needs the surface that the source's surface defects were found "
                "on, and the source gives none. Add --control-area, or leave --surface-area out."
            )
        notes.assumptions.append(
            Note.assumption(
                "surface-scaling",
                "Defects at and near the surface scale with the surface area, the others with "
                "volume.",
            )
            if by_area
            else Note.assumption(
                "surface-scaling",
                "Defects at the surface scale with volume, as in the examined metal. A part with "
                "more surface for its stressed volume has more of them.",
            )
        )
    elif areas is not None and (exposure.area_is_stated or not model.from_tables):
        notes.assume(
            "surface-defects-derived",
            "The source has no surface defects, so they are derived: an internal pore counts as "
            "one where the part's surface would pass within r/0.8 of its centre.",
        )
        found += [_surface_layer(each, model, criterion, exposure) for each in model.classes]
    else:
        remedy = "" if areas is not None else " `porosity reliability --surface-area` adds them."
        notes.warn(
            "no-surface-defects",
            "The source has no defects at a surface, so the weakest link counts none. Pores that "
            f"machining opens usually govern.{remedy}",
        )
    return found


def _tabulated(
    defects: DefectClass, location: str, criterion: Criterion
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    stresses = stress_grid(criterion.plain_mpa)
    critical = np.maximum.accumulate(
        criterion.critical_size(stresses, location, defects.defect_type)
    )
    # Where a curve is level the critical size jumps; further sizes fill the gap.
    seen = defects.size_sample.sizes
    sizes = np.union1d(critical, np.geomspace(seen[0] / 2, seen[-1] * 10, 300))
    counts = np.exp(np.minimum(defects.log_count_above(sizes), _LARGEST_LOG_COUNT))
    return sizes, counts, np.searchsorted(sizes, critical)


def _surface_layer(
    defects: DefectClass, model: DefectModel, criterion: Criterion, exposure: Exposure
) -> Hazard:
    """Per mm², the pores over each size within depth h(a): h(a)·Λ(a) + ∫ Λ dh beyond a."""
    assert exposure.areas is not None
    sizes, counts, critical = _tabulated(defects, SURFACE, criterion)
    density = counts / model.examined_mm3
    # The layer cannot hold more than all the metal.
    thickest = exposure.volumes.sum() / max(exposure.areas.sum(), 1e-300)
    depth_mm = np.minimum(_DEPTH_PER_SIZE * sizes / 1000, thickest)
    strips = (density[:, 1:] + density[:, :-1]) / 2 * np.diff(depth_mm)
    layer = density * depth_mm
    layer[:, :-1] += np.cumsum(strips[:, ::-1], axis=1)[:, ::-1]
    return Hazard(SURFACE, sizes, layer, critical, exposure.areas, True)
