"""How the maps were measured, and where they are too small, too coarse or too gappy."""

from collections.abc import Iterator, Sequence

import numpy as np

from porosity._notes import Note
from porosity._wording import figures, in_mm2, listed
from porosity.surface import model, roots
from porosity.surface.pits import Pits
from porosity.surface.specimen import Procedure, Specimen

_LEAST_MEASURED_PERCENT = 90
# Of a pit's depth: with more than this, its whole sub-area lies low.
_SUNKEN = 0.5
_UNEQUAL_AREAS = 2
# A scan's blur is about a voxel wide, and it takes ten of them to show a root as it is.
_VOXELS_IN_A_ROOT = 10


def map_warnings(
    specimens: Sequence[Specimen], procedure: Procedure, pits: Pits | None
) -> Iterator[str]:
    side = f"{procedure.sub_area_um / 1000:g} mm"
    for specimen in specimens:
        yield from specimen.warnings
        if specimen.edges_um is None:
            x, y = (float(specimen.roughness[f"size_{axis}_um"]) for axis in "xy")
            yield Note.warning(
                "map-too-small",
                f"{specimen.name} measures {figures(x, 4)} × {figures(y, 4)} µm, which is "
                f"smaller than one sub-area of {side} × {side}. It gets roughness values, but "
                f"no fatigue assessment: measure {model.LEAST_SUB_AREAS} sub-areas or more.",
            )
    cut = [one for one in specimens if one.edges_um is not None]
    if few := [one for one in cut if len(one.sub_areas) < model.LEAST_SUB_AREAS]:
        yield Note.warning(
            "few-sub-areas",
            f"Pomberger asks for {model.LEAST_SUB_AREAS} sub-areas on each specimen. With "
            "fewer, the deepest pits are too shallow and the limit too high: "
            f"{listed(f'{one.name} has {len(one.sub_areas)}' for one in few)}.",
        )
    fractions = {one.name: float(one.roughness["measured_percent"]) for one in specimens}
    if gappy := [
        f"{n} ({100 - s:.0f} %)" for n, s in fractions.items() if s < _LEAST_MEASURED_PERCENT
    ]:
        yield Note.warning(
            "missing-points",
            f"Many points are missing in {listed(gappy)}. Pits may hide there, and sub-areas "
            "that are less than half measured are left out.",
        )
    if pits is None or not len(pits.deepest):
        if any(len(one.sub_areas) for one in cut):
            yield Note.warning(
                "no-pits",
                "No sub-area holds a pit with a curved root. Check the heights, and --invert.",
            )
        return
    areas = [one.area_mm2 for one in cut if len(one.sub_areas)]
    if max(areas) > _UNEQUAL_AREAS * min(areas):
        yield Note.warning(
            "unequal-specimens",
            f"The specimens measure from {figures(min(areas), 3)} to {in_mm2(max(areas))}. The "
            "deepest pits of such unequal areas do not follow one distribution.",
        )
    yield from _pit_warnings(cut, pits)


def map_assumptions(specimens: Sequence[Specimen], procedure: Procedure) -> Iterator[str]:
    if not specimens:
        return
    for specimen in specimens:
        yield from specimen.assumptions
    waves = f" and waves longer than {procedure.cutoff_um:g} µm" if procedure.cutoff_um else ""
    yield Note.assumption(
        "form-removal",
        f"Heights rise out of the metal. A form of degree {procedure.form_degree}{waves} "
        f"{'are' if waves else 'is'} removed by a robust fit, and Sv counts from that surface.",
    )
    if any(len(one.sub_areas) for one in specimens):
        along = procedure.load_direction
        yield Note.assumption(
            "root-radius",
            "A root radius is that of a paraboloid through the lowest tenth of the pit, "
            f"{f'along {along}' if along else 'in its sharpest direction'}. Pomberger's paper "
            "does not define his, and his exponents were fitted with it.",
        )


def _pit_warnings(specimens: Sequence[Specimen], pits: Pits) -> Iterator[str]:
    deepest = pits.deepest
    of_all = f"of the {len(deepest)} deepest pits"
    if count := int((deepest["root_status"] == roots.UNRESOLVED).sum()):
        yield Note.warning(
            "pit-roots-unresolved",
            f"{count} {of_all} have fewer than three points across their roots. They are "
            "sharper than the map can show, or they are spikes: use finer pixels, or give "
            "--despike.",
        )
    if count := int((deepest["root_status"] == roots.MISSING_POINTS).sum()):
        yield Note.warning(
            "pit-roots-missing",
            f"{count} {of_all} lack points at their roots, and may be deeper and sharper.",
        )
    if count := int((-deepest["mean_height_um"] > _SUNKEN * deepest["sv_um"]).sum()):
        yield Note.warning(
            "pits-like-waviness",
            f"{count} {of_all} lie in sub-areas that are low as a whole, so they may be form "
            "or waviness. Look at the map, and try a higher --form-degree or --cutoff 2.5mm.",
        )
    for specimen in specimens:
        own = deepest[deepest["specimen"] == specimen.name]
        voxel = max(float(specimen.roughness[f"pixel_{axis}_um"]) for axis in "xy")
        if specimen.is_unrolled and len(own):
            least = float(np.min(own[["sv_um", "root_radius_um"]].median()))
            if least < _VOXELS_IN_A_ROOT * voxel:
                yield Note.warning(
                    "voxels-coarse-for-pits",
                    f"The voxels of {specimen.name} ({figures(voxel, 3)} µm) are coarse beside "
                    "its pits. Blur makes pits shallower and blunter, so the surface's limit "
                    "may be too high. Confirm it with an optical height map.",
                )
