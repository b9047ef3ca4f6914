"""The exception that means "bad input"."""

from collections.abc import Mapping


class InputError(ValueError):
    """A file or setting cannot be used. The message names it, the cause and the remedy."""


class WrongKind(InputError, TypeError):
    """An argument of the wrong type, which programs also catch as Python's own error."""


def refuse_without(needed: str, remedy: str, options: Mapping[str, object]) -> None:
    """Raise for the first of ``options`` that is given, since the option ``needed`` is not."""
    for name, value in options.items():
        if value is not None and not (isinstance(value, list | tuple) and not value):
            raise InputError(f"--{name.replace('_', '-')} needs {needed}. {remedy}")
