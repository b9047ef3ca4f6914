"""Progress of long steps. The library is silent until a front end installs a tracker."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Item = TypeVar("Item")
Tracker = Callable[[Iterable[Any], str, int], Iterable[Any]]

_tracker: ContextVar[Tracker | None] = ContextVar("tracker", default=None)


def track(items: Iterable[Item], label: str, total: int) -> Iterable[Item]:
    """Yield ``items``, showing how many of ``total`` are done."""
    tracker = _tracker.get()
    return tracker(items, label, total) if tracker and label else items


def announce(text: str) -> None:
    """Name a step that shows progress of its own."""
    for _ in track((), text, 0):
        pass


@contextmanager
def tracking_with(tracker: Tracker) -> Iterator[None]:
    token = _tracker.set(tracker)
    try:
        yield
    finally:
        _tracker.reset(token)
