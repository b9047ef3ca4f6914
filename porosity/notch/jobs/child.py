"""The process that solves cases: it reads pickled requests on stdin and answers on stdout."""

import os
import pickle
import queue
import sys
import threading
from typing import Any

IDLE_S = 30.0
"""It ends by itself after this long without a request."""
INTERRUPTED = 130
SOLVED, SKIPPED, FAILED, NO_GMSH = "solved", "skipped", "failed", "no gmsh"


def main() -> None:
    # gmsh and its libraries may print, so the answers get a descriptor of their own.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # Before the listener starts: on Windows, loading a library waits for a pending read of stdin.
    missing = _load_libraries()
    requests: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    while True:
        request = requests.get(timeout=IDLE_S)
        pickle.dump((NO_GMSH, missing) if missing else _answer(request), answers)
        answers.flush()


def _load_libraries() -> str:
    import porosity.notch.pore.analysis  # noqa: F401

    try:
        import gmsh

        gmsh.initialize(readConfigFiles=False, interruptible=False)
        gmsh.finalize()
    except (ImportError, OSError, AttributeError) as error:
        return str(error)
    return ""


def _listen(requests: "queue.Queue[bytes]") -> None:
    """The pipe closes when the parent ends, however it ends. No solve outlives it."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _answer(request: bytes) -> tuple[str, Any]:
    from porosity.notch.pore.analysis import solve_case
    from porosity.notch.pore.case import UnsolvableError

    try:
        return SOLVED, solve_case(*pickle.loads(request))
    except UnsolvableError as reason:
        return SKIPPED, str(reason)
    except MemoryError:
        return FAILED, "out of memory"
    except Exception as error:  # One bad pore must not end a batch.
        named = isinstance(error, RuntimeError)
        return FAILED, str(error) if named else f"{type(error).__name__}: {error}"


if __name__ == "__main__":
    try:
        main()
    except queue.Empty:
        os._exit(0)
    except KeyboardInterrupt:
        os._exit(INTERRUPTED)
