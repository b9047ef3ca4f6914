import io
import sys

import pytest

from porosity.cli.main import main
from porosity.fatigue.material import Material
from porosity.fatigue.material_source import preset_names


def test_the_presets_are_listed_and_shown_with_their_sources(cli, tmp_path):
    listing = cli("materials", "--out", tmp_path)
    assert all(name in listing.stdout for name in preset_names())
    assert listing.summary["materials"]["g21mn5"]["yield_strength_mpa"] == 310
    shown = cli("materials", "g21mn5").stdout
    assert all(word in shown for word in ("published: Schuscha", "derived:", "assumed:"))


def test_a_copied_preset_is_an_assumption_about_ones_own_metal(cli, tmp_path):
    path = tmp_path / "mine.toml"
    assert cli("materials", "g21mn5", "--new", path).code == 0
    mine = Material.load(path)
    assert (mine.name, mine.tensile_strength_mpa) == ("mine", 520)
    assert {of.status for of in mine.sources.values()} == {"assumed"}
    assert cli("materials", "--new", path).code == 2
    assert Material.load(path) == mine


def test_a_blank_file_gives_no_result_until_it_is_filled_in(cli, tmp_path):
    cli("materials", "--new", tmp_path / "blank.toml")
    run = cli("materials", tmp_path / "blank.toml")
    assert run.code == 2 and "group is missing" in run.stderr


def test_redirected_output_is_utf_8_whatever_the_code_page(monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stderr", stream := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    with pytest.raises(SystemExit):
        main(["materials", "σ√"])
    stream.flush()
    assert "σ√".encode() in stream.buffer.getvalue()
