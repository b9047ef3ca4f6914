"""Draw a simulated part's pores and inclusions, and place them, the largest first."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from porosity._errors import InputError
from porosity._progress import track
from porosity.ct.phantom.bodies import Body, Lobes
from porosity.ct.phantom.parts import Part
from porosity.ct.phantom.placement import Placer
from porosity.ct.phantom.random_shapes import large_shrinkage, random_branched, random_ellipsoid
from porosity.ct.phantom.truth import volume_um3

SIZE_DISTRIBUTIONS = ("uniform", "exponential")
Placed = TypeVar("Placed")

_GAP_VOXELS, _DENSE_GAP_VOXELS = 5.0, 2.0
_REMEDY = "Ask for fewer or smaller pores (--pores, --radius-voxels), or for more --voxels."


@dataclass(frozen=True)
class Contents:
    """What to put into the part; ``simulate_scan`` explains the names. Lengths are in µm."""

    pores: int | None
    porosity_percent: float | None
    radii: tuple[float, float]
    size_distribution: str
    branched: float
    surface_pores: int
    shallow_pores: int
    cut_pores: int
    pairs: int
    inclusions: int
    large_pore: float | None
    embedded: Sequence[Body]


def fill(part: Part, contents: Contents, seed: int) -> tuple[list[Body], list[Body]]:
    """The pores and the inclusions. No two of them touch."""
    random = np.random.default_rng(seed)
    gap = _DENSE_GAP_VOXELS if contents.porosity_percent else _GAP_VOXELS
    placer = Placer(part, random, gap * part.voxel_um.max())
    draw = Draw(contents, random)
    pores: list[Body] = []
    if contents.large_pore:
        pores += placer.fixed(_large_pore(part, contents.large_pore, contents.radii[0], random))
    for body in sorted(contents.embedded, key=_bulk, reverse=True):
        pores += needed(placer.inside(body), "pores of --pores-from", "Give more --voxels.")

    special: list[tuple[str, int, Callable[[], list[Body]]]] = [
        ("pairs", contents.pairs, lambda: placer.as_pair(draw.ellipsoid(), draw.ellipsoid())),
        ("surface pores", contents.surface_pores, lambda: placer.through_surface(draw.ellipsoid())),
        ("shallow pores", contents.shallow_pores, lambda: placer.under_surface(draw.pore())),
        ("cut pores", contents.cut_pores, lambda: placer.through_an_end(draw.ellipsoid())),
    ]
    for name, count, place in special:
        for _ in range(count):
            pores += needed(place(), name)
    inclusions: list[Body] = []
    for _ in range(contents.inclusions):
        inclusions += needed(placer.inside(draw.ellipsoid()), "inclusions")

    taken = 0.0
    if contents.porosity_percent is not None:
        taken = sum(volume_um3(part, pore) for pore in pores)
    return pores + closed_pores(contents, part.volume_um3, taken, placer, draw), inclusions


def closed_pores(
    contents: Contents, part_um3: float, taken_um3: float, placer: Placer, draw: "Draw"
) -> list[Body]:
    """As many as asked for, or what the porosity lacks when other pores fill ``taken_um3``."""
    if contents.porosity_percent is not None:
        percent = contents.porosity_percent
        filling, missing = pores_filling(percent / 100 * part_um3 - taken_um3, placer, draw)
        reached = percent - 100 * missing / part_um3
        if reached < 0.97 * percent - 0.01:
            raise InputError(
                f"--porosity {percent:g} cannot be reached: pores that do not touch fill only "
                f"{reached:.3g} %. Widen --radius-voxels, lower --branched or give more --voxels."
            )
        return filling
    bodies = sorted((draw.pore() for _ in range(contents.pores or 0)), key=_bulk, reverse=True)
    pores: list[Body] = []
    for body in track(bodies, "Placing pores", len(bodies)):
        pores += needed(placer.inside(body), f"{contents.pores:,} pores")
    return pores


@dataclass(frozen=True)
class Draw:
    contents: Contents
    random: np.random.Generator

    def radius(self, ceiling: float = 1.0) -> float:
        """``ceiling`` is the share of the range of radii that may be used."""
        share = self.random.random()
        if self.contents.size_distribution == "exponential":
            rate = 5.0  # One pore in 150 would exceed the largest radius; that tail is cut off.
            share = -math.log1p(share * math.expm1(-rate)) / rate
        low, high = self.contents.radii
        return low + ceiling * share * (high - low)

    def ellipsoid(self) -> Lobes:
        return random_ellipsoid(self.random, self.radius())

    def pore(self, ceiling: float = 1.0) -> Lobes:
        if self.random.random() < self.contents.branched:
            return random_branched(self.random, self.radius(ceiling), self.contents.radii[0])
        return random_ellipsoid(self.random, self.radius(ceiling))


def pores_filling(missing: float, placer: Placer, draw: Draw) -> tuple[list[Body], float]:
    """Pores of that volume, and what it still lacks. Small ones go where large ones cannot."""
    pores: list[Body] = []
    for ceiling in (1.0, 0.6, 0.3, 0.1, 0.0):
        bodies, drawn = [], 0.0
        while drawn < missing:
            body = draw.pore(ceiling)
            bodies.append((_own_volume(body), body))
            drawn += bodies[-1][0]
        bodies.sort(key=lambda entry: -entry[0])
        for volume, body in track(bodies, "Placing pores" if bodies else "", len(bodies)):
            if volume < 2 * missing and (fitted := placer.inside(body)):
                pores += fitted
                missing -= volume
    return pores, missing


def _own_volume(body: Lobes) -> float:
    """The volume of a body that has no place yet."""
    low, high = body.bounds(np.eye(3))
    room = Part("crop", np.full(3, 16), np.full(3, (high - low).max() / 8))
    return volume_um3(room, body.moved(room.centre - (low + high) / 2))


def _large_pore(part: Part, length: float, thinnest: float, random: np.random.Generator) -> Lobes:
    points = part.grid().reshape(-1, 2)
    depths = part.depth(points)
    width = min(0.9 * length, 1.4 * depths.max())
    # Beyond the scan's ends nothing shows, so a pore of any length costs no more than this one.
    length = min(length, 2 * part.half_view[2] + width)
    body = large_shrinkage(random, length, width, min(length, 2 * part.half_view[2]), thinnest)
    return body.moved(np.array([*points[depths.argmax()], part.centre[2]]))


def _bulk(body: Body) -> float:
    low, high = body.bounds(np.eye(3))
    return float((high - low).prod())


def needed(placed: list[Placed], what: str, remedy: str = _REMEDY) -> list[Placed]:
    if not placed:
        raise InputError(f"The simulated part has no room for the {what}. {remedy}")
    return placed
