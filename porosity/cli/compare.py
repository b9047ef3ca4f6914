"""``porosity compare``: several results in one table."""

from pathlib import Path
from typing import Annotated

import typer

import porosity
from porosity.cli.options import common as options


def command(
    results: Annotated[
        list[Path],
        typer.Argument(
            metavar="RESULT...",
            help="Result folders of analyse, generate, assess, reliability or notch.",
            show_default=False,
        ),
    ],
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Set results side by side: pores, porosity, fatigue limit and reliability.

    \b
    Example:
      porosity compare generated/scan-reliability generated/twins-reliability
    """
    from porosity.cli.output import save_and_print
    from porosity.results.destination import check_destination

    out = options.out_folder(out, "compare")
    if out.resolve() not in [result.resolve() for result in results]:  # Saving refuses those.
        check_destination(out)
    save_and_print(porosity.compare(results), out, no_report)
