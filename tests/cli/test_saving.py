from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import porosity
from tests.cli.scans import write_scan


@pytest.fixture(scope="module")
def pores(tmp_path_factory):
    return porosity.analyse(write_scan(tmp_path_factory.mktemp("s") / "bar.tif"), voxel_size="10um")


def test_a_saved_population_comes_back_whole(pores, tmp_path):
    notes = ["=1+1", "Poren; groß", None, '"', "x"]
    extra = pores.table.assign(**{'the "note"': notes, "seen": pores.table["id"] > 2})
    porosity.save(replace(pores, table=extra), tmp_path, report=False)
    loaded = porosity.load(tmp_path)
    pd.testing.assert_frame_equal(loaded.table, extra)
    for name in ("origin", "load_axis", "specimen_volume_mm3", "warnings", "assumptions"):
        assert getattr(loaded, name) == getattr(pores, name)
    for number, shape in pores.shapes.items():
        np.testing.assert_array_equal(loaded.shapes[number].mesh().vertices, shape.mesh().vertices)
    for name, array in pores.arrays.items():
        np.testing.assert_array_equal(loaded.arrays[name], array)


def test_commands_read_a_saved_folder(cli, pores, tmp_path):
    porosity.save(pores, tmp_path / "saved")
    assert (tmp_path / "saved" / "report.html").is_file()
    run = cli("assess", tmp_path / "saved", "--material", "g21mn5", "--out", tmp_path / "out")
    governing = porosity.assess(pores, "g21mn5").governing
    assert run.summary["assessment"]["limit_range_mpa"] == governing.limit_range_mpa


def test_saving_spares_a_database_that_a_command_made(cli, pores, tmp_path):
    assert cli("generate", "--count", 1, "--ecd", "1mm", "--no-report", "--out", tmp_path).code == 0
    with pytest.raises(porosity.InputError, match="generated database"):
        porosity.save(pores, tmp_path)
    assert porosity.load(tmp_path).origin == "generated"


def test_only_a_result_is_saved(pores, tmp_path):
    with pytest.raises(porosity.InputError, match="DataFrame"):
        porosity.save(pores.table, tmp_path)
