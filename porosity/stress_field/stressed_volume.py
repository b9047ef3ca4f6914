"""The highly stressed volume and surface, and their disconnected regions (Oberreiter 2)."""

from dataclasses import dataclass, field, replace
from os import PathLike

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from porosity._errors import InputError
from porosity._notes import Note
from porosity._public import public
from porosity._result import Result
from porosity._units import volume_mm3
from porosity.stress_field import coarseness
from porosity.stress_field.integration import integrate
from porosity.stress_field.loading import as_stress_field
from porosity.stress_field.stress_field import StressField

_CURVE = np.arange(1, 100) / 100
# Tension below this fraction of the compression is rounding.
_NO_TENSION = 1e-3


@dataclass(frozen=True, eq=False)
class StressedVolume(Result):
    """The metal in which the largest principal stress reaches a fraction of its peak.

    Attributes
    ----------
    fraction, volume_mm3, surface_area_mm2
        The fraction, and the volume and outer surface that reach it, over all regions.
    regions
        A row for each disconnected region, the largest first, with its size and its own peak.
    alpha
        Oberreiter's α: the volume over the reference volume, or else over its largest region.
    curve
        The volume and surface at each fraction from 0.01 to 0.99.
    part_volume_mm3, part_surface_area_mm2
        Those of all the elements.
    deviation_factor
        Oberreiter's (16) on the stressed surface. None where no surface is stressed so highly.
    warnings, assumptions
        Sentences to read before the numbers are used.
    """

    fraction: float
    volume_mm3: float
    surface_area_mm2: float
    regions: pd.DataFrame = field(repr=False)
    alpha: float
    curve: pd.DataFrame = field(repr=False)
    part_volume_mm3: float
    part_surface_area_mm2: float
    deviation_factor: float | None
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    _field: StressField = field(repr=False)


@public("stressed-volume", "stress_field", reversed="reversed_load")
def stressed_volume(
    stress_field: StressField | str | PathLike[str],
    fraction: float = 0.9,
    *,
    reversed_load: bool = False,
    reference_volume: str | None = None,
) -> StressedVolume:
    """Find the highly stressed volume, cutting through the elements.

    Parameters
    ----------
    stress_field
        An FE result, or its file.
    fraction
        Of the largest principal stress at any node.
    reversed_load
        Count compression too, as the tension that it becomes when the load reverses.
    reference_volume
        A specimen's stressed volume, such as ``"647mm3"``, for α.

    Returns
    -------
    StressedVolume
        With ``volume_mm3``, ``surface_area_mm2`` and the separate ``regions``.

    References
    ----------
    Oberreiter et al., section 2. docs/stress-fields.md describes the integration.

    Examples
    --------
    >>> import meshio, numpy as np, porosity
    >>> corners = [[0, 0, 0], [6, 0, 0], [0, 6, 0], [0, 0, 6.0]]
    >>> stress = {"stress": np.array([[0, 0, s, 0, 0, 0.0] for s in (0, 0, 0, 100)])}
    >>> meshio.Mesh(corners, [("tetra", [[0, 1, 2, 3]])], stress).write("part.vtu")
    >>> round(porosity.stressed_volume("part.vtu", 0.5).volume_mm3, 2)  # an eighth of 36 mm³
    4.5
    """
    check_fraction(fraction)
    stress_field = as_stress_field(stress_field)
    reference = reference_volume and volume_mm3(reference_volume, "--reference-volume")
    loaded = replace(stress_field, compression_weight=1.0) if reversed_load else stress_field
    require_stress(loaded, "If the load reverses, give --reversed.")
    result = measure_stressed_volume(loaded, fraction)
    warnings, assumptions = list(result.warnings), list(result.assumptions)
    if reversed_load:
        assumptions.append(
            Note.assumption(
                "compression-counts", "The load reverses, so compression counts as tension."
            )
        )
    elif loaded.compression_mpa >= fraction * loaded.peak_mpa:
        warnings.append(
            Note.warning(
                "compression-not-counted",
                f"Compression reaches {loaded.compression_mpa:.4g} MPa and is not counted. If the "
                "load reverses, as at R = −1, that metal is highly stressed too: give --reversed.",
            )
        )
    alpha = result.volume_mm3 / reference if reference else result.alpha
    return replace(result, alpha=alpha, warnings=tuple(warnings), assumptions=tuple(assumptions))


def check_fraction(fraction: float) -> None:
    if not 0 < fraction < 1:
        raise InputError(
            f"--fraction {fraction:g} must lie between 0 and 1. Give 0.9 for 90 % of the peak."
        )


def require_stress(loaded: StressField, remedy: str) -> None:
    if not (loaded.peak_mpa or loaded.compression_mpa):
        raise InputError(
            f"{loaded.path}: the stress {loaded.name!r} is zero everywhere. Choose a loaded result "
            "with --field or --step."
        )
    if loaded.peak_mpa <= _NO_TENSION * loaded.compression_mpa:
        raise InputError(
            f"{loaded.path} has no tension, only compression of up to "
            f"{loaded.compression_mpa:.4g} MPa. {remedy}"
        )


def measure_stressed_volume(loaded: StressField, fraction: float) -> StressedVolume:
    mesh = loaded.mesh
    levels = np.union1d(_CURVE, [fraction])
    counts = (np.append(0, levels) >= fraction)[None]
    volume, surface = (integrate(loaded, of, levels, counts) for of in (mesh.solids, mesh.faces))
    if (
        not volume.weighted.sum()
        > 1e-15 * np.ptp(mesh.box, axis=0).max() ** 3 * (1 - fraction) ** 3
    ):
        raise InputError(
            f"{loaded.path} has no volume about its peak stress: the elements there are flat. "
            "Check the mesh, or leave them out with --within."
        )
    regions, region_of = _regions(loaded, fraction, volume.weighted, surface.weighted)
    top = regions["peak_mpa"].idxmax()
    filled = regions["volume_mm3"][top] / volume.sizes[region_of == top].sum()
    deviation = coarseness.surface_deviation(mesh, surface.weighted)
    warnings = coarseness.mesh_warnings(mesh, deviation, filled, loaded.peak_position_mm)
    curve = {"fraction": levels, "volume_mm3": volume.above, "surface_area_mm2": surface.above}
    return StressedVolume(
        fraction,
        float(volume.weighted.sum()),
        float(surface.weighted.sum()),
        regions.reset_index(drop=True),
        float(regions["volume_mm3"].sum() / regions["volume_mm3"].max()),
        pd.DataFrame(curve),
        float(volume.bins.sum()),
        float(surface.bins.sum()),
        deviation,
        (*loaded.warnings, *warnings),
        (
            *loaded.assumptions,
            Note.assumption(
                "outer-faces", "Every outer face is surface, loaded and supported ones too."
            ),
        ),
        loaded,
    )


def mesh_warnings(loaded: StressField) -> tuple[str, ...]:
    """The field's warnings and those on its mesh, from the elements near the peak stress alone."""
    hot = loaded.mesh.only(loaded.highest >= 0.8 * loaded.peak_mpa)
    return measure_stressed_volume(replace(loaded, mesh=hot), 0.9).warnings


def _regions(
    loaded: StressField, fraction: float, volumes: np.ndarray, areas: np.ndarray
) -> tuple[pd.DataFrame, np.ndarray]:
    """Elements are joined by the nodes above the level that they share."""
    mesh, level = loaded.mesh, fraction * loaded.peak_mpa * (1 - 1e-9)
    top_node, starts, ends = np.zeros(mesh.count, np.int64), [], []
    for block in mesh.solids:
        block = block.only(volumes[block.elements] > 0)
        stress = loaded.nodal[block.nodes]
        tops = block.nodes[np.arange(len(stress)), stress.argmax(axis=1)]
        top_node[block.elements] = tops
        rows, columns = np.nonzero(stress >= level)
        starts.append(mesh.joined[tops[rows]])
        ends.append(mesh.joined[block.nodes[rows, columns]])
    start, end = np.concatenate(starts), np.concatenate(ends)
    links = sparse.coo_array((np.ones(len(start), bool), (start, end)), (len(mesh.points),) * 2)
    labels = connected_components(links, directed=False)[1]
    region_of = np.where(volumes > 0, labels[mesh.joined[top_node]], -1)
    elements = pd.DataFrame(
        {"volume_mm3": volumes, "surface_area_mm2": areas, "peak_mpa": loaded.highest}
    )[volumes > 0]
    grouped = elements.groupby(region_of[volumes > 0])
    regions = grouped.agg({"volume_mm3": "sum", "surface_area_mm2": "sum", "peak_mpa": "max"})
    regions[["x_mm", "y_mm", "z_mm"]] = mesh.points[top_node[grouped["peak_mpa"].idxmax()]]
    regions["element_count"] = grouped.size()
    regions = regions.sort_values("volume_mm3", ascending=False, kind="stable")
    regions.insert(0, "region", np.arange(1, len(regions) + 1))
    return regions, region_of
