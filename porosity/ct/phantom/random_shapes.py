"""Random ellipsoids and branched shrinkage pores, about the origin."""

import numpy as np
from numpy.random import Generator

from porosity.ct.phantom.bodies import Lobes, ellipsoid

_MOST_ELONGATION = 2.0
_STEP_PER_RADIUS = 0.8
# A crack's length along the surface, its depth and its opening.
_CRACK_VOXELS = ((14.0, 26.0), (7.0, 13.0), (1.6, 2.8))
_CRACK_LOBE_PITCH_VOXELS = 2.0


def random_direction(random: Generator) -> np.ndarray:
    return _unit(random.normal(size=3))


def random_ellipsoid(random: Generator, smallest_semi_axis: float) -> Lobes:
    """In any orientation, with the other two semi-axes up to twice as long."""
    semi_axes = smallest_semi_axis * np.array([1, *random.uniform(1, _MOST_ELONGATION, 2)])
    return ellipsoid(np.zeros(3), semi_axes, np.linalg.qr(random.normal(size=(3, 3)))[0])


def random_branched(random: Generator, radius: float, thinnest: float) -> Lobes:
    """Three to five winding arms about half as thick as an ellipsoid of that ``radius``."""
    balls = [(np.zeros(3), max(0.6 * radius, thinnest))]
    for _ in range(random.integers(3, 6)):
        root = balls[random.integers(min(len(balls), 4))]
        length = random.uniform(1.2, 2.4) * radius
        balls += _arm(random, *root, random_direction(random), length, thinnest)
    return _union(balls)


def random_crack(random: Generator, frame: np.ndarray, voxel: float) -> Lobes:
    """A hot tear: flat lobes on a wavy, leaning sheet, which narrows to a ragged front.

    The last column of ``frame`` points out of the metal.
    """
    length, depth, opening = (random.uniform(*limits) for limits in _CRACK_VOXELS)
    pitch = _CRACK_LOBE_PITCH_VOXELS
    waves, phases = random.normal(0, 0.3, (4, 2)), random.uniform(0, 2 * np.pi, 4)
    lean, spin = random.uniform(-0.4, 0.4), random.uniform(0, np.pi)
    cos, sin = np.cos(spin), np.sin(spin)
    frame = frame @ [[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]
    centres, spreads = [], []
    for along in np.arange(-length / 2 + pitch, length / 2 - pitch / 2, pitch):
        front = depth * np.sqrt(1 - (2 * along / length) ** 2) * random.uniform(0.6, 1)
        for down in np.arange(-2 * pitch, front - pitch / 2, pitch):
            phase = waves @ (along, down) + phases
            slope_along, slope_down = 0.8 * np.cos(phase) @ waves + (0, lean)
            normal = frame @ _unit(np.array([-slope_along, 1, slope_down]))
            thin = opening / 2 * random.uniform(0.8, 1.2) * (1 - 0.35 * max(down, 0) / depth)
            wide = pitch * random.uniform(1.2, 1.5)
            centres.append(frame @ (along, 0.8 * np.sin(phase).sum() + lean * down, -down))
            spreads.append(wide**2 * np.eye(3) + (thin**2 - wide**2) * np.outer(normal, normal))
    return Lobes(voxel * np.array(centres), voxel**2 * np.array(spreads))


def large_shrinkage(
    random: Generator, length: float, width: float, height: float, thinnest: float
) -> Lobes:
    """A winding trunk along z, ``length`` from tip to tip, with arms within a cylinder."""
    trunk = max(min(0.12 * width, 0.2 * length), thinnest)
    reach = max(length / 2 - trunk, 0.0)
    heights = np.linspace(-reach, reach, int(4 * reach / trunk) + 2)
    phases = random.uniform(0, 2 * np.pi, 2)
    sway = 0.08 * width * np.sin(heights[:, None] / width * (7, 5) + phases)
    spine = [
        (np.array([x, y, z]), trunk if abs(z) == reach else max(trunk * swell, thinnest))
        for (x, y), z, swell in zip(sway, heights, random.uniform(0.65, 1, len(sway)), strict=True)
    ]
    balls = list(spine)
    limit = np.array([width, height]) / 2
    for _ in range(len(spine) + 4):
        root = spine[random.integers(len(spine))]
        for share in (0.36, 0.2):  # An arm, and a twig on that arm.
            heading = _unit(random_direction(random) * (1, 1, 0.5))
            arm = _arm(random, root[0], 0.75 * root[1], heading, share * width, thinnest)
            fits = [(np.array([np.hypot(*c[:2]), abs(c[2])]) + r <= limit).all() for c, r in arm]
            arm = arm[: [*fits, False].index(False)]
            balls += arm
            root = arm[len(arm) // 2] if arm else root
    return _union(balls)


def _arm(
    random: Generator,
    root: np.ndarray,
    radius: float,
    heading: np.ndarray,
    length: float,
    thinnest: float,
) -> list[tuple[np.ndarray, float]]:
    """A tapering chain of overlapping balls: centres and radii."""
    balls, centre, travelled = [], root, 0.0
    while travelled < length:
        size = max(radius * (1 - 0.45 * travelled / length) * random.uniform(0.8, 1.1), thinnest)
        heading = _unit(heading + 0.35 * random.normal(size=3))
        centre = centre + _STEP_PER_RADIUS * size * heading
        travelled += _STEP_PER_RADIUS * size
        balls.append((centre, size))
    return balls


def _union(balls: list[tuple[np.ndarray, float]]) -> Lobes:
    centres, radii = map(np.array, zip(*balls, strict=True))
    return Lobes(centres, radii[:, None, None] ** 2 * np.eye(3))


def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / np.linalg.norm(vector)
