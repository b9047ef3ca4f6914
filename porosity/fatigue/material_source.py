"""Find a material's values: among the presets, or in a user's TOML file."""

import difflib
import re
import tomllib
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

from porosity._errors import InputError
from porosity._toml import read_toml, with_plain_keys

_PRESETS = files("porosity.fatigue") / "presets"


def preset_names() -> list[str]:
    names = (file.name for file in _PRESETS.iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def material_values(source: str | PathLike[str]) -> tuple[dict[str, Any], str]:
    """The values, and the name for errors. A preset's name wins over a file of the same name."""
    preset = re.sub(r"[\s_]+", "-", source.strip().lower()) if isinstance(source, str) else None
    if preset in preset_names():
        text = (_PRESETS / f"{preset}.toml").read_text(encoding="utf-8")
        return tomllib.loads(text), preset
    path = Path(source)
    if not path.is_file():
        close = difflib.get_close_matches(str(source).lower(), preset_names(), 1, 0.8)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise InputError(
            f"The material {str(source)!r} is neither a file nor a preset.{hint} "
            f"Give a TOML file or one of the presets: {', '.join(preset_names())}."
        )
    values = read_toml(path)
    if isinstance(values.get("sources"), dict):
        values["sources"] = with_plain_keys(values["sources"], str(path))
    return {"name": path.stem, **values}, str(path)
