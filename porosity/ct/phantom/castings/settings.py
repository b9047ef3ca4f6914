"""From the options of a casting to what stands in the scanner."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._units import length_triple_um
from porosity.ct.phantom.castings.cad_file import SUFFIXES, read_design
from porosity.ct.phantom.castings.design import Design, varying
from porosity.ct.phantom.castings.family import FAMILY
from porosity.ct.phantom.castings.layout import Layout, arrange
from porosity.ct.phantom.parts import PARTS
from porosity.ct.phantom.settings import count, tilt_angles, voxel_counts, within

_MOST_COPIES, _MOST_ROUGHNESS_VOXELS = 64, 3
# With less, there is hardly a voxel that is all metal.
_FEWEST_PART_VOXELS = 1000


def casting_layout(
    part: str | PathLike[str],
    voxels: str | int | Sequence[int] | None,
    voxel_size: str | None,
    mesh_unit: str | None,
    tilt: str | float | Sequence[float] | None,
    copies: int | None,
    roughness_voxels: float | None,
    seed: int,
) -> Layout:
    """``simulate_scan`` explains the names."""
    counts = None if voxels is None else voxel_counts(voxels)
    sides = None if voxel_size is None else length_triple_um(voxel_size, "--voxel-size")
    if sides and len(set(sides)) > 1:
        raise InputError(f"--voxel-size {voxel_size}: a casting needs cubic voxels. Give one size.")
    angles = None if tilt is None else tilt_angles(tilt)
    random = np.random.default_rng([seed, 2, *Path(part).name.encode()])
    design = _design(part, mesh_unit, random)
    if copies is not None:
        within(copies, "--copies", 1, _MOST_COPIES)
        design = replace(design, copies=count(copies, "--copies"))
    if roughness_voxels is not None:
        within(roughness_voxels, "--roughness-voxels", 0, _MOST_ROUGHNESS_VOXELS)
        design = replace(design, roughness_voxels=roughness_voxels)
    layout = arrange(design, angles, counts, sides[0] if sides else None, random)
    least = min(each.volume_and_centroid[0] for each in layout.parts) / layout.view.voxel_um.prod()
    if least < _FEWEST_PART_VOXELS:
        raise InputError(
            f"--part {part} fills only {least:,.0f} voxels of {layout.view.voxel_um[0]:g} µm. "
            "Give more --voxels or a smaller --voxel-size, or check --mesh-unit."
        )
    return layout


def _design(
    part: str | PathLike[str], mesh_unit: str | None, random: np.random.Generator
) -> Design:
    if isinstance(part, str) and part in FAMILY:
        return FAMILY[part](varying(random))
    if Path(part).suffix.lower() not in SUFFIXES:
        raise InputError(
            f"--part {str(part)!r} is unknown. Give one of: {', '.join([*PARTS, *FAMILY])}; or an "
            "STL, PLY, OBJ or STEP file."
        )
    return read_design(Path(part), mesh_unit)
