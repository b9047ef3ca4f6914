"""``porosity validate``: the papers' figures beside ours."""

from typing import Annotated

import typer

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
    from porosity.report import validation as show
    from porosity.results.destination import check_destination
    from porosity.results.folder import Contribution, write_results
    from porosity.validation import all_rows

    out = options.out_folder(out, "validate")
    check_destination(out)
    rows, left_out = all_rows(quick=quick)
    typer.echo("\n".join(show.validation_lines(rows)))
    contribution = Contribution(
        {"validation": {"rows": [show.row_summary(row) for row in rows], "left_out": left_out}},
        show.validation_findings(rows, left_out),
        lambda: show.validation_sections(rows),
    )
    settings = {"command": "validate", "quick": quick}
    write_results(out, "Validation", settings, None, [contribution], report=not no_report)
    if any(not row.reproduced and not row.reason for row in rows):
        raise typer.Exit(1)
