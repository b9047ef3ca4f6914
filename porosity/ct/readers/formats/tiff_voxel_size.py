"""The voxel size in a TIFF: OME's XML, ImageJ's description, or the resolution tags."""

import re
from html import unescape
from typing import Any

from porosity.ct.readers.voxel_size import VoxelSize, stated_size

_TAG_UNITS = {2: "inch", 3: "cm", 4: "mm", 5: "um"}
# What screens, printers and image editors write whatever the image shows.
_DEFAULT_DPI = (1, 72, 75, 96, 144, 192, 288, 384, *range(100, 401, 10), 600, 720, 1200)


def tiff_voxel_size(tiff: Any, image: int = 0) -> VoxelSize:
    """``image`` counts the images of an OME file."""
    page = tiff.pages.first
    if page.is_ome and any((size := _ome_size(page.description, image)).um):
        return size
    x, y = (_pixel_edge(page, tag) for tag in ("XResolution", "YResolution"))
    imagej = (tiff.imagej_metadata if page.is_imagej else None) or {}
    unit = _unescaped(imagej.get("unit", ""))
    source = "the ImageJ calibration" if unit else "the TIFF resolution"
    unit = unit or _TAG_UNITS.get(page.tags.valueof("ResolutionUnit", 2), "")
    if x is None or not unit:
        return VoxelSize()
    spacing = imagej.get("spacing")
    if spacing is None and imagej.get("unit") and x == y == 1:
        spacing = 1  # ImageJ leaves out a spacing of exactly one unit
    size = stated_size(
        [x, y or x, spacing if isinstance(spacing, int | float) else None],
        [unit, _unescaped(imagej.get("yunit", unit)), _unescaped(imagej.get("zunit", unit))],
        source,
    )
    if unit.lower() in ("inch", "inches", "cm") and size.um[0]:
        dpi = 25400 / size.um[0]
        if (unit == "cm" and x == 1) or any(abs(dpi / d - 1) < 2e-3 for d in _DEFAULT_DPI):
            return VoxelSize(source=f"{source} of {dpi:.0f} dpi is a default for screens or print")
    return size


def _pixel_edge(page: Any, tag: str) -> float | None:
    pixels, units = page.tags.valueof(tag, (0, 0))[:2]
    return units / pixels if pixels and units else None


def _unescaped(unit: object) -> str:
    """ImageJ writes µ as a Java escape."""
    return re.sub(r"\\u([0-9a-fA-F]{4})", lambda match: chr(int(match[1], 16)), str(unit))


def _ome_size(xml: str, image: int) -> VoxelSize:
    elements = re.findall(r"<(?:\w+:)?Pixels\s[^>]*>", xml)
    if image >= len(elements):
        return VoxelSize()
    found = dict(re.findall(r"""(PhysicalSize\w+)\s*=\s*["']([^"']*)["']""", elements[image]))
    return stated_size(
        [float(found[key]) if (key := f"PhysicalSize{axis}") in found else None for axis in "XYZ"],
        [unescape(found.get(f"PhysicalSize{axis}Unit", "um")) for axis in "XYZ"],
        "the OME PhysicalSize",
    )
