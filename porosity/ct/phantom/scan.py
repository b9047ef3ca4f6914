"""A simulated scan. Its slices are computed when they are asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from porosity._folder import staged
from porosity._progress import track
from porosity._result import Result
from porosity._units import Triple
from porosity.ct.phantom import artefacts, rendering
from porosity.ct.phantom.bodies import Body
from porosity.ct.phantom.comparison import Comparison, compare_analysis, compare_pores
from porosity.ct.phantom.parts import Part
from porosity.ct.phantom.truth import truth_table
from porosity.ct.voxels.tiff_writer import write_tiff
from porosity.defects.population import POSITION_COLUMNS, Population

_SLAB_VOXELS = 32_000_000
INCLUSION_GAIN = 0.6


@dataclass(frozen=True, eq=False, repr=False)
class Phantom(Result):
    """A simulated scan and its truth, as :func:`simulate_scan` returns it."""

    _part: Part
    _pores: Sequence[Body]
    _inclusions: Sequence[Body]
    _imaging: artefacts.Imaging
    load_axis: Triple

    def __repr__(self) -> str:
        return f"<Phantom of a {self._part.kind} with {len(self._pores)} pores, {self.shape}>"

    @property
    def shape(self) -> tuple[int, int, int]:
        """Slices, rows and columns."""
        x, y, z = self._part.voxels.tolist()
        return z, y, x

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(self._imaging.dtype)

    @property
    def voxel_size_um(self) -> Triple:
        """(x, y, z)."""
        x, y, z = self._part.voxel_um.tolist()
        return x, y, z

    @property
    def specimen_volume_mm3(self) -> float:
        """The metal in view, pores included."""
        return sum(volume for volume, _ in self._solids()) / 1e9

    @property
    def porosity_percent(self) -> float:
        return float(100 * self.truth["volume_um3"].sum() / 1e9 / self.specimen_volume_mm3)

    @cached_property
    def truth(self) -> pd.DataFrame:
        """One row a pore, with shadows along ``load_axis``; docs/phantoms.md has the columns."""
        return self._truth_along(np.array(self.load_axis))

    @property
    def parts(self) -> pd.DataFrame:
        """One row a part: ``part_id``, its centroid and volume, pores included, and its pores."""
        owners = np.asarray(self.truth.get("part_id", np.ones(len(self.truth))))
        rows = []
        for number, (volume, centroid) in enumerate(self._solids(), 1):
            pores = self.truth["volume_um3"][owners == number]
            rows.append((number, *centroid, volume / 1e9, len(pores), 100 * pores.sum() / volume))
        measures = ["volume_mm3", "pore_count", "porosity_percent"]
        return pd.DataFrame(rows, columns=["part_id", *POSITION_COLUMNS, *measures])

    def read(self, start: int = 0, stop: int | None = None) -> np.ndarray:
        """The grey values (z, y, x) of the slices ``start`` to ``stop - 1``; by default, of all."""
        start, stop, _ = slice(start, stop).indices(self.shape[0])
        grey = np.empty((max(stop - start, 0), *self.shape[1:]), self.dtype)
        for index, image in enumerate(self._slices(start, stop)):
            grey[index] = image
        return grey

    def write_tiff(self, path: str | PathLike[str]) -> None:
        """Write the scan with its voxel size, whole or not at all, in constant memory."""
        path = Path(path)
        slices = track(self._slices(0, self.shape[0]), "Simulating slices", self.shape[0])
        with staged(path.parent) as staging:
            write_tiff(
                staging / path.name, iter(slices), self.shape, self.dtype, self.voxel_size_um
            )

    def compare(self, found: Population | pd.DataFrame) -> Comparison:
        """Match found pores to the truth. A table needs the centroids and ``sqrt_area_um``."""
        if isinstance(found, pd.DataFrame):
            return compare_pores(found, self.truth)
        truth = self.truth
        if not np.allclose(found.load_axis, self.load_axis):
            truth = self._truth_along(np.array(found.load_axis))
        return compare_analysis(found, truth, self.parts)

    def _solids(self) -> list[tuple[float, np.ndarray]]:
        """Each part's volume in µm³, and its centroid."""
        return [(self._part.volume_um3, self._part.centre)]

    def _truth_along(self, load_axis: np.ndarray) -> pd.DataFrame:
        return truth_table(self._part, self._pores, load_axis)

    def _slices(self, start: int, stop: int) -> Iterator[np.ndarray]:
        thickness = max(_SLAB_VOXELS // (self.shape[1] * self.shape[2]), 1)
        for first in range(start, stop, thickness):
            for z, density in enumerate(self._density(first, min(first + thickness, stop)), first):
                yield self._image(density, z)

    def _density(self, start: int, stop: int) -> np.ndarray:
        """The slab with air at 0 and metal at 1. Blur is linear, so each body brings its own."""
        blur = self._imaging.blur_voxels
        slab = np.repeat(self._fields["section"][None], stop - start, axis=0)
        halo = rendering.blur_halo(blur) + 1
        lowest, highest = self._slice_ranges.T
        for index in np.flatnonzero((highest >= start - halo) & (lowest < stop + halo)).tolist():
            if index < len(self._pores):
                body, gain = self._pores[index], -1.0
            else:
                body, gain = self._inclusions[index - len(self._pores)], INCLUSION_GAIN
            rendering.add_body(slab, start, self._part, body, gain, blur)
        return slab

    def _image(self, density: np.ndarray, z: int) -> np.ndarray:
        imaging, part, fields = self._imaging, self._part, self._fields
        random = imaging.random(1, z)
        if imaging.photons:
            from porosity.ct.phantom.projection import reconstructed

            width = 2 * part.half_widths.min() / part.voxel_um[0]
            density = reconstructed(density, width, imaging.photons, random)
        density *= fields["cupping"]
        density *= artefacts.drift_gain(part, imaging.drift, z)
        density += fields["rings"]
        if imaging.noise:
            density += imaging.noise * random.standard_normal(density.shape, np.float32)
        grey = artefacts.to_grey(density, imaging).astype(self.dtype)
        if part.kind == "interior":
            grey[fields["out_of_view"]] = 0
        return grey

    @cached_property
    def _fields(self) -> dict[str, np.ndarray]:
        """What all slices share."""
        part, imaging = self._part, self._imaging
        return {
            "section": rendering.section(part, imaging.blur_voxels),
            "cupping": artefacts.cupping_gain(part, imaging.cupping),
            "rings": artefacts.ring_offset(part, imaging),
            "out_of_view": part.depth(part.grid()) < 0,
        }

    @cached_property
    def _slice_ranges(self) -> np.ndarray:
        along_z = np.eye(3)[:, 2:]
        bounds = [body.bounds(along_z) for body in (*self._pores, *self._inclusions)]
        return np.reshape(bounds, (-1, 2)) / self._part.voxel_um[2]
