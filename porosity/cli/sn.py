"""``porosity sn``: S-N curves from a table of fatigue tests."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from porosity.cli.options import common as options
from porosity.cli.options import sn as sn_options

if TYPE_CHECKING:
    from porosity.report.page.blocks import Section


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
    from porosity.fatigue.sn.evaluation import fit_sn
    from porosity.fatigue.sn.summary import sn_summary
    from porosity.report.fatigue.sn_summary import sn_findings
    from porosity.results.destination import check_destination
    from porosity.results.folder import Contribution, write_results

    out = options.out_folder(out, "sn", table)
    check_destination(out, table)
    chosen: dict[str, Any] = {
        "runout": runout,
        "k2": k2,
        "stress_ratio": stress_ratio,
        "stress_kind": stress_kind,
        "stress_column": stress_column,
        "cycles_column": cycles_column,
        "status_column": status_column,
    }
    result = fit_sn(table, **chosen)

    def sections() -> "list[Section]":
        from porosity.report.fatigue.sn import sn_sections

        return sn_sections(result)

    contribution = Contribution(
        sn_summary(result), sn_findings(result), sections, result.warnings, result.assumptions
    )
    settings = {"command": "sn", "table": table, **chosen}
    title = f"S-N curve of {table.name}"
    write_results(out, title, settings, None, [contribution], report=not no_report)
