"""Generate a population of artificial pores."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from porosity._parallel import open_workers
from porosity.defects.population import Population
from porosity.geometry.shape import Mesh
from porosity.synthesis.assembly import assemble, grown_pores
from porosity.synthesis.options import SWEEPABLE
from porosity.synthesis.plan import Request, make_plan
from porosity.synthesis.sources import Source


def generate(
    count: int | None = None,
    *,
    ecd: str | None = None,
    type: str | None = None,
    like: Source | None = None,
    pore: int | str | None = None,
    where: str | Sequence[str] | None = None,
    seed: int = 0,
    hull: Source | None = None,
    aspect: float | None = None,
    tilt: float | str | None = None,
    azimuth: float | None = None,
    load_axis: str | Sequence[float] | None = None,
    grid: int | None = None,
    fill: float | None = None,
    birth: int | None = None,
    survival: int | None = None,
    passes: int | None = None,
    lobes: float | None = None,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    specimen: str | None = None,
    location: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Population:
    """Grow shrinkage pores with a cellular automaton (Schuscha et al. 2019, section 4).

    Parameters
    ----------
    count
        The number of pores, for each combination of a sweep. Default: 10, or as many as a
        population given as ``like`` has.
    ecd
        The diameter of the circle with the shadow's area: ``"6mm"`` (the default), ``"2..8mm"``,
        ``"lognormal:MEDIAN,SIGMA"``, ``"weibull:SCALE,SHAPE"``, ``"gumbel:LOCATION,SCALE"`` or
        ``"gev:LOCATION,SCALE,SHAPE"``, with a unit on each length.
    type
        ``"globular"`` (the default), long along the load, or ``"crack-like"``, flat across it.
    like
        A population, or a path that :func:`load` reads. One pore gives its twins; many give a
        population with their sizes, shapes, locations and density.
    pore, where
        Choose from ``like``: one pore by its id, as ``"largest"`` or, in the result of the assess
        command, as ``"worst"``; or all that meet conditions as in :func:`select`.
        Without ``like``, ``pore`` chooses from ``hull``.
    seed
        The same seed gives the same pores, and a larger ``count`` only adds to them.
    hull
        In place of ``type``: a closed mesh, a table of height and radius, or a scan, whose
        pore's envelope is taken.
    aspect
        The length of the type's hull over its width.
    tilt, azimuth
        The angle in degrees between the hull's axis and the load, or ``"random"``, and the
        direction around the load in which it leans.
    load_axis
        ``"z"`` by default, or that of ``like``.
    grid, fill, birth, survival, passes, lobes
        The automaton's parameters; see docs/generation.md.
    sweep
        Lists of values for any of ``ecd``, ``type``, ``aspect``, ``tilt``, ``azimuth`` and the
        automaton's parameters. Every combination is grown.
    specimen
        Place the pores at random in ``"cylinder:30,100mm"`` (diameter, length) or
        ``"box:10,20,50mm"``, so that depth and interaction apply.
    location
        What pores in no specimen count as. Default: ``"surface"``, the safe side, or the
        locations of ``like``.
    workers, scheduler
        The number of threads, or the address of a Dask scheduler. Neither changes the result.

    Returns
    -------
    Population
        Its ``table`` has the defect columns and each pore's seed and parameters, and its
        ``shapes`` are in µm. With ``like``, ``provenance["match"]`` says how close they came.

    Examples
    --------
    >>> import porosity
    >>> pores = porosity.generate(count=3, ecd="6mm", type="crack-like", seed=1)
    >>> pores.table["ecd_um"].round().tolist()
    [6000.0, 6000.0, 6000.0]
    """
    values = (ecd, type, aspect, tilt, azimuth, grid, fill, birth, survival, passes, lobes)
    options = dict(zip(SWEEPABLE, values, strict=True))
    plan = make_plan(
        Request(
            count,
            options,
            sweep or {},
            hull,
            like,
            pore,
            where,
            specimen,
            location,
            load_axis,
            seed,
        )
    )
    rows, shapes = [], {}
    with open_workers(workers, scheduler) as pool:
        for row, wall in grown_pores(plan, pool, {}):
            rows.append(row)
            shapes[row["id"]] = Mesh.from_bytes(wall)
    return assemble(plan, rows, shapes)
