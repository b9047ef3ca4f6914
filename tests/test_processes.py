import os

import pandas as pd
import pytest

import porosity
from porosity._parallel import Workers, as_processes
from porosity.ct.measurement import measuring
from tests.cli.scans import write_scan


def warm_up():
    pass


def process_of(_job):
    return os.getpid()


def exit_unless_in(parent):
    return parent if os.getpid() == parent else os._exit(1)


def refuse(job):
    raise porosity.InputError(f"job {job}")


@pytest.fixture
def workers():
    with as_processes(Workers(2), 2, "tests.test_processes") as shared:
        yield shared


def test_jobs_run_here_and_in_a_child(workers):
    processes = set(workers.map(process_of, range(8)))
    assert len(processes) == 2
    assert os.getpid() in processes


def test_the_jobs_of_a_dead_child_run_here(workers):
    jobs = [os.getpid()] * 6
    assert list(workers.map(exit_unless_in, jobs)) == jobs


def test_an_error_in_a_child_is_raised_here(workers):
    list(workers.map(process_of, [0]))  # The next job is the child's.
    with pytest.raises(porosity.InputError, match="job 7"):
        list(workers.map(refuse, [7]))


def test_pores_measured_in_processes_are_the_same(tmp_path, monkeypatch):
    monkeypatch.setattr(measuring, "_VOXELS_FOR_PROCESSES", 0)
    monkeypatch.setattr(measuring, "_PORES_A_JOB", 1)
    scan = write_scan(tmp_path / "scan.tif")
    alone, shared = (porosity.analyse(scan, voxel_size="10um", workers=n).table for n in (1, 2))
    pd.testing.assert_frame_equal(alone, shared, check_exact=True)
