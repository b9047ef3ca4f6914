"""What programs may rely on. A line may be added to public_names.txt, and none may go."""

import dataclasses
import inspect
from pathlib import Path

import pytest
import typer

import porosity
from porosity.cli.main import app
from porosity.defects.population import DEFECT_COLUMNS

COMMANDS = typer.main.get_command(app).commands


def members(kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return [name for name in dict.fromkeys([*fields, *vars(kind)]) if not name.startswith("_")]


def arguments(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{place}:"
        yield f"{name}({position}{parameter.name})"


def public_names():
    for name in porosity.__all__:
        yield name
        kind = getattr(porosity, name)
        if inspect.isfunction(kind):
            yield from arguments(name, kind)
            kind = inspect.signature(kind).return_annotation
        if inspect.isclass(kind) and kind.__name__ != "StressField":  # It is only passed on.
            yield from (f"{kind.__name__}.{member}" for member in members(kind))
    for name, command in COMMANDS.items():
        yield f"porosity {name}"
        flags = (
            flag
            for parameter in command.params
            for flag in parameter.opts + parameter.secondary_opts
        )
        yield from (f"porosity {name} {flag}" for flag in flags if flag.startswith("-"))
    yield from (f"column {name}" for name in DEFECT_COLUMNS)


def test_the_public_names_are_those_listed():
    listed = Path(__file__).with_name("public_names.txt").read_text(encoding="utf-8")
    assert set(public_names()) == set(listed.splitlines())


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_an_example_and_the_common_options(cli, name):
    text = cli(name, "--help").stdout
    assert f"  porosity {name.replace('analyze', 'analyse')}" in text.partition("Example")[2]
    assert "--out DIR" in text
    assert "--settings" in text
