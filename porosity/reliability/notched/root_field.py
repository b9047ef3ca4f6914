"""The iso-stress regions at the root of a deep notch: Table 1, and its rings (11) and (12).

Table 1 is the field of a parabolic notch (Creager and Paris). It is computed here, since the
rings also need each region's depth. Lengths are in units of the root radius unless they say mm.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from porosity.reliability.notched.groove import Groove

EDGES = np.array([1, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_FRACTIONS, _FRACTION_WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


@dataclass(frozen=True)
class Regions:
    """σ₁* midway through each region, its surface A_j and its volume V_j."""

    stress: np.ndarray
    area_mm2: np.ndarray
    volume_mm3: np.ndarray


def relative_stress(inward: ArrayLike, along: ArrayLike) -> np.ndarray:
    """σ₁* in parabolic coordinates u, v: the surface is u = 1, and the root v = 0.

    The point lies (u² − v² − 1)/2 below the root and u·v beside it.
    """
    u, v = np.asarray(inward, float), np.asarray(along, float)
    return (u + np.sqrt((1 + (u * v) ** 2) / (u**2 + v**2))) / (2 * (u**2 + v**2))


def stress_below_root(depth: ArrayLike) -> np.ndarray:
    return relative_stress(np.sqrt(1 + 2 * np.asarray(depth)), 0.0)


def table_1() -> tuple[np.ndarray, np.ndarray]:
    """Each region's l*/ρ and A*/ρ²."""
    lengths = [_edge(level)[1].sum() for level in EDGES]
    areas = [_inside(level)[1].sum() for level in EDGES]
    return np.diff(lengths), np.diff(areas)


def regions_of(groove: Groove, lowest_stress: float) -> Regions:
    """The rings down to σ₁* = ``lowest_stress``. They end at the bar's axis."""
    edges = EDGES[lowest_stress <= EDGES]
    rho, root = groove.radius_mm, groove.diameter_mm / 2

    def swept(depths: np.ndarray, weights: np.ndarray) -> float:
        radii = np.clip(root - rho * depths, 0, root + groove.depth_mm)
        return 2 * np.pi * float((radii * weights).sum())

    return Regions(
        (edges[1:] + edges[:-1]) / 2,
        rho * np.diff([swept(*_edge(level)) for level in edges]),
        rho**2 * np.diff([swept(*_inside(level)) for level in edges]),
    )


def _edge(level: float) -> tuple[np.ndarray, np.ndarray]:
    """Depths and lengths of pieces of both flanks above ``level``. There σ₁* = 1/(1 + v²)."""
    end = np.sqrt(1 / level - 1)
    v = end * _FRACTIONS
    return -(v**2) / 2, 2 * np.sqrt(1 + v**2) * end * _FRACTION_WEIGHTS


@cache
def _inside(level: float) -> tuple[np.ndarray, np.ndarray]:
    """Depths and areas of pieces of the metal above ``level``, along rays from the root."""
    angle = np.pi / 2 * _FRACTIONS[:, None]
    low, high = np.zeros_like(angle), np.full_like(angle, 4.0)
    for _ in range(40):
        middle = (low + high) / 2
        inside = relative_stress(1 + middle * np.cos(angle), middle * np.sin(angle)) > level
        low, high = np.where(inside, middle, low), np.where(inside, high, middle)
    reach = low * _FRACTIONS
    u, v = 1 + reach * np.cos(angle), reach * np.sin(angle)
    pieces = reach * low * _FRACTION_WEIGHTS * np.pi / 2 * _FRACTION_WEIGHTS[:, None]
    return (u**2 - v**2 - 1) / 2, 2 * (u**2 + v**2) * pieces
