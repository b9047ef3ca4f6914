"""Put bodies into a part at random: inside it, under or through its surface, or in pairs."""

from collections.abc import Callable

import numpy as np

from porosity.ct.phantom.bodies import Body, Lobes
from porosity.ct.phantom.parts import Part
from porosity.ct.phantom.random_shapes import random_direction
from porosity.ct.phantom.space import Space

_BATCHES = (8, 64, 512, 2048)
_TRIES = 300
LIGAMENT_VOXELS, _PAIR_GAP_VOXELS = (1.0, 4.0), (2.0, 4.0)
# How deep the centre of an opened pore lies, as a share of the depth at which it would close.
_OPEN_DEPTH = (0.3, 0.8)


class Placer:
    """Each method returns the placed bodies, or none if it found no room ``gap`` µm from others."""

    def __init__(self, part: Part, random: np.random.Generator, gap: float) -> None:
        self._part, self._random, self._gap = part, random, gap
        self._voxel = float(part.voxel_um.max())
        self._space = Space(part)

    def fixed(self, body: Body) -> list[Body]:
        self._space.take(body)
        return [body]

    def inside(self, body: Body) -> list[Body]:
        shift = self._free_shift(body)
        return [] if shift is None else self.fixed(body.moved(shift))

    def as_pair(self, first: Lobes, second: Lobes) -> list[Body]:
        """The two face each other across a gap of two to four voxels."""
        toward = random_direction(self._random)
        gap = self._random.uniform(*_PAIR_GAP_VOXELS) * self._voxel
        second = second.moved(
            first.farthest_point(toward) + gap * toward - second.farthest_point(-toward)
        )
        both = Lobes(
            np.concatenate([first.centres, second.centres]),
            np.concatenate([first.spreads, second.spreads]),
        )
        shift = self._free_shift(both)
        if shift is None:
            return []
        return self.fixed(first.moved(shift)) + self.fixed(second.moved(shift))

    def under_surface(self, body: Lobes) -> list[Body]:
        def propose() -> np.ndarray | None:
            point, outward = self._part.surface_point(self._random)
            ligament = self._random.uniform(*LIGAMENT_VOXELS) * self._voxel
            shift = point - ligament * outward - body.farthest_point(outward)
            closed = self._part.depth(body.outline() + shift[:2]).min() >= self._voxel
            return shift if closed and self._clear_of_ends(body, shift) else None

        return self._first_that_fits(body, propose)

    def through_surface(self, body: Lobes) -> list[Body]:
        def propose() -> np.ndarray | None:
            point, outward = self._part.surface_point(self._random)
            shift = point - self._random.uniform(*_OPEN_DEPTH) * body.farthest_point(outward)
            far_side = (shift + body.farthest_point(-outward))[:2]
            one_sided = self._part.depth(far_side) >= self._voxel
            return shift if one_sided and self._clear_of_ends(body, shift) else None

        return self._first_that_fits(body, propose)

    def through_an_end(self, body: Lobes) -> list[Body]:
        def propose() -> np.ndarray | None:
            outward = np.array([0.0, 0.0, self._random.choice([-1, 1])])
            across = np.array([*self._random.uniform(-1, 1, 2), outward[2]])
            shift = self._part.centre + across * self._part.half_view
            shift -= self._random.uniform(*_OPEN_DEPTH) * body.farthest_point(outward)
            return shift if self._part.depth(body.outline() + shift[:2]).min() > self._gap else None

        return self._first_that_fits(body, propose)

    def _first_that_fits(self, body: Body, propose: Callable[[], np.ndarray | None]) -> list[Body]:
        for _ in range(_TRIES):
            shift = propose()
            if shift is not None and self._space.first_free(body, shift[None], self._gap) == 0:
                return self.fixed(body.moved(shift))
        return []

    def _clear_of_ends(self, body: Body, shift: np.ndarray) -> bool:
        heights = np.array(body.bounds(np.eye(3)))[:, 2] + shift[2] - self._part.centre[2]
        return bool(abs(heights).max() + self._gap <= self._part.half_view[2])

    def _free_shift(self, body: Body) -> np.ndarray | None:
        part = self._part
        half = np.array([*part.half_widths, part.half_view[2]]) - self._gap
        low, high = body.bounds(np.eye(3))
        least, most = part.centre - half - low, part.centre + half - high
        if (least > most).any():
            return None
        outline = body.cover.outline(24)
        for batch in _BATCHES:
            shifts = self._random.uniform(least, most, (batch, 3))
            while (free := self._space.first_free(body, shifts, self._gap)) >= 0:
                if part.depth(outline + shifts[free, :2]).min() >= self._gap:
                    return shifts[free]
                shifts = shifts[free + 1 :]
        return None
