"""``porosity validate``: the papers' figures beside ours."""

from typing import Annotated

import typer

import porosity
from porosity.cli.options import common as options


def command(
    quick: Annotated[
        bool, typer.Option("--quick", help="Leave out the rows that take long, such as FE runs.")
    ] = False,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Recompute the papers' figures, and print the published value, ours and the difference.

    Rows that do not reproduce stay in the table with their reason. The exit code is 1 if a row
    differs for no known reason.

    \b
    Example:
      porosity validate --quick
    """
    from porosity.cli.output import save_and_print
    from porosity.report.validation import validation_lines
    from porosity.results.destination import check_destination

    out = options.out_folder(out, "validate")
    check_destination(out)
    result = porosity.validate(quick=quick)
    typer.echo("\n".join(validation_lines(result._rows)))
    save_and_print(result, out, no_report)
    if not result.passed:
        raise typer.Exit(1)
