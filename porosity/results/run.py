"""The running command and its options, which its result keeps so that it can be repeated."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# They stand for the command in a folder that Python wrote.
SAVE, GENERATE = "porosity.save", "porosity.generate"
# They say where and how fast a result is made, and never change it.
NOT_SETTINGS = ("out", "no_report", "workers", "scheduler", "slab", "report", "checkpoint")


@dataclass(frozen=True)
class Run:
    """``options`` are keyed by the names of the command's parameters."""

    command: str
    options: Mapping[str, Any]

    @property
    def is_command(self) -> bool:
        return self.command not in ("", SAVE, GENERATE)

    def settings(self) -> dict[str, Any]:
        """The options that shape the result."""
        shaping = {name: value for name, value in self.options.items() if name not in NOT_SETTINGS}
        return {"command": self.command, **shaping}

    def paths(self) -> list[Path]:
        """Every file and folder that the command reads."""
        values = [value for name, value in self.options.items() if name != "out"]
        flat = [item for value in values for item in _as_list(value)]
        return [item.resolve() for item in flat if isinstance(item, Path)]

    def recorded(self) -> dict[str, Any]:
        """The ``run`` of ``summary.json``: with absolute paths, and each settings file's text."""
        from porosity._text import decode_text

        options, files = {}, {}
        for name, value in self.options.items():
            if name in NOT_SETTINGS or value is None:
                continue
            if is_toml_file(name, value):
                value = Path(value)
                files[name] = decode_text(value.read_bytes())[0]
            options[name] = [*map(_plain, value)] if _is_list(value) else _plain(value)
        options = options if self.is_command else {}
        return {"command": self.command, "options": options, "files": files}


_CURRENT: ContextVar[Run | None] = ContextVar("run", default=None)


def current_run() -> Run:
    return _CURRENT.get() or Run("", {})


@contextmanager
def running(run: Run) -> Iterator[None]:
    token = _CURRENT.set(run)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def running_from_python(name: str = SAVE) -> AbstractContextManager[None]:
    """Unless a command is running, what is written now is marked as Python's."""
    return nullcontext() if current_run().is_command else running(Run(name, {}))


def is_toml_file(name: str, value: object) -> bool:
    """``--material`` names a file or a preset, so it is text either way."""
    if not isinstance(value, str | Path):
        return False
    return (name == "material" or str(value).lower().endswith(".toml")) and Path(value).is_file()


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple)


def _as_list(value: Any) -> list[Any]:
    return list(value) if _is_list(value) else [value]


def _plain(value: Any) -> Any:
    if isinstance(value, Path):
        return str(value.resolve())
    # Strict JSON has no infinity, but a stress ratio may be infinite.
    return str(value) if isinstance(value, float) and abs(value) == float("inf") else value
