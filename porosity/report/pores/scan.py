"""The report's sections on a scan: slices with pore outlines, and porosity against depth."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image, ImageColor

from porosity._wording import in_um
from porosity.defects.population import POSITION_COLUMNS, Population
from porosity.defects.scan_findings import hollow_table, several_parts
from porosity.report.page import style
from porosity.report.page.blocks import Block, Facts, Figure, Gallery, Picture, Section, Table, Text
from porosity.report.pores.parts import part_table

_SLICE_PIXELS, _CLOSE_UP_PIXELS, _HOLLOW_PIXELS = 520, 164, 260
_AIR, _PADDING, _UNDECIDED = 1, 2, 3


def scan_sections(population: Population) -> list[Section]:
    if "segmentation" not in population.provenance:
        return []
    return [
        _segmentation_section(population),
        *_hollow_section(population),
        *_parts_section(population),
    ]


def _previews(population: Population) -> Iterator[tuple[Mapping[str, Any], np.ndarray]]:
    for number, view in enumerate(population.provenance["scan"]["previews"]):
        yield view, population.arrays[f"preview_{number}"]


def _segmentation_section(population: Population) -> Section:
    sizes = population.table.set_index("id")["sqrt_area_um"]
    slices, close_ups = [], []
    for view, layers in _previews(population):
        width = in_um(layers.shape[2] * view["pixel_um"][1])
        if view["pore"] is None and view.get("undecided") is None:
            png = _outlined(layers, view["pixel_um"], _SLICE_PIXELS)
            slices.append(Picture(png, f"{view['axis']} = {view['index']}, {width} wide"))
        elif view["pore"] in sizes.index:
            png = _outlined(layers, view["pixel_um"], _CLOSE_UP_PIXELS)
            close_ups.append(Picture(png, f"{view['pore']}: √area {in_um(sizes[view['pore']])}"))
    legend = (
        "Orange lines are the measured pore surfaces, and blue lines the part's surface. "
        "The small pictures show the largest pores."
    )
    if population.provenance.get("undecided"):
        legend += " Purple marks the undecided hollows."
    blocks: list[Block] = [
        Text(legend),
        Gallery(slices, name="slices"),
        *([Gallery(close_ups, name="close_ups")] if close_ups else []),
    ]
    return Section("Segmentation", [*blocks, Facts(_facts(population.provenance["segmentation"]))])


def _hollow_section(population: Population) -> list[Section]:
    hollows = hollow_table(population.provenance)
    if hollows.empty:
        return []
    sizes = hollows.set_index("id")["sqrt_area_um"]
    close_ups = [
        Picture(
            _outlined(layers, view["pixel_um"], _HOLLOW_PIXELS),
            f"Hollow {view['undecided']}: √area {in_um(sizes[view['undecided']])}",
        )
        for view, layers in _previews(population)
        if view.get("undecided") in sizes.index
    ]
    places = hollows[POSITION_COLUMNS] / population.provenance["scan"]["voxel_size_um"]
    voxels = [",".join(map(str, place)) for place in places.round().astype(int).to_numpy()]
    table = hollows.drop(columns=POSITION_COLUMNS).assign(centre_voxel=voxels)
    text = (
        "These hollows may be pores, or the part's shape or artefacts. They are not in "
        "the pore table, the porosity or any fit. To mark one as shape, analyse again with --air "
        "and a voxel x,y,z inside it."
    )
    blocks: list[Block] = [
        Text(text),
        *([Gallery(close_ups, name="undecided")] if close_ups else []),
    ]
    return [Section("Undecided hollows", [*blocks, Table(table.dropna(axis=1, how="all"))])]


def _parts_section(population: Population) -> list[Section]:
    if not (parts := several_parts(population.provenance)):
        return []
    caption = "The separate parts in the scan, each with the position of its centroid."
    return [Section("Parts", [part_table(pd.DataFrame(parts), caption)])]


def _outlined(layers: np.ndarray, pixel_um: list[float], longest: int) -> bytes:
    extent = np.multiply(layers.shape[1:], pixel_um)
    height, width = np.maximum(extent / extent.max() * longest, 2).astype(int).tolist()

    def scaled(layer: np.ndarray, how: Image.Resampling) -> np.ndarray:
        return np.asarray(Image.fromarray(layer.astype(np.uint8)).resize((width, height), how))

    picture = np.repeat(scaled(layers[0], Image.Resampling.NEAREST)[..., None], 3, axis=2)
    air, padding, undecided = (
        scaled(255 * (layers[2] == kind), Image.Resampling.BILINEAR) > 127
        for kind in (_AIR, _PADDING, _UNDECIDED)
    )
    pores = scaled(layers[1], Image.Resampling.BILINEAR) > 127
    purple = np.array(ImageColor.getrgb(style.PURPLE))
    # Tinted, since the hollow's outline alone would pass for the part's surface.
    picture[undecided] = 0.6 * picture[undecided] + 0.4 * purple
    picture[_between(air, ~air & ~padding)] = ImageColor.getrgb(style.SKY)
    picture[_between(undecided, ~undecided)] = purple
    picture[_between(pores, ~pores)] = ImageColor.getrgb(style.ORANGE)
    buffer = io.BytesIO()
    Image.fromarray(picture).save(buffer, "PNG")
    return buffer.getvalue()


def _between(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return _beside(first, second) | _beside(second, first)


def _beside(mask: np.ndarray, other: np.ndarray) -> np.ndarray:
    near = np.pad(other, 1)
    return mask & (near[:-2, 1:-1] | near[2:, 1:-1] | near[1:-1, :-2] | near[1:-1, 2:])


def _facts(facts: Mapping[str, Any]) -> list[tuple[str, str]]:
    rows = [("Method", facts["method"])]
    for label, key in (
        ("Grey value of metal", "metal_level"),
        ("Grey value of void", "void_level"),
        ("Grey value at a pore's surface", "threshold"),
        ("Noise in grey values", "noise"),
    ):
        if facts.get(key) is not None:
            rows.append((label, f"{facts[key]:.5g}"))
    if "blur_voxels" in facts:
        source = "measured on the pores" if facts["blur_measured"] else "assumed"
        rows.append(
            ("Blur σ in voxels (x, y, z)", f"{', '.join(map(str, facts['blur_voxels']))}; {source}")
        )
    if moved := facts["threshold_sensitivity"]:
        for label, key in (
            ("Median √area", "median_sqrt_area_change_percent"),
            ("√area of a large pore", "largest_sampled_sqrt_area_change_percent"),
            ("Pore volume", "pore_volume_change_percent"),
        ):
            down, up = moved[key]
            rows.append(
                (f"{label}, threshold ∓5 % of the contrast", f"{down:+.1f} % / {up:+.1f} %")
            )
    return rows


def depth_sections(arrays: Mapping[str, np.ndarray]) -> list[Section]:
    if "depth_edges_um" not in arrays or not arrays["depth_pore_volume_um3"].any():
        return []
    edges, part = arrays["depth_edges_um"], arrays["depth_part_volume_um3"]
    percent = np.minimum(
        100 * arrays["depth_pore_volume_um3"] / np.where(part > 0, part, np.nan), 100
    )
    figure = style.new_figure(
        style.axis("Depth below the surface", "µm"), style.axis("Porosity", "%")
    )
    figure.add_bar(
        x=(edges[1:] + edges[:-1]) / 2, y=percent, marker_color=style.BLUE, showlegend=False
    )
    caption = (
        "Pore volume over the part's volume in each layer. The deepest layers hold little metal, "
        "and scatter."
    )
    return [
        Section("Porosity against depth", [Figure(figure, caption, name="porosity_against_depth")])
    ]
