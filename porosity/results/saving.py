"""A population from Python as a result folder."""

from os import PathLike
from pathlib import Path

from porosity._errors import InputError
from porosity.defects.population import Population
from porosity.results.destination import check_destination
from porosity.results.folder import write_results
from porosity.results.run import SAVE, Run, running


def save(population: Population, out: str | PathLike[str], *, report: bool = True) -> None:
    """Write a result folder that :func:`load` and every command read.

    It replaces an earlier result in ``out``, whole or not at all. A database or notch study that
    a command made there is not replaced.

    Examples
    --------
    >>> import porosity, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     porosity.save(porosity.generate(count=2, ecd="1mm"), folder, report=False)
    ...     len(porosity.load(folder))
    2
    """
    if not isinstance(population, Population):
        raise InputError(
            f"Only a population can be saved, and this is of type {type(population).__name__}. "
            "For a notch study, save its `pores`."
        )
    folder = Path(out)
    with running(Run(SAVE, {})):
        check_destination(folder)
        title = f"Pores in {folder.resolve().name}"
        write_results(folder, title, {}, population, report=report, quiet=True)
