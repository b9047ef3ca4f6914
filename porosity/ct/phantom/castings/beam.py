"""The X-ray beam through a casting: its spectrum, the scatter and the photon noise."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from porosity.ct.phantom.castings.layout import Layout
from porosity.ct.phantom.castings.tomography import Tomograph

# A model of a filtered 200 kV tube, not a measured one. Attenuations are relative to that of the
# light alloy at 100 keV: a constant part for Compton scattering, and a photoelectric part.
_ENERGIES_KEV = np.array([60.0, 80.0, 100.0, 130.0, 170.0])
_PHOTON_SHARES = np.array([0.2, 0.3, 0.25, 0.17, 0.08])
_ALLOY = 0.85 + 0.15 * (100 / _ENERGIES_KEV) ** 3
_STEEL = 2.4 + 3.95 * (100 / _ENERGIES_KEV) ** 3
# Through solid alloy as long as the part, whatever its size: as for 55 mm of aluminium.
_SIZE_IN_FREE_PATHS = 2.5
# Scatter is smooth, so it is worked out once for the whole scan, on a coarse grid.
_COARSE_CELLS = 48
_SCATTER_WIDTH_OF_PART = 0.25


@dataclass(frozen=True, eq=False)
class Beam:
    """``scattered`` (view, pixel, z) is coarse, and relative to the open beam's intensity.

    ``alloy_level`` is the attenuation that a voxel of alloy seems to have on average.
    """

    tomograph: Tomograph
    free_paths_a_voxel: float
    scattered: np.ndarray
    cell_voxels: int
    alloy_level: float
    noise_of_one_photon: float

    @classmethod
    def through(cls, layout: Layout, scatter: float) -> "Beam":
        columns, rows, _ = layout.view.voxels.tolist()
        tomograph = Tomograph.for_slices(rows, columns)
        voxel = float(layout.view.voxel_um[0])
        rate = _SIZE_IN_FREE_PATHS * voxel / layout.part_size_um
        cell = math.ceil(layout.view.voxels.max() / _COARSE_CELLS)
        alloy, steel = (cell * paths for paths in _coarse_paths(layout, tomograph, cell))
        primary = _transmitted(rate * alloy, rate * steel)
        # Photons that are scattered once and then get out: at most 1/e, after one free path.
        source = -math.e * primary * np.log(primary)
        width = _SCATTER_WIDTH_OF_PART * layout.part_size_um / (voxel * cell)
        scattered = scatter * ndimage.gaussian_filter(source, (0, width, width), mode="constant")
        weights, seen = alloy * (steel == 0), primary + scattered
        level = float((weights * -np.log(seen)).sum() / (weights * alloy).sum())
        noise = tomograph.noise_gain * math.sqrt((weights / seen).sum() / weights.sum()) / level
        return cls(tomograph, rate, scattered, cell, level, noise)

    def photons_for(self, noise: float) -> float:
        """The dose that gives about this share of noise in the alloy, away from any steel."""
        return (self.noise_of_one_photon / noise) ** 2

    def scanned(
        self,
        alloy: np.ndarray,
        steel: np.ndarray | None,
        start: int,
        photons: float | None,
        random: np.random.Generator,
    ) -> np.ndarray:
        """Reconstruct a slab from its densities (z, y, x), with air near 0 and alloy near 1."""
        rate, project = self.free_paths_a_voxel, self.tomograph.project
        in_steel = rate * project(steel) if steel is not None and steel.any() else None
        seen = _transmitted(rate * project(alloy), in_steel) + self._scatter(start, len(alloy))
        if photons:
            seen = (np.maximum(random.poisson(photons * seen), 0.5) / photons).astype(np.float32)
        return self.tomograph.reconstruct(np.log(seen) / -self.alloy_level)

    def _scatter(self, start: int, count: int) -> np.ndarray:
        _, cells, layers = self.scattered.shape
        across = np.arange(self.tomograph.pixels) - (self.tomograph.pixels - 1) / 2
        along = _interpolation((start + np.arange(count) + 0.5) / self.cell_voxels - 0.5, layers)
        sideways = _interpolation(across / self.cell_voxels + (cells - 1) / 2, cells)
        return sideways @ (self.scattered @ along.T)


def _transmitted(alloy: np.ndarray, steel: np.ndarray | None) -> np.ndarray:
    """Beer and Lambert's law for each energy. The paths are in free paths of alloy at 100 keV."""
    total = np.zeros_like(alloy)
    for share, in_alloy, in_steel in np.column_stack([_PHOTON_SHARES, _ALLOY, _STEEL]).tolist():
        total += share * np.exp(-in_alloy * alloy - (0 if steel is None else in_steel * steel))
    return total


def _coarse_paths(layout: Layout, fine: Tomograph, cell: int) -> tuple[np.ndarray, np.ndarray]:
    """Through the alloy and through the steel, in cells that are centred on the scan's axis."""
    view = layout.view
    counts = -(-view.voxels // cell)
    middle = np.array([*(counts[:2] - 1) / 2, view.voxels[2] / (2 * cell) - 0.5])
    cells = np.indices(counts[::-1]).reshape(3, -1).T[:, ::-1] - middle
    alloy, steel = np.zeros((2, len(cells)), np.float32)
    for corner in np.indices((2, 2, 2)).reshape(3, -1).T / 2 - 0.25:
        points = view.centre + (cells + corner) * cell * view.voxel_um
        alloy += (layout.part_ids(points) > 0) / 8
        steel += sum(insert.holds(points) for insert in layout.inserts) / 8
    coarse = Tomograph(int(counts[1]), int(counts[0]), fine.angles)
    shape = counts[::-1]
    return coarse.project((alloy - steel).reshape(shape)), coarse.project(steel.reshape(shape))


def _interpolation(places: np.ndarray, count: int) -> np.ndarray:
    """The matrix that takes ``count`` values to their linear interpolation at ``places``."""
    gaps = abs(np.clip(places, 0, count - 1)[:, None] - np.arange(count))
    return np.maximum(1 - gaps, 0).astype(np.float32)
