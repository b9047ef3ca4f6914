"""A material as the keys and the text of its file."""

import json
from typing import Any

from porosity.fatigue.material import KEYS, Material, material_from


def with_values(material: Material, label: str, **values: Any) -> Material:
    """A copy with other values, which no longer carry the sources of the old ones."""
    sources = {key: source for key, source in material.sources.items() if key not in values}
    return material_from(given_values(material) | {"sources": sources} | values, label)


def with_mean_stress(material: Material, model: str | float | None) -> Material:
    """``model`` is a model's name, or a measured sensitivity M."""
    if model is None:
        return material
    if str(model).isalpha():
        return with_values(material, "--mean-stress", mean_stress_model=model)
    return with_values(
        material, "--mean-stress", mean_stress_model="fkm", mean_stress_sensitivity=model
    )


def given_values(material: Material) -> dict[str, Any]:
    """The keys that a file of this material holds, but ``sources``."""
    plain = Material(group="other")
    return {
        key: value
        for key in KEYS
        if key != "sources"
        and (value := getattr(material, key)) is not None
        and (key in ("group", *material.sources) or value != getattr(plain, key))
    }


def material_toml(material: Material) -> str:
    """The text of a file that reads back as ``material``."""
    lines = [f"{key} = {_toml_value(value)}" for key, value in given_values(material).items()]
    if material.sources:
        lines += ["", "[sources]"]
        lines += [
            f"{key} = {{ status = {_toml_value(of.status)}, source = {_toml_value(of.source)} }}"
            for key, of in material.sources.items()
        ]
    return "\n".join(lines) + "\n"


def _toml_value(value: Any) -> str:
    # JSON's numbers, lists and strings are TOML's too, but for a bare DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
