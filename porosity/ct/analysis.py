"""From a CT scan to a population of measured pores."""

import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._notes import Notes, as_assumptions, as_warnings, critical_notes, without
from porosity._parallel import open_workers, thread_count
from porosity._units import direction
from porosity.ct.measurement.listings import hollow_rows, part_rows
from porosity.ct.measurement.measuring import Measurer, measure_pores, measuring_workers
from porosity.ct.measurement.notes import geometry_notes, pore_notes, setting_notes
from porosity.ct.measurement.part_maps import depth_profile, occupancy
from porosity.ct.measurement.pore_table import gather
from porosity.ct.measurement.previews import Previewer
from porosity.ct.measurement.resolution import (
    GREY_MIN_VOXELS,
    detection_limits,
    threshold_sensitivity,
)
from porosity.ct.measurement.section import as_section, check_section
from porosity.ct.part_surface.ligament import PartSurface
from porosity.ct.readers import open_scan
from porosity.ct.segmentation.checks import result_notes
from porosity.ct.segmentation.segment import segment
from porosity.ct.settings import choices_for, voxel_size_of
from porosity.ct.voxels.staging import decoded, region_of
from porosity.ct.voxels.volume import ArrayVolume, Scan
from porosity.defects.neighbourhood import NEAR_SURFACE_RATIO, check_near_surface_ratio
from porosity.defects.population import Population


def analyse(
    scan: str | PathLike[str] | np.ndarray,
    *,
    voxel_size: str | None = None,
    load_axis: str | Sequence[float] = "z",
    pore_label: int | None = None,
    min_voxels: int | None = None,
    threshold: float | None = None,
    roi: str | None = None,
    near_surface_ratio: float = NEAR_SURFACE_RATIO,
    padding: str = "auto",
    air: Sequence[str | Sequence[int]] = (),
    open_pores: str = "auto",
    invert: bool | None = None,
    labels: bool = False,
    shape: str | None = None,
    dtype: str | None = None,
    byte_order: str | None = None,
    dataset: str | None = None,
    slab: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Population:
    """Find and measure the pores in a CT scan.

    Parameters
    ----------
    scan
        A file, a folder of slices, or an array (z, y, x).
    voxel_size
        ``"7um"``, or ``"7,7,14um"`` for x, y, z. Needed unless the file gives it.
    load_axis
        ``"x"``, ``"y"``, ``"z"`` or a vector (x, y, z). Shadows are cast along it.
    pore_label
        For a segmented scan, the pores' value. 0 is air and any other value metal.
    min_voxels
        The volume of the smallest pore to keep: 8 for grey values and 1 for segmented scans.
    threshold
        One grey value below which all is void, in place of the automatic segmentation.
    roi
        ``"x0:x1,y0:y1,z0:z1"`` in voxels. Positions still refer to the whole scan.
    near_surface_ratio
        A pore is near the surface when its radius over its centre's depth exceeds this.
    padding
        What a constant border is: ``"air"``, ``"outside"`` the field of view, or ``"auto"``.
    air
        Voxels ``"x,y,z"`` or ``(x, y, z)``, each of which marks its hollow as the part's shape.
    open_pores
        ``"auto"``, or ``"none"`` for closed pores only.
    invert
        True where the metal is dark, and False where it is bright. By default it is recognised.
    labels
        Each value other than 0 is one pore.
    shape, dtype, byte_order, dataset
        The layout of a raw file, and which array of a file with several.
    slab, workers, scheduler
        Slices a job, parallel jobs, and a Dask scheduler. None of them changes the result.

    Examples
    --------
    >>> import porosity
    >>> grey = porosity.simulate_scan("bar", voxels=64, pores=3, radius_voxels=(3, 4)).read()
    >>> len(porosity.analyse(grey, voxel_size="10um"))
    3
    """
    axis = direction(load_axis, "--load-axis")
    check_near_surface_ratio(near_surface_ratio)
    if min_voxels is not None and min_voxels < 1:
        raise InputError(f"--min-voxels {min_voxels} must be 1 or more.")
    if isinstance(scan, np.ndarray):
        name, opened = "The array", _scan_of(scan)
    else:
        name, opened = str(scan), open_scan(scan, shape, dtype, byte_order, dataset)
    notes = Notes()
    voxel_um, voxel_source = voxel_size_of(opened, voxel_size, name, notes)
    overruled = () if voxel_size is None else ("voxel-size",)
    notes.add(Notes(without(opened.warnings, *overruled), without(opened.assumptions, *overruled)))
    region = region_of(opened.volume, roi)
    is_section = region.shape[0] == 1
    if is_section:
        check_section(axis)
    origin = np.array(region.corner)
    is_told = pore_label is not None or threshold is not None or invert is not None
    choices = choices_for(
        region,
        pore_label=pore_label,
        labels=labels or (opened.holds_labels and not is_told),
        threshold=threshold,
        invert=invert,
        padding=padding,
        open_pores=open_pores,
        air=air,
        slab=slab,
        workers=thread_count(workers) if scheduler is None else 1,
    )

    with (
        open_workers(workers, scheduler) as pool,
        decoded(region, pool) as volume,
        measuring_workers(volume, pool, asked_for=workers is not None) as measurers,
    ):
        try:
            segmentation = segment(volume, volume if roi is None else opened.volume, choices, pool)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        voids = segmentation.voids
        if not len(voids.parts):
            raise InputError(f"{name} shows no metal. Check --roi, --threshold and --pore-label.")
        fewest = min_voxels or (1 if segmentation.facts["method"] == "labels" else GREY_MIN_VOXELS)
        limit_um, thinnest_um = detection_limits(segmentation, voxel_um, fewest)
        wall = PartSurface.of(voids.surface, voxel_um, origin)
        measurer = Measurer(
            segmentation.volume, segmentation.imaging, voxel_um, origin, axis, fewest, wall
        )
        pores, undecided = gather(
            measure_pores(measurer, voids, measurers),
            voids,
            axis,
            near_surface_ratio,
            limit_um or 0.0,
            open_pores=choices.open_pores,
        )
        sensitivity = threshold_sensitivity(measurer, voids, pores.numbers)
        previewer = Previewer(volume, voids, origin, voxel_um, pores, undecided)
        previews, preview_notes = previewer.previews()

    parts = part_rows(voids, pores.table, voxel_um, origin, is_section=is_section)
    volume_um3 = int(voids.parts.voxels.sum()) * math.prod(voxel_um)
    notes.add(setting_notes(axis, fewest, near_surface_ratio, thinnest_um, voxel_um))
    notes.add(segmentation.notes)
    pore_voxels = pores.table["volume_um3"].to_numpy() / math.prod(voxel_um)
    is_open = pores.table["surface_distance_um"].to_numpy() == 0
    notes.warnings += result_notes(voids, pore_voxels, is_open)
    notes.add(geometry_notes(voids, origin, open_pores=choices.open_pores))
    notes.add(pore_notes(pores.table, voids, voxel_um))
    doubts = critical_notes(notes.warnings)
    population = Population(
        pores.table,
        "scan",
        pores.shapes,
        axis,
        specimen_volume_mm3=volume_um3 / 1e9,
        surface_area_mm2=voids.surface.area_um2(voxel_um) / 1e6 or None,
        detection_limit_um=limit_um,
        provenance={
            "scan": {
                "file": None if isinstance(scan, np.ndarray) else str(Path(scan)),
                "format": opened.format,
                "dtype": opened.volume.dtype.name,
                "shape_zyx": list(opened.volume.shape),
                "voxel_size_um": list(voxel_um),
                "voxel_size_source": voxel_source,
                "roi": roi,
                "dimensions": 2 if is_section else 3,
                "previews": preview_notes,
            },
            "segmentation": segmentation.facts
            | {
                "reliable": not doubts,
                "doubts": list(map(str, doubts)),
                "doubt_codes": [doubt.code for doubt in doubts],
                "min_voxels": fewest,
                "thinnest_crack_um": thinnest_um,
                "threshold_sensitivity": sensitivity,
            },
            "part_count": len(parts),
            "parts": parts,
            "undecided": hollow_rows(undecided, voxel_um, is_section=is_section),
        },
        arrays=previews
        | occupancy(voids, voxel_um, origin)
        | depth_profile(voids, wall, pores.table, origin),
        warnings=as_warnings(notes.warnings),
        assumptions=as_assumptions(notes.assumptions),
    )
    return as_section(population) if is_section else population


def _scan_of(array: np.ndarray) -> Scan:
    if array.ndim not in (2, 3) or not array.size or array.dtype.kind not in "biuf":
        raise InputError(
            f"An array of shape {array.shape} and type {array.dtype} is no scan. Give numbers as "
            "(z, y, x)."
        )
    array = array.view(np.uint8) if array.dtype == bool else array
    return Scan(
        ArrayVolume(array.reshape(-1, *array.shape[-2:])), "array", None, "arrays carry none"
    )
