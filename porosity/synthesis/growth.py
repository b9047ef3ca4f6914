"""Grow one pore: hull, automaton, clean-up, pore surface, orientation and size."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from porosity._errors import InputError
from porosity._units import Triple
from porosity.defects.measures import measure
from porosity.defects.population import POSITION_COLUMNS
from porosity.geometry.projection import projection_plane
from porosity.geometry.shape import Mesh
from porosity.synthesis.automaton import run_automaton
from porosity.synthesis.hulls import Hull, lobed
from porosity.synthesis.pore_surface import largest_part, smooth_surface

Z_AXIS = (0.0, 0.0, 1.0)

_ATTEMPTS = 200
# A draw counts when its largest part holds this much of the void and of the hull.
_LEAST_FRACTION_OF_VOID = 0.6
_LEAST_FRACTION_OF_HULL = 0.04
_LEAST_CELLS = 27


class UnworkableError(InputError):
    """Valid settings that no second run can bring to an end."""


@dataclass(frozen=True)
class Automaton:
    """The parameters of growth. docs/generation.md defines each."""

    grid: int = 50
    fill: float = 0.58
    birth: int = 14
    survival: int = 13
    passes: int = 2
    lobes: float = 0.0


@dataclass(frozen=True, eq=False)
class Pore:
    """A finished pore: its row of the table and its surface."""

    row: dict[str, Any]
    mesh: Mesh


@dataclass(frozen=True)
class Recipe:
    """All that decides one pore. ``columns`` go into its row as they are.

    ``stretch`` lengthens the pore along the load, which leaves its projected area as it is.
    """

    hull: Hull
    automaton: Automaton
    seed: int
    ecd_um: float
    load_axis: Triple = Z_AXIS
    tilt_deg: float = 0.0
    azimuth_deg: float = 0.0
    stretch: float = 1.0
    columns: dict[str, Any] = field(default_factory=dict)

    def grow(self) -> Pore:
        pore_surface = grow_surface(self.hull, self.automaton, self.seed)
        lean = np.radians(self.azimuth_deg)
        hinge = np.array([-np.sin(lean), np.cos(lean), 0.0])
        turn = Rotation.from_rotvec(hinge * self.tilt_deg, degrees=True).as_matrix().T
        return self.finish(transformed(pore_surface, turn * [1, 1, self.stretch]))

    def finish(self, pore_surface: Mesh) -> Pore:
        """Turn a surface's z onto the load, scale it to the ECD and centre it on the origin."""
        pore_surface = transformed(pore_surface, load_frame(self.load_axis).T)
        raw = measure(pore_surface, self.load_axis)
        centred = pore_surface.vertices - (raw.x_um, raw.y_um, raw.z_um)
        mesh = Mesh(centred * (self.ecd_um / raw.ecd_um), pore_surface.faces)
        row: dict[str, Any] = measure(mesh, self.load_axis).columns()
        row |= dict.fromkeys(POSITION_COLUMNS, np.nan)
        row |= self.columns | {
            "seed": self.seed,
            "target_ecd_um": self.ecd_um,
            "hull": self.hull.name,
            "aspect": getattr(self.hull, "aspect", np.nan),
            "tilt_deg": self.tilt_deg,
            "azimuth_deg": self.azimuth_deg,
            "stretch": self.stretch,
            **asdict(self.automaton),
        }
        return Pore(row, mesh)


def load_frame(load_axis: Triple) -> np.ndarray:
    """A rotation whose columns are two directions across the load, and the load."""
    return np.column_stack([projection_plane(load_axis), load_axis])


def transformed(mesh: Mesh, matrix: np.ndarray) -> Mesh:
    """``mesh`` with its x, y and z directions mapped onto the rows of ``matrix``."""
    return Mesh(mesh.vertices @ matrix, mesh.faces)


def grow_surface(hull: Hull, automaton: Automaton, seed: int, attempts: int = _ATTEMPTS) -> Mesh:
    """One pore in the hull's frame, of no particular size. An unlucky draw is repeated."""
    rng = np.random.default_rng(seed)
    a = automaton
    for _ in range(attempts):
        laid = hull.lay_out(a.grid, rng)
        room = lobed(laid.depth, a.lobes, a.grid, rng)
        cells = run_automaton(room, a.fill, a.birth, a.survival, a.passes, rng)
        body = largest_part(cells)
        void, kept = np.count_nonzero(cells), np.count_nonzero(body)
        least = max(_LEAST_CELLS, _LEAST_FRACTION_OF_HULL * np.count_nonzero(laid.depth > 0))
        if kept >= max(least, _LEAST_FRACTION_OF_VOID * void):
            return transformed(smooth_surface(body), laid.cell_edges)
    raise UnworkableError(_advice(automaton, empty=bool(void < least)))


def _advice(automaton: Automaton, empty: bool) -> str:
    a, usual = automaton, Automaton()
    remedies = [
        remedy
        for remedy, applies in [
            (f"raise --fill from {a.fill:g} (0.52 to 0.65 suits the usual rule)", a.fill < 1),
            (f"lower --birth from {a.birth} toward {usual.birth}", a.birth > usual.birth),
            (
                f"lower --survival from {a.survival} toward {usual.survival}",
                a.survival > usual.survival,
            ),
            (f"bring --passes from {a.passes} to {usual.passes}", a.passes != usual.passes),
            (f"lower --lobes from {a.lobes:g}", a.lobes > 0),
            (f"raise --grid from {a.grid}", True),
        ]
        if applies
    ]
    outcome = (
        "an empty pore: the void dies out"
        if empty
        else "a shattered pore: the void falls apart into small pieces"
    )
    return f"These settings give {outcome}. To mend it, {', or '.join(remedies)}."
