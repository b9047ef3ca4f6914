"""Check the options that shape a pore, and multiply out their sweeps."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from porosity._errors import InputError
from porosity._sweeps import Sweep, read_sweep
from porosity.defects.pore_types import CRACK_LIKE, GLOBULAR
from porosity.synthesis.sizes import parse_sizes

RANDOM = "random"
MOST_PORES = 1_000_000

# The kind of each number, its least and its greatest value.
_NUMBERS: dict[str, tuple[type, float, float]] = {
    "aspect": (float, 0.02, 20),
    "tilt": (float, 0, 180),
    "azimuth": (float, 0, 360),
    "grid": (int, 12, 200),
    "fill": (float, 0, 1),
    "birth": (int, 1, 26),
    "survival": (int, 0, 26),
    "passes": (int, 0, 20),
    "lobes": (float, 0, 2),
    "count": (int, 1, MOST_PORES),
    "seed": (int, 0, math.inf),
}
SWEEPABLE = ("ecd", "type", *list(_NUMBERS)[:-2])
_MOST_COMBINATIONS = 10_000


def checked(name: str, value: Any) -> Any:
    """One option's value in its standard form."""
    if name == "ecd":
        return parse_sizes(value)
    if name == "type":
        return one_of("--type", value, (GLOBULAR, CRACK_LIKE))
    if name == "tilt" and str(value).strip().lower() == RANDOM:
        return RANDOM
    kind, least, greatest = _NUMBERS[name]
    try:
        number = value if isinstance(value, int) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not least <= number <= greatest or (kind is int and number % 1 != 0):
        span = f"from {least:,} to {greatest:,}" if greatest < math.inf else f"of {least} or more"
        raise InputError(
            f"--{name} {value} must be a {'whole ' if kind is int else ''}number {span}"
            f"{' degrees, or random' if name == 'tilt' else ''}."
        )
    return kind(number)


def one_of(option: str, value: Any, choices: Sequence[str]) -> str:
    word = str(value).strip().lower().replace("_", "-")
    if word not in choices:
        raise InputError(f"{option} {value!r} is unknown. Give {' or '.join(choices)}.")
    return word


def option_values(given: Mapping[str, Any], written: Sweep | None) -> dict[str, list[Any]]:
    """The checked values of each option that was given, alone or in a sweep."""
    sweep = read_sweep(written, ["ecd"], "fill=0.54,0.58 or ecd=2,4,6mm")
    for name in sweep:
        if name not in SWEEPABLE:
            raise InputError(f"--sweep cannot vary {name!r}. It varies {', '.join(SWEEPABLE)}.")
        if given.get(name) is not None:
            raise InputError(f"--{name} and --sweep {name}=... contradict each other. Drop one.")
    values = {}
    for name in SWEEPABLE:
        if name in sweep:
            listed = sweep[name]
            if isinstance(listed, str) or not isinstance(listed, Iterable):
                raise InputError(f"The sweep of {name} needs a list of values, not {listed!r}.")
            values[name] = list(dict.fromkeys(checked(name, value) for value in listed))
        elif given.get(name) is not None:
            values[name] = [checked(name, given[name])]
    if not 0 < (count := math.prod(map(len, values.values()))) <= _MOST_COMBINATIONS:
        raise InputError(f"--sweep has {count:,} combinations. Give 1 to {_MOST_COMBINATIONS:,}.")
    return values
