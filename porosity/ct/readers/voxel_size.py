"""What a file says of its voxel size, and whether that is enough."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from porosity._notes import Note
from porosity._units import micrometres_per
from porosity.ct.voxels.volume import Scan, Volume

_SMALLEST_UM, _LARGEST_UM = 1e-4, 1e5
_MOST_ANISOTROPY = 20


@dataclass(frozen=True)
class VoxelSize:
    """Edges (x, y, z) in µm, None where unknown. ``source`` says where, or why not."""

    um: tuple[float | None, float | None, float | None] = (None, None, None)
    source: str = "the file gives none"
    assumptions: tuple[str, ...] = ()


def stated_size(
    edges: Sequence[float | None], units: str | Sequence[str], source: str
) -> VoxelSize:
    """Edges (x, y) or (x, y, z) with one unit or one each. An empty unit is taken as mm."""
    names = [units] * len(edges) if isinstance(units, str) else list(units)
    known = [(edge, unit) for edge, unit in zip(edges, names, strict=True) if edge is not None]
    if not known:
        return VoxelSize()
    if all(edge == 1 and not unit for edge, unit in known):
        return VoxelSize(source=f"{source} is 1 without a unit, which writers put for 'unknown'")
    lengths: list[float | None] = []
    for edge, unit in zip(edges, names, strict=True):
        if edge is None:
            lengths.append(None)
            continue
        scale = _unit_um(unit or "mm")
        if scale is None:
            return VoxelSize(source=f"{source} is in {unit!r}, which is no unit of length")
        if not _SMALLEST_UM <= abs(edge) * scale <= _LARGEST_UM:
            return VoxelSize(source=f"{source} is {edge:g} {unit or 'mm'}, which is no voxel size")
        # Seven digits are all that single-precision and rational fields hold.
        lengths.append(float(f"{abs(edge) * scale:.7g}"))
    x, y, z = [*lengths, None][:3]
    if all(unit for _, unit in known):
        return VoxelSize((x, y, z), source)
    note = Note.assumption(
        "voxel-size", f"The voxel size in {source} has no unit and is taken as mm."
    )
    return VoxelSize((x, y, z), f"{source}, taken as mm", (note,))


def make_scan(
    volume: Volume,
    format: str,
    size: VoxelSize | None = None,
    assumptions: Iterable[str] = (),
    warnings: Iterable[str] = (),
) -> Scan:
    """A stack has a voxel size only if all three edges are known; an image needs two."""
    size = size or VoxelSize()
    x, y, z = size.um
    voxel, source = None, size.source
    if x and y and (z or volume.shape[0] == 1):
        voxel = (x, y, z or math.sqrt(x * y))
        assumptions = [*size.assumptions, *assumptions]
        if max(voxel) > _MOST_ANISOTROPY * min(voxel):
            edges = " × ".join(f"{edge:g}" for edge in voxel)
            doubt = Note.warning(
                "voxel-size",
                f"The voxel size of {edges} µm is far from cubic. One edge may be a default.",
            )
            warnings = [*warnings, doubt]
        elif voxel == (1000, 1000, 1000):
            warnings = [
                *warnings,
                Note.warning(
                    "voxel-size",
                    "The voxel size is exactly 1 mm, a common default. Check it.",
                ),
            ]
    elif x and y:
        source += f" gives pixels of {x:.6g} × {y:.6g} µm, but no distance between slices"
    elif x or y or z:
        source += " does not give the size of a pixel"
    return Scan(volume, format, voxel, source, tuple(assumptions), tuple(warnings))


def _unit_um(unit: str) -> float | None:
    name = unit.strip().lower()
    if name in ("meter", "metre", "meters", "metres"):
        return 1e6
    for prefix, scale in (("nano", 1e-3), ("micro", 1.0), ("milli", 1e3), ("centi", 1e4)):
        if name.removesuffix("s") in (f"{prefix}meter", f"{prefix}metre"):
            return scale
    return micrometres_per("inch" if name == "inches" else name)
