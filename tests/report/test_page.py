import numpy as np
import pandas as pd
import pytest

from porosity.report.page import style
from porosity.report.page.blocks import Facts, Figure, Finding, Section, Table, Text
from porosity.report.page.cells import cell, heading
from porosity.report.page.page import render_page
from tests.browser import check_report, open_report

MARKUP = "</script><script>console.error('ran')</script><a href='x'>R&D</a> <!-- {{ 7 * 7 }}"


def page_file(folder, sections, text="Bar"):
    findings = [Finding(text, text, text, "bad")]
    page = render_page(text, findings, [text], [text], sections, {text: text})
    (folder / "report.html").write_text(page, encoding="utf-8")
    return folder / "report.html"


def test_users_text_stays_text_everywhere_and_tables_sort_by_value(tmp_path):
    figure = style.new_figure(style.axis(MARKUP), style.axis("K<sub>t</sub>"), showlegend=True)
    figure.add_scatter(x=[1, 2], y=[3, 4], name=style.plain("<b>" + MARKUP))
    table = pd.DataFrame({"size_um": [9.0, np.nan, 1e8, -2.0, 1200.0], MARKUP: MARKUP})
    blocks = [Text(MARKUP), Facts([(MARKUP, MARKUP)]), Figure(figure, MARKUP), Table(table, MARKUP)]

    page = check_report(page_file(tmp_path, [Section(MARKUP, blocks)], MARKUP))

    (drawn,) = page.figures
    assert drawn["links"] == 0
    assert {MARKUP, "<b>" + MARKUP} <= set(drawn["text"])
    assert not any("<sub>" in label for label in drawn["text"])
    assert page.text.count(MARKUP) == 22
    assert page.tables[0]["up"] == ["-2", "9", "1200", "100000000", ""]
    assert page.tables[0]["down"] == ["100000000", "1200", "9", "-2", ""]


def test_figures_can_be_saved(tmp_path):
    figure = style.new_figure().add_scatter(x=[1, 2], y=[3, 4])
    path = page_file(tmp_path, [Section("Plot", [Figure(figure)])])
    user = """<script>
        addEventListener("click", (event) => {
          if (!event.target.download) return;
          event.preventDefault();
          document.querySelector("main").append(` saved ${event.target.download}`);
        });
        const buttons = document.querySelectorAll(".save button");
        buttons.forEach((button, i) => setTimeout(() => button.click(), 200 + 900 * i));
    </script>"""
    path.write_text(path.read_text("utf-8") + user, encoding="utf-8")
    assert "saved figure-1.png saved figure-1.svg" in check_report(path).text


def test_the_browser_check_notices_errors_and_requests(tmp_path):
    path = page_file(tmp_path, [])
    faults = "<img src='missing.png'><script>undefinedName()</script></main>"
    path.write_text(path.read_text("utf-8").replace("</main>", faults), encoding="utf-8")
    page = open_report(path)
    assert page.requests
    assert "undefinedName" in page.errors[0]


def test_a_page_without_figures_is_small_and_has_the_answer_first():
    sections = [Section("Details", [Text("more")]), Section("Nothing", [])]
    page = render_page("Bar", [Finding("Limit", "88 MPa")], ["Careful"], [], sections, {"a": 1})
    assert len(page) < 20_000
    assert page.index("88 MPa") < page.index("Careful") < page.index("Details")
    assert "Nothing" not in page


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("sqrt_area_effective_um", "√area effective (µm)"),
        ("limit_range_el_haddad_mpa", "limit range El Haddad (MPa)"),
        ("volume_um3", "volume (µm³)"),
        ("Ra_um [user]", "Ra_um [user]"),
    ],
)
def test_headings_show_units(name, shown):
    assert heading(name) == shown


def test_cells():
    values = [np.int64(12345), 0.123456, 12345.6, pd.NA, None, np.True_, np.inf]
    assert [cell(v).text for v in values] == ["12345", "0.1235", "12,346", "", "", "yes", "∞"]


def test_thinning_keeps_the_extremes_of_every_column():
    x, y = np.random.default_rng(0).lognormal(size=(2, 50_000))
    x[:10] = np.nan
    kept = style.thinned(x, y, most=800)
    assert len(kept) == 800
    assert kept.min() >= 10
    for column in (x, y):
        order = 10 + np.argsort(column[10:])
        assert set(order[:50]) | set(order[-50:]) <= set(kept)
    assert style.thinned([3, np.inf, 1]).tolist() == [0, 2]
