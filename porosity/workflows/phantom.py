"""A simulated scan, in memory or in a folder, and how well it is analysed."""

from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from porosity._folder import REPORT, SUMMARY, staged
from porosity._public import passing_on, public
from porosity._result import Result, keep
from porosity.ct.analysis import analyse
from porosity.ct.phantom import simulation
from porosity.ct.phantom.comparison import Comparison
from porosity.ct.phantom.scan import Phantom
from porosity.defects.source import Source, as_population, load
from porosity.results.describe.phantom import SCAN, check_nothing_is_lost, write_files
from porosity.results.destination import check_destination
from porosity.results.run import running_from_python
from porosity.results.saving import write_result


@public("phantom")
@passing_on(simulation.simulate_scan, pores_from=Source | None)
def simulate_scan(
    part: str | PathLike[str] = "bar",
    *,
    compare: bool = False,
    out: str | PathLike[str] | None = None,
    report: bool = True,
    **options: Any,
) -> Phantom:
    """Simulate a CT scan of a part whose pores are known exactly.

    Parameters
    ----------
    {passed}
    seed
        The same seed gives the same scan.
    compare
        Analyse the scan too, so that its summary and report give the errors.
    out, report
        A folder to save it to, and whether that gets a report. With ``compare``, this simulates
        the slices once where :func:`save` would do so again.

    Returns
    -------
    Phantom
        With the ``truth``. Its slices are computed when they are read or saved.

    References
    ----------
    docs/phantoms.md describes the parts, the PSF and the artefacts.

    Examples
    --------
    >>> phantom = simulate_scan("tube", voxels=96, pores=10, radius_voxels=(2, 3), noise=0.1)
    >>> phantom.read().shape, len(phantom.truth)
    ((96, 96, 96), 10)
    """
    folder = None if out is None else Path(out)
    with running_from_python():
        if folder is not None:
            check_destination(folder)
            check_nothing_is_lost(folder)
        if isinstance(source := options.get("pores_from"), Result):
            options["pores_from"] = as_population(source)
        elif source is not None:
            options["pores_from"] = load(source, mesh_unit=options.get("mesh_unit"))
        phantom = simulation.simulate_scan(part, **options)
        comparison = _write_and_compare(phantom, folder, compare) if compare or folder else None
        if folder is not None:
            keep(phantom, comparison=comparison, folder=folder, has_files=True)
            write_result(phantom, folder, report=report)
    return keep(phantom, comparison=comparison, folder=folder)


def _write_and_compare(phantom: Phantom, folder: Path | None, compare: bool) -> Comparison | None:
    """Through a file, so that a scan of any size is analysed in bounded memory."""
    with ExitStack() as stack:
        if folder is None:
            place = Path(stack.enter_context(TemporaryDirectory(prefix="porosity-")))
        else:
            place = stack.enter_context(staged(folder, obsolete=[SUMMARY, REPORT]))
        write_files(phantom, place)
        if not compare:
            return None
        return phantom.compare(analyse(place / SCAN, load_axis=phantom.load_axis))
