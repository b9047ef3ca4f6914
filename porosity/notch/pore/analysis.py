"""Solve one case, and keep what every material needs of it. This runs in the child process."""

import time
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from porosity.fatigue.point_method import OK
from porosity.geometry.curved_surface import Surface
from porosity.geometry.proximity import Triangles
from porosity.geometry.vectors import lengths
from porosity.notch.fem.bar import Bar, unit_tension
from porosity.notch.pore.case import TOO_FINE, Case, Field, Outcome, Solution, UnsolvableError
from porosity.notch.pore.hot_spots import Reading
from porosity.notch.pore.model import Model
from porosity.notch.pore.preparation import PoreSurface, bar_around, prepare_surface
from porosity.notch.pore.refinement import Pass, passes
from porosity.notch.pore.section import section_loops, section_plane
from porosity.notch.pore.settings import COARSEST, FINEST

# In ECDs. The usual depth is that of cast steel with a pore of 6 mm.
_USUAL_DEPTH, _DEEPEST_REFINED = 1 / 80, 0.5
_SHALLOWEST, _DEEPEST = 1e-5, 4.0
_ENVELOPE_RAYS = 600
_LEAST_READABLE = 3.0


@dataclass(frozen=True)
class _Way:
    algorithm: str
    scale: float
    resample: bool = False


# Each later way changes the pore surface's triangles too: most failures come from one unlucky
# triangle.
_WAYS = (_Way("hxt", 1.0), _Way("delaunay", 0.9), _Way("delaunay", 0.8, resample=True))


def solve_case(case: Case, attempt: int = 0, with_field: bool = False) -> Outcome:
    started, way = time.process_time(), _WAYS[attempt]
    element_size = min(case.settings.element_size.in_ecds(case.ecd_um), COARSEST)
    if element_size < FINEST:
        raise UnsolvableError(TOO_FINE)
    pore_surface = prepare_surface(case, cell_scale=way.scale, resample=way.resample)
    bar = bar_around(pore_surface.surface.vertices, case)
    depth_um = case.settings.depth_um
    depth = _USUAL_DEPTH if depth_um is None else min(depth_um / case.ecd_um, _DEEPEST_REFINED)
    meshes = passes(
        pore_surface.surface,
        bar,
        element_size=way.scale * element_size,
        depth=depth,
        poisson_ratio=case.settings.poisson_ratio,
        algorithm=way.algorithm,
    )
    (last,) = deque(meshes, maxlen=1)
    solution = _solution(case, pore_surface, bar, last, depth)
    facts = {
        "element_size_um": way.scale * element_size * case.ecd_um,
        "attempts": attempt + 1,
        "cpu_s": time.process_time() - started,
    }
    solution = replace(solution, facts={**solution.facts, **facts})
    return Outcome(OK, solution, whole_field(case, last.model) if with_field else None)


def _solution(
    case: Case, pore_surface: PoreSurface, bar: Bar, last: Pass, depth: float
) -> Solution:
    probe, ecd = last.probe, case.ecd_um
    node = _hot_spot(last, depth)
    depths, stresses, coarseness = _envelope(last, depth)
    ligament = float(bar.ligament(probe.points).min())
    finite = case.settings.specimen_diameter_um is not None or case.ligament_um is not None
    spot = case.frame @ probe.points[node] * ecd + case.centre_um
    true_surface = case.shape.mesh()
    _, _, off_surface = Triangles(true_surface.vertices, true_surface.faces).nearest(spot[None])
    facts = {
        "key": case.key,
        "kt": last.pore_surface.peak,
        "kt_resolved": last.pore_surface.resolved,
        "sharp": bool(probe.on_edge[last.pore_surface.node]),
        "hot_spot_um": spot.tolist(),
        "hot_spot_off_wall_um": float(off_surface[0]),
        "hot_spot_in_model_um": (probe.points[node] * ecd).tolist(),
        "settled": last.settled,
        "mesh_error": last.error,
        "refined_for_um": depth * ecd,
        "ligament_um": ligament * ecd if finite else None,
        "metal_behind_um": probe.metal_behind(node, 0.5) * ecd,
        "treatment": pore_surface.treatment,
        "added_volume": pore_surface.added_volume,
        "unknowns": last.model.solid.nodes.size,
    }
    skin = last.model.skin
    corners = np.column_stack([skin.vertices * ecd, last.pore_surface.stress[: len(skin.vertices)]])
    return Solution(
        facts,
        np.array([depths * ecd, stresses]),
        coarseness,
        (_section(pore_surface.surface, last, node) * ecd).astype(np.float32),
        corners.astype(np.float32),
        skin.faces.astype(np.min_scalar_type(len(corners))),
    )


def _hot_spot(last: Pass, depth: float) -> int:
    """The highest surface stress above the place that sets the limit; on its edge, if any."""
    probe, foot = last.probe, last.deep.node
    near = lengths(probe.points - probe.points[foot]) <= 2 * depth + probe.sizes[foot] / 2
    on_edge = (
        near
        & probe.on_edge
        & (last.pore_surface.stress > 0.8 * last.pore_surface.stress[near].max())
    )
    return int(
        np.where(on_edge if on_edge.any() else near, last.pore_surface.stress, -np.inf).argmax()
    )


def _envelope(last: Pass, depth: float) -> np.ndarray:
    """Rows of depth, the highest stress there and the mesh's coarseness for it.

    It ends toward the pore surface where the mesh no longer shows the stress's rise.
    """

    def entry(at: float, reading: Reading) -> tuple[float, float, float]:
        stress = reading.peak if reading.resolved else reading.likely[reading.node]
        return at, max(float(stress), 1.0), float(reading.coarseness[reading.node])

    entries = [entry(depth, last.deep)]
    for direction in (1, -1):
        at = depth
        while _SHALLOWEST < at < _DEEPEST:
            # Close steps where other materials read, and long ones where the stress is all but K_t.
            at *= (2**0.5 if 0.2 < at / depth < 5 else 2 if at > 1e-3 else 4) ** direction
            found = entry(at, last.at_depth(at, int(_ENVELOPE_RAYS / max(last.fineness, 0.5) ** 2)))
            if direction < 0 and found[2] > _LEAST_READABLE:
                break
            entries.append(found)
    depths, stresses, coarseness = np.array(sorted(entries)).T
    shallower = depths <= depth
    stresses[shallower] = np.maximum.accumulate(stresses[shallower][::-1])[::-1]
    return np.array([depths, stresses, coarseness])


def _section(surface: Surface, last: Pass, node: int) -> np.ndarray:
    """Closed loops about the hot spot, across and along the load, with a row of NaN after each."""
    probe = last.probe
    plane, rows = section_plane(probe.normals[node]), []
    for number, (cuts, faces) in enumerate(section_loops(probe.points, probe.faces, node, plane)):
        # Flat triangles sag below the curved pore surface, by up to 0.6° of a sphere's angle.
        facing = probe.normals[probe.faces[faces]].sum(axis=1)
        cuts, _ = surface.project(cuts, facing, np.zeros(len(cuts), bool))
        flat = (cuts - probe.points[node]) @ plane[:2].T
        if number == 0:
            flat[0] = 0
        rows += [flat, flat[:1], np.full((1, 2), np.nan)]
    return np.vstack(rows)


def whole_field(case: Case, model: Model) -> Field:
    millimetres = case.ecd_um / 1000
    forces, fixed = unit_tension(model.solid)
    return Field(
        model.solid.nodes * millimetres,
        model.solid.elements.astype(np.int32),
        np.unique(model.solid.pore_surface),
        forces * millimetres**2,
        fixed,
        model.displacement * millimetres / case.settings.youngs_modulus_mpa,
        model.stress,
    )
