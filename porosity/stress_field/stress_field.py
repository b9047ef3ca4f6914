"""A mesh with the stress tensor at its nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from porosity._result import Result
from porosity.stress_field.mesh import Mesh
from porosity.stress_field.readers.contents import Array
from porosity.stress_field.tensors import opening_stress


@dataclass(frozen=True, eq=False, repr=False)
class StressField(Result):
    """An FE result in mm and MPa, as ``load_stress_field`` reads it.

    Attributes
    ----------
    path, name
        The file, and the field that was taken from it.
    peak_mpa, peak_position_mm
        The largest principal stress at any node, and that node's x, y and z.
    element_count
        The solids that are assessed.
    warnings, assumptions
        Sentences that every result made from this field repeats.

    The other attributes are internal. With ``compression_weight``, that fraction of −σ₃ counts
    wherever it exceeds σ₁.
    """

    path: Path
    name: str
    mesh: Mesh
    tensors: np.ndarray
    has_directions: bool
    labels: Mapping[str, Array] = field(default_factory=dict)
    compression_weight: float = 0.0
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<StressField of {self.element_count} elements, peak {self.peak_mpa:.4g} MPa>"

    @cached_property
    def nodal(self) -> np.ndarray:
        """The stress that opens a crack, at each node."""
        return opening_stress(self.tensors, self.compression_weight) * self.mesh.used

    @cached_property
    def highest(self) -> np.ndarray:
        """Its highest nodal value in each element."""
        return self.mesh.highest(self.nodal)

    @cached_property
    def compression_mpa(self) -> float:
        """The greatest −σ₃ at any node."""
        return float(opening_stress(-self.tensors[self.mesh.used], 0.0).max())

    @property
    def peak_mpa(self) -> float:
        return float(self.nodal.max())

    @property
    def peak_position_mm(self) -> tuple[float, ...]:
        return tuple(self.mesh.points[self.nodal.argmax()].tolist())

    @property
    def element_count(self) -> int:
        return sum(len(block.nodes) for block in self.mesh.solids)
