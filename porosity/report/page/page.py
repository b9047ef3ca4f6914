"""The report: one HTML file that needs no network, with the answer first."""

import base64
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from porosity import __version__
from porosity._json import strict_json
from porosity._notes import Note, critical_notes
from porosity.report.page.blocks import Figure, Finding, Section, verdicts_first
from porosity.report.page.cells import cell, heading

MOST_TABLE_ROWS = 1000

_CELL_ROWS = 10
_FIGURE_HEIGHT_PX = 400
# Plotly draws links and styles from tags in any label. Only those for typesetting may pass.
_UNWANTED_TAG = re.compile(r"<(?!/?(?:br|sub|sup|b|i|extra)>)(?=[A-Za-z/])")


def render_page(
    title: str,
    findings: Sequence[Finding],
    warnings: Sequence[str],
    assumptions: Sequence[str],
    sections: Sequence[Section],
    settings: Mapping[str, Any],
) -> str:
    """The page's HTML. Verdicts come first, text is escaped, and empty sections are left out."""
    sections = [section for section in sections if section.blocks]
    has_figure = any(isinstance(block, Figure) for part in sections for block in part.blocks)
    return (
        _environment()
        .get_template("page.html")
        .render(
            title=title,
            findings=verdicts_first(findings),
            critical=critical_notes(warnings),
            warnings=warnings,
            assumptions=assumptions,
            sections=sections,
            settings=_setting_rows(json.loads(strict_json(settings))),
            plotly=_plotly_script() if has_figure else None,
            most_rows=MOST_TABLE_ROWS,
            version=__version__,
        )
    )


def render_cell(
    title: str,
    findings: Sequence[Finding],
    warnings: Sequence[Note],
    assumptions: Sequence[Note],
    table: Any,
) -> str:
    """The top of a page, and the first rows of a DataFrame, for a notebook."""
    template = _environment().get_template("cell.html")
    return template.render(
        title=title,
        findings=findings,
        critical=critical_notes(warnings),
        warnings=[note for note in warnings if note.severity != "critical"],
        assumptions=assumptions,
        table=table,
        most_rows=_CELL_ROWS,
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("porosity.report.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "base64": lambda data: base64.b64encode(data).decode("ascii"),
        "figure_data": _figure_data,
        "heading": heading,
        "cell": cell,
    }
    return environment


def _plotly_script() -> Markup:
    from plotly.offline import get_plotlyjs

    return Markup(get_plotlyjs())


def _figure_data(figure: Any) -> dict[str, Any]:
    from porosity.report.page.style import TEMPLATE

    data = json.loads(figure.to_json())
    layout = data.setdefault("layout", {})
    layout["template"] = TEMPLATE.to_plotly_json()
    layout.setdefault("height", _FIGURE_HEIGHT_PX)
    layout.pop("width", None)
    return _without_tags(data)


def _without_tags(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_tags(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_tags(item) for item in value]
    return _UNWANTED_TAG.sub("&lt;", value) if isinstance(value, str) else value


def _setting_rows(settings: Mapping[str, Any], prefix: str = "") -> list[tuple[str, str]]:
    rows = []
    for name, value in settings.items():
        if isinstance(value, dict):
            rows += _setting_rows(value, f"{prefix}{name}.")
        elif value is not None:
            rows.append((prefix + name, value if isinstance(value, str) else strict_json(value)))
    return rows
