"""Simulated castings: their geometry against closed forms, and their scans against physics."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from porosity import simulate_scan
from porosity.ct.phantom.bodies import ellipsoid
from porosity.ct.phantom.castings import features, solids
from porosity.ct.phantom.castings.defects import Defects
from porosity.ct.phantom.castings.design import Design, varying
from porosity.ct.phantom.castings.family import FAMILY
from porosity.ct.phantom.castings.layout import arrange
from porosity.ct.phantom.castings.open_pore import OpenPore
from porosity.ct.phantom.castings.tomography import Tomograph
from porosity.ct.phantom.castings.truth import truth_table

SOUND = {"pores": 0, "surface_pores": 0, "cracks": 0}
TILT = [20, 35, 10]
BLOCK = solids.box(20, 16, -12, 0)
BLOCK_MM3 = 20 * 16 * 12


def laid_out(design, tilt=TILT, voxel_um=400.0):
    return arrange(design, tilt, None, voxel_um, np.random.default_rng(0))


def density(phantom):
    return (phantom.read() - 0.2) / 0.42


@pytest.fixture(scope="module")
def scan_of():
    """The scan of a layout without pores."""
    template = simulate_scan("flange", voxels=40, dtype="float32", **SOUND)

    def scan(layout, scatter=0.0, noise=0.0):
        imaging = replace(template._imaging, noise=noise)
        changes = {"_part": layout.view, "_layout": layout, "_imaging": imaging}
        return density(replace(template, **changes, _scatter=scatter))

    return scan


def thread_mm3(diameter, pitch, depth):
    """ISO 68-1: the groove is P/8 wide at the major diameter, and 3P/4 at the minor one."""
    height = 5 * math.sqrt(3) / 16 * pitch
    core = diameter / 2 - height
    centroid = core + height / 3 * (3 / 4 + 2 / 8) / (3 / 4 + 1 / 8)
    groove = 2 * math.pi * centroid * height * (3 / 4 + 1 / 8) / 2 * depth
    return groove + drilling_mm3(core, depth + 2 * pitch)


def drilling_mm3(radius, depth):
    return math.pi * radius**2 * (depth + radius / math.tan(math.radians(59)) / 3)


@pytest.mark.parametrize(
    ("tool", "volume"),
    [
        (features.flat_hole(8, 7), math.pi * 16 * 7),
        (features.drilled_hole(8, 7), drilling_mm3(4, 7)),
        (features.counterbored_hole(6, 7, 10, 3), drilling_mm3(3, 7) + math.pi * 16 * 3),
        (features.countersunk_hole(6, 7, 12), drilling_mm3(3, 7) + math.pi * (63 - 27)),
        (features.threaded_hole(10, 1.5, 6), thread_mm3(10, 1.5, 6)),
        (features.slot(14, 6, 5), (8 * 6 + math.pi * 9) * 5),
        (features.ring_groove(10, 3, 4), math.pi * 10 * 3 * 4),
        (features.flat_hole(8, 7).facing("-x").at(-10, 0, -6).mirrored("y"), math.pi * 16 * 7),
        (features.flat_hole(4, 7).at(x=5).around(5), 5 * math.pi * 4 * 7),
    ],
)
def test_a_tool_removes_its_volume(tool, volume):
    whole, cut = (laid_out(Design(BLOCK, each)).volume_um3 for each in (None, tool))
    assert whole / 1e9 == pytest.approx(BLOCK_MM3, rel=3e-3)
    assert (whole - cut) / 1e9 == pytest.approx(volume, rel=0.02)


def test_a_fillet_fills_the_corner_with_a_quarter_circle():
    post, plate = solids.cylinder(10, -5, 8), solids.cylinder(24, -12, 0)
    sharp, filleted = (
        laid_out(Design(solids.union(post, plate, fillet=radius))).volume_um3 for radius in (0, 3)
    )
    area, offset = 9 * (1 - math.pi / 4), 3 * (10 - 3 * math.pi) / (12 - 3 * math.pi)
    assert (filleted - sharp) / 1e9 == pytest.approx(2 * math.pi * (5 + offset) * area, rel=0.02)


def test_the_skin_has_its_height_and_machined_faces_have_none():
    layout = laid_out(Design(solids.sphere(40), solids.sphere(24), roughness_voxels=1.2))
    radii = np.linalg.norm(layout.surface.data - layout.view.centre, axis=1) / 400
    assert radii[radii > 40].std() == pytest.approx(1.2, rel=0.12)
    assert radii[radii < 40].std() < 0.02


@pytest.mark.parametrize("depth", [0.8, 0.5, -0.3])
def test_an_open_sphere_is_a_spherical_cap(depth):
    layout, radius = laid_out(Design(BLOCK)), 2000.0
    outward = solids.rotation(TILT)[:, 2]
    centre = layout.view.centre + (6000 - depth * radius) * outward
    pore = OpenPore(ellipsoid(centre, radius), layout.parts[0], outward, "ellipsoid", 1)
    row = truth_table(layout, Defects([], [pore], []), outward).iloc[0]
    height, mouth = (1 + depth) * radius, math.sqrt(1 - depth**2)
    assert row["volume_um3"] == pytest.approx(math.pi * height**2 * (radius - height / 3), rel=0.01)
    widest = radius * (1 if depth > 0 else mouth)
    assert row["sqrt_area_um"] == pytest.approx(math.sqrt(math.pi) * widest, rel=0.005)
    assert row["mouth_ratio"] == pytest.approx(mouth if depth > 0 else 1, abs=0.01)
    assert (row["location"], row["surface_distance_um"]) == ("surface", 0)


def test_the_ligament_of_a_closed_pore_runs_to_the_nearest_wall():
    layout = laid_out(Design(solids.sphere(20)))
    pore = ellipsoid(layout.view.centre + np.array([3000, 4000, 0]), 2000)
    row = truth_table(layout, Defects([pore], [], []), np.eye(3)[2]).iloc[0]
    assert row["surface_distance_um"] == pytest.approx(3000, abs=20)


@pytest.mark.parametrize("name", FAMILY)
def test_a_design_is_one_solid_without_cavities_and_varies_with_the_seed(name):
    grid = np.indices((70, 70, 70)).reshape(3, -1).T - [34.4, 34.4, 17.4]
    counts = set()
    for seed in (0, 1):
        design = FAMILY[name](varying(np.random.default_rng(seed)))
        counts.add(np.count_nonzero(design.cast(grid) < 0))
    assert len(counts) == 2
    layout = laid_out(replace(design, copies=1, roughness_voxels=0), voxel_um=800.0)
    share = layout.parts[0].shares(0, layout.view.voxels[2])
    assert ndimage.label(share > 0.2)[1] == ndimage.label(share < 0.8, np.ones((3, 3, 3)))[1] == 1
    assert share[2:-2, 2:-2, 2:-2].sum() == pytest.approx(share.sum())


def test_the_truth_is_what_the_scan_lacks():
    settings = {"voxel_size": "700um", "tilt": 4, "copies": 2, "roughness_voxels": 0.3}
    phantom = simulate_scan(
        "manifold", **settings, pores=8, radius_voxels=(1.5, 2), surface_pores=3, cracks=1
    )
    sound = replace(phantom, _defects=Defects([], [], []))
    with_pores, without = (each._densities(0, phantom.shape[0])[0] for each in (phantom, sound))
    voxel, truth = phantom.voxel_size_um[0], phantom.truth
    assert (without - with_pores).sum() * voxel**3 == pytest.approx(truth["volume_um3"].sum(), 0.01)
    assert with_pores.min() > -0.05
    assert truth["location"].eq("surface").sum() == 4
    assert (truth["mouth_ratio"] < 0.95).sum() == 2
    closed = truth[truth["location"] != "surface"]
    assert closed["surface_distance_um"].min() >= 2 * voxel

    bodies, count = ndimage.label(without > 0.5)
    assert count == len(phantom.parts) == 2
    x, y, z = np.rint(closed[["x_um", "y_um", "z_um"]].to_numpy().T / voxel).astype(int)
    assert len(set(zip(bodies[z, y, x], closed["part_id"], strict=True))) == 2
    volumes = np.bincount(bodies.ravel())[1:] * voxel**3 / 1e9
    assert phantom.parts["volume_mm3"].to_numpy() == pytest.approx(volumes, rel=0.03)
    assert np.array_equal(phantom.read(30, 35), phantom.read()[30:35])


def test_projections_are_chords_and_reconstruct_with_the_stated_blur():
    y, x = np.indices((48, 64))
    spot = np.exp(-((x - 40) ** 2 + (y - 20) ** 2) / (2 * 2.0**2)).astype(np.float32)
    tomograph = Tomograph.for_slices(48, 64)
    paths = tomograph.project(spot[None])
    angles, middle = tomograph.angles[:, None], (tomograph.pixels - 1) / 2
    off = np.arange(tomograph.pixels) - middle - 8.5 * np.cos(angles) + 3.5 * np.sin(angles)
    assert paths[..., 0] == pytest.approx(math.sqrt(8 * math.pi) * np.exp(-(off**2) / 8), abs=0.16)
    assert tomograph.reconstruct(paths)[0, 20, 40] == pytest.approx(4 / (4 + 0.39), abs=0.01)


def test_beam_hardening_and_scatter_darken_the_middle_and_the_noise_is_as_asked(scan_of):
    layout = laid_out(Design(solids.cylinder(24, -8, 8)), tilt=[0, 0, 0])
    metal = ndimage.binary_erosion(layout.parts[0].shares(0, layout.view.voxels[2]) == 1, None, 3)
    z, y, x = np.array(metal.shape) // 2
    hardened, scattered = scan_of(layout), scan_of(layout, scatter=0.1)
    cupping = [1 - scan[z, y, x] / scan[z, y, x + 26] for scan in (hardened, scattered)]
    assert 0.02 < cupping[0] < cupping[1] / 2
    assert scattered[metal].mean() == pytest.approx(1, abs=0.05)
    noise = scan_of(layout, scatter=0.1, noise=0.05) - scattered
    assert noise[metal].std() == pytest.approx(0.05, rel=0.1)


def test_two_steel_pins_have_a_dark_streak_between_them(scan_of):
    pins = solids.cylinder(4, -6, 6).at(x=7).mirrored("x")
    scan = scan_of(laid_out(Design(solids.cylinder(24, -8, 8), insert=pins), tilt=[0, 0, 0]))
    z, y, x = np.array(scan.shape) // 2
    alloy = scan[z, y + 20, x]
    assert scan[z, y, x + 17] > 3 * alloy
    assert scan[z, y, x] < 0.7 * alloy
