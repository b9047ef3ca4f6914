"""How deep to machine: the porous layer, and the fatigue limit after each depth of cut.

Pomberger's section 3 shows the trap: a cut that ends inside the layer opens its pores.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from porosity.defects.neighbourhood import NEAR_SURFACE_RATIO
from porosity.defects.population import INTERNAL, SURFACE, Population
from porosity.fatigue.limits import SIZE, pore_limits
from porosity.fatigue.material import Material
from porosity.fatigue.methods import SELECTED, limit_range

# Cuts are followed until this fraction of the scanned volume is gone.
_MOST_REMOVED = 0.75
_MOST_STEPS = 200
_MOST_TRACED = 500
# Evenly spread pores pass for a layer once in twenty scans, and for more of one once in a hundred.
_CHANCES = (0.05, 0.01)
# One large pore is no layer: volumes count only up to this quantile.
_HEAVIEST = 0.9


@dataclass(frozen=True, eq=False)
class Machining:
    """Depths in µm beneath the cast surface. ``table`` has one row for each depth of cut,
    and ``profile`` the scan's porosity in each of its layers.

    ``layer_um`` is None where the pores are no denser near the surface. ``allowance_um`` clears
    the layer's pores and the pits, and is None where there is neither or where no core is left.
    """

    table: pd.DataFrame
    profile: pd.DataFrame
    layer_um: float | None
    layer_porosity_percent: float | None
    core_porosity_percent: float | None
    pit_depth_um: float | None
    allowance_um: float | None
    trusted: bool = True

    def at(self, depth_um: float) -> pd.Series:
        return self.table[self.table["depth_um"] >= depth_um].iloc[0]

    def least_cut_for(self, stress_range_mpa: float) -> float | None:
        """The least depth that clears the pits and leaves no pore that would fail if opened.

        None also where the scan's pores are not ``trusted``, since this would accept the part.
        """
        if not self.trusted:
            return None
        table = self.table[self.table["depth_um"] >= (self.pit_depth_um or 0)]
        enough = table["depth_um"][table["limit_range_opened_mpa"] >= stress_range_mpa]
        return float(enough.iloc[0]) if len(enough) else None


def has_depths(pores: Population) -> bool:
    """Whether the pores come from a 3D scan that shows the part's surface."""
    columns = pores.table[["surface_distance_um", "volume_um3", "max_diameter_um"]]
    return "depth_edges_um" in pores.arrays and bool(columns.notna().all(axis=None))


def plan_machining(
    pores: Population,
    material: Material | None,
    stress_ratio: float,
    pit_depth_um: float | None,
    from_scan: Callable[[np.ndarray], np.ndarray] | None = None,
) -> Machining:
    """``from_scan`` is that of the part's unrolled map, if it has one."""
    edges, layers = pores.arrays["depth_edges_um"], pores.arrays["depth_part_volume_um3"]
    fraction_above = PchipInterpolator(edges, np.append(0, np.cumsum(layers)) / layers.sum())
    top, volumes = (
        pores.table[name].to_numpy(float) for name in ("surface_distance_um", "volume_um3")
    )
    bottom = _bottoms(pores, from_scan)
    centres = np.minimum(top + np.cbrt(3 * volumes / (4 * np.pi)), edges[-1])
    in_layer = porous_layer(fraction_above(centres), volumes)

    fine = np.linspace(0, edges[-1], 1000)
    deepest_cut = float(fine[np.argmax(fraction_above(fine) >= _MOST_REMOVED)])
    needed = max(bottom[in_layer].max(initial=0), pit_depth_um or 0)
    step = _round_step(deepest_cut / _MOST_STEPS)
    allowance = step * math.ceil(needed / step)
    has_allowance = 0 < allowance < edges[-1]
    depths = step * np.arange(round(max(deepest_cut, allowance * has_allowance) / step) + 1)

    def porosity(chosen: np.ndarray, fraction: float) -> float | None:
        return (
            float(100 * volumes[chosen].sum() / (fraction * layers.sum())) if fraction > 0 else None
        )

    removed = fraction_above(np.minimum(depths, edges[-1]))
    table = pd.DataFrame(
        {
            "depth_um": depths,
            "removed_percent": 100 * removed,
            "porosity_left_percent": [
                porosity(centres >= depth, 1 - fraction)
                for depth, fraction in zip(depths, removed, strict=True)
            ],
            "open_pores": [int(((top <= depth) & (depth < bottom)).sum()) for depth in depths],
        }
    )
    if material is not None:
        table = table.join(_limits(pores, material, stress_ratio, depths, top, bottom))
    layer = float(centres[in_layer].max()) if in_layer.any() else None
    fraction = float(fraction_above(layer or 0))
    percent = 100 * pores.arrays["depth_pore_volume_um3"] / np.where(layers > 0, layers, np.nan)
    return Machining(
        table,
        pd.DataFrame(
            {"from_um": edges[:-1], "to_um": edges[1:], "porosity_percent": percent.clip(max=100)}
        ),
        layer,
        porosity(in_layer, fraction),
        porosity(~in_layer, 1 - fraction),
        pit_depth_um,
        allowance if has_allowance else None,
    )


def porous_layer(fractions: np.ndarray, volumes: np.ndarray) -> np.ndarray:
    """Which pores belong to a layer that is more porous than the metal beneath it.

    ``fractions`` is the part of the volume that lies above each pore, and is uniform if pores are
    spread evenly. The pore volume above a depth, less its even fraction, is then a Brownian bridge,
    whose peak x is exceeded with the chance exp(−2x²/Σv²). The layer ends at a peak that is too
    high for chance, and the search goes on beneath it.
    """
    in_layer = np.zeros(len(fractions), bool)
    rest, start, chance = np.argsort(fractions, kind="stable"), 0.0, _CHANCES[0]
    while len(rest) and start < 1:
        weights = np.minimum(volumes[rest], np.quantile(volumes[rest], _HEAVIEST))
        excess = np.cumsum(weights) - weights.sum() * (fractions[rest] - start) / (1 - start)
        end = int(excess.argmax()) + 1
        if not 2 * max(excess[end - 1], 0) ** 2 > -math.log(chance) * (weights @ weights):
            break
        in_layer[rest[:end]] = True
        rest, start, chance = rest[end:], float(fractions[rest[end - 1]]), _CHANCES[1]
    return in_layer


def _bottoms(pores: Population, from_scan: Callable[[np.ndarray], np.ndarray] | None) -> np.ndarray:
    """How deep each pore reaches: at most its longest chord, which overstates a flat one."""
    top, chords = (
        pores.table[name].to_numpy(float) for name in ("surface_distance_um", "max_diameter_um")
    )
    bottom = top + chords
    if from_scan is not None:
        for row in np.argsort(-chords)[:_MOST_TRACED]:
            depth = from_scan(pores.shapes[pores.table["id"].iat[row]].wall_points())[:, 2].max()
            bottom[row] = np.fmin(bottom[row], depth)
    return bottom


def _limits(
    pores: Population,
    material: Material,
    stress_ratio: float,
    depths: np.ndarray,
    top: np.ndarray,
    bottom: np.ndarray,
) -> pd.DataFrame:
    """The lowest limit of the pores left: where they lie, and if any of them met the surface."""
    table = pores.table
    as_cast = pore_limits(SELECTED, pores, material, stress_ratio)
    radius, size = table["ecd_um"].to_numpy(float) / 2, table[SIZE].to_numpy(float)
    ligament = radius * (1 / NEAR_SURFACE_RATIO - 1)
    # A round projection gains two corners and the widest ligament that still counts as near.
    gain = (2 - np.pi / 2) * radius**2 + 2 * radius * ligament
    size = np.sqrt(size**2 + np.where((table["location"] == INTERNAL) | (top > ligament), gain, 0))
    opened = np.minimum(as_cast, limit_range(SELECTED, material, stress_ratio, size, SURFACE))
    unseen = float(limit_range(SELECTED, material, stress_ratio, pores.detection_limit_um or 0.0))
    rows = []
    for depth in depths:
        left = bottom > depth
        limits = np.where((top - ligament < depth) & (depth > 0), opened, as_cast)[left]
        lowest = limits.min(initial=unseen)
        pore = table["id"].to_numpy()[left][limits.argmin()] if lowest < unseen else None
        rows.append((lowest, pore, opened[left].min(initial=unseen)))
    names = ["limit_range_mpa", "governing_id", "limit_range_opened_mpa"]
    return pd.DataFrame(rows, columns=names).astype({"governing_id": "Int64"})


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
