"""Published figures beside ours: for the terminal, the summary and the report."""

from collections.abc import Sequence

import pandas as pd

from porosity.report.page.blocks import Finding, Section, Table
from porosity.validation.row import Row

_NUMBERS = ("published", "ours", "difference")


def validation_findings(rows: Sequence[Row], left_out: Sequence[str]) -> list[Finding]:
    differing = [row for row in rows if not row.reproduced]
    unexplained = sum(not row.reason for row in differing)
    skipped = f"left out: {', '.join(left_out)}" if left_out else ""
    return [
        Finding("Reproduced", f"{len(rows) - len(differing)} of {len(rows)}", skipped),
        Finding("Differing, with a reason", str(len(differing) - unexplained)),
        Finding("Differing, unexplained", str(unexplained), tone="bad" if unexplained else "good"),
    ]


def validation_sections(rows: Sequence[Row]) -> list[Section]:
    return [
        Section(topic, [Table(pd.DataFrame([_cells(row) for row in of_topic]))])
        for topic, of_topic in _by_topic(rows).items()
    ]


def validation_lines(rows: Sequence[Row]) -> list[str]:
    """A plain table, with each note once, below the rows that share it."""
    lines = []
    for topic, of_topic in _by_topic(rows).items():
        cells = [_cells(row) for row in of_topic]
        width = max(len(topic) - 2, *(len(cell["quantity"]) for cell in cells))
        lines.append(f"{topic:<{width + 2}}" + "".join(f"{name:>12}" for name in _NUMBERS))
        for cell, following in zip(cells, [*cells[1:], {"note": ""}], strict=True):
            numbers = "".join(f"{cell[name]:>12}" for name in _NUMBERS)
            lines.append(f"  {cell['quantity']:<{width}}{numbers}  {cell['result']}")
            if cell["note"] and cell["note"] != following["note"]:
                lines.append(f"    ^ {cell['note']}")
        lines.append("")
    return lines


def _by_topic(rows: Sequence[Row]) -> dict[str, list[Row]]:
    topics: dict[str, list[Row]] = {}
    for row in rows:
        topics.setdefault(row.topic, []).append(row)
    return topics


def _cells(row: Row) -> dict[str, str]:
    percent = row.difference_percent
    differs = "differs" if row.reason else "UNEXPLAINED"
    return {
        "quantity": f"{row.quantity} ({row.unit})" if row.unit else row.quantity,
        "source": row.source,
        "published": f"{row.published:.5g}",
        "ours": f"{row.ours:.5g}",
        "difference": f"{row.difference:+.2g}" if percent is None else f"{percent:+z.1f} %",
        "result": "agrees" if row.reproduced else differs,
        "note": row.reason,
    }
