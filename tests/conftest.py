import json
from contextvars import Context
from dataclasses import dataclass
from pathlib import Path

import pytest

from porosity._public import keeping_flags
from porosity.cli.main import main

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@dataclass
class Run:
    code: int
    stdout: str
    stderr: str
    out: Path | None

    @property
    def summary(self):
        assert self.code == 0, self.stderr
        return json.loads((self.out / "summary.json").read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def messages_as_written():
    """Refusals keep the command's flags. test_python_api.py tests how Python rewrites them."""
    with keeping_flags():
        yield


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: ``cli("analyse", scan, "--out", folder)``."""

    def run(*arguments):
        words = [str(argument) for argument in arguments]
        with pytest.raises(SystemExit) as stop:
            Context().run(main, words)
        out = Path(words[words.index("--out") + 1]) if "--out" in words else None
        return Run(stop.value.code or 0, *capsys.readouterr(), out)

    return run


@pytest.fixture
def public_data():
    """The path of a public data set kept beside the checkout; skips where it is absent."""

    def find(name):
        if not (SHARED_DATA / name).exists():
            pytest.skip(f"the public data set {name} is not beside the checkout")
        return SHARED_DATA / name

    return find
