"""Children that hang, crash or lack gmsh, and batches that are cut short."""

from dataclasses import replace

import numpy as np
import pytest

import porosity
from porosity import validation
from porosity.geometry.shape import Mesh
from porosity.notch import batch
from porosity.notch.jobs import runner
from porosity.notch.jobs.checkpoint import JOURNAL, Store, stored_solution
from porosity.notch.pore.analysis import solve_case
from porosity.notch.pore.case import Outcome
from porosity.notch.pore.settings import Length
from tests.notch.bodies import as_population, spheroid
from tests.notch.studies import case_with, needs_gmsh, sphere_study, write_stl

# The real child, with a stand-in for the solve that answers with the attempt's number.
_CHILD = """
import os, sys, time
from porosity.notch.jobs import child
def answer(request):
    case, attempt, _ = child.pickle.loads(request)
    {fault}
    return child.SKIPPED, f"attempt {{attempt}}"
child._answer, child._load_libraries = answer, lambda: {missing!r}
child.main()
"""


@pytest.fixture
def child_that(monkeypatch):
    def install(fault="pass", missing=""):
        script = _CHILD.format(fault=fault, missing=missing)
        monkeypatch.setattr(runner, "_ARGUMENTS", ("-c", script))
        monkeypatch.setattr(runner, "_waiting", [])

    yield install
    runner.close_children()


def test_a_crash_leads_to_the_next_way_of_meshing(child_that):
    child_that("print('noise', flush=True); attempt or os._exit(3)")
    assert runner.run_case(case_with(spheroid(100))).status == "skipped: attempt 1"


def test_a_hang_ends_at_the_time_limit(child_that):
    child_that("time.sleep(600)")
    outcome = runner.run_case(case_with(spheroid(100), time_limit_s=0.3))
    assert outcome.status == "failed: no result within the time limit of 0.3 s"


def test_a_failure_is_recorded_and_the_batch_goes_on(child_that):
    child_that("if case.ecd_um < 150: return child.FAILED, f'fault {attempt // 2}'")
    study = porosity.study_notches(as_population(spheroid(100), spheroid(200)), "g21mn5", workers=1)
    statuses = ["failed: fault 0; then fault 1", "skipped: attempt 0"]
    assert study.table["notch_status"].tolist() == statuses
    assert study.table["limit_range_nsif_mpa"].isna().all()
    assert "No result for pore 1, failed: fault 0" in " ".join(study.warnings)
    assert study.table["location"].tolist() == ["surface", "surface"]


def test_without_gmsh_notch_gives_the_command_to_install_it(child_that, cli, tmp_path):
    child_that(missing="libGLU.so.1: cannot open shared object file")
    run = cli("notch", write_stl(spheroid(100), tmp_path / "a.stl"), "--out", tmp_path / "out")
    assert run.code == 2 and "libGLU.so.1" in run.stderr
    assert "apt-get install libglu1-mesa" in run.stderr


def test_without_gmsh_validate_leaves_out_only_the_fe_rows(child_that, monkeypatch):
    child_that(missing="libGLU.so.1: cannot open shared object file")
    modules = validation.pkgutil.iter_modules(validation.__path__)
    two = [module for module in modules if module.name in ("notch", "gkd")]
    monkeypatch.setattr(validation.pkgutil, "iter_modules", lambda path: two)
    rows, (left_out,) = validation.all_rows()
    assert left_out.startswith("notch (gmsh") and {row.topic for row in rows} == {"GKD"}


@needs_gmsh
@pytest.mark.parametrize("attempt", [1, 2])
def test_the_later_ways_of_meshing_give_the_same_kt(attempt):
    facts = solve_case(case_with(spheroid(6000)), attempt).solution.facts
    assert facts["kt"] == pytest.approx(2.0455, rel=0.03)
    assert facts["treatment"] == ("kept", "resampled")[attempt - 1]


@needs_gmsh
def test_an_interrupted_batch_resumes(cli, tmp_path, monkeypatch):
    solution, solved = stored_solution(sphere_study().pores.arrays, 1), []

    def solve_until_interrupted(case):
        solved.append(round(case.ecd_um, -3))
        if len(solved) == 3:
            raise KeyboardInterrupt
        return Outcome("ok", replace(solution, facts=solution.facts | {"key": case.key}))

    monkeypatch.setattr(batch, "run_case", solve_until_interrupted)
    (tmp_path / "pores").mkdir()
    for size in (5000, 6000, 7000):
        write_stl(spheroid(size), tmp_path / "pores" / f"{size}.stl")
    words = "notch", tmp_path / "pores", "--workers", 1, "--no-report", "--out", tmp_path / "out"
    assert cli(*words).code == 130
    assert cli(*words).summary["notch"]["reused"] == 2
    assert solved == [5000, 6000, 7000, 7000] and not (tmp_path / "out" / JOURNAL).exists()


@needs_gmsh
def test_a_solution_that_was_cut_short_is_not_used(tmp_path):
    solution = stored_solution(sphere_study().pores.arrays, 1)
    Store(folder=tmp_path).add("key", solution)
    assert np.array_equal(Store(folder=tmp_path).get("key").envelope, solution.envelope)
    (path,) = (tmp_path / JOURNAL).iterdir()
    path.write_bytes(path.read_bytes()[:-100])
    assert Store(folder=tmp_path).get("key") is None


def test_only_what_changes_the_stresses_asks_for_a_new_solve():
    pore_surface = spheroid(1000, 0.5)
    case = case_with(pore_surface, specimen_diameter="5mm")

    def key_with(**settings):
        return replace(case, settings=replace(case.settings, **settings)).key

    assert key_with(depth_um=70.0, secant=Length(0.2, True), youngs_modulus_mpa=7e4) == case.key
    # Shear changes neither the projection, nor the volume, nor the centroid.
    sheared = Mesh(
        pore_surface.vertices + np.outer(pore_surface.vertices[:, 0], [0, 0, 0.5]),
        pore_surface.faces,
    )
    others = {
        key_with(poisson_ratio=0.33),
        key_with(specimen_diameter_um=6000.0),
        key_with(offset_um=100.0),
        key_with(element_size=Length(50.0, False)),
        key_with(closing=Length(0.0, False)),
        replace(case, shape=sheared).key,
        replace(case, load_axis=(1.0, 0.0, 0.0)).key,
    }
    assert len(others - {case.key}) == 7
