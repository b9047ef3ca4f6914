"""What every result offers, whichever function made it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeVar

from porosity._notes import critical_notes

Kept = TypeVar("Kept")


@dataclass(frozen=True)
class Call:
    """How a result was made. ``sources`` are the files and folders that it comes from."""

    command: str = ""
    arguments: Mapping[str, Any] = field(default_factory=dict)
    sources: tuple[Path, ...] = ()


class _AsDescribed:
    """The notes of a result that stores none are those of its document."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: object, owner: type) -> tuple[str, ...]:
        if result is None:  # So that a dataclass does not take this for a field's default.
            raise AttributeError(self._name)
        return tuple(getattr(_upward("describe").describe(result), self._name))


class Result:
    """A copy made by ``dataclasses.replace`` is no longer the call's result, and has no inputs."""

    # In slots, so that ``vars(result)`` holds the fields alone.
    __slots__ = ("__dict__", "__weakref__", "_call", "_context")

    if not TYPE_CHECKING:
        warnings, assumptions = _AsDescribed(), _AsDescribed()

    @property
    def inputs(self) -> Mapping[str, Any]:
        """The arguments of the call that returned this, defaults included."""
        return MappingProxyType(call_of(self).arguments)

    @property
    def reliable(self) -> bool:
        """False where a critical warning says that the numbers cannot be trusted."""
        return not critical_notes(getattr(self, "warnings", ()))

    def _repr_html_(self) -> str:
        return notebook().result_html(self)

    def __setstate__(self, state: Any) -> None:
        # Pickle and copy would set the slots in the way that a frozen dataclass forbids.
        own, slots = state if isinstance(state, tuple) else (state, {})
        vars(self).update(own or {})
        for name, value in slots.items():
            object.__setattr__(self, name, value)


def notebook() -> Any:
    return _upward("notebook")


def _upward(module: str) -> Any:
    """Jupyter and users ask the object itself, so this one step up the layers is taken by name."""
    return import_module(f"porosity.results.{module}")


def record_call(result: Result, call: Call) -> None:
    object.__setattr__(result, "_call", call)


def call_of(result: object) -> Call:
    return getattr(result, "_call", None) or Call()


def paths_of(given: object) -> tuple[Path, ...]:
    """Where an argument comes from: its own path, a result's sources, or those of a list."""
    if isinstance(given, list | tuple):
        return tuple(path for each in given for path in paths_of(each))
    if isinstance(given, str | PathLike):
        return (Path(given).absolute(),)
    return call_of(given).sources


def label_of(source: object, default: str) -> str:
    """A source as the user wrote it."""
    if isinstance(source, str | PathLike):
        return str(source)
    call = call_of(source)
    return label_of(next(iter(call.arguments.values())), default) if call.sources else default


def keep(result: Kept, **context: Any) -> Kept:
    """Attach what only the report of this very result needs."""
    object.__setattr__(result, "_context", context)
    return result


def kept(result: object) -> Mapping[str, Any]:
    return getattr(result, "_context", {})
