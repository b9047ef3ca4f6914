"""Bytes that wait in memory while they are few, and in a temporary file once they are many."""

import tempfile
import threading
import weakref

_MOST_IN_MEMORY = 64 << 20

Ticket = tuple[int, int]


class Spool:
    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_MOST_IN_MEMORY)  # noqa: SIM115
        self._size = 0
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def __getstate__(self) -> tuple[bytes]:
        """A result that holds a scan's shapes must pass between processes."""
        return (self.get((0, self._size)),)

    def __setstate__(self, state: tuple[bytes]) -> None:
        Spool.__init__(self)
        self.put(*state)

    def put(self, data: bytes) -> Ticket:
        with self._lock:
            self._file.seek(self._size)
            self._file.write(data)
            self._size += len(data)
            return self._size - len(data), len(data)

    def get(self, ticket: Ticket) -> bytes:
        with self._lock:
            self._file.seek(ticket[0])
            return self._file.read(ticket[1])
