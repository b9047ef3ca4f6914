import numpy as np
import pytest
from scipy import stats

from porosity import InputError
from porosity.reliability.assessment import assess_reliability
from porosity.reliability.part.part_reliability import assess_part_reliability
from porosity.stress_field.loading import load_stress_field
from tests.reliability.field.meshes import box, centres, write
from tests.reliability.specimens import STEEL, el_haddad, el_haddad_size, even_sample, population

SIZES = stats.expon(20, 40)
PORES = population(even_sample(SIZES, 3000), "internal")
ASKED = {"method": "el-haddad", "control_volume": "30000mm3"}


@pytest.fixture
def field(tmp_path):
    def make(stress, **data):
        mesh = box("tetra", (2, 2, 4))
        labels = {"zone": 1 + (centres(*mesh)[:, 2] > 15)}
        return load_stress_field(write(tmp_path / "a.vtu", *mesh, stress, labels), **data)

    return make


def limits(result):
    return list(result.limit_range_mpa.values())


@pytest.mark.parametrize("location", ["internal", "surface"])
@pytest.mark.parametrize("ratio", [-1, 0.1])
def test_a_uniform_field_is_the_same_as_its_volume(field, location, ratio):
    pores = population(even_sample(SIZES, 300), location)
    asked = ASKED | {"stress_ratio": ratio, "stress_range_mpa": 300}
    part = assess_part_reliability(pores, STEEL, field(lambda x, y, z: 7), **asked).reliability
    plain = assess_reliability(pores, STEEL, volume="6000mm3", **asked)
    assert limits(part) == pytest.approx(limits(plain), rel=1e-9)
    assert part.failure_probability == pytest.approx(plain.failure_probability, rel=1e-9)


def test_a_scans_surface_pores_scale_with_the_meshs_surface(field):
    scan = population(even_sample(SIZES, 300), "surface", volume=500, surface_area_mm2=400)
    part = assess_part_reliability(scan, STEEL, field(lambda x, y, z: 7)).reliability
    plain = assess_reliability(scan, STEEL, volume="6000mm3", surface_area="2200mm2")
    assert limits(part) == pytest.approx(limits(plain), rel=1e-9)


def test_bending_agrees_with_virtual_parts(field):
    random, count = np.random.default_rng(1), 4000
    owners = np.repeat(np.arange(count), random.poisson(0.1 * 6000, count))
    lever = np.abs(random.uniform(-1, 1, len(owners)))
    own = el_haddad(SIZES.rvs(len(owners), random_state=random), "internal") / lever
    weakest = np.full(count, np.inf)
    np.minimum.at(weakest, owners, own)
    part = assess_part_reliability(PORES, STEEL, field(lambda x, y, z: x - 5), **ASKED)
    for percent in (10, 50, 90):
        tested = np.percentile(weakest, 100 - percent)
        assert part.reliability.limit_range_mpa[percent] == pytest.approx(tested, rel=0.004)


def test_the_risk_of_each_element_is_its_integral_and_they_multiply_up(field):
    part = assess_part_reliability(PORES, STEEL, field(lambda x, y, z: 150 + z), **ASKED)
    z = np.linspace(0, 30, 30_001)
    failing = 0.1 * 200 * SIZES.sf(el_haddad_size(2 * (150 + z), "internal"))
    expected = np.trapezoid(failing, z)
    risks = part._map
    assert -np.log1p(-part.reliability.failure_probability) == pytest.approx(expected, rel=0.02)
    assert 1 - np.prod(1 - risks.probability) == pytest.approx(
        part.reliability.failure_probability, rel=1e-4
    )
    top = risks.service.field.mesh.centres[:, 2] > 22.5
    in_top = np.trapezoid(failing[z >= 22.5], z[z >= 22.5])
    assert -np.log1p(-risks.probability[top]).sum() == pytest.approx(in_top, rel=0.02)
    ranges = 2 * (150 + risks.service.field.mesh.points[:, 2])
    for location in ("internal", "surface"):
        exact = el_haddad_size(ranges, location)
        assert np.all(risks.allowable_um(location) <= exact * (1 + 1e-6))
        np.testing.assert_allclose(risks.allowable_um(location), exact, rtol=0.003)


@pytest.mark.parametrize("where", ["z=15mm:", "zone=2"])
def test_regions_fail_independently_with_their_own_defects(field, where):
    coarse = population(even_sample(stats.expon(20, 45), 500), "internal")
    asked = ASKED | {"stress_range_mpa": 335}
    regions = [(where, coarse, "5000mm3")]
    part = assess_part_reliability(PORES, STEEL, field(lambda x, y, z: 1), regions=regions, **asked)
    halves = [
        assess_reliability(pores, STEEL, volume="3000mm3", **asked | {"control_volume": control})
        for pores, control in ((coarse, "5000mm3"), (PORES, "30000mm3"))
    ]
    survival = np.prod([1 - half.failure_probability for half in halves])
    assert 0.05 < survival < 0.95
    assert part.reliability.failure_probability == pytest.approx(1 - survival, rel=1e-4)
    assert part.regions["volume_mm3"].tolist() == pytest.approx([3000, 3000])
    fractions = part.regions["failure_share_percent"]
    assert fractions[0] > fractions[1] and fractions.sum() == pytest.approx(100)


@pytest.mark.parametrize(
    ("load", "peak"),
    [
        ({}, 200),
        ({"stress_ratio": 0.2}, 80),
        ({"stress_ratio": 0.2, "field_load": "amplitude"}, 200),
        ({"field_load": "range", "load_factor": 1.5}, 150),
        ({"stress_range_mpa": 123}, 123),
    ],
)
def test_the_load_in_service(field, load, peak):
    part = assess_part_reliability(PORES, STEEL, field(lambda x, y, z: 10 * x), **ASKED, **load)
    assert part.reliability.stress_range_mpa == pytest.approx(peak)
    assert part.load_factor[90] * peak == pytest.approx(part.reliability.limit_range_mpa[90])


def test_compression_counts_only_where_the_load_reverses(field):
    pressed = field(lambda x, y, z: -100)
    part = assess_part_reliability(PORES, STEEL, pressed, stress_ratio=-0.25, **ASKED)
    assert part.reliability.stress_range_mpa == pytest.approx(1.25 * 100 * 0.5)
    with pytest.raises(InputError, match="no tension"):
        assess_part_reliability(PORES, STEEL, pressed, stress_ratio=0, **ASKED)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"control_volume": None}, "--control-volume"),
        ({"stress_ratio": -3}, "larger end"),
        ({"load_factor": 2, "stress_range_mpa": 100}, "both set the load"),
        ({"regions": [("z=40:50mm", PORES)]}, "z 0 to 30 mm"),
        ({"regions": [("z=0:5", PORES)]}, "no length"),
        ({"regions": [("zone=3", PORES)]}, "values are 1, 2"),
        ({"regions": [("part=3", PORES)]}, "x, y, z, zone"),
        ({"regions": [("zone=1+2", PORES), ("zone=2", PORES)]}, "Give it first"),
    ],
)
def test_bad_questions_are_refused(field, asked, words):
    with pytest.raises(InputError, match=words):
        assess_part_reliability(PORES, STEEL, field(lambda x, y, z: z), **ASKED | asked)
