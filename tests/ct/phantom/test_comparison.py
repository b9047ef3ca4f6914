"""The figures of a comparison, on a made-up answer whose faults are known."""

import pandas as pd
import pytest

from porosity.ct.phantom.comparison import compare_analysis
from porosity.defects.population import Population


def pore(x_um, size=100.0, location="internal", kind="ellipsoid", mouth_ratio=None):
    place = {"x_um": x_um, "y_um": 0.0, "z_um": 0.0, "location": location, "kind": kind}
    sizes = {"sqrt_area_um": size, "ecd_um": 1.128 * size, "volume_um3": size**3, "reach_um": size}
    return place | sizes | {"mouth_ratio": mouth_ratio, "shape_factor": 1, "surface_distance_um": 0}


def part(number, x_um, volume):
    place = {"x_um": x_um, "y_um": 0.0, "z_um": 0.0}
    return place | {"part_id": number, "volume_mm3": volume, "porosity_percent": 0.5}


def test_each_kind_of_pore_and_each_part_has_its_own_figure():
    closed = [pore(0), pore(1000), pore(2000), pore(3000), pore(4000, size=20)]
    opened = [pore(x, location="surface", mouth_ratio=0.6) for x in (5000, 6000, 7000, 8000)]
    shallow = pore(9000, location="surface", mouth_ratio=1.0)
    cracks = [pore(x, location="surface", kind="crack") for x in (10_000, 11_000)]
    found = [*closed[:3], opened[0], cracks[0], pore(10_080), pore(20_000)]
    hollows = [pore(6010) | {"part_id": 2}, pore(30_000) | {"part_id": 2}]
    record = {
        "undecided": hollows,
        "parts": [part(1, 9000, 0.97), part(2, 100, 2.02)],
        "segmentation": {"reliable": False},
    }
    run = Population(pd.DataFrame(found), "scan", detection_limit_um=30, provenance=record)
    truth = pd.DataFrame([*closed, *opened, shallow, *cracks])
    comparison = compare_analysis(run, truth, pd.DataFrame([part(1, 0, 2), part(2, 9000, 1)]))
    expected = {
        "closed_found_percent": 75,
        "undercut_found_or_undecided_percent": 50,
        "cracks_found_or_undecided_percent": 50,
        "false_count": 2,
        "spurious_count": 1,
        "undecided_in_a_part_most": 2,
        "part_volume_error_worst_percent": -3,
        "porosity_found_percent": 0.7 / 2.99,
        "reliable": False,
    }
    assert {key: comparison.summary[key] for key in expected} == pytest.approx(expected)
    assert comparison.parts["undecided_count"].tolist() == [2, 0]
    assert comparison.undecided["piece"].tolist() == [True, False]
