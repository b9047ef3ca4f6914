"""The mixed case: a pit and a pore that start a crack together. Pomberger's section 4.1."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from porosity.defects.population import NEAR_SURFACE, POSITION_COLUMNS, SURFACE, Population
from porosity.fatigue import murakami
from porosity.fatigue.limits import SIZE, pore_limits
from porosity.fatigue.material import Material
from porosity.fatigue.methods import SELECTED
from porosity.fatigue.murakami import murakami_constants
from porosity.fatigue.strength import plain_limit_range, required
from porosity.surface import model
from porosity.surface.network import Training
from porosity.surface.pits import Pits
from porosity.surface.specimen import Specimen

COLUMNS = (
    *("id", "location", "surface_distance_um", SIZE, "pit", "sv_um", "root_radius_um"),
    *("kf_s", "kf_p", "psi", "kf_m", "limit_range_mixed_mpa", "limit_range_pore_mpa"),
)
ABOVE, DESIGN = "above", "design"


@dataclass(frozen=True, eq=False)
class Interaction:
    """Where ψ comes from: ``mean``, or the network of ``training`` where that predicts better."""

    mean: float
    source: str
    training: Training | None = None

    @property
    def uses_network(self) -> bool:
        return self.training is not None and self.training.beats_mean

    def psi(self, inputs_um: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """ψ for rows of the network's inputs, and which rows lie outside its training range."""
        if self.training is None or not self.uses_network:
            return np.full(len(inputs_um), self.mean), np.zeros(len(inputs_um), bool)
        network = self.training.network
        psi, outside = network.psi(inputs_um), ~network.covers(inputs_um)
        # A higher ψ is the safe side.
        return np.where(outside, np.maximum(psi, self.mean), psi), outside


@dataclass(frozen=True, eq=False)
class Mixed:
    """``table`` has one row for each pore of the surface layer, the highest K_f,m first."""

    table: pd.DataFrame
    outside_training: int


def pore_factors(
    sizes_um: ArrayLike, material: Material, near_surface: ArrayLike = False
) -> np.ndarray:
    """K_f,p by (3), with the material's constants of Murakami's model."""
    hardness = required(material, "hardness_hv", "the mixed case")
    c1, c2, m = murakami_constants(material)
    fraction = np.where(near_surface, murakami.C1[NEAR_SURFACE] / murakami.C1[SURFACE], 1.0)
    return model.pore_factor(sizes_um, hardness, c1 * fraction, c2, m)


def mixed_case(
    pores: Population,
    pits: Pits,
    specimens: Sequence[Specimen],
    interaction: Interaction,
    material: Material,
    stress_ratio: float,
) -> Mixed:
    """Pair each pore that a pit can reach with the pit above it, or else with the design pit."""
    reached = pores.table["location"].isin([SURFACE, NEAR_SURFACE]).to_numpy()
    ligament = pores.table["surface_distance_um"].to_numpy(float)
    # The second length is the near-surface rule, which pores cut by the border are not marked by.
    reached = reached | (ligament <= np.fmax(pits.sv_rev_um, pores.table["ecd_um"].to_numpy() / 8))
    table = pores.table[reached]
    above = _pits_above(table, specimens)
    known = np.isfinite(above).all(axis=1) & (above[:, 0] > 0)
    design = pits.design_pit
    sv, radius = np.where(known[:, None], above, (design.sv_um, design.root_radius_um)).T
    sizes = table[SIZE].to_numpy(float)
    surface = pits.factor(sv, radius)
    pore = pore_factors(sizes, material, (table["location"] != SURFACE).to_numpy())
    psi, outside = interaction.psi(
        np.column_stack([sizes, sv, radius, np.full(len(table), pits.sv_rev_um)])
    )
    mixed = model.mixed_factor(surface, pore, psi)
    table = table.assign(
        pit=np.where(known, ABOVE, DESIGN),
        sv_um=sv,
        root_radius_um=radius,
        kf_s=surface,
        kf_p=pore,
        psi=psi,
        kf_m=mixed,
        limit_range_mixed_mpa=plain_limit_range(material, stress_ratio) / mixed,
        limit_range_pore_mpa=pore_limits(SELECTED, pores, material, stress_ratio)[reached],
    )
    table = table[list(COLUMNS)].sort_values(["kf_m", SIZE], ascending=False, ignore_index=True)
    return Mixed(table, int(outside.sum()))


def _pits_above(pores: pd.DataFrame, specimens: Sequence[Specimen]) -> np.ndarray:
    """Sv and root radius of the sub-area over each pore. NaN where its place is not known."""
    found = np.full((len(pores), 2), np.nan)
    for specimen in specimens:
        if specimen.from_scan is None or specimen.edges_um is None:
            continue
        x_edges, y_edges = specimen.edges_um
        grid = np.full((len(y_edges) - 1, len(x_edges) - 1, 2), np.nan)
        areas = specimen.sub_areas
        grid[areas["row"], areas["column"]] = areas[["sv_um", "root_radius_um"]]
        x, y, depth = specimen.from_scan(pores[POSITION_COLUMNS].to_numpy(float)).T
        rows, columns = np.searchsorted(y_edges[1:-1], y), np.searchsorted(x_edges[1:-1], x)
        # A deeper pore is near a bore or an end face, which the map does not show.
        reach = (pores["surface_distance_um"] + pores["max_diameter_um"]).to_numpy(float)
        under = depth <= reach + grid[rows, columns, 0]
        found[under] = grid[rows, columns][under]
    return found
