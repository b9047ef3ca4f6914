"""The Python entry to simulated scans."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from porosity._errors import InputError
from porosity._units import direction, length_um
from porosity.ct.phantom.artefacts import DTYPES, Imaging
from porosity.ct.phantom.bodies import Body
from porosity.ct.phantom.castings.defects import place_defects
from porosity.ct.phantom.castings.scan import CastingPhantom
from porosity.ct.phantom.castings.settings import casting_layout
from porosity.ct.phantom.contents import SIZE_DISTRIBUTIONS, Contents, fill
from porosity.ct.phantom.parts import PARTS, Part
from porosity.ct.phantom.scan import Phantom
from porosity.ct.phantom.settings import (
    count,
    embedded_bodies,
    one_of,
    radius_range,
    sized_part,
    within,
)
from porosity.defects.population import Population

_DEFAULT_PORES, _VOXELS_PER_DEFAULT_PORE = 40, 60_000
_DEFAULT_NOISE = 0.04
_DEFAULT_SCATTER = 0.04
# The radii, their distribution and the branched share. Most pores of a real casting are small, and
# some are shrinkage.
_PORES_OF_A_BAR, _PORES_OF_A_CASTING = ((2, 7), "uniform", 0.0), ((1.5, 6), "exponential", 0.3)


def simulate_scan(
    part: str | PathLike[str] = "bar",
    *,
    voxels: str | int | Sequence[int] | None = None,
    voxel_size: str | None = None,
    pores: int | None = None,
    porosity: float | None = None,
    radius_voxels: str | float | Sequence[float] | None = None,
    size_distribution: str | None = None,
    branched: float | None = None,
    surface_pores: int | None = None,
    shallow_pores: int = 0,
    cut_pores: int = 0,
    pairs: int = 0,
    large_pore: str | None = None,
    pores_from: Population | None = None,
    inclusions: int = 0,
    blur_voxels: float = 0.8,
    noise: float | None = None,
    cupping: float = 0.0,
    rings: float = 0.0,
    drift: float = 0.0,
    photons: float | None = None,
    dtype: str = "uint16",
    load_axis: str | Sequence[float] = "z",
    seed: int = 0,
    cracks: int | None = None,
    tilt: str | float | Sequence[float] | None = None,
    copies: int | None = None,
    roughness_voxels: float | None = None,
    scatter: float | None = None,
    mesh_unit: str | None = None,
) -> Phantom:
    """Simulate a CT scan of a part whose pores are known exactly.

    Parameters
    ----------
    part
        ``"bar"``, ``"tube"``, ``"block"`` (with a bore), ``"crop"`` (no air in view) or
        ``"interior"`` (a round field of view padded with zeros). Or a whole casting: the name of
        a design, such as ``"housing"``, or an STL, PLY, OBJ or STEP file.
    voxels, voxel_size
        The scan's size, one number or (x, y, z), and a length such as ``"7um"`` or ``"7,7,14um"``.
        By default 160 and 10 µm, or what suits ``pores_from``. A casting gets about 200³ voxels.
    pores, porosity
        The number of internal pores, or the percentage of the volume that all pores fill.
        By default a casting has 1 % of closed pores.
    radius_voxels, size_distribution
        The range of the ellipsoids' smallest semi-axis, in the longest side of a voxel, and
        ``"uniform"`` or ``"exponential"`` for the sizes within it. By default (2, 7) and
        uniform; in a casting (1.5, 6) and exponential.
    branched
        The share of pores, 0 to 1, that are branched and not ellipsoids: 0, or 0.3 in a casting.
    surface_pores, shallow_pores, cut_pores, pairs
        Further pores: open to the air, 1 to 4 voxels under the surface, cut by the first or last
        slice, and pairs that are 2 to 4 voxels apart. None by default, but for up to six open pores
        in a casting.
    large_pore
        The length along z of one further shrinkage pore in the part's middle, such as ``"6mm"``.
    pores_from
        Pores to embed at random places, in their own size and orientation.
    inclusions
        The number of particles 60 % brighter than the metal.
    blur_voxels
        The standard deviation of a Gaussian blur.
    noise, cupping, rings, drift
        Shares of the metal's contrast to air. Noise is 0.04 by default, and 0 with ``photons``.
        A casting is always projected, and its ``noise`` sets the number of photons.
    photons
        Project each slice with a polychromatic beam of this many photons a detector pixel, and
        reconstruct it by filtered back-projection.
    dtype
        ``"uint8"``, ``"uint16"`` or ``"float32"``.
    load_axis
        The direction of the true shadows: ``"z"`` or (x, y, z).
    cracks
        A casting's open cracks; up to 2 by default.
    tilt
        A casting's pose in degrees about x, then y, then z. Random by default.
    copies
        The number of castings. More than one lie on a plastic tray.
    roughness_voxels
        The root mean square height of a casting's skin. By default the design's, or 0 for a file.
    scatter
        The most scattered radiation behind a casting, as a share of the open beam; 0.04 by default.
    mesh_unit
        The length unit of the part's STL, PLY or OBJ file; mm by default.

    Examples
    --------
    >>> phantom = simulate_scan("tube", voxels=96, pores=10, radius_voxels=(2, 3), noise=0.1)
    >>> phantom.read().shape, len(phantom.truth)
    ((96, 96, 96), 10)
    """
    if pores is not None and porosity is not None:
        raise InputError("--pores and --porosity both set the number of pores. Give one of them.")
    if noise is None:
        noise = _DEFAULT_NOISE if photons is None else 0.0
    imaging = Imaging(
        blur_voxels=within(blur_voxels, "--blur-voxels", 0, 10),
        noise=within(noise, "--noise", 0, 1),
        cupping=within(cupping, "--cupping", 0, 0.9),
        rings=within(rings, "--rings", 0, 1),
        drift=within(drift, "--drift", -1, 1),
        photons=None if photons is None else within(photons, "--photons", 10, 1e12),
        dtype=one_of(dtype, "--dtype", DTYPES),
        seed=int(within(seed, "--seed", 0, 2.0**128)),
    )
    axis = direction(load_axis, "--load-axis")
    embedded = embedded_bodies(pores_from)
    layout = None
    if isinstance(part, str) and part in PARTS:
        unused: dict[str, Any] = {
            "cracks": cracks,
            "tilt": tilt,
            "copies": copies,
            "scatter": scatter,
        }
        _refuse(unused | {"roughness-voxels": roughness_voxels}, f"needs a casting, not a {part}")
        solid = sized_part(part, voxels, voxel_size, embedded)
        if pores is None:
            room = solid.volume_um3 / solid.voxel_um.max() ** 3 / _VOXELS_PER_DEFAULT_PORE
            pores = 0 if embedded else min(int(room), _DEFAULT_PORES)
    else:
        unused = {"cut-pores": cut_pores, "large-pore": large_pore, "cupping": cupping}
        _refuse(unused, "does not apply to a casting")
        sizes = (voxels, voxel_size, mesh_unit)
        layout = casting_layout(part, *sizes, tilt, copies, roughness_voxels, imaging.seed)
        solid = layout.view
        pores = 0 if embedded and pores is None else pores
    radii, distribution, branching = _PORES_OF_A_CASTING if layout else _PORES_OF_A_BAR
    smallest, largest = radius_range(radii if radius_voxels is None else radius_voxels)
    distribution = distribution if size_distribution is None else size_distribution
    contents = Contents(
        pores=None if pores is None else count(pores, "--pores"),
        porosity_percent=None if porosity is None else within(porosity, "--porosity", 0, 30),
        radii=(smallest * float(solid.voxel_um.max()), largest * float(solid.voxel_um.max())),
        size_distribution=one_of(distribution, "--size-distribution", SIZE_DISTRIBUTIONS),
        branched=within(branching if branched is None else branched, "--branched", 0, 1),
        surface_pores=count(surface_pores or 0, "--surface-pores"),
        shallow_pores=count(shallow_pores, "--shallow-pores"),
        cut_pores=count(cut_pores, "--cut-pores"),
        pairs=count(pairs, "--pairs"),
        inclusions=count(inclusions, "--inclusions"),
        large_pore=None if large_pore is None else length_um(large_pore, "--large-pore"),
        embedded=embedded,
    )
    if layout is None:
        _check_together(solid, contents, imaging)
        return Phantom(solid, *fill(solid, contents, imaging.seed), imaging, axis)
    share = within(_DEFAULT_SCATTER if scatter is None else scatter, "--scatter", 0, 1)
    opened = None if surface_pores is None else contents.surface_pores
    cracks = None if cracks is None else count(cracks, "--cracks")
    defects = place_defects(layout, contents, opened, cracks, imaging.seed)
    return CastingPhantom(solid, (), (), imaging, axis, str(part), layout, defects, share)


def with_pores(phantom: Phantom, pores: Sequence[Body]) -> Phantom:
    """The same part and scanner with these bodies, which must not overlap, as its only pores."""
    return replace(phantom, _pores=tuple(pores))


def _refuse(options: dict[str, Any], reason: str) -> None:
    for name, value in options.items():
        if value is not None and np.any(value):
            raise InputError(f"--{name} {reason}. Leave it out, or give another --part.")


def _check_together(part: Part, contents: Contents, imaging: Imaging) -> None:
    if not part.has_surface and (contents.surface_pores or contents.shallow_pores):
        raise InputError(
            f"--part {part.kind} shows no surface for --surface-pores or --shallow-pores. "
            "Choose bar, tube or block."
        )
    if imaging.photons and not (part.has_surface and part.voxel_um[0] == part.voxel_um[1]):
        raise InputError(
            "--photons needs the whole part in view and square pixels. Choose --part bar, tube or "
            "block, and a --voxel-size that is the same in x and y."
        )
    if contents.large_pore and contents.large_pore < 4 * contents.radii[0]:
        raise InputError(
            f"--large-pore must be at least {4 * contents.radii[0]:g}um, four times the smallest "
            "radius. Give a greater length or a smaller --voxel-size."
        )
