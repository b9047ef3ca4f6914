"""``porosity calibrate``: a material file from one's own tests."""

from pathlib import Path
from typing import Annotated

import typer

import porosity
from porosity.cli.options import common as options
from porosity.cli.options import sn as sn_options
from porosity.cli.options.source import SizeColumn, SizeUnit


def command(
    tables: Annotated[
        list[Path],
        typer.Argument(
            metavar="TABLE...",
            help="Fatigue tests with defect sizes or at several stress ratios; crack growth "
            "rates; an R-curve; hardness against yield strength. Each is told by its columns.",
        ),
    ],
    material: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE", help="A preset or a material file, for the values not fitted."
        ),
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="el-haddad or murakami. Default: both, where possible."),
    ] = None,
    group: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The kind of metal, such as cast-steel or cast-aluminium."
        ),
    ] = None,
    hardness: Annotated[
        float | None, typer.Option(metavar="HV", help="The Vickers hardness of the material.")
    ] = None,
    runout: sn_options.Runout = None,
    k2: sn_options.SecondSlope = None,
    stress_ratio: options.StressRatio = -1.0,
    stress_kind: sn_options.StressKind = None,
    stress_column: sn_options.StressColumn = None,
    cycles_column: sn_options.CyclesColumn = None,
    status_column: sn_options.StatusColumn = None,
    size_column: SizeColumn = None,
    size_unit: SizeUnit = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Fit a material to your own tests, and write the material file that `assess` reads.

    \b
    Example:
      porosity calibrate tests.csv crack-growth.csv --group cast-steel --out my-steel
      porosity assess pores.csv --material my-steel/material.toml
    """
    from porosity.cli.output import save_and_print
    from porosity.results.destination import check_destination

    out = options.out_folder(out, "calibrate", tables[0])
    for table in tables:
        check_destination(out, table)
    save_and_print(porosity.calibrate(**options.given_but()), out, no_report)
