"""Put pores into a casting: closed ones, open ones and cracks."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from porosity.ct.phantom.bodies import Body, Lobes, MeshBody
from porosity.ct.phantom.castings.layout import Layout, surface_tree
from porosity.ct.phantom.castings.open_pore import OpenPore, wall_points
from porosity.ct.phantom.contents import Contents, Draw, closed_pores, needed, pores_filling
from porosity.ct.phantom.placement import LIGAMENT_VOXELS, Placer
from porosity.ct.phantom.random_shapes import random_crack, random_ellipsoid
from porosity.ct.phantom.rays import frame_along
from porosity.ct.phantom.rendering import shares_around
from porosity.ct.phantom.truth import volume_um3

_DEFAULT_CLOSED_SHARE, _DEFAULT_OPEN_PORES, _DEFAULT_CRACKS = 0.01, 6, 2
_GAP_VOXELS, _LEAST_LIGAMENT_VOXELS = 4.0, 2.0
_CENTRES, _CENTRES_TRIED, _PLACES_TRIED = 6000, 40, 400
_OPEN_RADIUS_VOXELS = (2.5, 4.5)
# The centre's depth, as a share of that at which the pore would close, and the mouth's width over
# the body's that must result. Every third open pore is a shallow cut.
_UNDERCUT, _SHALLOW_CUT = ((0.55, 0.9), (0.4, 0.85)), ((-0.3, 0.0), (0.96, 1.0))
# A narrower mouth is closed by the blur.
_LEAST_MOUTH_VOXELS = 3.0
_NORMAL_FROM_POINTS = 150
# A voxel that a pore fills less than this joins no two pieces of it.
_JOINING_SHARE = 0.1
_REMEDY = "Ask for fewer, or for more --voxels, so that its walls are more voxels thick."


@dataclass(frozen=True, eq=False)
class Defects:
    closed: list[Body]
    opened: list[OpenPore]
    inclusions: list[Body]


def place_defects(
    layout: Layout, contents: Contents, surface_pores: int | None, cracks: int | None, seed: int
) -> Defects:
    """What is asked for must fit. What is None takes its default, as far as there is room."""
    random = np.random.default_rng(seed)
    placer, draw = _CastingPlacer(layout, random), Draw(contents, random)
    closed: list[Body] = []
    opened: list[OpenPore] = []
    for body in contents.embedded:
        closed += needed(placer.inside(body), "pores of --pores-from", "Give a larger part.")
    for _ in range(_DEFAULT_CRACKS if cracks is None else cracks):
        placed = placer.crack()
        opened += placed if cracks is None else needed(placed, "--cracks", _REMEDY)
    for number in range(_DEFAULT_OPEN_PORES if surface_pores is None else surface_pores):
        placed = placer.open_pore(*(_SHALLOW_CUT if number % 3 == 2 else _UNDERCUT))
        opened += placed if surface_pores is None else needed(placed, "--surface-pores", _REMEDY)
    for _ in range(contents.shallow_pores):
        closed += needed(placer.under_surface(draw.pore()), "shallow pores")
    for _ in range(contents.pairs):
        closed += needed(placer.as_pair(draw.ellipsoid(), draw.ellipsoid()), "pairs")
    inclusions: list[Body] = []
    for _ in range(contents.inclusions):
        inclusions += needed(placer.inside(draw.ellipsoid()), "inclusions")
    if contents.pores is None and contents.porosity_percent is None:
        closed += pores_filling(_DEFAULT_CLOSED_SHARE * layout.volume_um3, placer, draw)[0]
    else:
        taken = sum(volume_um3(layout.view, pore) for pore in (*closed, *opened))
        closed += closed_pores(contents, layout.volume_um3, taken, placer, draw)
    return Defects(closed, opened, inclusions)


class _CastingPlacer(Placer):
    def __init__(self, layout: Layout, random: np.random.Generator) -> None:
        super().__init__(layout.view, random, _GAP_VOXELS * float(layout.view.voxel_um[0]))
        self._layout = layout
        self._inserts = surface_tree(layout.inserts) if layout.inserts else None
        filled = layout.volume_um3 / (2 * layout.view.half_view).prod()
        count = int(min(_CENTRES / filled, 500 * _CENTRES))
        points = random.uniform(layout.surface.mins, layout.surface.maxes, (count, 3))
        self._centres = points[layout.part_ids(points) > 0][:_CENTRES]
        self._depths = self._depth(self._centres)

    def under_surface(self, body: Lobes) -> list[Body]:
        def propose() -> np.ndarray | None:
            point, outward = self._surface_point()
            ligament = self._random.uniform(*LIGAMENT_VOXELS) * self._voxel
            shift = point - ligament * outward - body.farthest_point(outward)
            return shift if self._lies_deep(wall_points(body) + shift, self._voxel) else None

        return self._first_that_fits(body, propose)

    def open_pore(self, depths: tuple[float, float], ratios: tuple[float, float]) -> list[OpenPore]:
        def propose(outward: np.ndarray) -> Lobes:
            radius = self._random.uniform(*_OPEN_RADIUS_VOXELS) * self._voxel
            body = random_ellipsoid(self._random, radius)
            return body.moved(-self._random.uniform(*depths) * body.farthest_point(outward))

        def suits(pore: OpenPore) -> bool:
            mouth, body = pore.mouth_and_body_um
            wide = mouth >= _LEAST_MOUTH_VOXELS * self._voxel
            return wide and ratios[0] * body <= mouth <= ratios[1] * body

        return self._opened(propose, "ellipsoid", suits)

    def crack(self) -> list[OpenPore]:
        def propose(outward: np.ndarray) -> Lobes:
            return random_crack(self._random, frame_along(outward), self._voxel)

        return self._opened(propose, "crack", lambda pore: pore.mouth_and_body_um[0] > 0)

    def _opened(
        self, propose: Callable[[np.ndarray], Lobes], kind: str, suits: Callable[[OpenPore], bool]
    ) -> list[OpenPore]:
        """A pore in one piece that opens to one side only."""
        layout = self._layout
        for _ in range(_PLACES_TRIED):
            point, outward = self._surface_point()
            body = propose(outward).moved(point)
            wall = wall_points(body)
            below = (point - wall) @ outward
            deep = wall[below > min(3 * self._voxel + 2 * layout.roughness_um, 0.8 * below.max())]
            if (
                not self._lies_deep(deep, self._voxel)
                or self._space.first_free(body, np.zeros((1, 3)), self._gap) < 0
                or (self._inserts and self._inserts.query(wall)[0].min() < self._gap)
            ):
                continue
            part_id = int(layout.part_ids(deep).max())
            pore = OpenPore(body, layout.parts[part_id - 1], outward, kind, part_id)
            if suits(pore) and self._is_one_piece(pore):
                self._space.take(body)
                return [pore]
        return []

    def _is_one_piece(self, pore: OpenPore) -> bool:
        return ndimage.label(shares_around(self._part, pore) > _JOINING_SHARE)[1] == 1

    def _surface_point(self) -> tuple[np.ndarray, np.ndarray]:
        """A random point, and the outward normal of the plane that fits the surface around it."""
        surface = self._layout.surface
        point = surface.data[self._random.integers(surface.n)]
        near = surface.data[surface.query(point, min(_NORMAL_FROM_POINTS, surface.n))[1]]
        normal = np.linalg.eigh(np.cov(near.T))[1][:, 0]
        ahead, behind = (
            np.count_nonzero(self._layout.part_ids(near + side * self._voxel * normal))
            for side in (1, -1)
        )
        return point, normal if ahead < behind else -normal

    def _free_shift(self, body: Body) -> np.ndarray | None:
        ligament = _LEAST_LIGAMENT_VOXELS * self._voxel
        centre = body.cover.centres[0]
        wall = body.wall.vertices if isinstance(body, MeshBody) else wall_points(body)
        core = math.sqrt(np.linalg.eigvalsh(body.cover.spreads[0])[0])
        core = 0.0 if isinstance(body, MeshBody) else core
        roomy = self._centres[self._depths > core + ligament]
        shifts = self._random.permutation(roomy) - centre
        for _ in range(_CENTRES_TRIED):
            free = self._space.first_free(body, shifts, self._gap)
            if free < 0:
                break
            if self._lies_deep(wall + shifts[free], ligament):
                return shifts[free]
            shifts = shifts[free + 1 :]
        return None

    def _lies_deep(self, points: np.ndarray, depth: float) -> bool:
        if not len(points) or not self._layout.part_ids(points).all():
            return False
        return bool(self._depth(points, depth).min() >= depth)

    def _depth(self, points: np.ndarray, enough: float = np.inf) -> np.ndarray:
        """How far points of a part lie from its surface and from its insert; 0 in the insert."""
        depth = self._layout.surface.query(points, distance_upper_bound=enough)[0]
        if self._inserts:
            depth = np.minimum(depth, self._inserts.query(points, distance_upper_bound=enough)[0])
        for insert in self._layout.inserts:
            depth[insert.holds(points)] = 0
        return depth
