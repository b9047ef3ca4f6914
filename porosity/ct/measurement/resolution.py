"""What the scan can resolve: its detection limit, and how results move with the threshold."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from porosity._units import Triple
from porosity.ct.measurement.measuring import Measurer
from porosity.ct.part_surface.closing import STEP_HEIGHT
from porosity.ct.part_surface.open_pores import TEXTURE_SIGMAS
from porosity.ct.segmentation.segment import Segmentation
from porosity.ct.segmentation.thresholds import FAINT_SHARE, NOISE_SIGMAS, GreyRule
from porosity.ct.segmentation.voids import Voids
from porosity.ct.subvoxel.deconvolution import contrast_of
from porosity.ct.subvoxel.iso_level import Field, field_of, shape_of
from porosity.defects.measures import measure
from porosity.defects.voxel_shape import FULL

GREY_MIN_VOXELS = 8
THRESHOLD_SHIFT = 0.05
_SAMPLED_PORES = 16
_LARGEST_SAMPLED_BOX = 80**3
_VOXEL_VARIANCE = 1 / 12
# The radius of a hemisphere that lies twice as deep as the steps of a smooth surface.
_SMALLEST_PIT_VOXELS = 2 * STEP_HEIGHT


def detection_limits(
    segmentation: Segmentation, voxel_um: Triple, min_voxels: int
) -> tuple[float | None, float | None]:
    """In µm, the √area of the smallest sphere and the thinnest wide crack that are found."""
    radius = (3 * min_voxels * math.prod(voxel_um) / (4 * math.pi)) ** (1 / 3)
    rule, imaging = segmentation.rule, segmentation.imaging
    if segmentation.facts["method"] == "automatic" and imaging is None:
        return None, None
    if imaging is None or not isinstance(rule, GreyRule):
        return max(radius, max(voxel_um) / 2) * math.sqrt(math.pi), max(voxel_um)
    noise = rule.noise / (rule.material.quantile(0.05) - rule.pore_level)
    needed = min(min(max(FAINT_SHARE, NOISE_SIGMAS * noise), 0.5) + 2 * noise, 0.95)
    sigma = max(
        size * math.sqrt(blur**2 + rule.smoothing**2 + _VOXEL_VARIANCE)
        for size, blur in zip(voxel_um[::-1], imaging.blur, strict=True)
    )
    # The share of a blurred sphere's, and a blurred plate's, contrast that is left in its middle.
    reach = np.linspace(0, 4, 401)
    plate = np.array([math.erf(r / math.sqrt(2)) for r in reach])
    sphere = plate - math.sqrt(2 / math.pi) * reach * np.exp(-(reach**2) / 2)
    # The darkest voxel's centre can lie half a voxel from the sphere's.
    seen = math.hypot(sigma * float(np.interp(needed, sphere, reach)), max(voxel_um) / 2)
    if len(segmentation.voids.surface):
        # The shadow of an open pore is half a disc.
        depth = _SMALLEST_PIT_VOXELS + TEXTURE_SIGMAS * segmentation.voids.hollows.roughness
        seen = max(seen, depth * max(voxel_um) / math.sqrt(2))
    thinnest = 2 * sigma * float(np.interp(needed, plate, reach))
    return max(radius, seen) * math.sqrt(math.pi), thinnest


def threshold_sensitivity(
    measurer: Measurer, voids: Voids, ranked: np.ndarray
) -> dict[str, Any] | None:
    """Percent changes when the wall's grey value moves down and up by 5 % of the contrast.

    ``ranked`` holds the measured pores, largest first. A sample is measured again.
    """
    extents, imaging = voids.pores, measurer.imaging
    fitting = ranked[(extents.high - extents.low)[ranked].prod(axis=1) <= _LARGEST_SAMPLED_BOX]
    if imaging is None or not len(fitting):
        return None
    sizes, volumes = [], []
    for pore in fitting[np.unique(np.linspace(0, len(fitting) - 1, _SAMPLED_PORES).astype(int))]:
        low, high = extents.low[[pore]], extents.high[[pore]]
        halo = int(imaging.margin[0])
        occupants = voids.occupants(int(low[0, 0]) - halo, int(high[0, 0]) + halo)
        (crop,) = measurer.crops(occupants, np.array([pore]), low, high)
        contrast = contrast_of(crop, imaging)
        grey = (contrast.share.clip(0, 1) * contrast.own * FULL).astype(np.uint8)
        shape = shape_of(Field(grey, field_of(crop, imaging).volume), crop.low, measurer.voxel_um)
        if shape is None:
            continue
        levels = [shape.level + FULL * shift for shift in (0, THRESHOLD_SHIFT, -THRESHOLD_SHIFT)]
        if levels[2] > 0 and levels[1] < grey.max():
            found = [measure(replace(shape, level=level), measurer.load_axis) for level in levels]
            sizes.append([one.sqrt_area_um for one in found])
            volumes.append([one.volume_um3 for one in found])
    if not sizes:
        return None
    changes = 100 * (np.array(sizes)[:, 1:] / np.array(sizes)[:, :1] - 1)
    total = np.sum(volumes, axis=0)
    return {
        "shift_percent_of_contrast": [-100 * THRESHOLD_SHIFT, 100 * THRESHOLD_SHIFT],
        "pores_sampled": len(sizes),
        "median_sqrt_area_change_percent": np.median(changes, axis=0).tolist(),
        "largest_sampled_sqrt_area_change_percent": changes[0].tolist(),
        "pore_volume_change_percent": (100 * (total[1:] / total[0] - 1)).tolist(),
    }
