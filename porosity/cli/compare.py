"""``porosity compare``: several results in one table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from porosity._errors import InputError
from porosity.cli.options import common as options

COMPARISON = "comparison.csv"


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
    from porosity.results.destination import check_destination

    out = options.out_folder(out, "compare")
    if out.resolve() in [result.resolve() for result in results]:
        raise InputError(f"--out {out} is one of the results to compare. Give another folder.")
    check_destination(out)
    names = [result.resolve().name for result in results]
    if len(set(names)) < len(names):
        names = [str(result) for result in results]
    write_comparison(out, dict(zip(names, results, strict=True)), {}, report=not no_report)


def write_comparison(
    out: Path, results: Mapping[str, Path], failures: Mapping[str, str], *, report: bool
) -> None:
    """``failures`` holds, by name, why some results are missing."""
    from porosity.defects.table_export import write_csv
    from porosity.report.comparison_table import Comparison
    from porosity.report.page.blocks import Section
    from porosity.results.folder import Contribution, write_results
    from porosity.results.run import current_run

    comparison = Comparison.of(results, failures)

    def sections() -> list[Section]:
        from porosity.report.comparison import comparison_sections

        return comparison_sections(comparison)

    part = Contribution(
        {"comparison": comparison.rows}, comparison.findings(), sections, comparison.warnings()
    )
    run = current_run()
    write_results(
        out,
        f"Comparison of {len(comparison.rows)} results",
        {"command": run.command, **run.recorded()["options"]},
        None,
        [part],
        report=report,
        files=lambda folder: write_csv(comparison.table, folder / COMPARISON),
    )
