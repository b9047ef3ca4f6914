"""How well simulated pits are measured, in height maps and in the scan of a bar.

python benchmarks/surface_pits.py
"""

import sys
import time
from itertools import product
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from porosity._parallel import Workers
from porosity.ct.part_surface.unrolled import PoreSurface, unroll
from porosity.ct.voxels.volume import ArrayVolume
from porosity.surface.height_map import HeightMap
from porosity.surface.specimen import Procedure, measure
from tests.surface.simulated import bar, measured, pitted_plate, plate

# Depth and root radius in µm, over the range of Pomberger's series.
PITS = ((30, 50), (50, 250), (100, 100), (150, 150), (260, 80))


def span(errors: list[float]) -> str:
    return f"{100 * min(errors):+.1f} to {100 * max(errors):+.1f} %"


def maps() -> None:
    random = np.random.default_rng(0)
    for pixel, noise in ((2, 0), (4, 0.1), (4, 0.3), (4, 1), (10, 0.1), (20, 0.1)):
        depths, radii = [], []
        for shape, (depth, radius) in product(("gaussian", "paraboloid", "sphere"), PITS):
            if shape == "sphere" and depth > radius:
                continue
            place = random.uniform(1400, 1600, 2)
            heights = plate([(*place, depth, radius)], (3000, 3000), (pixel,) * 2, shape, noise)
            found = measured(heights, (pixel,) * 2).sub_areas.query("rank == 1").iloc[0]
            depths.append(found["sv_um"] / depth - 1)
            radii.append(found["root_radius_um"] / radius - 1)
        print(f"map, pixel {pixel} µm, noise {noise} µm: Sv {span(depths)}, radius {span(radii)}")


def scans() -> None:
    for voxel in (5.0, 10.0, 20.0):
        depths, radii = [], []
        for depth, radius in PITS[:4]:
            shape = (round(1000 / voxel), *(round(1800 / voxel),) * 2)
            grey = bar([(1.0, 500, depth, radius)], (), shape, voxel, 800.0)
            pore_surface = unroll(ArrayVolume(grey), (voxel,) * 3, PoreSurface(23000, 0), Workers())
            surface = HeightMap(
                pore_surface.radii_um, pore_surface.pixel_um, "scan", is_unrolled=True
            )
            found = measure("bar", surface, Procedure()).sub_areas.query("rank == 1").iloc[0]
            depths.append(found["sv_um"] / depth - 1)
            radii.append(found["root_radius_um"] / radius - 1)
        print(f"scan, voxel {voxel:g} µm: Sv {span(depths)}, radius {span(radii)}")


def speed() -> None:
    heights = pitted_plate(0, 15, 4)
    start = time.process_time()
    measured(heights)
    print(f"{heights.size / 1e6:.0f} million points: {time.process_time() - start:.1f} s of CPU")


if __name__ == "__main__":
    maps()
    scans()
    speed()
