"""What `porosity phantom` tells of a simulated scan, and of how well it was analysed."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from porosity._notes import Note
from porosity._wording import in_mm3
from porosity.ct.phantom.castings.scan import CastingPhantom
from porosity.ct.phantom.comparison import Comparison
from porosity.ct.phantom.scan import Phantom
from porosity.report.page.blocks import Figure, Finding, Gallery, Picture, Section, Table

_PICTURE_WIDTH_PX = 370
_RESOLVED_ECD_VOXELS = 3
# Less leaves no room for the smallest pore between two ligaments.
_ROOMY_WALL_VOXELS = 6


def summary(phantom: Phantom, comparison: Comparison | None) -> dict[str, Any]:
    keys: dict[str, Any] = {
        "pore_count": len(phantom.truth),
        "porosity_percent": phantom.porosity_percent,
        "specimen_volume_mm3": phantom.specimen_volume_mm3,
        "largest_sqrt_area_um": phantom.truth["sqrt_area_um"].max(),
        "parts": phantom.parts.to_dict("records"),
        "load_axis": phantom.load_axis,
        "scan": {"shape_zyx": phantom.shape, "voxel_size_um": phantom.voxel_size_um},
    }
    return keys | ({"comparison": comparison.summary} if comparison else {})


def findings(phantom: Phantom, comparison: Comparison | None, scan: Path) -> list[Finding]:
    voxels = " × ".join(map(str, phantom.shape[::-1]))
    sides = " × ".join(f"{side:g}" for side in phantom.voxel_size_um)
    volume = f"of {in_mm3(phantom.specimen_volume_mm3)}"
    found = [
        Finding("Simulated scan", str(scan), f"{voxels} voxels of {sides} µm"),
        Finding("True pores", f"{len(phantom.truth):,}"),
        Finding("True porosity", f"{phantom.porosity_percent:.3g} %", volume),
    ]
    if comparison is None:
        return found
    counts = f"{len(comparison.missed):,} missed, {len(comparison.false):,} false"
    found.append(Finding("Found by analyse", f"{len(comparison.matched):,}", counts))
    if len(comparison.matched):
        median, tail, bias = (
            comparison.summary[f"sqrt_area_{name}_percent"]
            for name in ("error_median", "error_p95", "bias")
        )
        detail = f"95th percentile {tail:.1f} %, bias {bias:+.1f} %"
        found.append(Finding("Median √area error", f"{median:.1f} %", detail))
    return found + _further_findings(comparison.summary)


def _further_findings(summary: dict[str, Any]) -> list[Finding]:
    fractions = {
        "closed_found_percent": ("Closed pores found", "of those above the detection limit"),
        "undercut_found_or_undecided_percent": ("Undercut open pores", "found or undecided"),
        "cracks_found_or_undecided_percent": ("Open cracks", "found or undecided"),
    }
    found = [
        Finding(label, f"{summary[key]:.0f} %", detail)
        for key, (label, detail) in fractions.items()
        if not np.isnan(summary[key])
    ]
    if summary["undecided_count"]:
        found.append(Finding("Undecided hollows", f"{summary['undecided_count']:,}"))
    volume = f"the part's volume is off by {summary['part_volume_error_worst_percent']:+.1f} %"
    return [*found, Finding("Porosity found", f"{summary['porosity_found_percent']:.3g} %", volume)]


def warnings(phantom: Phantom) -> list[str]:
    return _thin_wall_warnings(phantom) + _small_pore_warnings(phantom)


def _thin_wall_warnings(phantom: Phantom) -> list[str]:
    if not isinstance(phantom, CastingPhantom) or phantom.wall_voxels >= _ROOMY_WALL_VOXELS:
        return []
    text = (
        f"The part's walls are only about {phantom.wall_voxels:.1f} voxels thick. Few pores fit, "
        "and a wall under one voxel may vanish. Give more --voxels."
    )
    return [Note.warning("simulated-walls-thin", text)]


def _small_pore_warnings(phantom: Phantom) -> list[str]:
    small = (phantom.truth["ecd_um"] < _RESOLVED_ECD_VOXELS * max(phantom.voxel_size_um)).sum()
    if not small:
        return []
    text = (
        f"{small:,} of the pores are under {_RESOLVED_ECD_VOXELS} voxels across, and may not show."
    )
    return [Note.warning("simulated-pores-small", text)]


def sections(phantom: Phantom, comparison: Comparison | None) -> list[Section]:
    truth = phantom.truth.dropna(axis="columns", how="all")
    parts = [Section("Slices", [_slices(phantom)])]
    if comparison and len(comparison.matched):
        parts.append(Section("Analysis against the truth", [_errors(comparison)]))
    if len(phantom.parts) > 1:
        table = comparison.parts if comparison else phantom.parts
        parts.append(Section("Parts", [Table(table, "Volumes include the pores.")]))
    if len(truth):
        largest_first = truth.sort_values("sqrt_area_um", ascending=False)
        parts.append(Section("Truth", [Table(largest_first, "truth.csv holds every row.")]))
    return parts


def _slices(phantom: Phantom) -> Gallery:
    from PIL import Image

    depth, rows, columns = phantom.shape
    x, y, _ = phantom.voxel_size_um
    scale = _PICTURE_WIDTH_PX / max(columns * x, rows * y)
    size = (max(round(columns * x * scale), 1), max(round(rows * y * scale), 1))
    white = np.iinfo(phantom.dtype).max if phantom.dtype.kind == "u" else 1.0
    pictures = []
    for z in (depth // 4, depth // 2, 3 * depth // 4):
        grey = np.clip(phantom.read(z, z + 1)[0] / white * 255, 0, 255).astype(np.uint8)
        buffer = io.BytesIO()
        Image.fromarray(grey).resize(size, Image.Resampling.BOX).save(buffer, "PNG")
        pictures.append(Picture(buffer.getvalue(), f"Slice {z}, {columns * x / 1e3:.3g} mm wide"))
    return Gallery(pictures, "slices")


def _errors(comparison: Comparison) -> Figure:
    from porosity.report.page import style

    figure = style.new_figure(
        style.axis("True √area", "µm", log=True),
        style.axis("Error of the found √area", "%", zeroline=True, zerolinecolor=style.INK),
        showlegend=True,
    )
    for location, group in comparison.matched.groupby("location"):
        rows = group.iloc[style.thinned(group["sqrt_area_um"], group["sqrt_area_error"])]
        figure.add_scatter(
            x=rows["sqrt_area_um"],
            y=100 * rows["sqrt_area_error"],
            mode="markers",
            marker=style.location_marker(str(location)),
            name=location,
        )
    return Figure(
        figure, "Below zero a pore was found too small: the unsafe side.", wide=True, name="errors"
    )
