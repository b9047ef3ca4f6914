"""Scans and results of ``analyse`` as input: their pores, and the part's surface."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from porosity._errors import InputError
from porosity._folder import SUMMARY, read_summary
from porosity._notes import Note, Notes
from porosity._parallel import Workers
from porosity.ct.analysis import analyse
from porosity.ct.part_surface.unrolled import MetalMask, NoBarError, Wall, unroll
from porosity.ct.readers import open_scan
from porosity.ct.segmentation.label_images import label_rule
from porosity.ct.segmentation.thresholds import LabelRule
from porosity.ct.voxels.staging import region_of
from porosity.ct.voxels.volume import InvertedVolume, Volume
from porosity.defects.population import Population
from porosity.defects.source import load
from porosity.surface.height_map import HeightMap

_LAYOUT = ("shape", "dtype", "byte_order", "dataset")
# Takes the steps out of a part surface of whole voxels.
_LABEL_SMOOTHING = 1.0


@dataclass(frozen=True, eq=False)
class ScannedPart:
    """``file`` is None where a result's scan is gone. ``settings`` are those of ``analyse``."""

    pores: Population
    file: Path | None
    settings: dict[str, Any]


def analyse_part(
    path: Path, voxel_size: str | None, pore_label: int | None, workers: Workers
) -> ScannedPart:
    pores = analyse(path, voxel_size=voxel_size, pore_label=pore_label, workers=workers.count)
    return ScannedPart(pores, path, {"pore_label": pore_label})


def load_part(folder: Path, pore_label: int | None) -> ScannedPart:
    """A result of ``analyse``, with the scan that it names."""
    pores = load(folder)
    if pores.origin != "scan":
        raise InputError(f"{folder} is no result of `porosity analyse`. Give it with --pores.")
    try:
        settings = dict(read_summary(folder / SUMMARY)["settings"])
    except (ValueError, KeyError, TypeError):
        settings = {}
    named = Path(pores.provenance["scan"]["file"] or "missing")
    file = next((p for p in (named, folder.resolve().parent / named.name) if p.exists()), None)
    return ScannedPart(
        pores, file, settings | ({} if pore_label is None else {"pore_label": pore_label})
    )


def unrolled_map(name: str, part: ScannedPart, workers: Workers, *, with_pores: bool) -> HeightMap:
    """The surface as a height map. ``with_pores`` lets the mixed case find its pores on it."""
    facts = part.pores.provenance["scan"]
    if part.file is None:
        raise NoBarError(f"its scan {facts['file']} is not found from here")
    scan = open_scan(part.file, *(part.settings.get(key) for key in _LAYOUT))
    if list(scan.volume.shape) != facts["shape_zyx"]:
        raise NoBarError(f"{part.file} is not the scan that was analysed")
    region = region_of(scan.volume, facts["roi"])
    x, y, z = facts["voxel_size_um"]
    volume, wall = _part_surface(region, part, workers)
    bar = unroll(volume, (x, y, z), wall, workers, region.corner)
    note = Note.assumption(
        "unrolled-bar",
        f"{name} is unrolled as a bar of {bar.radius_um / 500:.4g} mm diameter, with its "
        "circumference as x and its length as y. Only the outer surface counts, and open pores "
        "count as pits too.",
    )
    places = bar.places if with_pores else None
    return HeightMap(bar.radii_um, bar.pixel_um, "unrolled scan", (note,), (), True, places)


def _part_surface(volume: Volume, part: ScannedPart, workers: Workers) -> tuple[Volume, Wall]:
    facts = part.pores.provenance["segmentation"]
    if facts["method"] != "labels":
        if facts["threshold"] is None:
            raise NoBarError("it shows no air")
        level, smoothing = facts["threshold"], facts.get("smoothing_voxels", 0.0)
        if facts.get("inverted"):
            volume = InvertedVolume(volume)
            level = volume.flip(level)
        return volume, Wall(level, smoothing)
    told = part.settings.get
    rule = label_rule(
        volume, told("pore_label"), bool(told("labels")), told("invert"), workers, Notes()
    )
    if not isinstance(rule, LabelRule) or rule.marks_pores_only:
        raise NoBarError("it shows no air")
    voids = (rule.void, 0) if rule.zero_is_air else (rule.void,)
    return MetalMask(volume, voids), Wall(0.5, _LABEL_SMOOTHING)
