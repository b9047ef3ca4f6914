"""What programs may rely on. A line may be added to public_names.txt, and none may go."""

import dataclasses
import inspect
import re
from pathlib import Path

import pytest
import typer

import porosity
from porosity.cli.main import app
from porosity.defects.population import DEFECT_COLUMNS

COMMANDS = typer.main.get_command(app).commands
# Of these, only the attributes that the docstring lists are public.
PARTLY_PUBLIC = ("Comparison", "NotchedReliability", "SnCurve", "StressField", "SurfaceAssessment")
# Summary keys and result columns are checked against real runs, in test_parity.py.
OF_RUNS = ("summary ", "table ")


def listed_names(*openings):
    lines = Path(__file__).with_name("public_names.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line.startswith(openings or "")]


def members(kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    ours = [base for base in kind.__mro__ if base.__module__.startswith("porosity.")]
    names = dict.fromkeys([*fields, *(name for base in ours for name in vars(base))])
    if kind.__name__ in PARTLY_PUBLIC:
        lines = inspect.getdoc(kind).partition("----------\n")[2].partition("\n\n")[0].splitlines()
        described = ", ".join(line for line in lines if line[0] != " ").split(", ")
        return [name for name in (*described, "inputs", "reliable") if name in names]
    if kind is porosity.Note:
        return ["code", "severity"]
    return [name for name in names if not name.startswith("_")]


def arguments(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{place}:"
        yield f"{name}({position}{parameter.name})"
    yield from (f"{name}({alias})" for alias in getattr(function, "_aliases", ()))


def public_names():
    for name in porosity.__all__:
        yield name
        kind = getattr(porosity, name)
        if inspect.isfunction(kind):
            yield from arguments(name, kind)
        else:
            yield from (f"{name}.{member}" for member in members(kind))
    for name, command in COMMANDS.items():
        yield f"porosity {name}"
        flags = (flag for p in command.params for flag in p.opts + p.secondary_opts)
        yield from (f"porosity {name} {flag}" for flag in flags if flag.startswith("-"))
    yield from (f"column {name}" for name in DEFECT_COLUMNS)


def note_codes():
    made = re.compile(r'(?:Note\.(?:warning|assumption|critical)|\.warn|\.assume)\(\s*"([\w-]+)"')
    for file in sorted(Path(porosity.__file__).parent.rglob("*.py")):
        yield from (f"note {code}" for code in made.findall(file.read_text(encoding="utf-8")))


def test_the_public_names_are_those_listed():
    assert set(public_names()) == set(listed_names()) - set(listed_names("note ", *OF_RUNS))


def test_no_listed_code_of_a_note_has_gone():
    assert set(listed_names("note ")) <= set(note_codes())


def test_what_a_function_returns_is_public():
    for function in filter(inspect.isfunction, (getattr(porosity, n) for n in porosity.__all__)):
        returned = inspect.signature(function).return_annotation
        for kind in getattr(returned, "__args__", [returned]):
            if getattr(kind, "__module__", "").startswith("porosity."):
                assert getattr(porosity, kind.__name__) is kind


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_an_example_and_the_common_options(cli, name):
    text = cli(name, "--help").stdout
    assert f"  porosity {name.replace('analyze', 'analyse')}" in text.partition("Example")[2]
    assert "--out DIR" in text
    assert "--settings" in text
