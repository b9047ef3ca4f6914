import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import pandas as pd
import pytest

import porosity
from porosity.defects.record import write_record
from porosity.synthesis import database
from porosity.synthesis.journal import JOURNAL, Journal, open_journal
from tests.browser import check_report

QUICK = ("generate", "--ecd", "0.5..1mm", "--grid", 24, "--seed", 5, "--no-report")
PLACED = (*QUICK, "--specimen", "cylinder:8,30mm")


def content(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def interrupt_after(monkeypatch, count):
    add = Journal.add

    def add_until_interrupted(journal, row, pore_surface):
        if row["id"] > count:
            journal.commit()
            raise KeyboardInterrupt
        add(journal, row, pore_surface)

    monkeypatch.setattr(Journal, "add", add_until_interrupted)


def test_the_database_is_the_same_for_any_workers_and_from_python(cli, tmp_path):
    for workers in (1, 3):
        cli(*PLACED, "--count", 12, "--workers", workers, "--out", tmp_path / str(workers))
    assert content(tmp_path / "1") == content(tmp_path / "3")
    assert sorted(content(tmp_path / "1")) == ["defects.sqlite", "pores.csv", "summary.json"]
    direct = porosity.generate(12, ecd="500..1000um", grid=24, seed=5, specimen="cylinder:8,30mm")
    pd.testing.assert_frame_equal(porosity.load(tmp_path / "1").table, direct.table)


def test_a_killed_run_resumes_to_the_same_database(cli, tmp_path):
    words = ["generate", "--count", "200", "--workers", "1", "--no-report", "--out"]
    killed = tmp_path / "killed"
    with subprocess.Popen([sys.executable, "-m", "porosity", *words, str(killed)]) as process:
        # Far more than SQLite keeps in memory, and more than one commit's worth of time.
        while not ((killed / JOURNAL).exists() and (killed / JOURNAL).stat().st_size > 14e6):
            assert process.poll() is None
            time.sleep(0.01)
        process.kill()
    with pytest.raises(porosity.InputError, match="unfinished"):
        porosity.load(killed)
    assert cli(*words, killed).code == 0
    cli(*words, tmp_path / "whole")
    assert content(killed) == content(tmp_path / "whole")


@pytest.mark.parametrize("settings", [QUICK, PLACED])
def test_an_interrupted_extension_ends_as_one_run_would(cli, tmp_path, monkeypatch, settings):
    out = tmp_path / "steps"
    cli(*settings, "--count", 5, "--out", out)
    with monkeypatch.context() as patch:
        interrupt_after(patch, 12)
        assert cli(*settings, "--count", 30, "--out", out).code != 0
    assert len(porosity.load(out)) == 5
    assert "7 pores" in cli(*settings, "--count", 30, "--out", out).stdout
    cli(*settings, "--count", 30, "--out", tmp_path / "whole")
    assert content(out) == content(tmp_path / "whole")


def test_a_journal_that_outlived_its_result_is_cleared(cli, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(database, "remove_journal", lambda folder: None)
        cli(*QUICK, "--count", 3, "--out", tmp_path / "a")
    cli(*QUICK, "--count", 6, "--out", tmp_path / "a")
    cli(*QUICK, "--count", 6, "--out", tmp_path / "b")
    assert content(tmp_path / "a") == content(tmp_path / "b")


def test_extending_keeps_added_columns_only_where_they_still_hold(cli, tmp_path):
    cli(*PLACED, "--count", 15, "--out", tmp_path)
    material = ("--material", "g21mn5", "--stress-range", 100, "--no-report")
    assert cli("assess", tmp_path, *material, "--out", tmp_path).code == 0
    assessed = porosity.load(tmp_path)
    solved = replace(assessed, table=assessed.table.assign(kt=3.0, notch_status="ok"))
    (tmp_path / "defects.sqlite").unlink()
    write_record(solved, tmp_path / "defects.sqlite")

    before = content(tmp_path)
    assert "Already complete" in cli(*PLACED, "--count", 15, "--out", tmp_path).stdout
    assert content(tmp_path) == before

    run = cli(*PLACED, "--count", 30, "--out", tmp_path)
    assert "empty for the 15 new pores" in run.stderr
    extended = porosity.load(tmp_path)
    old, new = extended.table[:15], extended.table[15:]
    assert new[["limit_range_mpa", "verdict", "kt", "notch_status"]].isna().all(axis=None)
    assert (old["kt"] == 3).all()
    same = old["sqrt_area_effective_um"] == assessed.table["sqrt_area_effective_um"]
    assert 0 < same.sum() < 15
    assert old["limit_range_mpa"].equals(assessed.table["limit_range_mpa"].where(same))
    assert extended.provenance["limit_columns_for"] == assessed.provenance["limit_columns_for"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("--count", 4, "--seed", 6), "--seed was 5 and is now 6"),
        (("--count", 8, "--type", "crack-like"), "--type was globular and is now crack-like"),
        (("--count", 8, "--fill", 0.7), "--fill was not given and is now 0.7"),
        (("--count", 3), "already holds 4 pores"),
    ],
)
def test_other_settings_leave_a_database_as_it_is(cli, tmp_path, change, message):
    cli(*QUICK, "--count", 4, "--out", tmp_path)
    before = content(tmp_path)
    run = cli(*QUICK, *change, "--out", tmp_path)
    assert (run.code, content(tmp_path)) == (2, before)
    assert message in run.stderr
    assert "another --out" in run.stderr


def test_other_settings_leave_an_unfinished_run_as_it_is(cli, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        interrupt_after(patch, 3)
        cli(*QUICK, "--out", tmp_path)
    assert list(content(tmp_path)) == [JOURNAL]
    assert "unfinished run made with other settings" in cli(*PLACED, "--out", tmp_path).stderr
    assert "3 pores" in cli(*QUICK, "--out", tmp_path).stdout


def test_a_changed_source_counts_as_other_settings(cli, tmp_path):
    source, out = tmp_path / "sizes.csv", tmp_path / "out"
    source.write_text("ecd_um\n100\n200\n", encoding="utf-8")
    assert cli("generate", "--like", source, "--no-report", "--out", out).code == 0
    source.write_text("ecd_um\n100\n300\n", encoding="utf-8")
    assert "named something else" in cli("generate", "--like", source, "--out", out).stderr


def test_other_results_are_never_replaced(cli, tmp_path):
    scan = replace(porosity.generate(1, grid=20), origin="scan", provenance={})
    write_record(scan, tmp_path / "defects.sqlite")
    before = content(tmp_path)
    assert "holds the pores of a scan" in cli(*QUICK, "--out", tmp_path).stderr
    assert content(tmp_path) == before
    (tmp_path / "defects.sqlite").rename(tmp_path / "pores.csv")
    assert "pores.csv that is no part" in cli(*QUICK, "--out", tmp_path).stderr


def test_a_selection_cannot_be_extended(cli, tmp_path):
    pores = porosity.generate(4, ecd="0.5..1mm", grid=24, seed=5)
    write_record(porosity.select(pores, "id=1,3"), tmp_path / "defects.sqlite")
    assert "holds a selection" in cli(*QUICK, "--out", tmp_path).stderr


def test_two_runs_cannot_share_a_folder(cli, tmp_path):
    with open_journal(tmp_path):
        assert "Another `porosity generate`" in cli(*QUICK, "--out", tmp_path).stderr
        assert (tmp_path / JOURNAL).exists()


def test_a_damaged_journal_is_named(cli, tmp_path):
    (tmp_path / JOURNAL).write_bytes(b"not a database" * 100)
    run = cli(*QUICK, "--out", tmp_path)
    assert run.code == 2
    assert "Delete it" in run.stderr


def test_settings_that_cannot_end_leave_no_folder(cli, tmp_path):
    run = cli(*QUICK, "--count", 500, "--specimen", "box:2,2,5mm", "--out", tmp_path / "out")
    assert "no free place" in run.stderr
    assert not (tmp_path / "out").exists()


def test_the_record_holds_each_pores_seed_and_parameters(cli, tmp_path):
    run = cli(*QUICK, "--count", 2, "--sweep", "fill=0.6,0.7", "--out", tmp_path)
    given = {"command": "generate", "count": 2, "ecd": "0.5..1mm", "sweep": ["fill=0.6,0.7"]}
    assert {name: run.summary["settings"][name] for name in given} == given
    with closing(sqlite3.connect(tmp_path / "defects.sqlite")) as record:
        rows = record.execute("SELECT grid, fill, birth, survival, passes FROM defects").fetchall()
        assert record.execute("SELECT count(DISTINCT seed) FROM defects").fetchone() == (4,)
    assert rows == [(24, 0.6, 14, 13, 2), (24, 0.7, 14, 13, 2)] * 2


def test_the_sweep_table_names_the_right_pores():
    from porosity.report.pores.synthesis import generation_sections

    sweep = {"type": ["globular", "crack-like"], "ecd": ["1mm", "2mm", "3mm"]}
    frame = (
        generation_sections(porosity.generate(1, sweep=sweep, grid=30), None)[-1].blocks[0].frame
    )
    assert [f"{ecd:.0f}um" for ecd in frame["ecd_um"]] == frame["--ecd"].tolist()
    assert (frame["elongation"] > 1).tolist() == (frame["--type"] == "globular").tolist()


def test_the_report_shows_the_match_beside_the_source(cli, tmp_path):
    cli(*QUICK, "--count", 8, "--out", tmp_path / "source")
    run = cli("generate", "--like", tmp_path / "source", "--out", tmp_path / "like")
    assert run.summary["match"]["source_pores"] == 8
    text = check_report(tmp_path / "like" / "report.html").text
    assert all(
        words in text for words in ("Gallery", "Match to the source", "Source ", "sphericity")
    )
