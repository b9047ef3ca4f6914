"""Populations as a scan gives them, with doubts, undecided hollows and parts, made by hand."""

from dataclasses import replace

import numpy as np

from tests.fatigue.samples import pores

DOUBT = "Air and metal differ too little. Try --threshold."


def hollow(number, size_um, part_id=1, at_um=(500, 500, 500), effective_um=None):
    return {
        "id": number,
        "part_id": part_id,
        **dict(zip(("x_um", "y_um", "z_um"), at_um, strict=True)),
        "sqrt_area_um": size_um,
        "sqrt_area_effective_um": effective_um or size_um,
        "volume_um3": 0.75 * size_um**3,
        "reason": "round, with a wide mouth",
    }


def scan(sizes_um, part_ids=1, volumes_mm3=(100,), hollows=(), doubts=(), places_um=None):
    """Part n fills x from 10·(n − 1) mm on. Each pore has the volume of its √area cubed."""
    sizes = np.asarray(sizes_um, float)
    part_ids = np.broadcast_to(part_ids, len(sizes))
    if places_um is None:
        places_um = np.random.default_rng(0).random((len(sizes), 3)) * 4000
        places_um[:, 0] += 10_000 * (part_ids - 1)
    columns = dict(zip(("x_um", "y_um", "z_um"), np.transpose(places_um), strict=True))
    columns |= {"part_id": part_ids, "volume_um3": sizes**3}
    parts = [
        {
            "part_id": number,
            "volume_mm3": volume,
            "surface_area_mm2": 1.5 * volume,
            "pore_count": int((part_ids == number).sum()),
            "porosity_percent": 100 * (sizes[part_ids == number] ** 3).sum() / 1e9 / volume,
            **{"x_um": 10_000 * number - 8000, "y_um": 2000, "z_um": 2000},
        }
        for number, volume in enumerate(volumes_mm3, 1)
    ]
    layers = np.zeros((3, 40, 40), np.uint8)
    layers[0, 10:], layers[2, :10] = 200, 1
    layers[0, 10:20, 15:25], layers[2, 10:20, 15:25] = 0, 3
    view = {"pore": None, "axis": "z", "index": 5, "pixel_um": [10, 10]}
    views = [view, *(view | {"undecided": each["id"]} for each in hollows)]
    provenance = {
        "scan": {"file": None, "voxel_size_um": [10, 10, 10], "previews": views},
        "segmentation": {
            "method": "automatic",
            "threshold_sensitivity": None,
            "reliable": not doubts,
            "doubts": list(doubts),
        },
        "undecided": list(hollows),
        "part_count": len(parts),
        "parts": parts,
    }
    population = pores(
        sizes,
        "internal",
        columns,
        specimen_volume_mm3=sum(volumes_mm3),
        surface_area_mm2=1.5 * sum(volumes_mm3),
        detection_limit_um=20.0,
        provenance=provenance,
        arrays={f"preview_{number}": layers for number in range(len(views))},
        warnings=("An earlier warning.",),
    )
    return replace(population, origin="scan")
