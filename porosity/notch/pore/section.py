"""The pore's section at the hot spot, and the opening angle of its secants (Schuscha, Fig. 27)."""

import numpy as np

from porosity.geometry.triangles import following, twins


def section_plane(normal: np.ndarray) -> np.ndarray:
    """Rows: the direction across the load in which ``normal`` leans, the load, and their normal."""
    bearing = np.arctan2(normal[1], normal[0])
    c, s = np.cos(bearing), np.sin(bearing)
    return np.array([[c, s, 0], [0, 0, 1], [s, -c, 0]])


def section_loops(
    points: np.ndarray, faces: np.ndarray, node: int, plane: np.ndarray
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The loops in which a plane through ``node`` cuts a closed mesh: points, and the face of each.

    The first starts at the node. In the plane's coordinates each has the pore on its left.
    """
    # The nudge puts no vertex exactly in the plane.
    height = (points - points[node]) @ plane[2] - 1e-9 * np.ptp(points)
    above = height[faces] > 0
    face, side = np.nonzero(above & ~following(above))
    a, b = faces[face, side], following(faces)[face, side]
    cuts = points[a] + (height[a] / (height[a] - height[b]))[:, None] * (points[b] - points[a])
    # Each cut face is entered through one side, and left for the face that is entered from it.
    order = np.empty(len(faces), int)
    order[face] = np.arange(len(face))
    successor = np.empty(len(face), int)
    successor[order[twins(faces)[face, side] // 3]] = np.arange(len(face))
    loops, seen = [], np.zeros(len(face), bool)
    for start in np.argsort(np.linalg.norm(cuts - points[node], axis=1)):
        loop = []
        while not seen[start]:
            seen[start] = True
            loop.append(start)
            start = successor[start]
        if loop:
            loops.append((cuts[loop], face[loop]))
    return loops


def secant_ends(section: np.ndarray, length: float) -> np.ndarray:
    """Where (2, 2) the first loop, followed each way from the origin, is ``length`` away from it.

    ``section`` (n, 2) holds closed loops with a row of NaN after each. A loop that is too small
    gives its furthest point.
    """
    loop = section[: np.isnan(section[:, 0]).argmax()].astype(float)
    ends = []
    for path in (loop, loop[::-1]):
        distance = np.hypot(*path.T)
        beyond = int((distance >= min(length, distance.max())).argmax())
        start, step = path[beyond - 1], path[beyond] - path[beyond - 1]
        along, squared = start @ step, step @ step
        fraction = (np.sqrt(along**2 + squared * (length**2 - start @ start)) - along) / squared
        ends.append(start + min(fraction, 1.0) * step)
    return np.array(ends)


def opening_angle_deg(section: np.ndarray, length: float) -> float:
    """The angle between the secants, through the pore. Over 180° the metal bulges into it."""
    ahead, behind = (np.arctan2(z, x) for x, z in secant_ends(section, length))
    # A crack's two secants coincide, and rounding must not turn 0° into 360°.
    return max(float((np.degrees(behind - ahead) + 1) % 360 - 1), 0.0)
