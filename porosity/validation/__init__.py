"""The papers' figures, recomputed.

Each module here that has ``rows() -> list[Row]`` adds to ``porosity validate``. One that takes
more than a few seconds sets ``SLOW = True``, and ``--quick`` leaves it out.
"""

import pkgutil
from importlib import import_module

from porosity._progress import track
from porosity.notch.jobs.runner import NoGmshError
from porosity.validation.row import Row


def all_rows(*, quick: bool = False) -> tuple[list[Row], list[str]]:
    """Every module's rows, and the names of the modules that were left out."""
    found = {
        module.name: import_module(f"{__name__}.{module.name}")
        for module in pkgutil.iter_modules(__path__)
    }
    topics = {name: module for name, module in found.items() if hasattr(module, "rows")}
    left_out = [name for name, module in topics.items() if quick and getattr(module, "SLOW", False)]
    chosen = [name for name in topics if name not in left_out]
    rows = []
    for name in track(chosen, "Recomputing", len(chosen)):
        try:
            rows += topics[name].rows()
        except NoGmshError:
            left_out.append(f"{name} (gmsh cannot be loaded; `porosity notch` says what it needs)")
    return rows, left_out
