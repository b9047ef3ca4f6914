"""Imports run one way, as docs/architecture.md says."""

import ast
import re
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import porosity

SOURCE = Path(porosity.__file__).parent
BASE = {"geometry", "tables", "defects"}
MAY_IMPORT = {
    "geometry": set(),
    "tables": set(),
    "defects": {"geometry", "tables"},
    "ct": BASE,
    "synthesis": BASE,
    "fatigue": BASE,
    "stress_field": BASE,
    "notch": {*BASE, "fatigue"},
    "reliability": {*BASE, "fatigue", "stress_field"},
    "surface": {*BASE, "fatigue", "reliability", "ct"},
}
STAGES = list(MAY_IMPORT)
MAY_IMPORT["validation"] = set(MAY_IMPORT)
MAY_IMPORT["report"] = set(MAY_IMPORT)
MAY_IMPORT["results"] = set(MAY_IMPORT)
MAY_IMPORT["workflows"] = set(MAY_IMPORT)


MODULES = {
    ".".join(file.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__"): file
    for file in SOURCE.rglob("*.py")
}


@cache
def imports_of(module):
    """Our own modules that it imports: at the top, late, or only for their types."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                name = f"{node.module}.{alias.name}"
                found.add(name if name in MODULES else node.module)
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    return found & MODULES.keys() - {"porosity"}


def foreign_imports(package):
    """Each package that it imports from, with the module or folder there."""
    own = (name for name in MODULES if f"{name}.".startswith(f"porosity.{package}."))
    used = {tuple(f"{name}.".split(".")[1:3]) for module in own for name in imports_of(module)}
    return {(other, part) for other, part in used if other != package and other[0] != "_"}


def test_every_package_has_its_place():
    packages = {folder.parent.name for folder in SOURCE.glob("*/__init__.py")}
    assert packages == {*MAY_IMPORT, "cli"}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_a_package_imports_only_those_below_it(package):
    assert {other for other, _ in foreign_imports(package)} <= MAY_IMPORT[package]


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_keeps_to_the_interfaces_of_the_others(stage):
    for other, part in foreign_imports(stage):
        text = ast.get_docstring(ast.parse(MODULES[f"porosity.{other}"].read_text("utf-8")))
        if offered := text.partition("Other stages may import:")[2]:
            assert part in re.findall(r"\w+", offered), f"{other}/__init__.py does not offer {part}"


def test_no_import_runs_in_a_circle():
    TopologicalSorter({module: imports_of(module) for module in MODULES}).prepare()


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, porosity.cli.main; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").split()
    assert not {"numpy", "pandas", "numba", "pydantic", "gmsh", "plotly"} & set(modules)
