"""``porosity sn``: S-N curves from a table of fatigue tests."""

from pathlib import Path
from typing import Annotated

import typer

import porosity
from porosity.cli.options import common as options
from porosity.cli.options import sn as sn_options


def command(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE", help="One test a row: its stress, its cycles, and perhaps its outcome."
        ),
    ],
    runout: sn_options.Runout = None,
    k2: sn_options.SecondSlope = None,
    stress_ratio: options.StressRatio = -1.0,
    stress_kind: sn_options.StressKind = None,
    stress_column: sn_options.StressColumn = None,
    cycles_column: sn_options.CyclesColumn = None,
    status_column: sn_options.StatusColumn = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Fit the S-N curve, the fatigue limit and their scatter to a table of fatigue tests.

    \b
    Example:
      porosity sn tests.csv --stress-kind amplitude --runout 1e7
    """
    from porosity.cli.output import save_and_print
    from porosity.results.destination import check_destination

    out = options.out_folder(out, "sn", table)
    check_destination(out, table)
    save_and_print(porosity.fit_sn(**options.given_but()), out, no_report)
