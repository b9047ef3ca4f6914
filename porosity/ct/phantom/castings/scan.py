"""The simulated scan of a casting. Its slices are computed slab by slab when they are asked for."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

from porosity.ct.phantom import artefacts, rendering
from porosity.ct.phantom.castings.beam import Beam
from porosity.ct.phantom.castings.defects import Defects
from porosity.ct.phantom.castings.layout import Layout
from porosity.ct.phantom.castings.tomography import OWN_BLUR_VARIANCE, SLICES_AT_ONCE
from porosity.ct.phantom.castings.truth import truth_table
from porosity.ct.phantom.scan import INCLUSION_GAIN, Phantom

# Of the alloy's attenuation: a light, foamed plastic.
_TRAY_DENSITY = 0.15
# Steel is up to eight times as bright as the alloy, and its streaks are darker than air. The grey
# range is widened by this factor to hold both, as a scanner's software would.
_RANGE_WITH_STEEL = 4.0
# A surface crosses |nx| + |ny| + |nz| edges of the lattice, and this is the mean of all slopes.
_SURFACE_POINTS_A_VOXEL_FACE = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class CastingPhantom(Phantom):
    _name: str
    _layout: Layout
    _defects: Defects
    _scatter: float

    def __repr__(self) -> str:
        count = len(self._defects.closed) + len(self._defects.opened)
        return f"<Phantom of {self._name} with {count} pores, {self.shape}>"

    @property
    def wall_voxels(self) -> float:
        """The mean thickness of the walls: twice the volume over the area."""
        area = self._layout.surface.n / _SURFACE_POINTS_A_VOXEL_FACE
        return 2 * self._layout.volume_um3 / self.voxel_size_um[0] ** 3 / area

    def _solids(self) -> list[tuple[float, np.ndarray]]:
        return [part.volume_and_centroid for part in self._layout.parts]

    def _truth_along(self, load_axis: np.ndarray) -> pd.DataFrame:
        return truth_table(self._layout, self._defects, load_axis)

    def _slices(self, start: int, stop: int) -> Iterator[np.ndarray]:
        """Slabs start at fixed slices, so that a slice's noise does not depend on ``start``."""
        imaging = self._imaging
        photons = imaging.photons or (imaging.noise and self._beam.photons_for(imaging.noise))
        rings = artefacts.ring_offset(self._part, imaging)
        for first in range(start - start % SLICES_AT_ONCE, stop, SLICES_AT_ONCE):
            random = imaging.random(1, first)
            densities = self._densities(first, min(first + SLICES_AT_ONCE, self.shape[0]))
            slab = self._beam.scanned(*densities, first, photons, random)
            if imaging.photons and imaging.noise:
                slab += imaging.noise * random.standard_normal(slab.shape, np.float32)
            for z in range(max(first, start), min(first + len(slab), stop)):
                image = slab[z - first] * artefacts.drift_gain(self._part, imaging.drift, z) + rings
                image /= _RANGE_WITH_STEEL if self._layout.inserts else 1
                yield artefacts.to_grey(image, imaging).astype(self.dtype)

    def _densities(self, start: int, stop: int) -> tuple[np.ndarray, np.ndarray | None]:
        """Of alloy and of steel, blurred so that the reconstruction has the blur asked for."""
        layout, defects, blur = self._layout, self._defects, self._imaging.blur_voxels
        halo = rendering.blur_halo(blur)
        low, high = max(start - halo, 0), min(stop + halo, self.shape[0])
        across = math.sqrt(max(blur**2 - OWN_BLUR_VARIANCE, 0))

        def blurred(slab: np.ndarray) -> np.ndarray:
            return gaussian_filter(slab, (blur, across, across))[start - low : stop - low]

        alloy = np.sum([part.shares(low, high) for part in layout.parts], axis=0)
        if layout.tray:
            alloy += _TRAY_DENSITY * np.minimum(layout.tray.shares(low, high), 1 - alloy)
        for pore in (*defects.closed, *defects.opened):
            rendering.add_body(alloy, low, self._part, pore, -1.0, 0.0)
        for inclusion in defects.inclusions:
            rendering.add_body(alloy, low, self._part, inclusion, INCLUSION_GAIN, 0.0)
        if not layout.inserts:
            return blurred(alloy), None
        steel = np.sum([insert.shares(low, high) for insert in layout.inserts], axis=0)
        return blurred(alloy - steel), blurred(steel)

    @cached_property
    def _beam(self) -> Beam:
        return Beam.through(self._layout, self._scatter)
