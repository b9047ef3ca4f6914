"""Check a phantom's settings. Errors name the option of `porosity phantom`."""

import math
from collections.abc import Sequence

import numpy as np

from porosity._errors import InputError
from porosity._units import length_triple_um
from porosity.ct.phantom.bodies import MeshBody
from porosity.ct.phantom.parts import Part
from porosity.defects.population import Population

_FEWEST_VOXELS, _MOST_VOXELS_ACROSS, _MOST_SLICES = 16, 8192, 100_000
_DEFAULT_VOXELS, _DEFAULT_VOXEL_UM = 160, 10.0
_VOXELS_ACROSS_AN_EMBEDDED_PORE, _MOST_FITTED_VOXELS = 24, 400


def within(value: float, name: str, low: float, high: float) -> float:
    if not low <= value <= high:
        raise InputError(f"{name} {value} is out of range. Give {low:g} to {high:g}.")
    return value


def count(value: int, name: str) -> int:
    if within(value, name, 0, 5e6) != int(value):
        raise InputError(f"{name} {value} must be a whole number.")
    return int(value)


def one_of(value: str, name: str, choices: Sequence[str]) -> str:
    if value not in choices:
        raise InputError(f"{name} {value!r} is unknown. Give one of: {', '.join(choices)}.")
    return value


def radius_range(value: str | float | Sequence[float]) -> tuple[float, float]:
    radii = _numbers(value)
    if len(radii) not in (1, 2) or not 0.2 <= radii[0] <= radii[-1] <= 1000:
        raise InputError(
            f"--radius-voxels {value} is no range of radii. Give the smallest and the largest, "
            "from 0.2 to 1000, such as 2,7."
        )
    return radii[0], radii[-1]


def tilt_angles(value: str | float | Sequence[float]) -> list[float]:
    angles = _numbers(value)
    if len(angles) not in (1, 3) or not np.isfinite(angles).all():
        raise InputError(
            f"--tilt {value} is no tilt. Give degrees about x, or three as x,y,z, such as 30,0,15."
        )
    return [*angles, 0.0, 0.0][:3]


def embedded_bodies(population: Population | None) -> list[MeshBody]:
    if population is None:
        return []
    ids = population.table["id"].tolist()
    if not ids or not all(number in population.shapes for number in ids):
        raise InputError(
            "--pores-from needs pores with shapes, and this source has none for some or all. "
            "Give a surface mesh, or a result folder of `porosity generate` or `porosity analyse`."
        )
    return [MeshBody(population.shapes[number].mesh(), number) for number in ids]


def sized_part(
    kind: str,
    voxels: str | int | Sequence[int] | None,
    voxel_size: str | None,
    embedded: Sequence[MeshBody],
) -> Part:
    """The part. What is not given is chosen so that embedded pores fit and are resolved."""
    counts = None if voxels is None else voxel_counts(voxels)
    voxel = None if voxel_size is None else np.array(length_triple_um(voxel_size, "--voxel-size"))
    if embedded:
        widths = np.array([2 * np.linalg.eigvalsh(b.cover.spreads).max() ** 0.5 for b in embedded])
        narrowing = 2.0 if kind in ("tube", "block") else 1.0
        side = max(2.2 * narrowing**1.5 * widths.max(), np.cbrt(8 * narrowing * (widths**3).sum()))
        if voxel is None:
            resolving = np.median(widths) / _VOXELS_ACROSS_AN_EMBEDDED_PORE
            fitting = side / (_MOST_FITTED_VOXELS if counts is None else counts.min())
            voxel = np.full(3, float(f"{max(resolving, fitting):.2g}"))
        if counts is None:
            padding = 8 * voxel.max() * (1 + np.cbrt(len(embedded)))
            counts = voxel_counts(np.ceil((side + padding) / voxel).astype(int).tolist())
    return Part(
        kind,
        np.full(3, _DEFAULT_VOXELS) if counts is None else counts,
        np.full(3, _DEFAULT_VOXEL_UM) if voxel is None else voxel,
    )


def voxel_counts(value: str | int | Sequence[int]) -> np.ndarray:
    counts = _numbers(value)
    counts = counts * 3 if len(counts) == 1 else counts
    limits = (_MOST_VOXELS_ACROSS, _MOST_VOXELS_ACROSS, _MOST_SLICES)
    if len(counts) != 3 or not all(
        _FEWEST_VOXELS <= n <= most and n == int(n) for n, most in zip(counts, limits, strict=True)
    ):
        raise InputError(
            f"--voxels {value} is no size of a scan. Give one whole number or three as x,y,z, "
            f"from {_FEWEST_VOXELS} to {_MOST_VOXELS_ACROSS} (z to {_MOST_SLICES})."
        )
    return np.array(counts, int)


def _numbers(value: str | float | Sequence[float]) -> list[float]:
    try:
        parts = value.split(",") if isinstance(value, str) else np.ravel(value).tolist()
        return [float(part) for part in parts]
    except (TypeError, ValueError):
        return [math.nan]
