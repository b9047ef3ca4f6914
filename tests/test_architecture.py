"""Imports run one way, as docs/architecture.md says."""

import ast
import subprocess
import sys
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
MAY_IMPORT["validation"] = set(MAY_IMPORT)
MAY_IMPORT["report"] = set(MAY_IMPORT)
MAY_IMPORT["results"] = set(MAY_IMPORT)
MAY_IMPORT["workflows"] = set(MAY_IMPORT)


def imported_packages(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom | ast.Import):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                top, package, *_ = f"{prefix}{alias.name}.".split(".")
                if top == "porosity" and package and (SOURCE / package).is_dir():
                    yield package


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_a_package_imports_only_those_below_it(package):
    used = {name for file in (SOURCE / package).rglob("*.py") for name in imported_packages(file)}
    assert used - {package} <= MAY_IMPORT[package]


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, porosity.cli.main; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").split()
    assert not {"numpy", "pandas", "numba", "pydantic", "gmsh", "plotly"} & set(modules)
