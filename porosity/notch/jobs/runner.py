"""Run a case in a child process, with a time limit and further ways to mesh it.

gmsh can hang or abort. A child that has answered takes the next case too, which saves its start.
"""

import atexit
import pickle
import threading
import time
from contextlib import suppress
from typing import Any

from porosity._errors import InputError
from porosity._processes import end, start_python
from porosity.notch.jobs import child
from porosity.notch.pore.case import Case, Outcome
from porosity.notch.pore.settings import ELEMENT_SIZE

TIME_LIMIT_S = 300.0
"""For one attempt at the default element size. It grows with the number of elements."""

_ATTEMPTS = 3
_GMSH_LIBRARIES = (
    "libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2 libxinerama1 "
    "libfontconfig1 libgomp1"
)
_ARGUMENTS = ("-m", "porosity.notch.jobs.child")


class NoGmshError(InputError):
    """gmsh or one of its system libraries is missing."""


def solving(count: int) -> str:
    """The label of the progress bar."""
    return f"Solving {count:,} pore{'s' * (count != 1)}"


def run_case(case: Case, with_field: bool = False) -> Outcome:
    """Never raises for a bad pore: the outcome's status has the cause."""
    fineness = min(case.settings.element_size.in_ecds(case.ecd_um) / ELEMENT_SIZE.value, 1.0)
    limit = case.settings.time_limit_s or TIME_LIMIT_S / fineness**2
    causes = []
    for attempt in range(_ATTEMPTS):
        process = _take()
        kind, content = process.ask((case, attempt, with_field), limit)
        if kind in (child.SOLVED, child.SKIPPED):
            _waiting.append(process)
            return content if kind == child.SOLVED else Outcome(f"skipped: {content}")
        process.close()
        if kind == child.NO_GMSH:
            raise NoGmshError(
                f"gmsh cannot be loaded ({content}). On Debian or Ubuntu, install its libraries:\n"
                f"  sudo apt-get update && sudo apt-get install {_GMSH_LIBRARIES}\n"
                "If gmsh itself is missing, run: pip install gmsh"
            )
        causes.append(" ".join(content.split()))
    return Outcome("failed: " + "; then ".join(dict.fromkeys(causes)))


class _Child:
    def __init__(self) -> None:
        self._process = start_python(*_ARGUMENTS)
        self._answered_at = time.monotonic()

    @property
    def is_waiting(self) -> bool:
        fresh = time.monotonic() - self._answered_at < child.IDLE_S / 2
        return fresh and self._process.poll() is None

    def ask(self, request: Any, limit_s: float) -> tuple[str, Any]:
        process, started = self._process, time.monotonic()
        assert process.stdin and process.stdout
        timer = threading.Timer(min(limit_s, threading.TIMEOUT_MAX), process.kill)
        timer.daemon = True
        timer.start()
        try:
            pickle.dump(pickle.dumps(request), process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            code = process.wait()
            if code == child.INTERRUPTED:
                raise KeyboardInterrupt from None
            if time.monotonic() - started >= limit_s:
                return child.FAILED, f"no result within the time limit of {limit_s:g} s"
            return child.FAILED, f"the process crashed or ran out of memory (code {code})"
        except BaseException:
            self.close()
            raise
        finally:
            timer.cancel()
            self._answered_at = time.monotonic()

    def close(self) -> None:
        end(self._process)


_waiting: list[_Child] = []


def _take() -> _Child:
    with suppress(IndexError):
        while not (process := _waiting.pop()).is_waiting:
            process.close()
        return process
    return _Child()


@atexit.register
def close_children() -> None:
    """End the children that wait for a case."""
    with suppress(IndexError):
        while True:
            _waiting.pop().close()
