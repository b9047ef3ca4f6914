"""A material, alone or as what a result holds for."""

from pathlib import Path

from porosity.fatigue.material import Material
from porosity.fatigue.material_file import material_toml
from porosity.fatigue.notes import skipped_methods
from porosity.fatigue.summary import material_summary
from porosity.report.fatigue.assessment import (
    material_section,
    material_table,
)
from porosity.report.page.blocks import Finding, Section
from porosity.results.destination import check_no_other_file
from porosity.results.document import Contribution, Document

_MATERIAL_FILE = "material.toml"


def describe_material(material: Material) -> Document:
    table = material_table(material, "Derived and assumed values were not measured on it.")
    part = Contribution(
        {"material": material_summary(material)},
        [Finding("Material", material.name, material.description)],
        lambda: [Section("Values", [table])],
    )
    text = material_toml(material)

    def write(staging: Path) -> None:
        (staging / _MATERIAL_FILE).write_text(text, encoding="utf-8")

    return Document(
        f"Material {material.name}",
        [part],
        skipped_methods(material),
        table=table.frame,
        check=lambda out: check_no_other_file(out / _MATERIAL_FILE, text),
        files=write,
    )


def material_part(material: Material, stress_ratio: float) -> Contribution:
    return Contribution(
        {"material": material_summary(material)},
        sections=lambda: [material_section(material, stress_ratio)],
    )
