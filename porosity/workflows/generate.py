"""Artificial pores, in memory or as a database in a folder."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from numpy.typing import ArrayLike

from porosity._folder import RECORD, REPORT, SUMMARY, TABLE
from porosity._parallel import Workers, open_workers
from porosity._public import public
from porosity._result import keep
from porosity._sweeps import Sweep
from porosity.defects.population import Population, with_notes
from porosity.defects.record import read_record
from porosity.defects.source import Source
from porosity.results.destination import check_destination
from porosity.results.run import GENERATE, running_from_python
from porosity.results.saving import write_result
from porosity.synthesis.database import building
from porosity.synthesis.generation import grow_population
from porosity.synthesis.options import SWEEPABLE
from porosity.synthesis.plan import Plan, Request, make_plan


@public("generate", "like")
def generate(
    count: int | None = None,
    *,
    ecd: str | None = None,
    type: str | None = None,
    like: Source | None = None,
    pore: int | str | None = None,
    where: str | Sequence[str] | ArrayLike | None = None,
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
    sweep: Sweep | None = None,
    specimen: str | None = None,
    location: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
    report: bool = True,
) -> Population:
    """Grow shrinkage pores with a cellular automaton.

    Parameters
    ----------
    count
        The number of pores, for each combination of a sweep. Default: 10, or as many as a
        population given as ``like`` has.
    ecd
        The diameter of the circle with the projected area: ``"6mm"`` (the default), ``"2..8mm"``,
        ``"lognormal:MEDIAN,SIGMA"``, ``"weibull:SCALE,SHAPE"``, ``"gumbel:LOCATION,SCALE"`` or
        ``"gev:LOCATION,SCALE,SHAPE"``, with a unit on each length.
    type
        ``"globular"`` (the default), long along the load, or ``"crack-like"``, flat across it.
    like
        A population, a result, a DataFrame or a path. One pore gives its twins; many give a
        population with their sizes, shapes, locations and density.
    pore, where
        Choose from ``like``: one pore by its id, as ``"largest"`` or, in the result of
        :func:`assess`, as ``"worst"``; or all that meet conditions as in :func:`select`.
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
    out, report
        A folder to build the database in, and whether it gets a report. The same call then
        resumes an interrupted run, and with a larger ``count`` extends the database.

    Returns
    -------
    Population
        Its ``table`` has the defect columns and each pore's seed and parameters, and its
        ``shapes`` are in µm. With ``like``, ``provenance["match"]`` says how close they came.

    References
    ----------
    Schuscha et al. 2019, section 4. docs/generation.md describes the automaton.

    Examples
    --------
    >>> import porosity
    >>> pores = porosity.generate(count=3, ecd="6mm", type="crack-like", seed=1)
    >>> pores.table["ecd_um"].round().tolist()
    [6000.0, 6000.0, 6000.0]
    """
    values = (ecd, type, aspect, tilt, azimuth, grid, fill, birth, survival, passes, lobes)
    options = dict(zip(SWEEPABLE, values, strict=True))
    with running_from_python(GENERATE):
        if out is not None:
            check_destination(Path(out))
        plan = make_plan(
            Request(
                count, options, sweep, hull, like, pore, where, specimen, location, load_axis, seed
            )
        )
        with open_workers(workers, scheduler) as pool:
            if out is not None:
                return _build_database(Path(out), plan, pool, report)
            return keep(grow_population(plan, pool), model=plan.model)


def _build_database(out: Path, plan: Plan, pool: Workers, report: bool) -> Population:
    files = (TABLE, SUMMARY, REPORT) if report else (TABLE, SUMMARY)
    with building(out, plan, pool) as database:
        # Writing again would replace the summary and report of a later `assess` or `notch`.
        complete = database.earlier == plan.count and all((out / name).exists() for name in files)
        context = {"model": plan.model, "earlier": database.earlier, "resumed": database.resumed}
        if not complete:
            pores = keep(database.population, **context, passing=database.warnings)
            write_result(pores, out, report=report)
    # The shapes were read from the journal, which is gone now.
    pores = with_notes(read_record(out / RECORD), database.warnings)
    return keep(pores, **context, complete=complete)
