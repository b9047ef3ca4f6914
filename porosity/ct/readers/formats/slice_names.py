"""Which files of a folder are the slices, and in what order. Only their names are looked at."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

from porosity._errors import InputError
from porosity._notes import Note
from porosity._wording import listed

_DIGITS = re.compile(r"([0-9]+)")
_NEIGHBOURS = 10


def numbered_series(files: Iterable[Path]) -> dict[str, list[Path]]:
    """Files named alike but for numbers, in numeric order, by patterns like ``a_#.tif``."""
    series: dict[str, list[Path]] = defaultdict(list)
    for file in files:
        suffix = {".tiff": ".tif", ".jpeg": ".jpg"}.get(file.suffix.lower(), file.suffix.lower())
        series[_DIGITS.sub("#", file.stem.lower()) + suffix].append(file)
    return {pattern: sorted(members, key=_numbers) for pattern, members in sorted(series.items())}


def check_complete(files: list[Path]) -> list[str]:
    """Refuse a series with a gap or a repeat. Returns warnings."""
    if len(files) < 2:
        return []
    folder = files[0].parent
    columns = list(zip(*map(_numbers, files), strict=True))
    for before, after in pairwise(files):
        if _numbers(before) == _numbers(after):
            raise InputError(
                f"{before.name} and {after.name} in {folder} have the same number. Remove one."
            )
    # A second number may change too, such as a position or a time of day.
    counters = [i for i, column in enumerate(columns) if all(a < b for a, b in pairwise(column))]
    if not counters:
        restart = next(b for a, b in pairwise(files) if _numbers(a)[:-1] != _numbers(b)[:-1])
        raise InputError(
            f"{folder} holds more than one series, starting at {files[0].name} and at "
            f"{restart.name}. Choose one with a pattern, such as --dataset "
            f'"{_renumbered(restart, len(columns) - 1, None)}".'
        )
    counter = min(counters, key=lambda i: columns[i][-1] - columns[i][0])
    numbers = columns[counter]
    steps = Counter(b - a for a, b in pairwise(numbers))
    step = min(steps)
    gaps = [
        (file, range(a + step, b, step))
        for file, (a, b) in zip(files, pairwise(numbers), strict=False)
        if b - a > step
    ]
    if gaps:
        names = [
            " to ".join(dict.fromkeys(_renumbered(file, counter, n) for n in (gap[0], gap[-1])))
            for file, gap in gaps
        ]
        raise InputError(
            f"{folder} lacks {listed(names)}. A missing slice would shorten the pores that cross "
            "it: restore it, or keep only an unbroken run of slices in the folder."
        )
    if step == 1:
        return []
    return [
        Note.warning(
            "slice-number-steps",
            f"The slices are numbered in steps of {step}. Check that the voxel size along z is the "
            "distance between these files.",
        )
    ]


def are_neighbours(first: Path, second: Path) -> bool:
    """Whether two files of one series lie too close in their numbers for one to be a stray."""
    apart = [abs(a - b) for a, b in zip(_numbers(first), _numbers(second), strict=True)]
    return max(apart, default=0) <= _NEIGHBOURS


def _numbers(file: Path) -> list[int]:
    return [int(digits) for digits in _DIGITS.findall(file.stem)]


def _renumbered(file: Path, position: int, number: int | None) -> str:
    parts = _DIGITS.split(file.stem)
    width = len(parts[2 * position + 1])
    parts[2 * position + 1] = "*" if number is None else f"{number:0{width}d}"
    return "".join(parts) + file.suffix
