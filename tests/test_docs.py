"""The manual's commands and examples run, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import porosity
from tests.test_public_names import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "ct_samples/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def commands_in(code):
    lines = code.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("porosity ")]


@pytest.fixture
def follow(cli, tmp_path, monkeypatch):
    """Run a tutorial's blocks in order, and return the names that its Python left."""
    shutil.copytree(ROOT / "ct_samples", tmp_path / "ct_samples")
    monkeypatch.chdir(tmp_path)

    def run(name):
        names = {}
        for language, code in BLOCK.findall(text_of(ROOT / "docs/tutorials" / name)):
            if language == "python":
                exec(code, names)
            for arguments in commands_in(code):
                names[Path(arguments[-1]).name] = done = cli(*arguments)
                assert done.code == 0, done.stderr
        return names

    return run


def test_the_tutorials_on_a_scan_and_its_database(follow):
    first = follow("1-scan.md")
    truth = pd.read_csv("ct_samples/aluminium_bar_truth.csv")
    assert first["scan"].summary["pore_count"] == len(first["pores"]) == len(truth)
    assert first["scan"].summary["assessment"]["verdict"] == first["result"].verdict == "accept"
    assert "scanned metal alone" in first["scan"].stderr

    second = follow("2-database.md")
    scanned, generated = second["comparison"].summary["comparison"]
    assert generated["limit_range_90_mpa"] == pytest.approx(scanned["limit_range_90_mpa"], rel=0.01)
    assert len(list(Path("generated/large-pores").glob("*.stl"))) == len(second["large"]) > 0


def test_the_tutorial_on_notches(follow):
    third = follow("3-notch.md")
    assert third["twins"].table["notch_status"].tolist() == ["ok"] * 3
    assert third["twins-reversed"].summary["notch"]["reused"] == 3
    by_size, by_shape, _ = third["notch-comparison"].summary["comparison"]
    assert by_shape["limit_range_mpa"] < by_size["limit_range_mpa"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_page_names_only_options_and_places_that_exist(page):
    for _, code in BLOCK.findall(text_of(page)):
        for command, *words in commands_in(code):
            flags = {flag for p in COMMANDS[command].params for flag in p.opts + p.secondary_opts}
            assert {word for word in words if word.startswith("--")} <= flags | {"--help"}
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = text_of(ROOT / "README.md")
    assert [p.name for p in PAGES[2:] if p.relative_to(ROOT).as_posix() not in readme] == []


@pytest.mark.parametrize(
    "module", sorted({getattr(porosity, n).__module__ for n in porosity.__all__})
)
def test_the_examples_in_docstrings(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.testmod(import_module(module)).failed == 0
