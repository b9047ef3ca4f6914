"""Whether an open hollow is a pore, the part's own shape, or undecided. Lengths are in voxels.

Pores are small beside the part's walls, and crack-like, rounded, undercut or ragged. Shapes are
large or regular. What is neither is not guessed.
"""

from typing import NamedTuple

from porosity.ct.part_surface.hollow import FEWEST_SLICES, Hollow

PORE, SHAPE, UNDECIDED = "pore", "shape", "undecided"

# A cored cavity is over this many wall thicknesses across, and opens over half of one.
LARGEST_PORE_WALLS = 2.5
# A cavity this many times as wide as its mouth hardly lets a core out.
_PINHOLE = 4
# The mouth over the rest of the surface. A V-notch of 45° has 0.49, and a square groove 0.33.
_ENCLOSED, _WIDE_OPEN = 0.33, 0.55
# No tool leaves a slot as narrow as the first. From the second on, a plane slit is a slot.
_NARROWEST_SLOT, _WIDEST_PLANE_CRACK = 2.4, 3.0
# A crack is deeper than the first. What is narrower than the second, the scan hardly resolves.
_SHALLOWEST_CRACK, _FINEST_FEATURE = 4.5, 1.8
# The share of plane, cylinder and cone in a surface. The rest of a drilled hole is its edges.
_RULED = 0.4
# In radians: how far a turned, drilled or threaded surface strays from one.
_SLIP = 0.09
# A pit no wider than the first, in a skin no rougher than the second, was made by no tool.
_TINY, _SMOOTH_SKIN = 6, 0.2
# The share of its convex hull that a branched hollow fills. A thread fills 0.75.
_RAGGED_SOLIDITY = 0.55
# The deepest valleys of a rough skin lie this many RMS heights below its peaks.
_TEXTURE_DEPTH = 5
# A dent must be this deep for its shape to show.
_SHALLOWEST_UNDECIDED = 4


class Kind(NamedTuple):
    verdict: str
    reason: str


ROUNDED, TINY = Kind(PORE, "rounded"), Kind(PORE, "too small for a tool")
CRACK, UNDERCUT, RAGGED = Kind(PORE, "crack-like"), Kind(PORE, "undercut"), Kind(PORE, "ragged")
LARGE, REGULAR = Kind(SHAPE, "large"), Kind(SHAPE, "regular")
TEXTURE, SHALLOW = Kind(SHAPE, "texture"), Kind(SHAPE, "shallow")
# Too little of it shows. A smaller ball reaches less deep, and will show more.
UNSEEN = Kind(SHAPE, "unseen")
_LUMPY = Kind(UNDECIDED, "a lumpy pit: a pore or a dent")


def classify(hollow: Hollow, wall_thickness: float) -> Kind:
    if is_large(hollow, wall_thickness):
        if hollow.openness < _ENCLOSED and hollow.is_undercut(_PINHOLE):
            return Kind(UNDECIDED, "as large as a cored cavity, but nearly closed")
        return LARGE
    if _is_texture(hollow) and hollow.openness >= _ENCLOSED:
        return TEXTURE
    return _as_gas_pore(hollow) or _as_crack(hollow) or _by_regularity(hollow, wall_thickness)


def is_large(hollow: Hollow, wall_thickness: float) -> bool:
    wide = hollow.diameter > LARGEST_PORE_WALLS * wall_thickness
    return wide and hollow.opening > wall_thickness / 2


def is_tiny(hollow: Hollow) -> bool:
    """Too small to show a shape, or for a tool to have made, and no part of a rough skin."""
    low, high = hollow.box
    is_small = (high - low).max() <= _TINY and hollow.opening < _FINEST_FEATURE
    return bool(is_small and hollow.buried < 2 and hollow.roughness < _SMOOTH_SKIN)


def may_be_pit(hollow: Hollow) -> bool:
    return hollow.depth >= _SHALLOWEST_UNDECIDED and not hollow.is_passage


def by_collar(hollow: Hollow, unevenness: float) -> Kind:
    """A wide-open irregular hollow is a corner of the shape, unless it is sunk into one face."""
    return _LUMPY if hollow.depth > _TEXTURE_DEPTH * unevenness else SHALLOW


def _is_texture(hollow: Hollow) -> bool:
    return hollow.depth < _TEXTURE_DEPTH * hollow.roughness


def _is_lumpy(hollow: Hollow) -> bool:
    return hollow.bowl is not None and may_be_pit(hollow)


def _is_deep(hollow: Hollow) -> bool:
    return hollow.depth >= max(_SHALLOWEST_CRACK, 2 * hollow.opening) and not _is_texture(hollow)


def _is_slit(hollow: Hollow) -> bool:
    return hollow.openness < _ENCLOSED and _is_deep(hollow) and hollow.is_sheet


def _as_gas_pore(hollow: Hollow) -> Kind | None:
    """A bowl shows in its bottom alone. All other kinds need the whole hollow."""
    if hollow.has_smooth_collar:
        return TINY
    bowl, axis = hollow.bowl, hollow.flat_axis
    if bowl is not None and bowl.is_shaft and hollow.is_mostly_buried:
        return UNSEEN
    if bowl is not None and bowl.is_smooth:
        if axis is not None and hollow.grid.shape[axis] >= FEWEST_SLICES:
            return Kind(UNDECIDED, "rounded, but it runs through the scan as a groove would")
        return ROUNDED
    if hollow.openness < _ENCLOSED and hollow.buried > max(3, hollow.radius):
        return UNSEEN
    if hollow.is_mostly_buried:
        return _LUMPY if _is_lumpy(hollow) else UNSEEN
    return None


def _as_crack(hollow: Hollow) -> Kind | None:
    if hollow.opening >= _WIDEST_PLANE_CRACK or not _is_slit(hollow):
        return None
    if hollow.is_plane and hollow.opening > _NARROWEST_SLOT:
        return Kind(UNDECIDED, "a plane slit: a crack or a narrow slot")
    return CRACK


def _by_regularity(hollow: Hollow, wall_thickness: float) -> Kind:
    is_regular = hollow.ruled_share() >= _RULED or hollow.slip() < _SLIP
    if hollow.is_undercut():
        if is_regular:
            return Kind(UNDECIDED, "regular, but undercut: a pore may open into it")
        if hollow.is_passage and hollow.diameter > wall_thickness:
            return Kind(UNDECIDED, "large and undercut, with several mouths: a pore or a gap")
        return UNDERCUT
    if _is_texture(hollow):
        return TEXTURE
    if _is_deep(hollow) and hollow.opening < _FINEST_FEATURE and hollow.openness < _WIDE_OPEN:
        return Kind(UNDECIDED, "narrower than a tool leaves: a crack, or a sharp corner")
    if _is_lumpy(hollow):
        return _LUMPY
    if is_regular:
        return REGULAR
    if _is_slit(hollow):
        return REGULAR if hollow.is_plane else CRACK
    is_ragged = hollow.solidity < _RAGGED_SOLIDITY
    if hollow.is_even and (hollow.is_passage or not is_ragged):
        return REGULAR
    if hollow.openness > _WIDE_OPEN or hollow.depth < _SHALLOWEST_UNDECIDED:
        return SHALLOW
    if is_ragged and hollow.openness < _ENCLOSED and not hollow.is_passage:
        return RAGGED
    return Kind(UNDECIDED, "neither regular nor clearly a pore")
