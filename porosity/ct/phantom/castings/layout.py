"""Pose a design in the scanner, alone or several on a tray, and choose a scan that holds it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.spatial import ConvexHull, KDTree
from scipy.spatial.transform import Rotation

from porosity._errors import InputError
from porosity.ct.phantom.castings.design import Design
from porosity.ct.phantom.castings.lattice import Lattice
from porosity.ct.phantom.castings.solids import Solid, box, rotation
from porosity.ct.phantom.parts import Part
from porosity.ct.phantom.settings import voxel_counts

_DEFAULT_VOXELS = 200
_AIR_VOXELS, _LEAST_AIR_VOXELS = 7, 2
_SEARCH_MM, _SEARCH_STEP_MM = 60.0, 1.5
# Shares of the part's size: the gap between neighbours, and the tray's thickness.
_GAP, _TRAY_THICKNESS = 0.06, 0.04
_MOST_YAW_DEG = 12.0
# The skin is Gaussian noise, correlated over about a sand grain's or a shot's print, and cut off
# so that it stays within a known distance of the drawing. It repeats after _SKIN_PERIOD voxels.
_SKIN_GRAIN_VOXELS, _SKIN_CUT_OFF, _SKIN_PERIOD = 2.0, 3.0, 96
# A higher skin has a coarser grain, or its peaks would break off and its pits close over.
_LEAST_GRAIN_PER_HEIGHT = 2.2

Field = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Layout:
    """What stands in the scanner. Each of ``parts`` includes its insert; ``view`` is the scan."""

    view: Part
    parts: list[Lattice]
    inserts: list[Lattice]
    tray: Lattice | None
    part_size_um: float
    roughness_um: float

    @property
    def volume_um3(self) -> float:
        return sum(part.volume_and_centroid[0] for part in self.parts)

    @cached_property
    def surface(self) -> KDTree:
        """Points on all the parts' surfaces."""
        return surface_tree(self.parts)

    def part_ids(self, points_um: np.ndarray) -> np.ndarray:
        """The part that holds each point, counted from 1, or 0."""
        return np.max([n * part.holds(points_um) for n, part in enumerate(self.parts, 1)], axis=0)


def surface_tree(solids: list[Lattice]) -> KDTree:
    points = np.concatenate([solid.surface_um for solid in solids])
    return KDTree(points, leafsize=32, balanced_tree=False)


def arrange(
    design: Design,
    tilt_deg: list[float] | None,
    voxels: np.ndarray | None,
    voxel_um: float | None,
    random: np.random.Generator,
) -> Layout:
    """Without ``tilt_deg`` the pose is random. Of the scan's size, what is None is fitted."""
    hull = _hull(design)
    size_mm = float(np.ptp(hull, axis=0).max())
    poses = _side_by_side(hull, design.copies, _GAP * size_mm, random)
    points = np.concatenate([hull @ turn.T + shift for turn, shift in poses])
    tray = None
    if design.copies > 1:
        tray, corners = _tray(points, size_mm)
        points = np.concatenate([points, corners])
    tilt = Rotation.from_quat(random.normal(size=4)).as_matrix()
    tilt = tilt if tilt_deg is None else rotation(tilt_deg)
    points = 1e3 * points @ tilt.T
    skin_voxels = _SKIN_CUT_OFF * design.roughness_voxels
    view = _view(np.ptp(points, axis=0), skin_voxels, voxels, voxel_um)
    origin = view.centre - (points.min(axis=0) + points.max(axis=0)) / 2
    voxel = float(view.voxel_um[0])

    def placed(solid: Solid, turn: np.ndarray, shift: np.ndarray) -> Field:
        return lambda at: 1e3 * solid((at - origin - 1e3 * tilt @ shift) @ (tilt @ turn / 1e3))

    parts, inserts = [], []
    for pose in poses:
        cast = placed(design.cast, *pose)
        machined = design.machined and placed(design.machined, *pose)
        insert = design.insert and placed(design.insert, *pose)
        rough = _roughened(cast, design.roughness_voxels, voxel, random)
        exact, smooth = (_finished(each, machined, insert) for each in (rough, cast))
        parts.append(Lattice.of(view, exact, smooth, skin_voxels * voxel))
        inserts += [Lattice.of(view, insert)] if insert else []
    plate = Lattice.of(view, placed(tray, np.eye(3), np.zeros(3))) if tray else None
    return Layout(view, parts, inserts, plate, 1e3 * size_mm, design.roughness_voxels * voxel)


def _finished(cast: Field, machined: Field | None, insert: Field | None) -> Field:
    def distance(points: np.ndarray) -> np.ndarray:
        values = np.maximum(cast(points), -machined(points)) if machined else cast(points)
        return np.minimum(values, insert(points)) if insert else values

    return distance


def _roughened(cast: Field, rms_voxels: float, voxel: float, random: np.random.Generator) -> Field:
    if not rms_voxels:
        return cast
    white = random.standard_normal((_SKIN_PERIOD,) * 3, np.float32)
    grain = max(_SKIN_GRAIN_VOXELS, _LEAST_GRAIN_PER_HEIGHT * rms_voxels)
    skin = ndimage.gaussian_filter(white, grain, mode="wrap")
    skin = np.clip(skin / skin.std(), -_SKIN_CUT_OFF, _SKIN_CUT_OFF) * (rms_voxels * voxel)

    def distance(corners_um: np.ndarray) -> np.ndarray:
        x, y, z = (np.rint(corners_um / voxel + 0.5).astype(np.int32) % _SKIN_PERIOD).T
        return cast(corners_um) + skin[z, y, x]

    return distance


def _hull(design: Design) -> np.ndarray:
    points = design.hull
    if points is None:
        steps = np.arange(-_SEARCH_MM, _SEARCH_MM, _SEARCH_STEP_MM)
        grid = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
        distance = design.cast(grid)
        near = abs(distance) < _SEARCH_STEP_MM
        # One step of Newton's method takes the points near the surface onto it.
        nudge = 0.01 * _SEARCH_STEP_MM
        slopes = np.array([design.cast(grid[near] + d) - distance[near] for d in nudge * np.eye(3)])
        normals = slopes / np.maximum(np.linalg.norm(slopes, axis=0), 1e-9)
        points = grid[near] - (distance[near] * normals).T
    return points[ConvexHull(points).vertices]


def _side_by_side(
    hull: np.ndarray, copies: int, gap: float, random: np.random.Generator
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each copy's rotation and shift, in rows on the plane z = 0, each a little askew."""
    if copies == 1:
        return [(np.eye(3), np.zeros(3))]
    yaws = random.uniform(-_MOST_YAW_DEG, _MOST_YAW_DEG, copies) + 180 * np.arange(copies)
    turns = [rotation((0, 0, yaw)) for yaw in yaws]
    lows, highs = (np.array([end(hull @ t.T, axis=0) for t in turns]) for end in (np.min, np.max))
    cell = (highs - lows).max(axis=0)[:2] + gap
    columns = min(range(1, copies + 1), key=lambda n: max(n * cell[0], -(-copies // n) * cell[1]))
    return [
        (turn, np.array([*(cell * (n % columns, n // columns) - (low + high)[:2] / 2), -low[2]]))
        for n, (turn, low, high) in enumerate(zip(turns, lows, highs, strict=True))
    ]


def _tray(points: np.ndarray, size: float) -> tuple[Solid, np.ndarray]:
    """A plate under the points, and its corners."""
    low, high = points.min(axis=0) - _GAP * size / 2, points.max(axis=0) + _GAP * size / 2
    bottom = -_TRAY_THICKNESS * size
    length, width, _ = (high - low).tolist()
    corners = [(x, y, z) for x in (low[0], high[0]) for y in (low[1], high[1]) for z in (bottom, 0)]
    return box(length, width, bottom, 0).at(*(low + high)[:2] / 2), np.array(corners)


def _view(
    extent_um: np.ndarray, skin_voxels: float, voxels: np.ndarray | None, voxel_um: float | None
) -> Part:
    margin = 2 * (_AIR_VOXELS + skin_voxels)
    if voxel_um is None:
        if voxels is None:
            fitting = np.cbrt(extent_um.prod()) / (_DEFAULT_VOXELS - margin)
        else:
            fitting = (extent_um / np.maximum(voxels - margin, voxels / 2)).max()
        digit = 10.0 ** (math.floor(math.log10(fitting)) - 1)
        voxel_um = float(f"{math.ceil(fitting / digit) * digit:.2g}")
    if voxels is None:
        needed = np.ceil(extent_um / voxel_um + margin + 1)
        try:
            voxels = voxel_counts(needed.tolist())
        except InputError:
            raise InputError(
                f"--voxel-size {voxel_um:g}um would need a scan {needed.max():,.0f} voxels wide "
                "for this part. Give a larger one, or check --mesh-unit."
            ) from None
    needed = np.ceil(extent_um / voxel_um + 2 * (_LEAST_AIR_VOXELS + skin_voxels)).astype(int)
    if (needed > voxels).any():
        raise InputError(
            f"--voxels is too small: with voxels of {voxel_um:g} µm the part needs "
            f"{','.join(map(str, needed))}. Give that, or leave out --voxels or --voxel-size."
        )
    return Part("crop", voxels, np.full(3, voxel_um))
