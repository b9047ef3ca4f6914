"""Sweeps as users write them, for the generator and the notch study."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from porosity._errors import InputError
from porosity._units import lengths_um

Sweep = Mapping[str, Iterable[Any]] | Sequence[str] | str


def read_sweep(sweep: Sweep | None, lengths: Collection[str], example: str) -> dict[str, Any]:
    """The values by name, from a mapping or from texts ``NAME=VALUE,VALUE``.

    In a list of one of the ``lengths``, bare numbers take the last unit.
    """
    if isinstance(sweep, Mapping):
        return {_plain(name): values for name, values in sweep.items()}
    found: dict[str, Any] = {}
    is_list = isinstance(sweep, Iterable | None) and not isinstance(sweep, str)
    texts: Any = sweep if is_list else [sweep]
    for text in texts or ():
        written, equals, values = str(text).partition("=")
        name = _plain(written)
        if not equals or name in found:
            raise InputError(
                f"--sweep {text!r} is not understood. Name each quantity once, with its values, "
                f"such as {example}."
            )
        found[name] = values.split(",")
        # A length may also be a fraction of the pore's size, such as ECD/12.
        if name in lengths and "ecd" not in values.lower():
            found[name] = [f"{size}um" for size in lengths_um(values, f"--sweep {written}")]
    return found


def every_choice(values: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """Every choice of one value for each name."""
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


def _plain(name: str) -> str:
    return str(name).strip().lower().removeprefix("--").replace("-", "_")
