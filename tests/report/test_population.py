import io

import numpy as np
import pytest
import trimesh
from PIL import Image

from porosity.defects.population import LOCATIONS, Population, defect_table
from porosity.geometry.shape import Mesh
from porosity.report.page.page import render_page
from porosity.report.page.simplify import simplify
from porosity.report.page.thumbnail import thumbnail_png
from porosity.report.pores.population import defect_table_section, population_sections
from tests.browser import check_report


def ball(radius, centre=(0, 0, 0), subdivisions=3):
    sphere = trimesh.creation.icosphere(subdivisions, radius)
    return Mesh(sphere.vertices + centre, sphere.faces)


def population(count, pore_surfaces=0, origin="scan", **columns):
    random = np.random.default_rng(1)
    sizes = np.sort(random.lognormal(3.5, 0.6, count))[::-1]
    centres = random.uniform(600, 3400, (count, 3)) * (1, 1, 1.5)
    table = defect_table(
        {
            "id": np.arange(1, count + 1),
            **dict(zip(("x_um", "y_um", "z_um"), centres.T, strict=True)),
            "sqrt_area_um": sizes,
            "sqrt_area_effective_um": sizes,
            "sphericity": random.uniform(0.3, 1, count),
            "shape_factor": random.uniform(0.3, 1, count),
            "location": random.choice(LOCATIONS, count, p=[0.7, 0.1, 0.1, 0.1]),
            "cluster_id": np.arange(count),
            **columns,
        }
    )
    _, y, x = np.indices((60, 44, 44)) - 21.5
    arrays = {
        "occupancy": np.clip(21 - np.hypot(x, y), 0, 1).astype(np.float32),
        "occupancy_cell_um": np.full(3, 100.0),
        "occupancy_origin_um": np.array([-200.0, -200.0, 0.0]),
    }
    shapes = {i + 1: ball(sizes[i] / np.pi**0.5, centres[i], 4) for i in range(pore_surfaces)}
    return Population(table, origin, shapes, detection_limit_um=12.0, arrays=arrays)


def page_of(pores):
    sections = [*population_sections(pores), defect_table_section(pores)]
    return render_page("Bar", [], [], [], sections, {})


def test_a_report_of_100_000_pores_is_under_20_mb_and_works(tmp_path):
    path = tmp_path / "report.html"
    path.write_text(page_of(population(100_000, pore_surfaces=70)), encoding="utf-8")
    assert path.stat().st_size < 20e6
    page = check_report(path)
    assert len(page.figures) == 5
    assert "first 1,000 of 100,000 rows" in page.text
    assert page.tables[0]["before"][:3] == ["1", "2", "3"]


@pytest.mark.parametrize(
    ("pores", "figures"),
    [
        (population(0), 0),
        (population(1, pore_surfaces=1), 4),
        (population(5), 5),
        (population(5, x_um=np.nan, sphericity=np.nan, shape_factor=np.nan), 2),
        (population(5, pore_surfaces=5, origin="generated", x_um=np.nan), 5),
        (population(5, sqrt_area_um=np.nan, sqrt_area_effective_um=np.nan), 1),
    ],
)
def test_populations_with_little_data_show_what_they_have(pores, figures):
    assert page_of(pores).count('<div class="plot"') == figures


def test_the_outline_lies_on_the_parts_surface():
    outline = population_sections(population(3))[0].blocks[0].figure.data[-1]
    side = (outline.z > 0.1) & (outline.z < 5.9)
    assert np.hypot(outline.x - 2, outline.y - 2)[side] == pytest.approx(2.05, abs=0.02)


def test_the_lowest_limit_comes_first_and_empty_columns_go():
    pores = population(3, limit_range_el_haddad_mpa=[150.0, np.nan, 120.0])
    frame = defect_table_section(pores).blocks[0].frame
    assert frame["id"].tolist() == [3, 1, 2]
    assert "volume_um3" not in frame


def test_a_simplified_sphere_is_still_that_sphere():
    mesh = simplify(ball(100, (5e4, 0, 0), 5), 1500)
    assert 500 < len(mesh.faces) <= 1500
    assert np.linalg.norm(mesh.vertices - (5e4, 0, 0), axis=1) == pytest.approx(100, rel=0.02)


def test_a_spheres_thumbnail_is_a_disc():
    image = np.array(Image.open(io.BytesIO(thumbnail_png(ball(3), 100))).convert("L"))
    assert (image < 230).sum() == pytest.approx(np.pi * 47**2, rel=0.04)
