"""One pore's job, and what comes back from it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from porosity._units import Triple
from porosity.geometry.projection import projection_plane
from porosity.geometry.shape import Shape
from porosity.notch.pore.settings import FINEST, Settings

TOO_WIDE = "it does not fit in the bar, and would be open to the surface"
TOO_FINE = f"--element-size is less than ECD/{1 / FINEST:g}"
TOO_MUCH_CLOSING = "--closing is more than half the ECD"

# Raise it when the same case comes to give other stresses, so that no stored one is reused.
_SOLVER_VERSION = 2

# The names in the record.
_STORED_AS = {"pore_surface": "wall"}


class UnsolvableError(Exception):
    """The case cannot be modelled, however it is meshed. The message completes "skipped: "."""


@dataclass(frozen=True)
class Case:
    """A pore in the source's coordinates. ``supplied`` marks the pore surface of a mesh file.

    ``ligament_um`` is the measured distance to a surface that is near enough to matter, and
    ``bearing`` that surface's angle in the model's x-y plane, where it is known.
    """

    shape: Shape
    supplied: bool
    centre_um: Triple
    ecd_um: float
    load_axis: Triple
    ligament_um: float | None
    bearing: float | None
    settings: Settings

    @property
    def frame(self) -> np.ndarray:
        return model_frame(self.load_axis)

    @property
    def key(self) -> str:
        """The same for cases with the same stresses: neither strength nor secant enters."""
        s = self.settings
        digest = hashlib.sha256(self.shape.to_bytes()).hexdigest()
        pore = digest, self.supplied, self.centre_um, self.ecd_um, self.load_axis
        body = self.ligament_um, self.bearing, s.specimen_diameter_um, s.offset_um, s.poisson_ratio
        sizes = [size and size.in_ecds(self.ecd_um) for size in (s.element_size, s.closing)]
        text = json.dumps([_SOLVER_VERSION, pore, body, sizes])
        return hashlib.sha256(text.encode()).hexdigest()[:24]


def model_frame(load_axis: Triple) -> np.ndarray:
    """The rotation whose columns are the model's x, y and z. The load is along z."""
    return np.column_stack([projection_plane(load_axis), load_axis])


@dataclass(frozen=True)
class Solution:
    """What is kept of a solve, per MPa of gross stress.

    ``envelope`` (2, n) holds depths in µm and the highest stress at each, and ``coarseness`` (n)
    the element size there over the size that the depth needs. ``section`` (m, 2) is the pore
    surface cut at the hot spot. ``pore_surface`` (k, 4) holds x, y, z from the centroid in the
    model's frame, and the largest principal stress.
    """

    facts: Mapping[str, Any]
    envelope: np.ndarray
    coarseness: np.ndarray
    section: np.ndarray
    pore_surface: np.ndarray
    faces: np.ndarray

    def arrays(self, prefix: str = "") -> dict[str, np.ndarray]:
        facts = np.frombuffer(json.dumps(self.facts).encode(), np.uint8)
        own = vars(self) | {"facts": facts}
        return {prefix + _STORED_AS.get(name, name): array for name, array in own.items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], prefix: str = "") -> "Solution":
        rest = [arrays[prefix + _STORED_AS.get(f.name, f.name)] for f in fields(cls)[1:]]
        return cls(json.loads(arrays[prefix + "facts"].tobytes()), *rest)


@dataclass(frozen=True)
class Field:
    """A whole model in mm, for a gross stress of 1 MPa. ``pore_surface`` lists nodes."""

    nodes: np.ndarray
    elements: np.ndarray
    pore_surface: np.ndarray
    forces: np.ndarray
    fixed: np.ndarray
    displacement: np.ndarray
    stress: np.ndarray


@dataclass(frozen=True)
class Outcome:
    """``status`` is ``ok``, or starts with ``skipped:`` or ``failed:`` and gives the cause."""

    status: str
    solution: Solution | None = None
    field: Field | None = None
