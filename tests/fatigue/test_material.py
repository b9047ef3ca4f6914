import dataclasses
import pickle
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from porosity import InputError
from porosity.fatigue.material import KEYS, Material
from porosity.fatigue.material_file import given_values, material_toml
from porosity.fatigue.material_source import preset_names
from porosity.fatigue.methods import select_method
from porosity.fatigue.starter import write_starter
from tests.fatigue.samples import steel, steel_toml

VERSION_1 = Path(__file__).parent / "data" / "material_version_1.toml"


@pytest.fixture
def load(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "m.toml").write_bytes(text.encode(encoding))
        return Material.load(tmp_path / "m.toml")

    return read


def test_a_version_1_file_reads():
    material = Material.load(VERSION_1)
    assert (material.fatigue_limit_range_mpa, material.closure_lengths_um) == (430, (40, 800))
    assert material.sources["hardness_hv"].source == "Prüfbericht 12, at 20 °C"


@pytest.mark.parametrize("name", preset_names())
def test_every_preset_value_has_a_status_and_a_source(name):
    material = Material.load(name)
    assert set(given_values(material)) - {"name", "description", "group"} == set(material.sources)
    for of in material.sources.values():
        assert of.status in ("published", "derived", "assumed") and of.source
    assert select_method(material).method in ("r-curve", "el-haddad")


def test_the_fixed_presets_exist_in_any_case():
    fixed = {"g21mn5", "en-ac-46200-t6", "en-ac-46200-hip", "en-ac-45500-t6", "ac4b-t6"}
    assert fixed <= set(preset_names())
    assert Material.load("EN AC-46200 T6").threshold_long_mpa_sqrt_m == 3.95  # Oberreiter, Table 4


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_windows_encodings_read_the_same(load, encoding, line_end):
    text = VERSION_1.read_text(encoding="utf-8").replace("\n", line_end)
    assert load(text, encoding) == Material.load(VERSION_1)


def test_letter_case_does_not_matter(load):
    text = steel_toml().upper().replace("CAST-STEEL", "Cast Steel")
    assert load(text) == steel(name="MY STEEL")


@pytest.mark.parametrize(
    ("dropped", "line", "said"),
    [
        ("hardness_hv", "hardnes_hv = 170", "hardnes_hv is unknown. Did you mean hardness_hv?"),
        ("", "fatigue_limit_amplitude_mpa = 215", "twice the amplitude"),
        ("", "Hardness_HV = 1", "hardness_hv twice"),
        ("", "[sources]\nhardnes = {status = 'assumed'}", "hardnes is unknown"),
        ("", "[sources]\nhardness_hv = {status = 'guessed'}", "'guessed'"),
        ("group", "", "group is missing. Give one of cast-steel"),
        ("group", "group = 'brass'", "'brass'"),
        ("hardness_hv", "hardness_hv = -170", "hardness_hv = -170"),
        ("hardness_hv", "hardness_hv = nan", "hardness_hv = nan"),
        ("poisson_ratio", "poisson_ratio = false", "poisson_ratio = False"),
        ("poisson_ratio", "poisson_ratio = 0,3", "'poisson_ratio = 0,3'"),
        ("youngs_modulus_mpa", "youngs_modulus_mpa = 210", "unit"),
        ("threshold_long_mpa_sqrt_m", "threshold_long_mpa_sqrt_m = 269", "unit"),
        ("threshold_long_mpa_sqrt_m", "threshold_long_mpa_sqrt_m = 2", "swapped"),
        ("yield_strength_mpa", "yield_strength_mpa = 600", "swapped"),
        ("fatigue_limit_range_mpa", "fatigue_limit_range_mpa = 4300", "tensile_strength_mpa"),
        ("closure_weights", "closure_weights = [0.4, 0.4]", "add up to 0.8"),
        ("closure_lengths_um", "closure_lengths_um = [40]", "one length for each"),
        ("closure_lengths_um", "closure_lengths_um = [0.04, 0.8]", "unit"),
    ],
)
def test_a_fault_is_named(load, dropped, line, said):
    with pytest.raises(InputError, match=rf"m\.toml.*{re.escape(said)}"):
        load(steel_toml(dropped) + line)


def test_a_written_file_reads_back_and_replaces_nothing(tmp_path):
    material = dataclasses.replace(Material.load("en-ac-46200-t6"), name='a "b" \\ \n\x7f é')
    (tmp_path / "new.toml").write_text(material_toml(material), encoding="utf-8")
    assert Material.load(tmp_path / "new.toml") == material == pickle.loads(pickle.dumps(material))
    with pytest.raises(InputError, match="exists already"):
        write_starter(tmp_path / "new.toml", steel())


def test_the_manual_explains_every_key():
    manual = (Path(__file__).parents[2] / "docs" / "materials.md").read_text(encoding="utf-8")
    assert [key for key in (*KEYS, *preset_names()) if f"`{key}`" not in manual] == []


@settings(derandomize=True, max_examples=150, deadline=None)
@given(start=st.integers(0, 1100), length=st.integers(0, 1100), patch=st.binary(max_size=4))
def test_a_damaged_file_gives_a_material_or_a_message(tmp_path_factory, start, length, patch):
    data = VERSION_1.read_bytes()
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_bytes(data[:start] + patch + data[start + length :])
    try:
        assert Material.load(path).group == "cast-steel"
    except InputError as error:
        assert "damaged.toml" in str(error)
