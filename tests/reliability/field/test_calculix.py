"""Real runs of CalculiX, skipped where it is missing."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from porosity import InputError
from porosity.stress_field.loading import load_stress_field
from porosity.stress_field.stressed_volume import stressed_volume
from tests.reliability.field.meshes import box

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")

TYPES = {"hexahedron": "C3D8", "hexahedron20": "C3D20", "wedge": "C3D6", "wedge15": "C3D15"}
TYPES |= {"tetra": "C3D4", "tetra10": "C3D10"}
LENGTH, WAIST, ARC = 30.0, 4.0, 200.0


def pulled(folder, points, cells, stretches=(1e-3,), output="*EL FILE\nS"):
    """An eighth of a bar, held on its three planes of symmetry and stretched along z."""
    [(kind, nodes)] = cells
    lines = [
        "*NODE",
        *(f"{3 * n + 3},{x:.9f},{y:.9f},{z:.9f}" for n, (x, y, z) in enumerate(points)),
    ]
    lines.append(f"*ELEMENT,TYPE={TYPES[kind]},ELSET=ALL")
    for number, row in enumerate(3 * nodes + 3, start=1):
        words = [str(each) for each in (number, *row)]
        lines += (
            [",".join(words[:12]) + ",", ",".join(words[12:])]
            if row[11:].size
            else [",".join(words)]
        )
    planes = {"X": points[:, 0], "Y": points[:, 1], "Z": points[:, 2], "TOP": points[:, 2] - LENGTH}
    for name, distance in planes.items():
        lines += [f"*NSET,NSET={name}", *map(str, 3 * np.flatnonzero(abs(distance) < 1e-6) + 3)]
    lines += ["*MATERIAL,NAME=M", "*ELASTIC", "200000,0.3", "*SOLID SECTION,ELSET=ALL,MATERIAL=M"]
    for stretch in stretches:
        lines += ["*STEP", "*STATIC", "*BOUNDARY", "X,1", "Y,2", "Z,3"]
        lines += [f"TOP,3,3,{stretch * LENGTH}", output, "*NODE PRINT,NSET=TOP,TOTALS=ONLY", "RF"]
        lines.append("*END STEP")
    (folder / "bar.inp").write_text("\n".join(lines) + "\n", encoding="utf-8")
    subprocess.run(["ccx", "bar"], cwd=folder, check=True, capture_output=True, timeout=300)
    return folder / "bar.frd"


def block(kind):
    points, [(_, nodes)] = box(kind)
    if kind.startswith("tetra"):
        inverted = np.linalg.det(points[nodes[:, 1:4]] - points[nodes[:, :1]]) < 0
        nodes[inverted] = nodes[inverted][:, [0, 2, 1, 3, 6, 5, 4, 7, 9, 8][: nodes.shape[1]]]
    return points, [(kind, nodes)]


def radius(z):
    return WAIST + ARC - np.sqrt(ARC**2 - z**2)


def test_a_waisted_specimen_has_the_stressed_volume_of_beam_theory(tmp_path):
    def waisted(points):
        u, v, z = points.T
        # A square's far sides become a quarter circle.
        x, y = u * np.sqrt(1 - v**2 / 2), v * np.sqrt(1 - u**2 / 2)
        return np.column_stack([x * radius(z), y * radius(z), z])

    path = pulled(tmp_path, *box("hexahedron20", (4, 4, 15), (1, 1, LENGTH), waisted))
    force = 4 * float((tmp_path / "bar.dat").read_text(encoding="utf-8").split()[-1])
    field = load_stress_field(path, symmetry="x=0,y=0,z=0")
    result = stressed_volume(field)

    z = np.linspace(0, LENGTH, 100_001)
    # So shallow a waist has K_t < 1.01, and nearly the mean stress all over each section.
    assert field.peak_mpa == pytest.approx(force / (np.pi * WAIST**2), rel=0.01)
    hot = force / (np.pi * radius(z) ** 2) >= 0.9 * field.peak_mpa
    volume = 2 * np.trapezoid(np.pi * radius(z) ** 2 * hot, z)
    # The surface has that K_t all along.
    hot_skin = (WAIST / radius(z)) ** 2 >= 0.9
    surface = 2 * np.trapezoid(2 * np.pi * radius(z) * hot_skin, z)
    assert result.volume_mm3 == pytest.approx(volume, rel=0.01)
    assert result.surface_area_mm2 == pytest.approx(surface, rel=0.01)
    assert len(result.regions) == 1


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize(
    "output", ["*NODE FILE\nU\n*EL FILE\nS", "*NODE OUTPUT\nU\n*ELEMENT OUTPUT\nS"]
)
def test_each_solid_is_read_from_text_and_binary(tmp_path, kind, output):
    field = load_stress_field(pulled(tmp_path, *block(kind), output=output))
    result = stressed_volume(field, 0.99)
    assert field.peak_mpa == pytest.approx(200, rel=1e-4)
    assert (result.volume_mm3, result.surface_area_mm2) == pytest.approx((6000, 2200))


def test_several_load_steps_need_a_choice(tmp_path):
    path = pulled(tmp_path, *block("hexahedron"), stretches=(1e-3, 0.5e-3))
    with pytest.raises(InputError, match=r"several load steps.*1 \(time 1\), 2 \(time 2\)"):
        load_stress_field(path)
    assert load_stress_field(path, step=2).peak_mpa == pytest.approx(100, rel=1e-4)


def test_windows_numbers_are_read_and_a_stopped_run_is_refused(tmp_path):
    path = pulled(tmp_path, *block("tetra10"), stretches=(-1e-3,))
    text = path.read_bytes()
    mesh, results = text.split(b" -4  STRESS")
    # Three digits in each exponent, and nothing between the numbers.
    rows = mesh + b" -4  STRESS" + re.sub(rb" ?(-?\d\.\d{5}E[-+])", rb"\g<1>0", results)
    path.write_bytes(rows.replace(b"\n", b"\r\n"))
    result = stressed_volume(load_stress_field(path), reversed_load=True)
    assert (result._field.peak_mpa, result.volume_mm3) == pytest.approx((200, 6000), rel=1e-4)
    path.write_bytes(text[:-300])
    with pytest.raises(InputError, match="stopped"):
        load_stress_field(path)


def test_a_run_without_stresses_lists_its_results(tmp_path):
    with pytest.raises(InputError, match=r"(?s)no stresses.*EL FILE.*8 hexahedron.*'DISP'"):
        load_stress_field(pulled(tmp_path, *block("hexahedron"), output="*NODE FILE\nU"))
