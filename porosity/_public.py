"""What makes a function public: it takes the options' names, and speaks Python when it refuses.

Messages are written once, with the command's flags. ``@public`` rewrites them for Python.
"""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from numbers import Real
from os import PathLike
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, get_args

from porosity._errors import InputError, WrongKind
from porosity._result import Call, Result, call_of, paths_of, record_call
from porosity._units import stress_mpa

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_UNIT_SUFFIX = re.compile(r"_(mpa|deg|s)$")
_KINDS = {float: "a number", int: "a whole number", bool: "True or False", str: "text"}
# An input is kept for the record. A scan's voxels would be kept in memory with it.
_MOST_KEPT_VALUES = 100_000
_FUNCTION_OF = {
    "extremes": "fit_extremes",
    "reliability": "assess_reliability",
    "notch": "study_notches",
    "sn": "fit_sn",
    "surface": "assess_surface",
    "phantom": "simulate_scan",
}
_COMMAND = re.compile(r"`porosity ([a-z-]+)(?: (--[^`]*))?`")
_VALUE = r"""'[^']*'|"[^"]*"|nan\b|-?inf\b|-?\d(?:[\w:+-]|[.,](?=[\w:-]))*"""
_FLAG = re.compile(rf"(?<![^\s(])--([a-z][a-z\d-]*)(?: ({_VALUE}))?")

_keeps_flags: ContextVar[bool] = ContextVar("keeps_flags", default=False)


@contextmanager
def keeping_flags() -> Iterator[None]:
    """Leave messages as they are written: in a command, or inside another public function."""
    token = _keeps_flags.set(True)
    try:
        yield
    finally:
        _keeps_flags.reset(token)


def public(
    command: str = "", source: str = "", **aliases: str
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """With a ``command``, the result keeps its inputs, and the paths of the argument ``source``.

    An argument with a unit in its name also answers without it. ``aliases`` are further names.
    """

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        signature = inspect.signature(function)
        names = {_UNIT_SUFFIX.sub("", name): name for name in signature.parameters} | aliases
        names = {alias: name for alias, name in names.items() if alias != name}

        @wraps(function)
        def call(*positional: Any, **named: Any) -> Returned:
            try:
                with keeping_flags():
                    bound = _bound(signature, positional, _renamed(named, names), function)
                    result = function(*bound.args, **bound.kwargs)
            except InputError as error:
                if not _keeps_flags.get():
                    error.args = (in_python_terms(str(error)),)
                raise
            is_new = all(result is not value for value in bound.arguments.values())
            if command and is_new and isinstance(result, Result) and not call_of(result).command:
                bound.apply_defaults()
                inputs = {name: _light(value) for name, value in bound.arguments.items()}
                record_call(result, Call(command, inputs, paths_of(inputs.get(source))))
            return result

        vars(call)["_aliases"] = names
        return call

    return decorate


def passing_on(stage: Callable[..., Any], **wider: Any) -> Callable[[Any], Any]:
    """For a function that hands its first argument and ``**keywords`` on to ``stage``.

    It shows the stage's parameters as its own, and their description in place of ``{passed}``, so
    that they are stated once. ``wider`` are the types of those that it takes in further forms.
    """

    def decorate(function: Any) -> Any:
        own = inspect.signature(function)
        first, *keywords, _ = own.parameters.values()
        passed = [
            each.replace(annotation=wider.get(each.name, each.annotation))
            for each in list(inspect.signature(stage).parameters.values())[1:]
        ]
        function.__signature__ = own.replace(parameters=[first, *keywords, *passed])
        if function.__doc__ and stage.__doc__:
            described = inspect.cleandoc(stage.__doc__).partition("----------\n")[2]
            text = inspect.cleandoc(function.__doc__)
            function.__doc__ = text.replace("{passed}", described.partition("\n\n")[0])
        return function

    return decorate


def in_python_terms(message: str) -> str:
    """``--voxel-size 7um`` as ``voxel_size='7um'``, and a command as its function."""

    def function(match: re.Match[str]) -> str:
        name = _FUNCTION_OF.get(match[1], match[1].replace("-", "_"))
        return f"porosity.{name}" + (f" with {match[2]}" if match[2] else "")

    def argument(match: re.Match[str]) -> str:
        name, value = match[1].replace("-", "_"), match[2]
        if name == "no_invert":
            return f"invert=False {value}" if value else "invert=False"
        if value is None:
            return f"`{name}`"
        is_literal = value[0] in "'\"" or re.fullmatch(r"nan|-?inf|-?[\d.]+(e[-+]?\d+)?", value)
        return f"{name}={value if is_literal else repr(value)}"

    return _FLAG.sub(argument, _COMMAND.sub(function, message)).replace("SOURCE", "source")


def _renamed(named: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    for alias, name in names.items():
        if alias in named and name in named:
            raise InputError(f"{alias} and {name} are the same argument. Give one of them.")
    return {names.get(name, name): value for name, value in named.items()}


def _bound(
    signature: inspect.Signature, positional: tuple, named: dict[str, Any], function: Callable
) -> inspect.BoundArguments:
    try:
        bound = signature.bind(*positional, **named)
    except TypeError as error:
        raise TypeError(f"{function.__name__}() {error}") from None
    for name, value in bound.arguments.items():
        bound.arguments[name] = _converted(name, value, signature.parameters[name].annotation)
    return bound


def _converted(name: str, value: Any, annotation: Any) -> Any:
    """A plain value in its parameter's type, so that the checks after this meet no surprise."""
    if name.endswith("_mpa") and isinstance(value, str | bool):
        return stress_mpa(str(value), name.removesuffix("_mpa"))
    kinds = set(get_args(annotation) if isinstance(annotation, UnionType) else [annotation])
    if kinds == {str, PathLike[str]} and not isinstance(value, str | PathLike):
        raise WrongKind(f"{name} must be a path or text, not {value!r:.60}.")
    if not kinds <= {*_KINDS, NoneType}:
        return value
    value = value.item() if getattr(value, "shape", None) == () else value
    if type(value) in kinds or (isinstance(value, str) and str in kinds):
        return value
    if bool in kinds and (value is None or (isinstance(value, int) and value in (0, 1))):
        return bool(value)
    if isinstance(value, Real | str) and not isinstance(value, bool):
        kind: Any
        for kind in (float, int, str):
            try:
                if kind in kinds and (kind is not int or float(value).is_integer()):
                    return kind(value)
            except ValueError:
                continue
    wanted = " or ".join(text for kind, text in _KINDS.items() if kind in kinds)
    raise WrongKind(f"{name} must be {wanted}, not {value!r:.60}.")


def _light(value: Any) -> Any:
    if hasattr(value, "ndim") and not hasattr(value, "iloc") and value.size > _MOST_KEPT_VALUES:
        return _Forgotten(f"an array of shape {value.shape}")
    return value


class _Forgotten:
    def __init__(self, description: str) -> None:
        self._description = description

    def __repr__(self) -> str:
        return self._description
