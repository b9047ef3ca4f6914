"""A specimen's gauge section, and pores placed in it at random.

The section is centred on the origin, with its length along the load. Its ends are no surface.
"""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from porosity._errors import InputError
from porosity._units import Triple, lengths_um
from porosity.defects.population import POSITION_COLUMNS
from porosity.geometry.shape import Mesh
from porosity.synthesis.growth import Pore, UnworkableError, load_frame

_SIZE_COUNTS = {"cylinder": 2, "box": 3}
_TRIES = 2000
_OCCUPANCY_CELLS, _SAMPLES_A_CELL = 32, 3
# Two pores are apart if a plane normal to one of these lies between them. The axes come first.
_DIRECTIONS = np.array(
    sorted((d for d in product((1.0, 0.0, -1.0), repeat=3) if d > (0, 0, 0)), key=np.count_nonzero)
)


@dataclass(frozen=True)
class Specimen:
    """A ``cylinder`` or a ``box``. ``size_um`` holds two sides across the load, and the length."""

    kind: str
    size_um: Triple
    load_axis: Triple

    def __str__(self) -> str:
        sizes = self.size_um[-_SIZE_COUNTS[self.kind] :]
        return f"{self.kind}:{','.join(f'{size:.10g}' for size in sizes)}um"

    @property
    def volume_mm3(self) -> float:
        return math.prod(self.size_um) / 1e9 * (math.pi / 4 if self.kind == "cylinder" else 1)

    @property
    def surface_area_mm2(self) -> float:
        width, depth, length = self.size_um
        return (math.pi * width if self.kind == "cylinder" else 2 * (width + depth)) * length / 1e6

    def depths(self, across: np.ndarray) -> np.ndarray:
        """How far points (n, 2) of the cross-section lie under the surface."""
        if self.kind == "cylinder":
            return self.size_um[0] / 2 - np.hypot(across[:, 0], across[:, 1])
        return (np.divide(self.size_um[:2], 2) - np.abs(across)).min(axis=1)

    def nearest_surface(self, mesh: Mesh) -> tuple[float, np.ndarray]:
        """A pore's ligament, and the unit vector from the pore to the surface."""
        plane = load_frame(self.load_axis)[:, :2]
        across = mesh.vertices @ plane
        depths = self.depths(across)
        outward = across[np.argmin(depths)]
        if self.kind == "box":
            side = np.argmin(np.divide(self.size_um[:2], 2) - np.abs(outward))
            outward = outward * (np.arange(2) == side)
        return float(depths.min()), plane @ outward / np.hypot(*outward)

    def occupancy(self) -> dict[str, np.ndarray]:
        """The fraction of each coarse cell that is specimen, as a scan's record has it."""
        frame = load_frame(self.load_axis)
        box = np.abs(frame) @ self.size_um
        count = _OCCUPANCY_CELLS * _SAMPLES_A_CELL
        indices = np.indices((count,) * 3).reshape(3, -1).T[:, ::-1]
        points = ((indices + 0.5) / count - 0.5) * box @ frame
        inside = (self.depths(points[:, :2]) > 0) & (np.abs(points[:, 2]) < self.size_um[2] / 2)
        fractions = inside.reshape((_OCCUPANCY_CELLS, _SAMPLES_A_CELL) * 3).mean(axis=(1, 3, 5))
        return {
            "occupancy": fractions.astype(np.float32),
            "occupancy_cell_um": box / _OCCUPANCY_CELLS,
            "occupancy_origin_um": -box / 2,
        }


def parse_specimen(text: str, load_axis: Triple) -> Specimen:
    """Read ``cylinder:30,100mm`` or ``box:10,20,50mm``."""
    kind, _, sizes = str(text).partition(":")
    kind = kind.strip().lower()
    if sizes.count(",") + 1 != _SIZE_COUNTS.get(kind):
        raise InputError(
            f"--specimen {text!r} is not understood. Give cylinder:DIAMETER,LENGTH or "
            "box:WIDTH,DEPTH,LENGTH with the length along the load, such as cylinder:30,100mm."
        )
    values = [float(f"{value:.10g}") for value in lengths_um(sizes, "--specimen")]
    return Specimen(kind, (values[0], values[-2], values[-1]), load_axis)


class Placer:
    """Puts pores, one after another, wholly inside a specimen and clear of those before."""

    def __init__(self, specimen: Specimen, most_pores: int) -> None:
        self._specimen = specimen
        self._frame = load_frame(specimen.load_axis)
        self._low, self._high = np.empty((2, len(_DIRECTIONS), most_pores))
        self._count = 0

    def occupy(self, mesh: Mesh) -> None:
        """Keep later pores clear of one that lies in its place."""
        reach = mesh.vertices @ self._frame @ _DIRECTIONS.T
        self._low[:, self._count], self._high[:, self._count] = reach.min(axis=0), reach.max(axis=0)
        self._count += 1

    def placed(self, pore: Pore, rng: np.random.Generator) -> Pore:
        """``pore``, which is centred on the origin, moved to a free place."""
        points = pore.mesh.vertices @ self._frame
        reach = points @ _DIRECTIONS.T
        low, high = reach.min(axis=0), reach.max(axis=0)
        half = np.divide(self._specimen.size_um, 2)
        first, last = -half - points.min(axis=0), half - points.max(axis=0)
        fits = False
        for _ in range(_TRIES if (first < last).all() else 0):
            centre = rng.uniform(first, last)
            if self._specimen.depths(points[:, :2] + centre[:2]).min() <= 0:
                continue
            fits, shift = True, _DIRECTIONS @ centre
            if self._is_free(low + shift, high + shift):
                position = self._frame @ centre
                row = pore.row | dict(zip(POSITION_COLUMNS, position.tolist(), strict=True))
                return Pore(row, replace(pore.mesh, vertices=pore.mesh.vertices + position))
        size = " × ".join(f"{side / 1e3:.3g}" for side in np.ptp(points, axis=0))
        cause, remedy = (
            ("finds no free place in", f"a smaller --count (up to {self._count:,} pores fit)")
            if fits
            else ("is too large for", "a smaller --ecd")
        )
        raise UnworkableError(
            f"Pore {self._count + 1:,} of {size} mm {cause} --specimen {self._specimen}. "
            f"Give a larger specimen or {remedy}."
        )

    def _is_free(self, low: np.ndarray, high: np.ndarray) -> bool:
        close = np.arange(self._count)
        for axis in range(len(_DIRECTIONS)):
            close = close[
                (self._low[axis, close] <= high[axis]) & (self._high[axis, close] >= low[axis])
            ]
        return not len(close)
