"""The pores of an unfinished run, kept so that the same command can go on from them.

No other command reads this file, so a folder that holds only it never passes for a result.
"""

import json
import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from porosity._errors import InputError
from porosity.geometry.shape import Mesh

JOURNAL = ".porosity-generating.sqlite"

_COMMIT_INTERVAL_S = 0.5
# The exclusive lock lasts until the file is closed, and the system lifts it if the process dies.
_OPENING = """
PRAGMA locking_mode = EXCLUSIVE;
BEGIN EXCLUSIVE;
CREATE TABLE IF NOT EXISTS settings (value TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS pores (id INTEGER PRIMARY KEY, cells TEXT NOT NULL, wall BLOB NOT NULL);
COMMIT;
"""


class Journal(Mapping[int, Mesh]):
    """Pore surfaces by id, read when they are asked for, and the rows that go with them."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._ids = dict.fromkeys(
            n for (n,) in database.execute("SELECT id FROM pores ORDER BY id")
        )
        self._committed_at = time.monotonic()

    def settings(self) -> dict[str, Any] | None:
        """What the pores were grown with. None if there are none."""
        stored = self._database.execute("SELECT value FROM settings").fetchone()
        return json.loads(stored[0]) if stored and self._ids else None

    def restart(self, settings: Mapping[str, Any]) -> None:
        with self._database:
            self._database.execute("DELETE FROM pores")
            self._database.execute("DELETE FROM settings")
            self._database.execute("INSERT INTO settings VALUES (?)", [json.dumps(settings)])
        self._ids.clear()

    def add(self, row: Mapping[str, Any], pore_surface: bytes) -> None:
        entry = (row["id"], json.dumps(row), pore_surface)
        self._database.execute("INSERT INTO pores VALUES (?, ?, ?)", entry)
        self._ids[row["id"]] = None
        if time.monotonic() - self._committed_at > _COMMIT_INTERVAL_S:
            self.commit()

    def commit(self) -> None:
        self._database.commit()
        self._committed_at = time.monotonic()

    def rows(self, first: int, last: int) -> list[dict[str, Any]]:
        query = "SELECT cells FROM pores WHERE id BETWEEN ? AND ? ORDER BY id"
        return [json.loads(cells) for (cells,) in self._database.execute(query, (first, last))]

    def __getitem__(self, number: int) -> Mesh:
        if number not in self._ids:
            raise KeyError(number)
        query = "SELECT wall FROM pores WHERE id = ?"
        return Mesh.from_bytes(self._database.execute(query, [int(number)]).fetchone()[0])

    def __contains__(self, number: object) -> bool:
        return number in self._ids

    def __iter__(self) -> Iterator[int]:
        return iter(self._ids)

    def __len__(self) -> int:
        return len(self._ids)


@contextmanager
def open_journal(folder: Path) -> Iterator[Journal]:
    """The folder's journal, new if it has none, locked against other runs."""
    path = folder / JOURNAL
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Give another folder with --out."
        ) from None
    try:
        with closing(sqlite3.connect(path, timeout=1)) as database:
            database.executescript(_OPENING)
            yield Journal(database)
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise InputError(
                f"Another `porosity generate` is writing to {folder}. Wait for it to end, or give "
                "another --out."
            ) from None
        raise InputError(
            f"Cannot write to {folder} ({error}). Check its permissions and free space, then run "
            "the same command again."
        ) from None
    except sqlite3.DatabaseError as error:
        raise InputError(
            f"{path} is damaged ({error}). Delete it and run the same command again."
        ) from None


def remove_journal(folder: Path) -> None:
    # SQLite's own rollback file goes first: left alone, it would be applied to the next journal.
    (folder / f"{JOURNAL}-journal").unlink(missing_ok=True)
    (folder / JOURNAL).unlink(missing_ok=True)
