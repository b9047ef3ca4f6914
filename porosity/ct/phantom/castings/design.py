"""A casting as it is drawn, before it has a pose, a skin or pores."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from porosity.ct.phantom.castings.solids import Solid

Vary = Callable[[float], float]
"""Gives a dimension that is somewhat off the nominal one, differently for each seed."""

_VARIATION = 0.1


@dataclass(frozen=True, eq=False)
class Design:
    """Solids in mm. Only ``cast`` gets the rough skin: ``machined`` is cut out of it afterwards.

    ``roughness_voxels`` and ``copies`` are the defaults of the options. ``hull`` has points (n, 3)
    whose convex hull holds the part; without it, the part is sought near the origin.
    """

    cast: Solid
    machined: Solid | None = None
    insert: Solid | None = None
    roughness_voxels: float = 0.0
    copies: int = 1
    hull: np.ndarray | None = None


def varying(random: np.random.Generator) -> Vary:
    return lambda nominal: nominal * float(random.uniform(1 - _VARIATION, 1 + _VARIATION))
