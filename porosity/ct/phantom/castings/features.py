"""What a designer puts on a casting. Tools enter a face at z = 0 and cut downwards; mm."""

import math

import numpy as np

from porosity.ct.phantom.castings.solids import (
    Points,
    Solid,
    cylinder,
    pipe,
    prism,
    revolved,
    strokes,
)

# A tool starts this far above its face, so that it clears a rough skin and a fillet.
_CLEARANCE = 2.5
_DRILL_POINT_DEG, _DRAFT_DEG = 118.0, 3.0
# The ISO metric profile: flanks of 60°, and an internal thread 5/8 of their triangle deep.
_FLANK_SLOPE, _THREAD_DEPTH = math.sqrt(3), 5 / 8 * math.sqrt(3) / 2
_CHORDS_A_BEND = 6
# Strokes in a cell 2 wide and 4 high.
_GLYPHS: dict[str, list[Points]] = {
    "A": [[(0, 0), (1, 4), (2, 0)], [(0.35, 1.2), (1.65, 1.2)]],
    "H": [[(0, 0), (0, 4)], [(2, 0), (2, 4)], [(0, 2), (2, 2)]],
    "L": [[(0, 4), (0, 0), (2, 0)]],
    "P": [[(0, 0), (0, 4), (1.5, 4), (2, 3.4), (2, 2.4), (1.5, 1.8), (0, 1.8)]],
    "0": [[(1, 0), (0, 0.7), (0, 3.3), (1, 4), (2, 3.3), (2, 0.7), (1, 0)]],
    "4": [[(1.6, 0), (1.6, 4), (0, 1.2), (2, 1.2)]],
    "6": [[(1.6, 4), (0.6, 3.7), (0, 2.3), (0, 0), (2, 0), (2, 2.2), (0, 2.2)]],
    "7": [[(0, 4), (2, 4), (0.7, 0)]],
    "8": [[(0, 2), (0, 4), (2, 4), (2, 0), (0, 0), (0, 2), (2, 2)]],
}  # fmt: skip


def flat_hole(diameter: float, depth: float) -> Solid:
    return cylinder(diameter, -depth, _CLEARANCE)


def drilled_hole(diameter: float, depth: float) -> Solid:
    """With the cone that a twist drill leaves below ``depth``."""
    radius = diameter / 2
    tip = depth + radius / math.tan(math.radians(_DRILL_POINT_DEG / 2))
    return revolved([(0, -tip), (radius, -depth), (radius, _CLEARANCE), (0, _CLEARANCE)])


def counterbored_hole(diameter: float, depth: float, head: float, head_depth: float) -> Solid:
    return drilled_hole(diameter, depth) | flat_hole(head, head_depth)


def countersunk_hole(diameter: float, depth: float, head: float) -> Solid:
    cone = revolved([(0, -head / 2), (head / 2, 0), (head / 2, _CLEARANCE), (0, _CLEARANCE)])
    return drilled_hole(diameter, depth) | cone


def threaded_hole(diameter: float, pitch: float, depth: float) -> Solid:
    """A right-hand thread, in a core hole that is drilled two turns deeper."""
    core = diameter - 2 * _THREAD_DEPTH * pitch

    def groove(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        off_root = abs((z / pitch - np.arctan2(y, x) / (2 * np.pi)) % 1 - 0.5) * pitch
        flank = diameter / 2 - _FLANK_SLOPE * (off_root - pitch / 16)
        return (np.sqrt(x * x + y * y) - flank) / math.hypot(1, _FLANK_SLOPE)

    return drilled_hole(core, depth + 2 * pitch) | (Solid(groove) & flat_hole(diameter, depth))


def slot(length: float, width: float, depth: float) -> Solid:
    """Along x, with round ends."""
    half = (length - width) / 2
    return strokes([[(-half, 0), (half, 0)]], width, -depth, _CLEARANCE)


def ring_groove(diameter: float, width: float, depth: float) -> Solid:
    """For a seal."""
    return flat_hole(diameter + width, depth) - cylinder(diameter - width, -2 * depth, 9)


def boss(diameter: float, low: float, high: float) -> Solid:
    """With draft: ``diameter`` is that of its top."""
    foot = diameter / 2 + (high - low) * math.tan(math.radians(_DRAFT_DEG))
    return revolved([(0, low), (foot, low), (diameter / 2, high), (0, high)])


def rib(corners: Points, thickness: float) -> Solid:
    """A polygon of (x, z), centred on y = 0."""
    return prism(corners, -thickness / 2, thickness / 2).turned(x=90)


def channel(corners: Points, diameter: float, bend: float) -> Solid:
    """A cored passage through ``corners``. Each bend starts ``bend`` before its corner."""
    points = np.array(corners, float)
    path = [points[0]]
    for before, corner, after in zip(points, points[1:], points[2:], strict=False):
        enter, leave = (bend * (end - corner) / math.dist(end, corner) for end in (before, after))
        steps = np.linspace(0, 1, _CHORDS_A_BEND + 1)
        path += [corner + (1 - t) ** 2 * enter + t**2 * leave for t in steps]
    return pipe([*map(tuple, path), tuple(points[-1])], diameter)


def lettering(text: str, height: float, relief: float) -> Solid:
    """Centred on the origin, and reaching ``relief`` above and below z = 0."""
    unit, advance = height / 4, 3.3
    left = -(advance * (len(text) - 1) + 2) / 2
    lines = [
        [((left + advance * place + x) * unit, (y - 2) * unit) for x, y in line]
        for place, letter in enumerate(text)
        for line in _GLYPHS[letter]
    ]
    return strokes(lines, 0.7 * unit, -relief, relief)
