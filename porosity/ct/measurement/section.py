"""A single image, such as a polished section or a fracture surface: measures in its plane only."""

import math
from dataclasses import replace

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note
from porosity._units import Triple
from porosity.defects.population import Population, with_notes
from porosity.defects.shape_export import SECTION_RUNS
from porosity.defects.voxel_shape import FULL, VoxelShape

_NEED_DEPTH = ["volume_um3", "surface_area_um2", "sphericity", "length_along_load_um"]


def check_section(load_axis: Triple) -> None:
    if abs(load_axis[2]) != 1:
        raise InputError(
            "A single image has shadows only along z. Leave --load-axis out, or give a stack."
        )


def as_section(layer: Population) -> Population:
    """The population of a scan that is one voxel thick, without what only depth could tell."""
    assert layer.specimen_volume_mm3 is not None
    thickness_um = layer.provenance["scan"]["voxel_size_um"][2]
    areas = layer.table["volume_um3"] / thickness_um
    ecd = 2 * np.sqrt(areas / math.pi)
    table = layer.table.assign(
        **dict.fromkeys(_NEED_DEPTH, np.nan),
        sqrt_area_um=np.sqrt(areas),
        sqrt_area_convex_um=np.maximum(layer.table["sqrt_area_convex_um"], np.sqrt(areas)),
        sqrt_area_effective_um=np.maximum(layer.table["sqrt_area_effective_um"], np.sqrt(areas)),
        ecd_um=ecd,
        shape_factor=np.minimum(ecd / layer.table["shadow_chord_um"], 1),
        max_diameter_um=layer.table["shadow_chord_um"],
        dimensions=2,
    )
    section = {
        "area_mm2": layer.specimen_volume_mm3 * 1e3 / thickness_um,
        "area_porosity_percent": layer.porosity_percent,
    }
    flat = replace(
        layer,
        table=table,
        shapes={},
        specimen_volume_mm3=None,
        surface_area_mm2=None,
        provenance={**layer.provenance, "section": section},
        arrays={name: array for name, array in layer.arrays.items() if name.startswith("preview")}
        | {SECTION_RUNS: _runs(layer)},
    )
    warning = Note.warning(
        "single-image",
        "This is a single 2D image, so sizes are areas in its plane and there are no volumes. A "
        "polished section rarely cuts a pore where it is widest: the real pores are larger.",
    )
    return with_notes(flat, [warning])


def _runs(layer: Population) -> np.ndarray:
    """Each pore's pixels: those that it fills more than half, or half as much as its fullest."""
    runs = [np.empty((0, 4), int)]
    for number in layer.table["id"].tolist():
        shape = layer.shapes[number]
        assert isinstance(shape, VoxelShape)
        for (_, top, left), field in shape.fields():
            fullest = int(field.max())
            is_faint = shape.is_one_piece and fullest <= FULL // 2
            pixels = field.max(axis=0) > (fullest if is_faint else FULL) // 2
            y, x = np.nonzero(np.diff(pixels, axis=1, prepend=False, append=False))
            ends = x.reshape(-1, 2) + left
            runs.append(np.column_stack([np.full(len(ends), number), y[::2] + top, ends]))
    return np.concatenate(runs).astype(np.int32)
