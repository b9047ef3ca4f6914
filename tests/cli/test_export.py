import numpy as np
import openpyxl
import pytest
import tifffile
import trimesh

from porosity.ct.readers import open_scan
from porosity.defects import shape_export
from porosity.defects.population import Population, defect_table
from porosity.defects.record import write_record
from porosity.defects.voxel_shape import VoxelShape, pack_tile

SHAPE, VOXEL = (30, 20, 24), (5.0, 6.0, 10.0)
BOXES = {1: np.s_[0:4, 0:3, 2:5], 2: np.s_[5:29, 8:19, 9:24], 7: np.s_[8:14, 1:5, 1:6]}


def box_shape(box):
    """In tiles of 8³ that start before the scan and end beyond it."""
    field = np.zeros((32, 32, 32), np.uint8)
    field[1:, 1:, 1:][box] = 255
    tiles = {key: field[tuple(slice(8 * k, 8 * k + 8) for k in key)] for key in np.ndindex(4, 4, 4)}
    packed = {key: pack_tile(tile) for key, tile in tiles.items() if tile.any()}
    return VoxelShape(VOXEL, 127.5, (-1, -1, -1), (8, 8, 8), packed)


def result_folder(folder, boxes=BOXES):
    rows = {"id": list(boxes), "sqrt_area_um": [16.0, 70.0, 24.0][: len(boxes)]}
    table = defect_table(rows | {"location": "internal", "cluster_id": 0, "note": "=1+1"})
    shapes = {number: box_shape(box) for number, box in boxes.items()}
    scan = {"shape_zyx": SHAPE, "voxel_size_um": VOXEL}
    folder.mkdir()
    population = Population(table, "scan", shapes, provenance={"scan": scan})
    write_record(population, folder / "defects.sqlite")
    return folder


@pytest.fixture
def result(tmp_path):
    return result_folder(tmp_path / "result")


def names(folder):
    return sorted(file.name for file in folder.iterdir())


def test_stl_files_are_closed_and_in_place_in_mm(cli, result, tmp_path):
    run = cli("export", result, "--format", "stl", "--out", tmp_path / "stl")
    assert names(run.out) == ["pore-1.stl", "pore-2.stl", "pore-7.stl"]
    pore_surface = trimesh.load(run.out / "pore-2.stl")
    assert pore_surface.is_volume
    corners = np.array([[8.5, 7.5, 4.5], [23.5, 18.5, 28.5]]) * VOXEL / 1e3
    assert pore_surface.bounds == pytest.approx(corners, abs=1e-6)


@pytest.mark.parametrize("boxes", [BOXES, {70_000: BOXES[2]}, {}])
def test_labels_have_the_scans_grid(cli, tmp_path, monkeypatch, boxes):
    monkeypatch.setattr(shape_export, "_SLAB_VOXELS", 7 * 20 * 24)
    result = result_folder(tmp_path / "result", boxes)
    assert cli("export", result, "--format", "labels", "--out", result).code == 0
    expected = np.zeros(SHAPE, int)
    for number, box in boxes.items():
        expected[box] = number
    assert np.array_equal(tifffile.imread(result / "pore_labels.tif"), expected)
    assert open_scan(result / "pore_labels.tif").voxel_um == pytest.approx(VOXEL)


def test_the_workbook_has_no_formula_and_says_what_was_left_out(cli, result, tmp_path):
    run = cli("export", result, "--format", "xlsx", "--largest", 2, "--out", tmp_path / "x")
    book = openpyxl.load_workbook(run.out / "pores.xlsx")
    rows = list(book["Defects"].rows)[1:]
    assert [row[0].value for row in rows] == [2, 7]
    assert (rows[0][-1].value, rows[0][-1].data_type) == ("=1+1", "s")
    assert "only 2 of the 3" in book["Notes"]["A1"].value


@pytest.mark.parametrize(
    ("options", "ids"),
    [
        (["--ids", "1,5-9"], [1, 7]),
        (["--largest", "1"], [2]),
        (["--where", "sqrt_area_um<50", "--largest", "1"], [7]),
        (["--ids", "2,7", "--where", "sqrt_area_um<50"], [7]),
    ],
)
def test_filters(cli, result, tmp_path, options, ids):
    run = cli("export", result, *options, "--out", tmp_path / "stl")
    assert names(run.out) == [f"pore-{number}.stl" for number in ids]


def test_an_earlier_export_never_mixes_in_and_others_files_stay(cli, result, tmp_path):
    out = tmp_path / "stl"
    cli("export", result, "--out", out)
    (out / "notes.txt").write_text("mine", encoding="utf-8")
    run = cli("export", result, "--ids", 2, "--out", out)
    assert "Removed 2 files" in run.stderr
    assert names(out) == ["notes.txt", "pore-2.stl"]

    trimesh.creation.box().export(out / "pore-2.stl")
    run = cli("export", result, "--ids", 1, "--out", out)
    assert (run.code, names(out)) == (2, ["notes.txt", "pore-2.stl"])


@pytest.mark.parametrize("source", [".", "pore-1.stl"])
def test_a_source_is_never_overwritten(cli, tmp_path, source):
    trimesh.creation.box().export(tmp_path / "pore-1.stl")
    before = (tmp_path / "pore-1.stl").read_bytes()
    run = cli("export", tmp_path / source, "--out", tmp_path)
    assert run.code == 2
    assert "would change" in run.stderr
    assert (tmp_path / "pore-1.stl").read_bytes() == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--format", "stl"], "lacks the shapes"),
        (["--format", "labels"], "comes from no scan"),
        (["--format", "xlsx", "--ids", "1;2"], "no list of ids"),
        (["--format", "xlsx", "--ids", "1,9"], "no defect has the id 9"),
    ],
)
def test_bad_input_writes_nothing(cli, tmp_path, options, message):
    (tmp_path / "sizes.csv").write_text("sqrt_area_um\n50\n80\n", encoding="utf-8")
    run = cli("export", tmp_path / "sizes.csv", *options, "--out", tmp_path / "out")
    assert run.code == 2
    assert message in run.stderr
    assert not run.out.exists()
